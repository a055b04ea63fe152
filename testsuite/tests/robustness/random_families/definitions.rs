//! Functions `f x k` by cases on `x`, which add up numbers and recursive calls.

use fastrand::Rng;

use super::families::{Family, Field, Value};

#[derive(Clone, Copy)]
pub enum DefinitionFlaw {
    CallsItself,
    CallsItselfInAHint,
    CallsWhatItRebuilt,
    MissingRow,
    RepeatedRow,
}

pub const DEFINITION_FLAWS: [(DefinitionFlaw, &str); 5] = [
    (DefinitionFlaw::CallsItself, "cannot show that the recursion"),
    (DefinitionFlaw::CallsItselfInAHint, "cannot show that the recursion"),
    (DefinitionFlaw::CallsWhatItRebuilt, "cannot show that the recursion"),
    (DefinitionFlaw::MissingRow, "has no row for"),
    (DefinitionFlaw::RepeatedRow, "never reached"),
];

enum Pattern {
    Name(Field),
    Built(usize, Vec<Pattern>),
}

/// Its value is `constant + k`, plus each number in the pattern, plus the function of each
/// recursive part at `k + step`.
struct Row {
    pattern: Pattern,
    constant: u64,
    step: u64,
}

pub struct Definition<'f> {
    name: String,
    family: &'f Family,
    rows: Vec<Row>,
}

fn flat(family: &Family, position: usize) -> Vec<Pattern> {
    family.constructors[position].iter().map(|&field| Pattern::Name(field)).collect()
}

/// The names of the pattern with their values, if it matches.
fn bindings<'v>(pattern: &Pattern, value: &'v Value) -> Option<Vec<(Field, &'v Value)>> {
    match (pattern, value) {
        (Pattern::Name(field), _) => Some(vec![(*field, value)]),
        (Pattern::Built(wanted, parts), Value::Built(found, arguments)) if wanted == found => {
            let each = parts.iter().zip(arguments).map(|(part, value)| bindings(part, value));
            Some(each.collect::<Option<Vec<_>>>()?.concat())
        }
        _ => None,
    }
}

impl<'f> Definition<'f> {
    pub fn new(name: String, family: &'f Family, random: &mut Rng) -> Definition<'f> {
        let mut patterns = Vec::new();
        for (position, fields) in family.constructors.iter().enumerate() {
            if let Some(at) = fields.iter().position(|&field| field == Field::Recursive)
                && random.bool()
            {
                let (mut parts, inner) = (flat(family, position), random.usize(..2));
                parts[at] = Pattern::Built(inner, flat(family, inner));
                patterns.push(Pattern::Built(position, parts));
            }
            patterns.push(Pattern::Built(position, flat(family, position)));
        }
        let row = |pattern| Row { pattern, constant: random.u64(..50), step: random.u64(..3) };
        Definition { name, family, rows: patterns.into_iter().map(row).collect() }
    }

    pub fn evaluate(&self, value: &Value, k: u64) -> u64 {
        let matching = |row: &Row| bindings(&row.pattern, value);
        let (row, bound) = self.rows.iter().find_map(|row| Some((row, matching(row)?))).unwrap();
        let summand = |(field, value): (Field, &Value)| match (field, value) {
            (Field::Parameter, _) => 0,
            (_, Value::Number(n)) => *n,
            (_, Value::Function(yes, no)) => {
                self.evaluate(no.as_ref().unwrap_or(yes), k + row.step)
            }
            _ => self.evaluate(value, k + row.step),
        };
        row.constant + k + bound.into_iter().map(summand).sum::<u64>()
    }

    fn pattern_text(&self, pattern: &Pattern, fields: &mut Vec<Field>) -> String {
        match pattern {
            Pattern::Name(field) => {
                fields.push(*field);
                format!("v{}", fields.len())
            }
            Pattern::Built(position, parts) => {
                let parts: Vec<_> = parts.iter().map(|it| self.pattern_text(it, fields)).collect();
                format!("({} {})", self.family.constructor(*position), parts.join(" "))
            }
        }
    }

    fn row_text(&self, row: &Row, flaw: Option<DefinitionFlaw>) -> String {
        let (Definition { name, .. }, Row { constant, step, .. }) = (self, row);
        let mut fields = Vec::new();
        let pattern = self.pattern_text(&row.pattern, &mut fields);
        let summand = |(field, at): (&Field, usize)| match field {
            Field::Number => format!(" + v{at}"),
            Field::Parameter => String::new(),
            Field::Recursive | Field::Disguised => format!(" + {name} v{at} (k + {step})"),
            Field::Branching => format!(" + {name} (v{at} false) (k + {step})"),
        };
        let sum =
            format!("{constant} + k{}", fields.iter().zip(1..).map(summand).collect::<String>());
        let with_body = |body: String| format!("  | {pattern} ⇒ {body}\n");
        match flaw {
            None => with_body(sum),
            Some(DefinitionFlaw::CallsItself) => with_body(format!("{sum} + {name} x (k + 1)")),
            Some(DefinitionFlaw::CallsItselfInAHint) => {
                with_body(format!("now hints = add_hint (refl ({name} x k)) in {sum}"))
            }
            Some(DefinitionFlaw::CallsWhatItRebuilt) => {
                with_body(format!("{sum} + {name} {{A}} {pattern} k"))
            }
            Some(DefinitionFlaw::MissingRow) => String::new(),
            Some(DefinitionFlaw::RepeatedRow) => with_body(sum).repeat(2),
        }
    }

    fn body(&self, flaw: Option<(usize, DefinitionFlaw)>) -> String {
        let flaw_at = |position| flaw.filter(|(at, _)| *at == position).map(|(_, flaw)| flaw);
        let rows = self.rows.iter().enumerate().map(|(at, row)| self.row_text(row, flaw_at(at)));
        format!("case x of\n{}  end", rows.collect::<String>())
    }

    fn binders(&self) -> String {
        let index = if self.family.is_indexed { "{n}" } else { "" };
        format!("{{A}} {index} (x : {}) (k : nat)", self.family.at("A", "n"))
    }

    pub fn declaration(&self, flaw: Option<DefinitionFlaw>, random: &mut Rng) -> String {
        // Without a row for one of its special cases, a definition is still complete.
        let is_general = |at: &usize| match &self.rows[*at].pattern {
            Pattern::Built(_, parts) => parts.iter().all(|it| matches!(it, Pattern::Name(_))),
            Pattern::Name(_) => true,
        };
        let general: Vec<_> = (0..self.rows.len()).filter(is_general).collect();
        let flaw = flaw.map(|flaw| (general[random.usize(..general.len())], flaw));
        format!("def {} {} : nat = {}", self.name, self.binders(), self.body(flaw))
    }

    pub fn defining_equation(&self) -> String {
        let (name, binders, body) = (&self.name, self.binders(), self.body(None));
        format!("theorem {name}_opens {binders} : {name} x k ≡ ({body}) = {name}_eq x k")
    }
}
