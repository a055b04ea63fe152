//! Refutations, and the derivations that they are made from.

use std::collections::BTreeSet;
use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::Gcd;
use rustc_hash::FxHashMap;

use super::form::{Form, combine_terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Premise {
    /// A constraint of the problem, by its position.
    Given(usize),
    /// What the enclosing split of this number assumes.
    Case(usize),
}

#[derive(Debug)]
pub enum Refutation {
    /// The premises, each times its factor, add up to `-1 - slack`, and `slack` has no negative
    /// coefficient. Only an equation may have a negative factor.
    Sum {
        premises: Vec<(Premise, IBig)>,
        slack: Form,
    },
    Split {
        case: usize,
        on: Alternative,
        branches: Box<[Refutation; 2]>,
    },
}

#[derive(Debug)]
pub enum Alternative {
    /// The two forms of a constraint of the problem.
    Given(usize),
    /// This form is at least zero, or its negation is.
    Sign(Form),
}

/// A refutation, with the cases of the splits around it that it uses.
pub(super) struct Refuted {
    pub refutation: Refutation,
    pub cases: BTreeSet<usize>,
}

impl Refuted {
    /// Leaves out the split if a branch does not need it.
    pub fn split(case: usize, on: Alternative, first: Refuted, second: Refuted) -> Refuted {
        if !first.cases.contains(&case) {
            return first;
        }
        if !second.cases.contains(&case) {
            return second;
        }
        let cases = first.cases.union(&second.cases).copied().filter(|&it| it != case).collect();
        let branches = Box::new([first.refutation, second.refutation]);
        Refuted { refutation: Refutation::Split { case, on, branches }, cases }
    }
}

/// Why a form is at least zero. It speaks of the problem's own variables, also after the search
/// has changed to others, since such a change keeps sums and common divisors.
pub(super) enum Reason {
    /// With the factor 1 or -1, and the form times that.
    Premise(Premise, IBig, Form),
    Natural(usize),
    Sum([(IBig, Rc<Reason>); 2]),
    /// The form divided by a divisor of its coefficients, with the constant rounded down.
    Divided(Rc<Reason>, IBig),
}

/// `denominator` times `form` is the sum of the premises and of some variables.
struct Flat {
    premises: Vec<(Premise, IBig)>,
    denominator: IBig,
    form: Form,
    /// The part of the sum that comes from variables being natural.
    naturals: Form,
}

/// Turns reasons into sums. Where a division rounds, the result is assumed by a split.
pub(super) struct Flattener<'a> {
    next_case: &'a mut usize,
    done: FxHashMap<*const Reason, Rc<Flat>>,
    /// The case, its form, and the refutation of its negation. Each may use those before it.
    roundings: Vec<(usize, Form, Refuted)>,
}

impl Flattener<'_> {
    pub fn new(next_case: &mut usize) -> Flattener<'_> {
        Flattener { next_case, done: FxHashMap::default(), roundings: Vec::new() }
    }

    /// The form that a reason is for, in the problem's own variables.
    pub fn form(mut self, reason: &Rc<Reason>) -> Form {
        self.flatten(reason).form.clone()
    }

    /// From the reason for a negative constant.
    pub fn refute(mut self, reason: &Rc<Reason>) -> Refuted {
        let last = absurd(&self.flatten(reason));
        self.roundings.into_iter().rfold(last, |rest, (case, form, otherwise)| {
            Refuted::split(case, Alternative::Sign(form), rest, otherwise)
        })
    }

    fn flatten(&mut self, reason: &Rc<Reason>) -> Rc<Flat> {
        if let Some(flat) = self.done.get(&Rc::as_ptr(reason)) {
            return flat.clone();
        }
        let flat = Rc::new(crate::deeper(|| match &**reason {
            Reason::Premise(premise, factor, form) => assumed(*premise, factor, form.clone()),
            Reason::Natural(variable) => {
                let (form, naturals) = (Form::variable(*variable), Form::variable(*variable));
                Flat { premises: Vec::new(), denominator: IBig::ONE, form, naturals }
            }
            Reason::Sum([(a, first), (b, second)]) => {
                add((a, &self.flatten(first)), (b, &self.flatten(second)))
            }
            Reason::Divided(whole, divisor) => {
                let whole = self.flatten(whole);
                self.divide(&whole, divisor)
            }
        }));
        self.done.insert(Rc::as_ptr(reason), flat.clone());
        flat
    }

    fn divide(&mut self, whole: &Flat, divisor: &IBig) -> Flat {
        let form = whole.form.divided(divisor);
        if &form.constant * divisor == whole.form.constant {
            let (premises, naturals) = (whole.premises.clone(), whole.naturals.clone());
            return Flat { premises, denominator: &whole.denominator * divisor, form, naturals };
        }
        *self.next_case += 1;
        let case = *self.next_case;
        let otherwise = assumed(Premise::Case(case), &IBig::ONE, form.negated());
        let refuted = absurd(&add((&IBig::ONE, whole), (divisor, &otherwise)));
        self.roundings.push((case, form.clone(), refuted));
        assumed(Premise::Case(case), &IBig::ONE, form)
    }
}

fn assumed(premise: Premise, factor: &IBig, form: Form) -> Flat {
    let premises = vec![(premise, factor.clone())];
    Flat { premises, denominator: IBig::ONE, form, naturals: Form::default() }
}

fn add((a, first): (&IBig, &Flat), (b, second): (&IBig, &Flat)) -> Flat {
    let common = IBig::from((&first.denominator).gcd(&second.denominator));
    let denominator = &first.denominator / common * &second.denominator;
    let (c, d) = (a * &denominator / &first.denominator, b * &denominator / &second.denominator);
    Flat {
        premises: combine_terms((&c, &first.premises), (&d, &second.premises)),
        denominator,
        form: Form::combine((a, &first.form), (b, &second.form)),
        naturals: Form::combine((&c, &first.naturals), (&d, &second.naturals)),
    }
}

fn absurd(flat: &Flat) -> Refuted {
    let constant = -(&flat.form.constant * &flat.denominator);
    let whole = Form { terms: flat.naturals.terms.clone(), constant };
    // Small factors make for a short proof.
    let divisor = (flat.premises.iter().map(|(_, factor)| factor))
        .fold(whole.constant.clone(), |divisor, factor| divisor.gcd(factor).into());
    let premises: Vec<_> = flat.premises.iter().map(|(it, c)| (*it, c / &divisor)).collect();
    let cases = (premises.iter())
        .filter_map(|(it, _)| if let Premise::Case(case) = it { Some(*case) } else { None })
        .collect();
    let slack = whole.divided(&divisor).lowered();
    Refuted { refutation: Refutation::Sum { premises, slack }, cases }
}
