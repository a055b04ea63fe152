//! Intuitionistic logic, against small Kripke models and truth tables.

use fastrand::Rng;

use super::check;

/// The trees of four worlds: for each world, the set of those from it onwards. A set is a bit mask.
const FRAMES: [[u8; 4]; 4] = [[15, 14, 12, 8], [15, 2, 4, 8], [15, 6, 4, 8], [15, 14, 4, 8]];

enum Formula {
    Letter(usize),
    Empty,
    Joined(char, Box<[Formula; 2]>),
}

impl Formula {
    fn random(random: &mut Rng, depth: u32) -> Formula {
        match (depth, random.usize(0..7)) {
            (0, 0) => Formula::Empty,
            (0, letter) => Formula::Letter(letter % 3),
            (_, sign) => {
                let mut depths = [depth - 1, random.u32(0..depth)];
                random.shuffle(&mut depths);
                let parts = depths.map(|depth| Formula::random(random, depth));
                Formula::Joined(['∧', '∨', '∨', '→', '→', '→', '→'][sign], Box::new(parts))
            }
        }
    }

    /// The worlds that force it.
    fn worlds(&self, frame: [u8; 4], letters: [u8; 3]) -> u8 {
        let (sign, [a, b]) = match self {
            Formula::Letter(letter) => return letters[*letter],
            Formula::Empty => return 0,
            Formula::Joined(sign, parts) => {
                (sign, parts.each_ref().map(|it| it.worlds(frame, letters)))
            }
        };
        match sign {
            '∧' => a & b,
            '∨' => a | b,
            _ => (0..4).filter(|&world| frame[world] & a & !b == 0).map(|world| 1 << world).sum(),
        }
    }

    fn is_tautology(&self) -> bool {
        let rows = super::triples(2).map(|row| row.map(|bit| 15 * bit as u8));
        rows.into_iter().all(|letters| self.worlds(FRAMES[0], letters) == 15)
    }

    fn is_forced_everywhere(&self) -> bool {
        FRAMES.into_iter().all(|frame| {
            let persists = |set: &u8| (0..4).all(|w| set >> w & 1 == 0 || frame[w] & !set == 0);
            let sets: Vec<u8> = (0..16).filter(persists).collect();
            let choices = super::triples(sets.len() as u64);
            choices
                .map(|it| it.map(|set| sets[set as usize]))
                .all(|it| self.worlds(frame, it) == 15)
        })
    }

    fn text(&self) -> String {
        match self {
            Formula::Letter(letter) => ["P", "Q", "R"][*letter].to_owned(),
            Formula::Empty => "empty".to_owned(),
            Formula::Joined(sign, parts) => {
                format!("({} {sign} {})", parts[0].text(), parts[1].text())
            }
        }
    }
}

/// A countermodel might need more worlds, but none of these seeded formulas does.
#[test]
fn tautologies_are_proved_unless_a_kripke_model_refutes_them() {
    check("", "(P Q R : Type)", "by []", 200, |random| {
        let mut formulas = std::iter::repeat_with(|| Formula::random(random, 4));
        let formula = formulas.find(Formula::is_tautology).unwrap();
        (formula.text(), formula.is_forced_everywhere())
    });
}

/// By Glivenko's theorem.
#[test]
fn a_double_negation_is_proved_exactly_of_a_tautology() {
    check("", "(P Q R : Type)", "by []", 100, |random| {
        let formula = Formula::random(random, 5);
        (format!("¬ ¬ {}", formula.text()), formula.is_tautology())
    });
}
