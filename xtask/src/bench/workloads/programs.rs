//! The workloads that exist only in AML.

use super::{Twins, numeral, scaled};

const PEANO: &str = "\
mltype rec n = Z | Su of n end
let rec plus a b = match a with Z ⇒ b | Su ?a ⇒ plus a (Su b) end
let rec times a b = match a with Z ⇒ Z | Su ?a ⇒ plus b (times a b) end
let rec repeat k f = match k with Z ⇒ () | Su ?k ⇒ f (); repeat k f end
";

fn ml_numeral(n: usize) -> String {
    numeral(n, "Z", "Su")
}

pub fn telescope(scale: f64) -> Twins {
    let n = scaled(3000, scale);
    let pair = |i| format!("(x{next} : A) (p{i} : R x{i} x{next})", next = i + 1);
    let (binders, last) = ((0..n).map(pair).collect::<Vec<_>>().join(" "), n - 1);
    Twins::aml(format!(
        "constant A : Type
constant R : A → A → Type
let T = Π (x0 : A) {binders}, R x{last} x{n}
let last = (λ (x0 : A) {binders}, p{last}) : T
"
    ))
}

pub fn implicits(scale: f64) -> Twins {
    let items = numeral(8, "(nil ?)", "cons ? x");
    let uses: String = (0..scaled(150, scale))
        .map(|i| format!("let l{i} = resolve (λ (A : Type) (x : A), {items})\n"))
        .collect();
    Twins::aml(format!(
        "constant seq : Type → Type
constant nil : Π (A : Type), seq A
constant cons : Π (A : Type), A → seq A → seq A
{uses}"
    ))
}

pub fn handlers(scale: f64) -> Twins {
    let (ten, rounds) = (ml_numeral(10), ml_numeral(scaled(20, scale)));
    Twins::aml(format!(
        "{PEANO}operation get : n
operation put : n → mlunit
operation unused : mlunit
let state = handler
  | val _ ⇒ fun s ⇒ s
  | get ⇒ fun s ⇒ yield s s
  | put ?s ⇒ fun _ ⇒ yield () s
  | finally ?f ⇒ f Z
  end
let rec under k f = match k with Z ⇒ f () | Su ?k ⇒ handle under k f with unused ⇒ yield () end end
let ten = {ten}
let hundred = times ten ten
do repeat (times ten {rounds}) (fun _ ⇒
  let (hundred) = with state handle under ten (fun _ ⇒ repeat hundred (fun _ ⇒ put (Su get))) in ())
"
    ))
}

pub fn sorting(scale: f64) -> Twins {
    let (ten, rounds) = (ml_numeral(10), ml_numeral(scaled(60, scale)));
    Twins::aml(format!(
        "{PEANO}let rec less a b = match (a, b) with
  | (_, Z) ⇒ mlfalse | (Z, _) ⇒ mltrue | (Su ?a, Su ?b) ⇒ less a b end
let rec insert x l = match l with
  | [] ⇒ [x]
  | ?y :: ?rest ⇒ match less y x with mltrue ⇒ y :: insert x rest | mlfalse ⇒ x :: l end
  end
let rec down k = match k with Z ⇒ [] | Su ?j ⇒ j :: down j end
let ten = {ten}
let sorted = rev (down (times ten ten))
do repeat {rounds} (fun _ ⇒
  let (sorted) = fold (fun l x ⇒ insert x l) [] sorted in ())
"
    ))
}

pub fn definitions(scale: f64) -> Twins {
    let definition = |i: usize| {
        let (next, half) = (i + 1, i / 2);
        format!(
            "let f{next} x l = match l with [] ⇒ f{i} x [] | ?y :: ?r ⇒ let g z = (z, y) in \
             match g x with (?a, _) ⇒ f{half} a r end end\n"
        )
    };
    let rest: String = (0..scaled(700, scale)).map(definition).collect();
    Twins::aml(format!("let f0 x l = (x, l)\n{rest}"))
}
