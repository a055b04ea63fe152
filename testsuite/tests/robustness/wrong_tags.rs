//! `magic` and wrongly declared externals defeat ML typing. The machine must then give runtime
//! errors, which `fail` catches, and never crash.

use andromeda::{Options, Session, Stop, Transcript};
use andromeda_vm::bytecode::Primitive;

const SETUP: &str = r#"
external magic : ∀ a b, a → b = "magic"
external time : mlunit → mlunit → mlunit = "time"
external new_table : mlunit → mlunit = "table.empty"
constant A : Type
constant a, b : A
constant f : A → A
constant p : a ≡ b
constant q : A ≡ A
dynamic d = ()
operation op : mlunit
operation pick : judgment
mltype two = One | Two of mlunit and mlunit end
let x = assume x : A in x
"#;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Judgment,
    Function,
    Handler,
    Reference,
    Dynamic,
    Pair,
    Two,
    /// Right for none of the forms.
    Other,
}

const VALUES: &[(Kind, &str)] = &[
    (Kind::Judgment, "Type"),
    (Kind::Judgment, "a"),
    (Kind::Judgment, "x"),
    (Kind::Judgment, "p"),
    (Kind::Judgment, "(A → A)"),
    (Kind::Judgment, "((λ (y : A), y) a)"),
    (Kind::Function, "(fun y ⇒ y)"),
    (Kind::Function, "((fun y z ⇒ z) ())"),
    (Kind::Function, "magic"),
    (Kind::Function, "(handle op; magic () with op ⇒ fun v ⇒ yield v v end)"),
    (Kind::Handler, "(handler op ⇒ yield () end)"),
    (Kind::Reference, "(ref a)"),
    (Kind::Dynamic, "(d :> dynamic mlunit)"),
    (Kind::Pair, "((), ())"),
    (Kind::Two, "(Two () ())"),
    (Kind::Other, "()"),
    (Kind::Other, "\"text\""),
    (Kind::Other, "[\"text\"]"),
    (Kind::Other, "(Some \"text\")"),
    (Kind::Other, "(Some p)"),
    (Kind::Other, "(Coercible Type)"),
    (Kind::Other, "(Convertible (magic ()))"),
    (Kind::Other, "(new_table ())"),
];

/// Every form that takes a value apart, with `#` for the value.
const FORMS: &[(Kind, &[&str])] = &[
    (
        Kind::Judgment,
        &[
            "f #",
            "(# : A)",
            "(a : #)",
            "Π (y : #), A",
            "Π (y : A), #",
            "λ (y : #), y",
            "λ (y : A), #",
            "((λ y, #) : A → A)",
            "((λ (y : #), y) : A → A)",
            "# → A",
            "# ≡ a",
            "a ≡ #",
            "refl #",
            "(refl # : a ≡ a)",
            "assume y : # in y",
            "# where x = a",
            "x where # = a",
            "x where x = #",
            "occurs # x",
            "occurs x #",
            "context #",
            "natural #",
            "beta_step # q q x a",
            "beta_step x # q x a",
            "beta_step x q # x a",
            "beta_step x q q # a",
            "beta_step x q q x #",
            "congr_apply # (refl f) p q q",
            "congr_apply x # p q q",
            "congr_apply x (refl f) # q q",
            "congr_apply x (refl f) p # q",
            "congr_apply x (refl f) p q #",
            "congr_lambda # q q p",
            "congr_lambda x # q p",
            "congr_lambda x q # p",
            "congr_lambda x q q #",
            "congr_prod # q q",
            "congr_prod x # q",
            "congr_prod x q #",
            "congr_eq # p p",
            "congr_eq q # p",
            "congr_eq q p #",
            "congr_refl # p",
            "congr_refl q #",
            "match # with ⊢ ?g ?y ⇒ y end",
            "match # with ⊢ _ : ?T ⇒ T end",
            "match # with ⊢ λ ?y, ?e ⇒ e | ⊢ Π ?y, ?e ⇒ e end",
            "match # with ⊢ _atom ?y ⇒ y | ⊢ _constant ?c ⇒ c end",
            "match # with ⊢ ?l ≡ _ ⇒ l | ⊢ refl ?e ⇒ e end",
            "handle (pick : A) with pick ⇒ yield # end",
            "handle (refl a : a ≡ b) with equal _ _ ⇒ yield (Some #) end",
            "handle (a : Type) with coerce _ _ ⇒ yield (Coercible #) end",
            "handle (a : Type) with coerce _ _ ⇒ yield (Convertible #) end",
            "handle a a with coerce_fun _ ⇒ yield (Coercible #) end",
            "handle a a with coerce_fun _ ⇒ yield (Convertible #) end",
            "handle ((λ y, y) : A) with as_prod _ ⇒ yield (Some #) end",
            "handle (refl a : A) with as_eq _ ⇒ yield (Some #) end",
        ],
    ),
    (
        Kind::Function,
        &[
            "(# :> mlunit → mlunit) ()",
            "[(# :> mlunit → mlunit) ()]",
            "(# :> mlunit → mlunit → mlunit) () ()",
            "(fun g ⇒ g ()) #",
        ],
    ),
    (Kind::Handler, &["with # handle ()", "[with # handle op]"]),
    (Kind::Reference, &["! #", "# := ()"]),
    (Kind::Dynamic, &["current #", "now # = () in ()"]),
    (Kind::Pair, &["match # with (_, ?y) ⇒ y end", "let (_, ?y) = # in y"]),
    (Kind::Two, &["match # with One ⇒ () | Two _ ?y ⇒ y end"]),
];

