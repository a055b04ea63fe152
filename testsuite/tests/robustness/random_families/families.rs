//! Families with one parameter, with or without an index, and their elements.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Number,
    Parameter,
    Recursive,
    /// Recursive, once a definition is unfolded.
    Disguised,
    /// A function from `bool` into the family.
    Branching,
}

impl Field {
    pub fn is_recursive(self) -> bool {
        !matches!(self, Field::Number | Field::Parameter)
    }
}

#[derive(Clone, Copy)]
pub enum FamilyFlaw {
    Negative,
    TwiceNegative,
    NegativeBehindDefinition,
    Nested,
    OtherParameter,
    OtherResult,
}

pub const FAMILY_FLAWS: [(FamilyFlaw, &str); 6] = [
    (FamilyFlaw::Negative, "not strictly positive"),
    (FamilyFlaw::TwiceNegative, "not strictly positive"),
    (FamilyFlaw::NegativeBehindDefinition, "not strictly positive"),
    (FamilyFlaw::Nested, "nested"),
    (FamilyFlaw::OtherParameter, "same parameters"),
    (FamilyFlaw::OtherResult, "must give"),
];

pub enum Value {
    Number(u64),
    Built(usize, Vec<Value>),
    /// The results for `true` and for `false`. The second is the first if there is none.
    Function(Box<Value>, Option<Box<Value>>),
}

pub struct Family {
    pub name: String,
    pub is_indexed: bool,
    /// The first is not recursive, and the second is.
    pub constructors: Vec<Vec<Field>>,
}

impl Family {
    pub fn new(name: String, random: &mut Rng) -> Family {
        use Field::{Branching, Disguised, Number, Parameter, Recursive};
        let all = [Number, Parameter, Recursive, Disguised, Branching];
        let mut fields = |kinds: &[Field]| -> Vec<Field> {
            (0..random.usize(..4)).map(|_| kinds[random.usize(..kinds.len())]).collect()
        };
        let mut constructors = vec![fields(&all[..2]), fields(&all), fields(&all), fields(&all)];
        constructors[1].push(Recursive);
        constructors.truncate(random.usize(2..=4));
        // So many constructors make a `case` compute in another way.
        if random.usize(..8) == 0 {
            constructors.resize(14, vec![Number]);
        }
        Family { name, is_indexed: random.bool(), constructors }
    }

    pub fn constructor(&self, position: usize) -> String {
        format!("{}_c{position}", self.name)
    }

    pub fn at(&self, parameter: &str, index: &str) -> String {
        format!("{} {parameter} {}", self.name, if self.is_indexed { index } else { "" })
    }

    fn binder(&self, position: usize, field: Field) -> String {
        let own = self.at("A", &format!("n{position}"));
        let ty = match field {
            Field::Number => "nat".to_owned(),
            Field::Parameter => "A".to_owned(),
            Field::Recursive => own,
            Field::Disguised => format!("same ({own})"),
            Field::Branching => format!("bool → {own}"),
        };
        match self.is_indexed && field.is_recursive() {
            true => format!("{{n{position}}} (x{position} : {ty})"),
            false => format!("(x{position} : {ty})"),
        }
    }

    fn alternative(&self, position: usize, flaw: Option<FamilyFlaw>, random: &mut Rng) -> String {
        let fields = self.constructors[position].iter().copied().enumerate();
        let mut binders: Vec<_> = fields.clone().map(|(at, it)| self.binder(at, it)).collect();
        let first_recursive = fields.clone().find(|(_, field)| field.is_recursive());
        let index = first_recursive.map_or("0".to_owned(), |(at, _)| format!("(succ n{at})"));
        let (own, mut result) = (self.at("A", "1"), self.at("A", &index));
        let bad = flaw.and_then(|flaw| match flaw {
            FamilyFlaw::Negative => Some(format!("nat → {own} → {own}")),
            FamilyFlaw::TwiceNegative => Some(format!("({own} → bool) → bool")),
            FamilyFlaw::NegativeBehindDefinition => Some(format!("same (refuting ({own}))")),
            FamilyFlaw::Nested => Some(format!("bool → list ({own})")),
            FamilyFlaw::OtherParameter => Some(self.at("(A × A)", "1")),
            FamilyFlaw::OtherResult => {
                result = "list A".to_owned();
                None
            }
        });
        if let Some(ty) = bad {
            binders.insert(random.usize(..=binders.len()), format!("(bad : {ty})"));
        }
        format!("  | {} {} : {result}\n", self.constructor(position), binders.join(" "))
    }

    pub fn declaration(&self, flaw: Option<FamilyFlaw>, random: &mut Rng) -> String {
        let flawed = random.usize(..self.constructors.len());
        let alternatives: String = (0..self.constructors.len())
            .map(|position| self.alternative(position, flaw.filter(|_| position == flawed), random))
            .collect();
        let kind = if self.is_indexed { ": nat → Type" } else { "" };
        format!("inductive {} (A : Type) {kind} =\n{alternatives}  end", self.name)
    }

    pub fn value(&self, depth: u32, random: &mut Rng) -> Value {
        let position = if depth == 0 { 0 } else { random.usize(..self.constructors.len()) };
        let argument = |&field: &Field| match field {
            Field::Number | Field::Parameter => Value::Number(random.u64(..20)),
            Field::Recursive | Field::Disguised => self.value(depth - 1, random),
            Field::Branching => {
                let mut result = || Box::new(self.value(depth - 1, random));
                // All results must have one index.
                Value::Function(result(), (!self.is_indexed).then(result))
            }
        };
        Value::Built(position, self.constructors[position].iter().map(argument).collect())
    }

    pub fn text_of(&self, value: &Value) -> String {
        match value {
            Value::Number(n) => n.to_string(),
            Value::Built(position, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|it| self.text_of(it)).collect();
                format!("({} {{nat}} {})", self.constructor(*position), arguments.join(" "))
            }
            Value::Function(always, None) => format!("(λ _, {})", self.text_of(always)),
            Value::Function(yes, Some(no)) => {
                format!("(λ b, if b then {} else {})", self.text_of(yes), self.text_of(no))
            }
        }
    }
}
