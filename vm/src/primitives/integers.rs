//! The operations on `mlint` that can fail.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRemEuclid};

use crate::fault::{Fault, Outcome};
use crate::value::Object;

/// Products and powers stop here, long before memory does.
const MAX_BITS: usize = 1 << 26;

fn refuse<T>(reason: &str) -> Outcome<T> {
    Err(Box::new(Fault::Failure(Object::String(reason.into()).into())))
}

fn too_large<T>() -> Outcome<T> {
    refuse("this number would have more than twenty million digits")
}

pub(super) fn multiply(a: &IBig, b: &IBig) -> Outcome<IBig> {
    if a.bit_len() + b.bit_len() > MAX_BITS { too_large() } else { Ok(a * b) }
}

/// The quotient, and a remainder that is not negative.
pub(super) fn divide(a: &IBig, b: &IBig) -> Outcome<(IBig, IBig)> {
    if b.is_zero() {
        return refuse("division of an `mlint` by zero");
    }
    let (quotient, remainder) = a.div_rem_euclid(b);
    Ok((quotient, remainder.into()))
}

pub(super) fn power(base: &IBig, exponent: &IBig) -> Outcome<IBig> {
    if *exponent < IBig::ZERO {
        return refuse("the exponent of an `mlint` is negative");
    }
    if (IBig::NEG_ONE..=IBig::ONE).contains(base) && !exponent.is_zero() {
        return Ok(base.pow(if exponent.bit(0) { 1 } else { 2 }));
    }
    match usize::try_from(exponent) {
        Ok(exponent) if base.bit_len().saturating_mul(exponent) <= 2 * MAX_BITS => {
            Ok(base.pow(exponent))
        }
        _ => too_large(),
    }
}

pub(super) fn compare(a: &IBig, b: &IBig) -> IBig {
    IBig::from(a.cmp(b) as i8)
}

/// Decimal digits, after a `-` if the number is negative.
pub(super) fn parse(text: &str) -> Option<IBig> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}
