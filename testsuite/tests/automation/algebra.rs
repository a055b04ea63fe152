//! Identities, against evaluation on a grid that is wider than their degree.

use fastrand::Rng;

use super::{check, triples};

#[derive(Clone)]
enum Term {
    Variable(usize),
    Numeral(u64),
    Operation(char, Box<Term>, Box<Term>),
}

use Term::{Numeral, Operation, Variable};

fn operation(sign: char, a: Term, b: Term) -> Term {
    Operation(sign, Box::new(a), Box::new(b))
}

impl Term {
    fn random(random: &mut Rng, signs: &[char], depth: u32) -> Term {
        match (depth, random.u8(0..4)) {
            (0, 0) => Numeral(random.u64(0..12)),
            (0, _) => Variable(random.usize(0..3)),
            _ => {
                let (sign, lower) = (signs[random.usize(..signs.len())], random.u32(0..depth));
                let first = Term::random(random, signs, depth - 1);
                operation(sign, first, Term::random(random, signs, lower))
            }
        }
    }

    /// The term rearranged by laws, and now and then by a slip.
    fn rearranged(&self, random: &mut Rng) -> Term {
        let Operation(sign, a, b) = self else { return self.clone() };
        match (*sign, a.rearranged(random), b.rearranged(random), random.u8(0..8)) {
            ('*', Operation(inner @ ('+' | '-'), a, b), c, 0..6) => {
                operation(inner, operation('*', c.clone(), *a), operation('*', *b, c))
            }
            (sign, Operation(inner, a, b), c, 0..3) => operation(inner, *a, operation(sign, *b, c)),
            (sign, a, b, 0..6) => operation(sign, b, a),
            (sign, a, b, _) => operation(sign, a, b),
        }
    }

    fn at(&self, point: [u64; 3]) -> i128 {
        match self {
            Variable(index) => point[*index].into(),
            Numeral(value) => (*value).into(),
            Operation('+', a, b) => a.at(point) + b.at(point),
            Operation('-', a, b) => a.at(point) - b.at(point),
            Operation(_, a, b) => a.at(point) * b.at(point),
        }
    }

    fn text(&self, carrier: &str) -> String {
        match self {
            Variable(index) => ["x", "y", "z"][*index].to_owned(),
            Numeral(value) => format!("({value} : {carrier})"),
            Operation(sign, a, b) => format!("({} {sign} {})", a.text(carrier), b.text(carrier)),
        }
    }
}

fn identity(random: &mut Rng, signs: &[char], carrier: &str) -> (String, bool) {
    let left = Term::random(random, signs, 3);
    let right = left.rearranged(random).rearranged(random);
    let holds = triples(9).all(|point| left.at(point) == right.at(point));
    (format!("{} ≡ {}", left.text(carrier), right.text(carrier)), holds)
}

#[test]
fn identities_of_numbers_are_decided() {
    check("", "(x y z : nat)", "by_algebra", 80, |random| identity(random, &['+', '*'], "nat"));
}

#[test]
fn identities_of_rings_are_decided() {
    let (header, binders) = (r#"require "std/algebra.m31""#, "(R : commutative_ring) (x y z : R)");
    let tactic = "now semirings = add_ring R in by_algebra";
    check(header, binders, tactic, 20, |random| identity(random, &['+', '-', '*'], "R"));
}
