//! The shapes on which András Kovács's smalltt compares elaborators.

use super::{Twins, numeral, scaled};

/// A name, its type and its body, in AML.
type Definition<'a> = [&'a str; 3];

const CHURCH: [Definition<'_>; 4] = [
    ["num", "Type", "Π (N : Type), (N → N) → N → N"],
    ["none", "num", "λ N s z, z"],
    ["next", "num → num", "λ a N s z, s (a N s z)"],
    ["times", "num → num → num", "λ a b N s z, a N (b N s) z"],
];

fn in_coq(aml: &str) -> String {
    let mut pieces = aml.split("λ ");
    let first = pieces.next().unwrap_or_default().to_owned();
    let text = pieces.fold(first, |text, piece| text + "fun " + &piece.replacen(',', " =>", 1));
    text.replace('Π', "forall").replace('→', "->").replace('?', "_").replace("Type", "Set")
}

fn with_twin(aml: String, coq: String) -> Twins {
    Twins { aml, coq: Some(coq), agda: None }
}

/// Transparent definitions.
fn defined(definitions: &[Definition<'_>]) -> Twins {
    let one = |&[name, ty, body]: &Definition<'_>| {
        let value =
            if body.contains('?') { format!("resolve (({body}) : {ty})") } else { body.to_owned() };
        with_twin(
            format!("constant {name} : {ty} = {value}\nnow betas = add_beta (unfold {name})\n"),
            format!("Definition {name} : {} := {}.\n", in_coq(ty), in_coq(body)),
        )
    };
    definitions.iter().map(one).fold(Twins::default(), Twins::then)
}

fn converts(lhs: &str, rhs: &str) -> Twins {
    with_twin(
        format!("let same = refl ({lhs}) : {lhs} ≡ {rhs}\n"),
        format!("Definition same : {lhs} = {rhs} := eq_refl.\n"),
    )
}

fn church_numeral(name: &str, n: usize) -> Twins {
    defined(&[[name, "num", &format!("λ N s z, {}", numeral(n, "z", "s"))]])
}

/// A typed combinator language in impredicative encoding, with binder types and indices left out.
pub fn encodings(scale: f64) -> Twins {
    let terms = "λ t, Π (E : ty# → Type) (k : Π (a : ?) (b : ?), E (to# a (to# b a))) \
        (s : Π (a : ?) (b : ?) (c : ?), E (to# (to# a (to# b c)) (to# (to# a b) (to# a c)))) \
        (ap : Π (a : ?) (b : ?), E (to# a b) → E a → E b), E t";
    let language = defined(&[
        ["ty#", "Type", "Π (T : Type), T → (T → T → T) → T"],
        ["to#", "ty# → ty# → ty#", "λ a b T o f, f (a T o f) (b T o f)"],
        ["tm#", "ty# → Type", terms],
        ["K#", "Π (a b : ty#), tm# (to# a (to# b a))", "λ a b E k s ap, k ? ?"],
        [
            "S#",
            "Π (a b c : ty#), tm# (to# (to# a (to# b c)) (to# (to# a b) (to# a c)))",
            "λ a b c E k s ap, s ? ? ?",
        ],
        [
            "Ap#",
            "Π (a b : ty#), tm# (to# a b) → tm# a → tm# b",
            "λ a b f x E k s ap, ap ? ? (f E k s ap) (x E k s ap)",
        ],
        [
            "B#",
            "Π (a b c : ty#), tm# (to# (to# b c) (to# (to# a b) (to# a c)))",
            "λ a b c, Ap# ? ? (Ap# ? ? (S# ? ? ?) (Ap# ? ? (K# ? ?) (S# ? ? ?))) (K# ? ?)",
        ],
    ]);
    let copies = |text: &str| -> String {
        (0..scaled(50, scale)).map(|i| text.replace('#', &i.to_string())).collect()
    };
    Twins { aml: copies(&language.aml), coq: language.coq.as_deref().map(copies), agda: None }
}

/// One term with many implicit arguments, half of them growing.
pub fn vector(scale: f64) -> Twins {
    let vectors = defined(&[
        [
            "vec",
            "Type → num → Type",
            "λ A n, Π (V : num → Type), (Π (m : num), A → V m → V (next m)) → V none → V n",
        ],
        ["stop", "Π (A : Type), vec A none", "λ A V c e, e"],
        [
            "more",
            "Π (A : Type) (n : num), A → vec A n → vec A (next n)",
            "λ A n x v V c e, c n x (v V c e)",
        ],
    ]);
    let items = numeral(scaled(100, scale), "(stop ?)", "more ? ? none");
    defined(&CHURCH).then(vectors).then(with_twin(
        format!("let long = resolve {items}\n"),
        format!("Definition long := {}.\n", in_coq(&items)),
    ))
}

/// The types that are left out are exponentially large as trees. Coq does not finish.
pub fn identity(scale: f64) -> Twins {
    let uses = format!("λ A, {}", "(same ?) ".repeat(scaled(40, scale)));
    let ty = "Π (A : Type), A → A";
    Twins::aml(defined(&[["same", ty, "λ A x, x"], ["still", ty, &uses]]).aml)
}

/// Folds a complete binary tree whose two halves are shared.
pub fn tree(scale: f64) -> Twins {
    let trees = defined(&[
        ["truth", "Type", "Π (B : Type), B → B → B"],
        ["yes", "truth", "λ B t f, t"],
        ["both", "truth → truth → truth", "λ a b B t f, a B (b B t f) f"],
        ["bush", "Type", "Π (T : Type), (T → T → T) → T → T"],
        ["tip", "bush", "λ T n l, l"],
        ["fork", "bush → bush → bush", "λ a b T n l, n (a T n l) (b T n l)"],
        ["full", "bush", "depth bush (λ t, fork t t) tip"],
    ]);
    let depth = church_numeral("depth", scaled(1, 15.0 + scale.log2()));
    defined(&CHURCH).then(depth).then(trees).then(converts("full truth both yes", "yes"))
}

/// Compares two large Church numerals that share nothing.
pub fn counting(scale: f64) -> Twins {
    defined(&CHURCH)
        .then(church_numeral("two", 2))
        .then(church_numeral("five", 5))
        .then(church_numeral("factor", (3.0 * scale).ceil() as usize))
        .then(defined(&[["ten", "num", "times two five"], ["net", "num", "times five two"]]))
        .then(converts(
            &format!("times factor {}", numeral(3, "ten", "times ten")),
            "times (times (times (times net net) net) net) factor",
        ))
}
