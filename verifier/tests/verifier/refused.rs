//! For each check, a certificate that passes all the others.

use andromeda_verifier::{Refusal, verify};

use super::refuses;

const OWN_TYPE: &str = "the bound variable occurs in its own type";
const OTHER_BINDER: &str = "the bound variable has another type than its binder";
const MENTIONED: &str = "another hypothesis mentions the bound variable";
const NOT_LISTED: &str = "a hypothesis is used and not listed";
const TERM_TYPE: &str = "the term has another type";
const EQUATION_TYPE: &str = "the equation is at another type";
const ARGUMENT: &str = "the argument does not have the type of the domain";
const UNIVERSE: &str = "expected a universe";
const TERM: &str = "expected a term, and found an equation";
const EQUATION: &str = "expected an equation, and found a term";

fn refuses_each(reason: &'static str, texts: &[&str]) {
    texts.iter().for_each(|text| refuses(reason, text));
}

#[test]
fn the_frame_of_a_certificate() {
    for (bytes, line, reason) in [
        (&b""[..], 1, "the certificate stops before `end`"),
        (b"andromeda-certificate 1\n", 2, "the certificate stops before `end`"),
        (b"certificate 1\nend\n", 1, "not a certificate"),
        (b"andromeda-certificate 2\nend\n", 1, "an unknown version of the format"),
        (b"andromeda-certificate 1 fast\nend\n", 1, "the line has too many words"),
        (b"andromeda-certificate 1\nend\nend\n", 3, "a line follows `end`"),
        (b"andromeda-certificate 1\n\xff type 0\nend\n", 2, "the line cannot be read as UTF-8"),
    ] {
        assert_eq!(verify(bytes, true).err(), Some(Refusal { line, reason }));
    }
}

#[test]
fn the_words_of_a_line() {
    refuses("an unknown rule", "d trust a");
    refuses("the line has too few words", "d app f");
    refuses("the line has too many words", "d app f a a");
    refuses("no step has this label", "d refl d");
    refuses("no constant has this name", "theorem t 0 [ ] Type0; d constant t");
    refuses("expected `[`", "theorem t 0 Type0");
    refuses_each("expected a numeral", &["d type v0", "d type +1", "d type 1,", "d type u0++1"]);
}

#[test]
fn the_form_of_a_premise() {
    refuses_each(TERM, &["d refl a=a", "d eq-refl a=a", "d var y A=A", "d substitute a a a=a"]);
    refuses_each(TERM, &["d app f a=a", "d abs x A a=a", "d prod x A A=A", "d beta x x=x a"]);
    refuses(TERM, "e eq-refl Type0; define c 0 e");
    refuses_each(EQUATION, &["d eq-sym a", "d eq-trans a=a a", "d convert a A"]);
    refuses_each(UNIVERSE, &["d prod y a A", "d prod x A a", "d abs y a a", "d lift a 1"]);
    refuses_each(UNIVERSE, &["y var y a; d eq a y y", "y var y a; d convert y a=a'"]);
    refuses_each(UNIVERSE, &["d cong-prod y a=a A=A", "d cong-prod y A=A a=a"]);
    refuses(UNIVERSE, "y var y a; e eq-refl y; d cong-refl a=a e");
    refuses(UNIVERSE, "y var y a; e eq-refl y; d cong-eq a=a e e");
    refuses_each("expected a product", &["d app a a", "d prod-eta x a a a=a"]);
    refuses_each("expected an equality", &["d reflect a", "d eq-eta a a'"]);
}

#[test]
fn types_that_must_agree() {
    refuses_each(ARGUMENT, &["d app f b", "d cong-app x A=A A=A f=f b=b"]);
    refuses_each(TERM_TYPE, &["d eq A b a", "d eq A a b", "d eq-eta s h"]);
    refuses(TERM_TYPE, "d prod-eta x f b x=x");
    refuses("the conversion starts from another type", "d convert b A=B");
    refuses("the equations do not meet", "d eq-trans a=a' a=a'");
    refuses(EQUATION_TYPE, "e convert a=a A=B; d eq-trans a=a e");
    refuses_each(EQUATION_TYPE, &["d cong-eq A=A b=b a=a", "d cong-eq A=A a=a b=b"]);
    refuses_each(EQUATION_TYPE, &["d cong-refl A=A b=b", "d cong-abs x A=A A=A b=b"]);
    refuses(EQUATION_TYPE, "d cong-app x A=A B=B f=f a=a");
    refuses(EQUATION_TYPE, "e eq-refl fx; e convert e A=B; d prod-eta x f f e");
}

