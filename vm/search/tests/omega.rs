//! Every verdict is checked: a solution by evaluation, and a refutation rule by rule.

use std::collections::HashMap;

use andromeda_search::Budget;
use andromeda_search::omega::{Alternative, Constraint, Form, Premise, Refutation, Verdict, solve};
use dashu_int::IBig;

fn form(coefficients: &[i64], constant: i64) -> Form {
    let terms = coefficients.iter().enumerate().filter(|(_, c)| **c != 0);
    Form { terms: terms.map(|(x, c)| (x, IBig::from(*c))).collect(), constant: constant.into() }
}

fn check(refutation: &Refutation, given: &[Constraint], cases: &mut HashMap<usize, Form>) {
    match refutation {
        Refutation::Sum { premises, slack } => {
            let mut sum = slack.clone();
            for (premise, factor) in premises {
                let form = match (premise, *factor > IBig::ZERO) {
                    (Premise::Case(case), true) => &cases[case],
                    (Premise::Given(position), is_positive) => match &given[*position] {
                        Constraint::Zero(form) => form,
                        Constraint::AtLeastZero(form) if is_positive => form,
                        other => panic!("{other:?} is taken {factor} times"),
                    },
                    _ => panic!("a case is taken {factor} times"),
                };
                sum = Form::combine((&IBig::ONE, &sum), (factor, form));
            }
            assert_eq!(sum, form(&[], -1));
            assert!(slack.constant >= IBig::ZERO && slack.terms.iter().all(|it| it.1 > IBig::ZERO));
        }
        Refutation::Split { case, on, branches } => {
            let forms = match on {
                Alternative::Sign(form) => [form.clone(), form.negated()],
                Alternative::Given(position) => match &given[*position] {
                    Constraint::Either(forms) => forms.clone(),
                    other => panic!("{other:?} is no disjunction"),
                },
            };
            for (form, branch) in forms.into_iter().zip(branches.iter()) {
                cases.insert(*case, form);
                check(branch, given, cases);
            }
            cases.remove(case);
        }
    }
}

fn has_solution(variables: usize, given: &[Constraint]) -> bool {
    let verdict = solve(variables, given, &Budget::new(20_000_000));
    match verdict.unwrap_or_else(|_| panic!("undecided: {given:?}")) {
        Verdict::Refuted(refutation) => {
            check(&refutation, given, &mut HashMap::new());
            false
        }
        Verdict::Solution(values) => {
            let holds = |form: &Form| form.at(&values) >= IBig::ZERO;
            assert!(values.iter().all(|value| *value >= IBig::ZERO), "{given:?}");
            assert!(
                given.iter().all(|constraint| match constraint {
                    Constraint::Zero(form) => form.at(&values).is_zero(),
                    Constraint::AtLeastZero(form) => holds(form),
                    Constraint::Either(forms) => forms.iter().any(holds),
                }),
                "{given:?}"
            );
            true
        }
    }
}

#[test]
fn random_problems_are_decided() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut solvable = 0;
    for _ in 0..3000 {
        let (variables, size) = (random.usize(1..=4), random.i64(1..=12));
        let kinds: Vec<u8> = (0..random.usize(1..=5)).map(|_| random.u8(0..6)).collect();
        let mut any = || {
            let coefficients: Vec<_> = (0..variables).map(|_| random.i64(-size..=size)).collect();
            form(&coefficients, random.i64(-30..=30))
        };
        let given = kinds.iter().flat_map(|kind| match (kind, any()) {
            (0, form) => vec![Constraint::Zero(form)],
            (1, form) => vec![Constraint::Either([form, any()])],
            // A thin strip has real points, and few whole ones.
            (2, form) => {
                [form.opposite().minus(&IBig::from(-2)), form].map(Constraint::AtLeastZero).into()
            }
            (_, form) => vec![Constraint::AtLeastZero(form)],
        });
        solvable += usize::from(has_solution(variables, &given.collect::<Vec<_>>()));
    }
    assert!((600..2400).contains(&solvable), "{solvable}");
}

#[test]
fn a_region_with_real_points_only_is_refuted() {
    let rows = [([11, 13], -27), ([-11, -13], 45), ([7, -9], 10), ([-7, 9], 4)];
    assert!(!has_solution(2, &rows.map(|(terms, c)| Constraint::AtLeastZero(form(&terms, c)))));
}

#[test]
fn an_unbounded_prism_without_whole_points_is_refuted() {
    let rows = [([11, 13, -24], -27), ([-11, -13, 24], 45), ([7, -9, 2], 10), ([-7, 9, -2], 4)];
    assert!(!has_solution(3, &rows.map(|(terms, c)| Constraint::AtLeastZero(form(&terms, c)))));
}

#[test]
fn the_largest_amount_that_two_coins_cannot_pay_is_found() {
    let pays = |amount: i64| has_solution(2, &[Constraint::Zero(form(&[10007, 10009], -amount))]);
    let largest = 10007 * 10009 - 10007 - 10009;
    assert!(!pays(largest) && pays(largest + 1));
}
