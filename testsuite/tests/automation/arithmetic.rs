//! Linear arithmetic, against trying every value of three bounded variables.

use fastrand::Rng;

use super::{check, triples};

const BOUND: u64 = 7;

type Meaning<T> = Box<dyn Fn([u64; 3]) -> T>;

fn number(random: &mut Rng, depth: u32) -> (String, Meaning<u64>) {
    let (variable, k) = (random.usize(0..3), random.u64(0..7));
    if depth == 0 {
        return match random.u8(0..4) {
            0 => (k.to_string(), Box::new(move |_| k)),
            _ => (["x", "y", "z"][variable].to_owned(), Box::new(move |at| at[variable])),
        };
    }
    let lower = random.u32(0..depth);
    let ((a, f), (b, g)) = (number(random, depth - 1), number(random, lower));
    match random.u8(0..7) {
        0 | 1 => (format!("({a} + {b})"), Box::new(move |at| f(at) + g(at))),
        2 => (format!("({a} - {b})"), Box::new(move |at| f(at).saturating_sub(g(at)))),
        3 => (format!("({k} * {a})"), Box::new(move |at| k * f(at))),
        4 => (format!("({a} / {k})"), Box::new(move |at| f(at).checked_div(k).unwrap_or(0))),
        5 => (format!("({a} % {k})"), Box::new(move |at| f(at).checked_rem(k).unwrap_or(f(at)))),
        _ => (format!("(succ {a})"), Box::new(move |at| f(at) + 1)),
    }
}

fn claim(random: &mut Rng, depth: u32) -> (String, Meaning<bool>) {
    if depth == 0 {
        let ((a, f), (b, g)) = (number(random, 2), number(random, 2));
        let (text, holds): (_, fn(&u64, &u64) -> bool) = match random.u8(0..7) {
            0 => (format!("({a} ≡ {b})"), u64::eq),
            1 => (format!("({a} ≠ {b})"), u64::ne),
            2 => (format!("({a} < {b})"), u64::lt),
            3 => (format!("({a} <= {b})"), u64::le),
            4 => (format!("(({a} =? {b}) ≡ true)"), u64::eq),
            5 => (format!("(({a} <=? {b}) ≡ false)"), u64::gt),
            _ => (format!("(({a} <? {b}) ≡ true)"), u64::lt),
        };
        return (text, Box::new(move |at| holds(&f(at), &g(at))));
    }
    let lower = random.u32(0..depth);
    let ((a, p), (b, q)) = (claim(random, depth - 1), claim(random, lower));
    match random.u8(0..4) {
        0 => (format!("({a} ∧ {b})"), Box::new(move |at| p(at) && q(at))),
        1 => (format!("({a} ∨ {b})"), Box::new(move |at| p(at) || q(at))),
        _ => (format!("({a} → {b})"), Box::new(move |at| !p(at) || q(at))),
    }
}

#[test]
fn linear_goals_are_decided() {
    let binders = format!("(x y z : nat) (bounds : x < {BOUND} ∧ y < {BOUND} ∧ z < {BOUND})");
    check("", &binders, "by_arithmetic", 120, |random| {
        loop {
            // A goal that fails at many points is too easy to refuse.
            let (text, holds) = claim(random, 2);
            let failures = triples(BOUND).filter(|&at| !holds(at)).count();
            if failures < 10 {
                return (text, failures == 0);
            }
        }
    });
}
