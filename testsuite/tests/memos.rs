//! The checker's memos change no answer, under any hints and any solutions.
//!
//! Random equations about numbers go to two checkers, both made from the prelude's source. In one
//! of them `new_memo` gives what keeps nothing.

use andromeda::{Options, Session, Transcript};
use fastrand::Rng;

const CASES: u64 = 250;

const NUMBERS: &str = "constant N : Type constant z, p, q : N constant s : N → N
constant add, least : N → N → N
constant add_z : Π (n : N), add n z ≡ n
constant add_s : Π (n m : N), add n (s m) ≡ s (add n m)
constant least_z : Π (n : N), least z n ≡ z
constant least_sz : Π (n : N), least (s n) z ≡ z
constant least_ss : Π (n m : N), least (s n) (s m) ≡ s (least n m)
constant double : N → N = λ n, add n n
constant twice : (N → N) → N → N = λ f n, f (f n)
constant p_1 : p ≡ s z constant p_2 : p ≡ s (s z) constant q_p : q ≡ p
now reducing = add_reducing add [lazy, eager]
now reducing = add_reducing least [eager, eager]
now betas = add_betas [add_z, add_s, least_z, least_sz, least_ss, unfold double, unfold twice, q_p]
let holds l r = match equal l r with Some _ ⇒ mltrue | None ⇒ mlfalse end";

struct Checker(Session);

impl Checker {
    fn new(has_memos: bool) -> Checker {
        let mut prelude = String::from_iter(andromeda_stdlib::PRELUDE.iter().map(|it| it.text));
        if !has_memos {
            prelude = prelude.replace("\"memo.new\"", "\"magic\"");
        }
        let mut options = Options::default();
        options.max_steps = 200_000;
        let mut checker = Checker(Session::new(options));
        checker.answer(&format!("{prelude}\n{NUMBERS}")).unwrap();
        checker
    }

    fn answer(&mut self, text: &str) -> Result<String, String> {
        let mut transcript = Transcript::default();
        match self.0.run_text("memos.m31", text, &mut transcript) {
            Ok(()) => Ok(transcript.printed.split_whitespace().collect::<Vec<_>>().join(" ")),
            Err(_) => Err(transcript.diagnostics),
        }
    }
}

/// Shared terms `t0`, `t1`, … over `p`, with their values when that is 1 and when it is 2.
fn terms(random: &mut Rng) -> (String, Vec<[u32; 2]>) {
    let (mut text, mut values) =
        ("let t0 = s z and t1 = p and t2 = q in ".to_owned(), vec![[1, 1], [1, 2], [1, 2]]);
    while values.len() < 12 {
        let [i, j] = [(); 2].map(|()| random.usize(values.len().saturating_sub(4)..values.len()));
        let (term, value): (_, fn(u32, u32) -> u32) = match random.u8(..6) {
            0 => (format!("add t{i} t{j}"), |a, b| a + b),
            1 => (format!("double t{i}"), |a, _| 2 * a),
            2 => (format!("twice (add t{i}) t{j}"), |a, b| 2 * a + b),
            3 => (format!("twice s t{i}"), |a, _| a + 2),
            _ => (format!("least t{i} t{j}"), u32::min),
        };
        let value = [0, 1].map(|case| value(values[i][case], values[j][case]));
        if value[1] <= 24 {
            text += &format!("let t{} = {term} in ", values.len());
            values.push(value);
        }
    }
    (text, values)
}

#[test]
fn random_equations_get_the_same_answers_without_memos() {
    let (mut checkers, mut decided) = ([true, false].map(Checker::new), 0);
    for seed in 0..CASES {
        let mut random = Rng::with_seed(seed);
        let (terms, values) = terms(&mut random);
        let [i, j] = [(); 2].map(|()| random.usize(6..values.len()));
        let question = format!("holds t{i} t{j}");
        let under_hints = format!(
            "do {terms} [(now betas = add_beta p_1 in {question}), \
            (now betas = add_beta p_2 in {question})]"
        );
        let [first, second] = [0, 1].map(|case| values[i][case] == values[j][case]);
        decided += u64::from(first != second);
        for checker in &mut checkers {
            let expected = format!("[ml{first}, ml{second}]");
            assert_eq!(checker.answer(&under_hints), Ok(expected), "{under_hints}");
        }
        // `p` is a variable now, which is solved in the middle of a question, and undone if that fails.
        let solving = format!(
            "do let p = (? : N) in let q = p in {terms} assume f : N → N → N → N in \
            [holds (f p t{i} z) (f (s z) t{j} z), holds (f t{i} p t{i}) (f t{i} (s (s z)) t{j}), \
            {question}, holds p (s z)]"
        );
        let [with, without] = checkers.each_mut().map(|checker| checker.answer(&solving));
        assert!(with.as_ref().is_ok_and(|it| it.starts_with(&format!("[ml{first}"))), "{solving}");
        assert_eq!(with, without, "{solving}");
    }
    assert!(decided > CASES / 50, "the hint decided only {decided} equations");
}

#[test]
fn a_shared_tree_needs_the_memos() {
    let tree = format!("do let t = s z in {} holds t (s z)", "let t = least t t in ".repeat(30));
    assert_eq!(Checker::new(true).answer(&tree).as_deref(), Ok("mltrue"));
    assert!(Checker::new(false).answer(&tree).is_err_and(|it| it.contains("--max-steps")));
}
