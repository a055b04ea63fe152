//! The workloads that have twins in Coq.

use super::{Twins, numeral, scaled};

const NAT: &str = "\
constant nat : Type
constant O : nat
constant S : nat → nat
constant ind : Π (P : nat → Type), P O → (Π (n : nat), P n → P (S n)) → Π (m : nat), P m
constant ind_O : Π (P : nat → Type) (x : P O) (f : Π (n : nat), P n → P (S n)), ind P x f O ≡ x
constant ind_S : Π (P : nat → Type) (x : P O) (f : Π (n : nat), P n → P (S n)) (m : nat),
  ind P x f (S m) ≡ f m (ind P x f m)
now reducing = add_reducing ind [lazy, lazy, lazy, eager]
now betas = add_betas [ind_O, ind_S]
";

const AGDA_NAT: &str = "\
data Nat : Set where
  O : Nat
  S : Nat → Nat
data _≡_ {A : Set} (x : A) : A → Set where
  refl : x ≡ x
infix 4 _≡_
cong : {A B : Set} (f : A → B) {x y : A} → x ≡ y → f x ≡ f y
cong f refl = refl
";

pub fn naturals() -> Twins {
    Twins::new(NAT, "", AGDA_NAT)
}

/// Addition named `p`, by recursion on the right.
fn addition(p: &str) -> Twins {
    Twins::new(
        format!(
            "constant {p} : nat → nat → nat
constant {p}_O : Π (n : nat), {p} n O ≡ n
constant {p}_S : Π (n m : nat), {p} n (S m) ≡ S ({p} n m)
now reducing = add_reducing {p} [lazy, eager]
now betas = add_betas [{p}_O, {p}_S]
"
        ),
        format!(
            "Fixpoint {p} (n m : nat) : nat := match m with O => n | S m => S ({p} n m) end.\n"
        ),
        format!("{p} : Nat → Nat → Nat\n{p} n O = n\n{p} n (S m) = S ({p} n m)\n"),
    )
}

/// Addition and three lemmas about it.
pub fn theory(p: &str) -> Twins {
    let law = |name, parameters, left: &str, right: &str, base: &str| {
        by_induction(&format!("{p}{name}"), parameters, &format!("{p} {left}"), right, base)
    };
    let sum = format!("({p} n m)");
    addition(p)
        .then(law("left0", "", "O", "k", "O"))
        .then(law("leftS", "n", "(S n)", &format!("S ({p} n k)"), "(S n)"))
        .then(law("assoc", "n m", &sum, &format!("{p} n ({p} m k)"), &sum))
}

/// Proves `head k ≡ right` by induction on `k`. Both sides are `base` when `k` is zero.
fn by_induction(name: &str, parameters: &str, head: &str, right: &str, base: &str) -> Twins {
    let (lambda, fun) = match parameters {
        "" => Default::default(),
        _ => (format!("λ {parameters}, "), format!("fun {parameters} => ")),
    };
    Twins::new(
        format!(
            "let {name} : Π ({parameters} k : nat), {head} k ≡ {right} =
  {lambda}ind (λ k, {head} k ≡ {right}) (refl {base})
    (λ (k : nat) (ih : {head} k ≡ {right}), now betas = add_beta ih in refl ({head} (S k)))
"
        ),
        format!(
            "Definition {name} : forall ({parameters} k : nat), {head} k = {right} :=
  {fun}nat_ind (fun k => {head} k = {right}) eq_refl (fun k ih => f_equal S ih).
"
        ),
        format!(
            "{name} : ({parameters} k : Nat) → {head} k ≡ {right}
{name} {parameters} O = refl
{name} {parameters} (S k) = cong S ({name} {parameters} k)
"
        ),
    )
}

/// Two successive numerals whose product grows with the scale.
fn factors(size: u32, scale: f64, zero: &str, successor: &str) -> (String, String) {
    let n = scaled(size, scale.sqrt());
    (numeral(n, zero, successor), numeral(n + 1, zero, successor))
}

pub fn arithmetic(scale: f64) -> Twins {
    let (a, b) = factors(70, scale, "O", "S");
    naturals().then(addition("add")).then(Twins::new(
        format!(
            "constant mul : nat → nat → nat
constant mul_O : Π (n : nat), mul n O ≡ O
constant mul_S : Π (n m : nat), mul n (S m) ≡ add (mul n m) n
now reducing = add_reducing mul [lazy, eager]
now betas = add_betas [mul_O, mul_S]
let a = {a}
let b = {b}
let commutes = refl (mul a b) : mul a b ≡ mul b a
"
        ),
        format!(
            "Fixpoint mul (n m : nat) : nat := match m with O => O | S m => add (mul n m) n end.
Definition commutes : mul {a} {b} = mul {b} {a} := eq_refl.
"
        ),
        format!(
            "mul : Nat → Nat → Nat
mul n O = O
mul n (S m) = add (mul n m) n
commutes : mul {a} {b} ≡ mul {b} {a}
commutes = refl
"
        ),
    ))
}

pub fn recursor(scale: f64) -> Twins {
    let (a, b) = factors(36, scale, "O", "S");
    let aml = format!(
        "{NAT}let add = λ (n m : nat), ind (λ _, nat) n (λ _ x, S x) m : nat
let mul = λ (n m : nat), ind (λ _, nat) O (λ _ x, add x n) m : nat
let a = {a}
let b = {b}
let commutes = refl (mul a b) : mul a b ≡ mul b a
"
    );
    let coq = format!(
        "Definition add (n m : nat) : nat := nat_rect (fun _ => nat) n (fun _ x => S x) m.
Definition mul (n m : nat) : nat := nat_rect (fun _ => nat) O (fun _ x => add x n) m.
Definition commutes : mul {a} {b} = mul {b} {a} := eq_refl.
"
    );
    Twins { aml, coq: Some(coq), agda: None }
}

pub fn church(scale: f64) -> Twins {
    let (a, b) = factors(120, scale, "z", "s");
    let aml = format!(
        "let num = Π (N : Type), (N → N) → N → N
let mul = (λ a b N s z, a N (b N s) z) : num → num → num
let a = (λ N s z, {a}) : num
let b = (λ N s z, {b}) : num
let commutes = refl (mul a b) : mul a b ≡ mul b a
"
    );
    let coq = format!(
        "Definition num := forall N : Prop, (N -> N) -> N -> N.
Definition mul (a b : num) : num := fun N s z => a N (b N s) z.
Definition a : num := fun N s z => {a}.
Definition b : num := fun N s z => {b}.
Definition commutes : mul a b = mul b a := eq_refl.
"
    );
    Twins { aml, coq: Some(coq), agda: None }
}

pub fn lemmas(scale: f64) -> Twins {
    (0..scaled(80, scale)).map(|i| theory(&format!("add{i}"))).fold(naturals(), Twins::then)
}
