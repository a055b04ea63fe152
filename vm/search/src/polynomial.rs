//! Polynomials with integer coefficients, whose variables are classes of a graph.

use std::collections::BTreeMap;

use dashu_int::IBig;
use smallvec::SmallVec;

use crate::graph::Node;
use crate::{Budget, Exhausted};

/// The factors in ascending order, with repetitions.
pub(crate) type Monomial = SmallVec<[Node; 2]>;

/// No coefficient is zero.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial(pub BTreeMap<Monomial, IBig>);

/// What is left of `whole` without the factors of `part`, if it has them all.
pub(crate) fn quotient(whole: &Monomial, part: &Monomial) -> Option<Monomial> {
    part.iter().try_fold(whole.clone(), |mut rest, factor| {
        rest.remove(rest.iter().position(|other| other == factor)?);
        Some(rest)
    })
}

impl Polynomial {
    pub fn constant(value: IBig) -> Polynomial {
        let mut constant = Polynomial::default();
        constant.add_term(Monomial::new(), value);
        constant
    }

    pub fn monomial(factors: Monomial) -> Polynomial {
        Polynomial(BTreeMap::from([(factors, IBig::ONE)]))
    }

    pub fn is_constant(&self) -> bool {
        self.0.keys().all(|monomial| monomial.is_empty())
    }

    /// Its monomial, if it is a multiple of one that is not constant.
    pub fn as_monomial(&self) -> Option<&Monomial> {
        self.0.keys().next().filter(|only| self.0.len() == 1 && !only.is_empty())
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: IBig) {
        let sum = self.0.remove(&monomial).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    pub fn plus(&self, other: &Polynomial) -> Polynomial {
        let mut sum = self.clone();
        other.0.iter().for_each(|(monomial, c)| sum.add_term(monomial.clone(), c.clone()));
        sum
    }

    pub fn minus(&self, other: &Polynomial) -> Polynomial {
        let mut difference = self.clone();
        other.0.iter().for_each(|(monomial, c)| difference.add_term(monomial.clone(), -c));
        difference
    }

    pub fn times(&self, other: &Polynomial, budget: &Budget) -> Result<Polynomial, Exhausted> {
        let mut product = Polynomial::default();
        for (first, a) in &self.0 {
            for (second, b) in &other.0 {
                let words = a.as_sign_words().1.len() + b.as_sign_words().1.len();
                budget.spend(first.len() + second.len() + words)?;
                let mut factors: Monomial = first.iter().chain(second).copied().collect();
                factors.sort_unstable();
                product.add_term(factors, a * b);
            }
        }
        Ok(product)
    }
}
