//! Congruence closure and matching, against applying their rules until nothing changes.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::check;

/// A term is its spelling, with the positions of its arguments among the terms.
type Term = (String, Vec<usize>);

fn random_terms(random: &mut Rng) -> Vec<Term> {
    let mut terms: Vec<Term> = ["a", "b", "c"].map(|name| (name.to_owned(), Vec::new())).into();
    for _ in 0..9 {
        let (x, y) = (random.usize(..terms.len()), random.usize(..terms.len()));
        terms.push(match random.bool() {
            true => (format!("(f {})", terms[x].0), vec![x]),
            false => (format!("(g {} {})", terms[x].0, terms[y].0), vec![x, y]),
        });
    }
    terms
}

fn closure(terms: &[Term], equations: &[[usize; 2]]) -> Vec<usize> {
    let mut classes: Vec<usize> = (0..terms.len()).collect();
    loop {
        let of_arguments =
            |term: usize| terms[term].1.iter().map(|&it| classes[it]).collect::<Vec<_>>();
        let pairs = (3..terms.len()).flat_map(|x| (3..x).map(move |y| [x, y]));
        let congruent = pairs.filter(|&[x, y]| of_arguments(x) == of_arguments(y));
        let mut due = equations.iter().copied().chain(congruent).map(|it| it.map(|x| classes[x]));
        let Some([from, to]) = due.find(|[x, y]| x != y) else { return classes };
        classes.iter_mut().filter(|class| **class == from).for_each(|class| *class = to);
    }
}

#[test]
fn ground_equations_are_decided() {
    check("", "(A : Type) (f : A → A) (g : A → A → A) (a b c : A)", "by []", 100, |random| {
        let terms = random_terms(random);
        let mut pair = |from| [random.usize(from..terms.len()), random.usize(from..terms.len())];
        let (known, [x, y]) = ([pair(0), pair(0), pair(0), pair(0)], pair(3));
        let text = |[x, y]: [usize; 2]| format!("{} ≡ {}", terms[x].0, terms[y].0);
        let classes = closure(&terms, &known);
        (format!("{} → {}", known.map(text).join(" → "), text([x, y])), classes[x] == classes[y])
    });
}

/// A relation, and two arguments.
type Atom = [usize; 3];

#[test]
fn rules_are_chained() {
    let text = |[relation, x, y]: Atom, names: [&str; 3]| {
        format!("{} {} {}", ["R", "S"][relation], names[x], names[y])
    };
    check("", "(A : Type) (R S : A → A → Type) (a b c : A)", "by []", 60, |random| {
        loop {
            let mut atom = || [random.usize(..2), random.usize(..3), random.usize(..3)];
            let (facts, goal) = ([atom(), atom(), atom()], atom());
            let rules = [[atom(), atom(), atom()], [atom(), atom(), atom()]];
            let mentions_all =
                |[p, q, _]: &[Atom; 3]| (0..3).all(|x| p[1..].contains(&x) || q[1..].contains(&x));
            let mut known = BTreeSet::from(facts);
            let mut rounds = Vec::new();
            for _ in 0..18 {
                rounds.push(known.clone());
                let before = known.clone();
                for (values, [p, q, r]) in
                    super::triples(3).flat_map(|it| rules.map(|rule| (it, rule)))
                {
                    let at =
                        |[relation, x, y]: Atom| [relation, values[x] as usize, values[y] as usize];
                    known.extend(
                        (before.contains(&at(p)) && before.contains(&at(q))).then(|| at(r)),
                    );
                }
            }
            // Only four rounds are promised.
            let holds = known.contains(&goal);
            if rules.iter().all(mentions_all)
                && !facts.contains(&goal)
                && holds == rounds[4].contains(&goal)
            {
                let rule = |atoms: [Atom; 3]| {
                    format!("(∀ x y z, {})", atoms.map(|it| text(it, ["x", "y", "z"])).join(" → "))
                };
                let ground = |atom| text(atom, ["a", "b", "c"]);
                let (rules, facts) = (rules.map(rule).join(" → "), facts.map(ground).join(" → "));
                return (format!("{rules} → {facts} → {}", ground(goal)), holds);
            }
        }
    });
}