#[test]
fn universes() {
    refuses(TERM_TYPE, "d eq Type0 Type0 Type0");
    refuses(TERM_TYPE, "large prod X Type0 A; d eq Type0 large A");
    refuses(TERM_TYPE, "large prod x A Type0; d eq Type0 large A");
    refuses(
        EQUATION_TYPE,
        "e eq-refl Type0; e cong-prod X e A=A; t eq-refl Type0; d cong-refl t e",
    );
    refuses(
        EQUATION_TYPE,
        "e eq-refl Type0; e cong-prod x A=A e; t eq-refl Type0; d cong-refl t e",
    );
    refuses_each("a lift goes down", &["d lift Type0 0", "d lift TypeU 9", "d lift TypeU u0,u1+1"]);
    refuses("a level parameter is given no value", "d instance TypeU");
    refuses(NOT_LISTED, "X var X TypeU; d instance X 1; theorem t 1 [ X TypeU ] d");
}

#[test]
fn binding_a_variable() {
    refuses(OWN_TYPE, "y var x x≡a; d abs x x≡a y");
    let other = "T eq B x:B x:B; T=T eq-refl T; e eq-refl x:B;";
    for rule in ["prod x A T", "abs x A x:B", "beta x x:B a", "cong-prod x A=A T=T"] {
        refuses(OTHER_BINDER, &format!("{other} d {rule}"));
    }
    refuses(OTHER_BINDER, &format!("{other} d cong-abs x A=A B=B e"));
    refuses_each(MENTIONED, &["d abs x A h", "d beta x h a", "d cong-abs x A=A A=A x=a"]);
    refuses(MENTIONED, "T eq x≡a h h; d prod x A T");
    refuses(MENTIONED, "q cong-eq A=A x=a a=a; d cong-prod x A=A q");
    refuses(MENTIONED, "T eq A fx gx; e var e T; e reflect e; d prod-eta x f g e");
}

#[test]
fn extensionality() {
    refuses("the equation is not `s x ≡ t x`", "e eq-refl fx; d prod-eta x f g e");
    refuses("the equation is not `s x ≡ t x`", "e eq-refl gx; d prod-eta x f g e");
    // `λ y, x` and `λ y, y` agree at `x`.
    let agree = "y var y A; k abs y A x; i abs y A y; kx beta y x x; ix beta y y x
        xi eq-sym ix; e eq-trans kx xi; e' eq-sym e;";
    for step in ["d prod-eta x k i e", "d prod-eta x i k e'"] {
        refuses("the functions mention the bound variable", &format!("{agree}{step}"));
    }
}

#[test]
fn substitution() {
    refuses(TERM_TYPE, "d substitute fx x b");
    refuses(TERM_TYPE, "d substitute a A B a a'");
    refuses("a variable is given two terms", "d substitute fx x a x a'");
    refuses(NOT_LISTED, "d substitute h x a'; theorem t 0 [ A Type0 a A x A h x≡a ] d");
}

