//! What a module prints reads back as the same term.

use andromeda::{Options, Session, Transcript};
use fastrand::Rng;

const SIGNATURE: &str = "module M
    def ident {A} (x : A) : A = x
    def tagged {A : Type} {B : Type} (n : nat) : nat = n
    def length (b : bool) : nat = 0
    def zero : nat = 7
    constant ( ⊕ ) (m n : nat) : nat
    constant ( ⊆ ) {A} (xs ys : list A) : Type
    constant ( ∑ ) (f : nat → nat) : nat
";

/// For each type, the ways to write a term of it. A capital after `#` is a term of that type, and
/// `@` is a number that a binder may have hidden.
const FORMS: [(char, &[&str]); 5] = [
    (
        'N',
        &[
            "@",
            "12",
            "M.zero",
            "Nat.zero",
            "succ #N",
            "#N + #N",
            "#N * #N",
            "#N ⊕ #N",
            "∑ n, #N",
            "length #L",
            "length #B",
            "ident #N",
            "tagged {nat} {list bool} #N",
            "fst #P",
            "length ([] : list bool)",
            "if #B then #N else #N",
            "have k : nat = #N in #N",
            "case #N of 0 ⇒ #N | succ k ⇒ #N end",
            "case #L of [] ⇒ #N | n :: _ ⇒ #N end",
            "case #P of (k, _) ⇒ #N end",
            "(λ (n : nat), #N) #N",
        ],
    ),
    ('B', &["true", "#B && #B", "#B || #B", "snd #P", "Bool.if #B #B #B"]),
    ('L', &["xs", "[]", "[#N, #N]", "#N :: #L", "#L ++ #L", "map (λ (k : nat), #N) #L"]),
    ('P', &["p", "(#N, #B)", "ident #P"]),
    (
        'T',
        &[
            "unit",
            "#N ≡ #N",
            "#L ≡ #L",
            "#P ≠ #P",
            "#L ⊆ #L",
            "#N ≤ #N",
            "#T ∧ #T",
            "#T ∨ #T",
            "¬ #T",
            "#T → #T",
            "#T ↔ #T",
            "#T × #T",
            "∃ (n k : nat), #T",
            "Σ (n : nat), #T",
            "∀ (k : nat), #T",
            "(inl #N : nat ∨ bool) ≡ inr #B",
            "((#N, tt) : Σ (_ : nat), unit) ≡ (#N, tt)",
        ],
    ),
];

const BINDERS: &str = "(n k : nat) (xs : list nat) (p : prod nat bool)";

fn term(rng: &mut Rng, ty: char, depth: u32) -> String {
    let (_, forms) = FORMS.iter().find(|(it, _)| *it == ty).unwrap();
    let form = if depth == 0 { forms[0] } else { rng.choice(*forms).unwrap() };
    let mut pieces = form.split('#');
    let mut text = pieces.next().unwrap().replace('@', rng.choice(["n", "k"]).unwrap());
    for piece in pieces {
        let depth = rng.u32(depth / 2..depth);
        text += &(term(rng, piece.chars().next().unwrap(), depth) + &piece[1..]);
    }
    let types = [('N', "nat"), ('B', "bool"), ('L', "list nat"), ('P', "prod nat bool")];
    let name = types.iter().find(|(it, _)| *it == ty).map_or("Type", |(_, name)| name);
    format!("(({text}) : {name})")
}

fn run(text: &str) -> String {
    let (mut session, mut transcript) = (Session::new(Options::default()), Transcript::default());
    let outcome = session.run_text("m.m31", format!("{SIGNATURE}{text}"), &mut transcript);
    assert!(outcome.is_ok(), "{}", transcript.diagnostics);
    transcript.printed
}

#[test]
fn terms_read_back() {
    let mut rng = Rng::with_seed(1);
    let terms =
        Vec::from_iter((0..150).map(|_| format!("λ {BINDERS}, {}", term(&mut rng, 'T', 5))));
    let printed = run(&String::from_iter(terms.iter().map(|term| format!("do {term}\n"))));
    let printed =
        Vec::from_iter(printed.split("⊢ ").skip(1).map(|it| it.rsplit_once(": nat →").unwrap().0));
    assert_eq!(printed.len(), terms.len());
    let same = |(term, printed)| format!("do let t = {term} in (refl t : t ≡ {printed})\n");
    run(&String::from_iter(terms.iter().zip(printed).map(same)));
}
