//! Linear forms with integer coefficients.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{DivEuclid, Gcd, UnsignedAbs};

/// Variables in ascending order, each with a coefficient that is not zero.
pub type Terms = Vec<(usize, IBig)>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Form {
    pub terms: Terms,
    pub constant: IBig,
}

/// `a` times the first and `b` times the second, where neither factor is zero.
pub(super) fn combine_terms<K: Ord + Copy>(
    (a, first): (&IBig, &[(K, IBig)]),
    (b, second): (&IBig, &[(K, IBig)]),
) -> Vec<(K, IBig)> {
    let mut sum = Vec::with_capacity(first.len() + second.len());
    let (mut first, mut second) = (first.iter().peekable(), second.iter().peekable());
    while let (Some((x, c)), Some((y, d))) = (first.peek(), second.peek()) {
        let order = x.cmp(y);
        let term = match order {
            Ordering::Less => (*x, a * c),
            Ordering::Greater => (*y, b * d),
            Ordering::Equal => (*x, a * c + b * d),
        };
        first.next_if(|_| order.is_le());
        second.next_if(|_| order.is_ge());
        sum.extend(Some(term).filter(|(_, coefficient)| !coefficient.is_zero()));
    }
    sum.extend(first.map(|(x, c)| (*x, a * c)).chain(second.map(|(y, d)| (*y, b * d))));
    sum
}

impl Form {
    pub fn variable(variable: usize) -> Form {
        Form { terms: vec![(variable, IBig::ONE)], constant: IBig::ZERO }
    }

    pub fn coefficient(&self, variable: usize) -> Option<&IBig> {
        let position = self.terms.binary_search_by_key(&variable, |term| term.0).ok()?;
        Some(&self.terms[position].1)
    }

    pub fn combine((a, first): (&IBig, &Form), (b, second): (&IBig, &Form)) -> Form {
        let terms = combine_terms((a, &first.terms), (b, &second.terms));
        Form { terms, constant: a * &first.constant + b * &second.constant }
    }

    pub fn opposite(&self) -> Form {
        let terms = self.terms.iter().map(|(variable, c)| (*variable, -c)).collect();
        Form { terms, constant: -&self.constant }
    }

    pub fn minus(&self, amount: &IBig) -> Form {
        Form { terms: self.terms.clone(), constant: &self.constant - amount }
    }

    /// At least zero exactly where this form is positive.
    pub fn lowered(&self) -> Form {
        self.minus(&IBig::ONE)
    }

    /// At least zero exactly where this form is not.
    pub fn negated(&self) -> Form {
        self.opposite().lowered()
    }

    /// The greatest common divisor of the coefficients, if that is above one.
    pub(super) fn content(&self) -> Option<IBig> {
        let mut divisor = (&self.terms.first()?.1).unsigned_abs();
        for (_, coefficient) in &self.terms {
            divisor = divisor.gcd(coefficient.unsigned_abs());
            if divisor.is_one() {
                return None;
            }
        }
        Some(divisor.into())
    }

    /// Rounds each coefficient down, and the constant too.
    pub(super) fn divided(&self, divisor: &IBig) -> Form {
        let terms = self.terms.iter().map(|(variable, c)| (*variable, c.div_euclid(divisor)));
        let terms = terms.filter(|(_, coefficient)| !coefficient.is_zero()).collect();
        Form { terms, constant: (&self.constant).div_euclid(divisor) }
    }

    pub fn at(&self, values: &[IBig]) -> IBig {
        self.terms.iter().fold(self.constant.clone(), |sum, (x, c)| sum + c * &values[*x])
    }
}