/// `n` is one more variable for `Type₀`. Each conclusion is brought to a term that needs `n`.
#[test]
fn no_rule_loses_a_hypothesis() {
    let ground = "A Type0 B Type0 a A a' A x A f A→A s a≡a'";
    let needing = "N eq Type0 A A; n var n N; nA=A reflect n; na convert a nA=A; na=a eq-refl na
        T=T eq-refl Type0; nT=T cong-prod _ nA=A nA=A; nf convert f nT=T; nf=f eq-refl nf
        nA beta _ A na; nA' eq-sym nA; k abs _ A A; nA app k na; K app k a; K=K eq-refl K
        nK=K eq-refl nA; ns=s cong-eq A=A na=a a=a'; r refl a; ns convert r ns=s
        nfx app nf x; nfx=fx eq-refl nfx; fx=fx eq-refl fx; z var z K;";
    for rule in [
        "prod y nA A",
        "prod y A nA",
        "abs y nA a",
        "abs y A na",
        "app nf a",
        "app f na",
        "eq nA z z",
        "eq A na a",
        "eq A a na",
        "refl na",
        "convert na A=A",
        "convert a nA=A",
        "lift nA 1",
        "substitute na x a",
        "substitute fx x na",
        "instance na",
        "eq-refl na",
        "eq-sym na=a",
        "eq-trans na=a a=a",
        "eq-trans a=a na=a",
        "reflect ns",
        "beta y na a",
        "beta y a na",
        "eq-eta ns s",
        "eq-eta s ns",
        "prod-eta x nf f fx=fx",
        "prod-eta x f nf fx=fx",
        "prod-eta x f f nfx=fx",
        "cong-prod y nA=A A=A",
        "cong-prod y A=A nA=A",
        "cong-abs y nA=A A=A a=a",
        "cong-abs y A=A nA=A a=a",
        "cong-abs y A=A A=A na=a",
        "cong-app y nA=A A=A f=f a=a",
        "cong-app y A=A nA=A f=f a=a",
        "cong-app y A=A A=A nf=f a=a",
        "cong-app y A=A A=A f=f na=a",
        "cong-eq nA=A a=a a=a",
        "cong-eq A=A na=a a=a",
        "cong-eq A=A a=a na=a",
        "cong-refl nA=A a=a",
        "cong-refl A=A na=a",
    ] {
        let verifier = super::check(&format!("{needing} d {rule}")).expect(rule);
        let context = verifier.step("d").unwrap().parts().0;
        assert!(context.iter().any(|&(x, _)| verifier.terms().name(x) == "n"), "{rule}");
    }
    refuses(NOT_LISTED, &format!("{needing} theorem t 0 [ {ground} ] na"));
}

#[test]
fn declarations() {
    refuses_each(NOT_LISTED, &["axiom c 0 A", "define c 0 a", "theorem t 0 [ A Type0 ] a"]);
    refuses_each(NOT_LISTED, &["theorem t 0 [ a A A Type0 ] a", "theorem t 0 [ A Type1 ] A"]);
    refuses("a variable is listed twice", "theorem t 0 [ A Type1 A Type0 ] A");
    refuses(UNIVERSE, "r refl Type0; axiom c 0 r");
    refuses(UNIVERSE, "r refl Type0; theorem t 0 [ y r ] Type0");
    refuses("a constant has this name already", "axiom c 0 Type0; define c 0 Type0");
    refuses("the constant has no definition", "axiom c 0 Type0; d unfold c");
    refuses("the constant takes other levels", "axiom c 0 Type0; d constant c 0");
    let undeclared = "a level parameter is not declared";
    refuses_each(undeclared, &["axiom c 0 TypeU", "theorem t 0 [ X TypeU ] Type0"]);
    let small = "above type u0+1; small eq above TypeU TypeU;";
    refuses(undeclared, &format!("{small} define c 0 small"));
    refuses(undeclared, &format!("{small} theorem t 0 [ ] small"));
}

#[test]
fn families() {
    let family = |reason, rest| refuses(reason, &format!("inductive T 0 ind 0 {rest}"));
    family("an argument is too large", "[ ] [ ] c r [ I Type0 ] [ ]");
    family("an argument is too large", "[ ] [ ] c r [ [ I Type0 ] [ ] ] [ ]");
    family(NOT_LISTED, "[ a A ] [ ]");
    family(NOT_LISTED, "[ ] [ A Type0 ] c r [ a A ] [ A ]");
    family(NOT_LISTED, "[ A Type0 ] [ i A ] c r [ ] [ a ]");
    family(NOT_LISTED, "[ A Type0 ] [ i A ] c r [ a A ] [ a ] c' r' [ ] [ a ]");
    family(NOT_LISTED, "[ A Type0 ] [ i A ] c r [ [ a A ] [ a ] ] [ a ]");
    family(NOT_LISTED, "[ A Type0 ] [ i A ] c r [ [ ] [ a ] a A ] [ a ]");
    family("a variable is listed twice", "[ A Type0 a A ] [ ] c r [ a A ] [ ]");
    family(ARGUMENT, "[ A Type0 B Type0 ] [ i A ] c r [ b B ] [ b ]");
    family(ARGUMENT, "[ A Type0 B Type0 ] [ i A ] c r [ a A [ b B ] [ b ] ] [ a ]");
    family(UNIVERSE, "[ A Type0 ] [ i A ] c r [ ] [ ]");
    family("expected a product", "[ A Type0 ] [ ] c r [ a A ] [ a ]");
    family("a constant has this name already", "[ ] [ ] c r [ ] [ ] c r' [ ] [ ]");
    family("a level parameter is not declared", "[ X TypeU ] [ ]");
}