/// The answers to checking mode's questions, none of which any of the values answers rightly.
const QUESTIONS: &[&str] = &[
    "handle (refl b : a ≡ b) with equal _ _ ⇒ yield # end",
    "handle (a : A → A) with coerce _ _ ⇒ yield # end",
    "handle a a with coerce_fun _ ⇒ yield # end",
    "handle ((λ y, y) : A) with as_prod _ ⇒ yield # end",
    "handle (refl a : A) with as_eq _ ⇒ yield # end",
];

fn session(optimise: bool) -> Session {
    let mut options = Options::default();
    options.optimise = optimise;
    let (mut session, mut transcript) = (Session::new(options), Transcript::default());
    let outcome = session.run_text("setup.m31", SETUP, &mut transcript);
    assert!(outcome.is_ok(), "{}", transcript.diagnostics);
    session
}

/// Whether `term`, which must be well typed, ends in a runtime error.
fn fails(session: &mut Session, term: &str) -> bool {
    let mut transcript = Transcript::default();
    let outcome = session.run_text("case.m31", format!("fail {term}"), &mut transcript);
    let has_run = matches!(outcome, Ok(()) | Err(Stop::Exit))
        || transcript.diagnostics.contains("expected to fail")
        || transcript.diagnostics.contains("never ends");
    assert!(has_run, "{term}\n{}", transcript.diagnostics);
    outcome.is_ok()
}

fn fill(form: &str, value: &str) -> String {
    form.replace('#', &format!("(magic {value})"))
}

#[test]
fn a_value_of_another_kind_is_a_runtime_error_wherever_it_is_taken_apart() {
    let mut accepted = Vec::new();
    for optimise in [true, false] {
        let mut session = session(optimise);
        for &(wanted, forms) in FORMS {
            for &(_, value) in VALUES.iter().filter(|&&(kind, _)| kind != wanted) {
                let terms = forms.iter().map(|form| fill(form, value));
                accepted.extend(terms.filter(|term| !fails(&mut session, term)));
            }
        }
    }
    assert!(accepted.is_empty(), "{accepted:#?}");
}

#[test]
fn no_ill_typed_answer_satisfies_checking_mode() {
    let mut session = session(true);
    for question in QUESTIONS {
        for (_, value) in VALUES {
            assert!(fails(&mut session, &fill(question, value)), "{question} with {value}");
        }
    }
}

#[test]
fn commands_check_their_values_too() {
    let mut session = session(true);
    for (_, value) in VALUES.iter().filter(|(kind, _)| *kind == Kind::Other) {
        for command in ["constant c : #", "constant c : A = #", "now # = ()"] {
            let (command, mut transcript) = (fill(command, value), Transcript::default());
            let outcome = session.run_text("case.m31", &command, &mut transcript);
            assert!(matches!(outcome, Err(Stop::Refused)), "{command}");
            assert!(transcript.diagnostics.contains("magic`"), "{}", transcript.diagnostics);
        }
    }
}

/// Those that the standard library declares, and those that only users do.
fn externals() -> Vec<(&'static str, usize)> {
    let strings = andromeda_stdlib::PRELUDE.iter().flat_map(|source| source.text.split('"'));
    let names = strings.chain(["time", "config", "magic"]);
    let mut externals: Vec<_> =
        names.filter_map(|name| Some((name, Primitive::external(name)?.arity()))).collect();
    externals.sort_unstable();
    externals.dedup();
    externals
}

#[test]
fn every_external_survives_any_arguments() {
    let (mut session, mut random) = (session(true), fastrand::Rng::with_seed(5));
    for (name, arity) in externals() {
        let declaration = format!("external e : ∀ a b, a → b = \"{name}\"");
        session.run_text("external.m31", declaration, &mut Transcript::default()).unwrap();
        let mut errors = 0;
        // Each value comes at each position, and the other arguments are drawn at random.
        for (position, (_, value)) in
            (0..arity).flat_map(|at| VALUES.iter().map(move |it| (at, it)))
        {
            let mut arguments: Vec<_> =
                (0..arity).map(|_| random.choice(VALUES).unwrap().1).collect();
            arguments[position] = value;
            let call = arguments.iter().fold("e".to_owned(), |head, argument| {
                format!("({head} :> mlunit → _) (magic {argument})")
            });
            errors += usize::from(fails(&mut session, &call));
        }
        assert!(errors > 0 || !name.starts_with("nucleus."), "`{name}` accepts anything");
    }
}
