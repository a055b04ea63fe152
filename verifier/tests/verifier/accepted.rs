//! Good certificates, and what the verifier says of them.

use super::{RULES, certificate, check};

fn report(text: &str) -> String {
    check(text).unwrap().report().unwrap().join("\n") + "\n"
}

#[test]
fn theorems_are_printed_with_their_hypotheses() {
    let text = "theorem moved 0 [ A Type0 a A a' A s a≡a' ] moved; theorem high 1 [ ] high";
    let expected = "\
theorem moved
  assumption ?A : Type{0}
  assumption ?a : ?A
  assumption ?a' : ?A
  assumption ?s : ?a ≡ ?a'
  ⊢ refl ?a : ?a ≡ ?a'
theorem high{u0}
  ⊢ λ (x0 : Type{u0+1,3}), λ (x1 : x0), x1 : Π (x0 : Type{u0+1,3}), x0 → x0
verified; declarations: 2, axioms: 0
";
    assert_eq!(report(&format!("{RULES}{text}")), expected);
}

#[test]
fn only_the_definitions_that_a_statement_mentions_are_shown() {
    let text = "
        define inner 0 Type0; i constant inner; define x1 0 i; o constant x1
        define unused 0 o; axiom Type 0 o";
    let expected = r#"definition inner : Type{1}
  = Type{0}
definition "x1" : Type{1}
  = inner
definition unused : Type{1}
axiom "Type" : "x1"
verified; declarations: 4, axioms: 1
"#;
    assert_eq!(report(text), expected);
}

#[test]
fn an_axiom_that_leaves_no_trace_in_a_term_is_found() {
    let text = "
        axiom C 0 Type0; axiom D 0 Type0; axiom Other 0 Type0; C constant C; D constant D
        axiom c 0 C; c constant c; C≡D eq Type0 C D; axiom same 0 C≡D
        same constant same; C=D reflect same; d convert c C=D; define d 0 d
        d constant d; define goal 0 d";
    let verifier = check(text).unwrap();
    let goal = verifier.declarations().last().unwrap().position;
    let names =
        |last| Vec::from_iter(verifier.used_by(&[goal], |it| it == last).iter().map(|it| &it.name));
    assert_eq!(names(u32::MAX), ["C", "D", "c", "same", "d", "goal"]);
    assert_eq!(names(goal - 1), ["d", "goal"]);
}

#[test]
fn a_polymorphic_definition_applies_to_itself() {
    let text = "
        define id 1 poly; low constant id 0; high constant id 1; body unfold id 1
        X0 instance X 0; X→X prod y X0 X0; T prod X Type0 X→X
        at-T app high T; result app at-T low; theorem result 0 [ ] result";
    let report = report(&format!("{RULES}{text}"));
    assert!(report.contains("⊢ id{1} (Π (x0 : Type{0}), x0 → x0) id{0} : "), "{report}");
}

#[test]
fn levels_are_compared_by_normal_form() {
    let text =
        "one type u0+2,u1,1,u0; other type u1,u0+2,2; T var T one; U var U other; e eq one T U";
    assert!(check(text).is_ok());
}

#[test]
fn a_family_of_types_is_lifted() {
    let text = "F prod _ A Type0; P var P F; up lift P 1; G prod _ A Type1; e eq G up up";
    assert!(check(text).is_ok());
}

#[test]
fn type_in_type_is_taken_only_when_both_sides_ask_for_it() {
    let text = "self eq Type0 Type0 Type1; inductive T 1 T_ind u0 [ ] [ ] c r [ I TypeU ] [ ]";
    let loose = certificate("andromeda-certificate 1 type-in-type", text);
    let mut verifier = andromeda_verifier::verify(loose.as_bytes(), true).unwrap();
    assert!(verifier.report().unwrap().concat().contains("verified, with Type : Type;"));
    assert_eq!(andromeda_verifier::verify(loose.as_bytes(), false).err().unwrap().line, 1);
    assert!(andromeda_verifier::verify(certificate(super::HEADER, text).as_bytes(), true).is_err());
}

#[test]
fn lists_have_the_usual_eliminator() {
    let text = "X var X TypeU
        inductive list 1 ind u0 [ X TypeU ] [ ] nil on_nil [ ] [ ] cons on_cons [ y X [ ] [ ] ] [ ]";
    let prefix = "Π (x0 : Type{u0}), Π (x1 : list{u0} x0 → Type{u1}), ";
    let step = "Π (x3 : x0), Π (x4 : list{u0} x0), x1 x4 → x1 (cons{u0} x0 x3 x4)";
    let cases = format!("{prefix}Π (x2 : x1 (nil{{u0}} x0)), Π (x3 : {step}), ");
    let ind = "ind{u0 u1} x0 x1 x2 x3";
    let expected = [
        "list{u0} : Type{u0} → Type{u0}".to_owned(),
        "nil{u0} : Π (x0 : Type{u0}), list{u0} x0".to_owned(),
        "cons{u0} : Π (x0 : Type{u0}), x0 → list{u0} x0 → list{u0} x0".to_owned(),
        format!(
            "ind{{u0 u1}} : {prefix}x1 (nil{{u0}} x0) → ({step}) → Π (x4 : list{{u0}} x0), x1 x4"
        ),
        format!("on_nil{{u0 u1}} : {cases}{ind} (nil{{u0}} x0) ≡ x2"),
        format!(
            "on_cons{{u0 u1}} : {cases}Π (x4 : x0), Π (x5 : list{{u0}} x0), \
             {ind} (cons{{u0}} x0 x4 x5) ≡ x3 x4 x5 ({ind} x5)"
        ),
    ];
    let report = report(text);
    let lines: Vec<_> = report.lines().filter_map(|line| line.strip_prefix("inductive ")).collect();
    assert_eq!(lines, expected);
}

#[test]
fn a_recursive_argument_may_be_a_function_into_another_index() {
    let text = "inductive T 0 ind 0 [ A Type0 f A→A ] [ i A ] c r [ a A [ x A ] [ fx ] ] [ a ]";
    let rule = "ind{u0} x0 x1 x2 x3 x4 (c x0 x1 x4 x5) ≡ \
                x3 x4 x5 (λ (x6 : x0), ind{u0} x0 x1 x2 x3 (x1 x6) (x5 x6))\n";
    let case = "(Π (x3 : x0), Π (x4 : Π (x4 : x0), T x0 x1 (x1 x4)), \
                (Π (x5 : x0), x2 (x1 x5) (x4 x5)) → x2 x3 (c x0 x1 x3 x4)) → ";
    let report = report(text);
    assert!(report.contains(rule) && report.contains(case), "{report}");
}

/// A term keeps only a summary of its variables, in which every 64th has the same place.
#[test]
fn many_variables_are_kept_apart() {
    let variables: String = (0..=128).map(|n| format!("v{n} var v{n} A;")).collect();
    let text = format!(
        "{variables} e eq A v0 v64; e' eq A v128 v0; e prod _ e e'
        t abs v0 A e; theorem bound 0 [ A Type0 v64 A v128 A ] t
        t substitute e v0 a; theorem one 0 [ A Type0 a A v64 A v128 A ] t
        t substitute e v0 a v64 a'; theorem two 0 [ A Type0 a A a' A v128 A ] t"
    );
    let report = report(&text);
    let claims = Vec::from_iter(report.lines().filter_map(|line| line.strip_prefix("  ⊢ ")));
    let expected = [
        "λ (x0 : ?A), (x0 ≡ ?v64) → ?v128 ≡ x0 : ?A → Type{0}",
        "(?a ≡ ?v64) → ?v128 ≡ ?a : Type{0}",
        "(?a ≡ ?a') → ?v128 ≡ ?a : Type{0}",
    ];
    assert_eq!(claims, expected);
}

#[test]
fn a_constant_unfolds_to_its_definition_at_its_levels() {
    let mut verifier = check("define U 1 TypeU; U=Type1 unfold U 1").unwrap();
    assert_eq!(verifier.statement(0).unwrap(), "Type{u0+1}");
    let (_, _, right, _) = verifier.step("U=Type1").unwrap().parts();
    assert_eq!(right, Some(verifier.step("Type1").unwrap().parts().1));
}

#[test]
fn a_large_term_is_printed_in_parts() {
    let text = format!("t var x A; {} t abs x A t", "t app f t;".repeat(201));
    let report = report(&format!("{text}; theorem t 0 [ A Type0 f A→A ] t"));
    let parts = Vec::from_iter(report.lines().filter_map(|line| line.strip_prefix("  where ")));
    assert_eq!(parts, ["@0 = ?f (?f x0)"]);
}
