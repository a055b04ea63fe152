//! Values as JSON. It is written as text, because a term can nest deeper than a JSON tree may.

use andromeda_names::text::is_invisible;
use andromeda_record::{Atom, Judgment, Name, Shape, Term};
use rustc_hash::FxHashMap;

use crate::form::{Form, Printable};
use crate::variables::LooseVariables;
use crate::{Allowance, Numbering, deeper, names};

/// With `locations`, each term has the field for one, which is always unknown.
pub fn json<'v>(value: impl Printable<'v>, numbering: &mut Numbering, locations: bool) -> String {
    let mut writer = Writer {
        text: String::new(),
        numbering,
        locations,
        allowance: Allowance::for_json(),
        loose: LooseVariables::mentioned_or_assumed(),
    };
    writer.value(value);
    writer.text
}

/// One element of an array.
enum Item<'a> {
    Word(&'a str),
    Number(usize),
    Name(&'a Name),
    Atom(&'a Atom),
    Term(&'a Term),
    Judgment(&'a Judgment),
    Array(&'a [Item<'a>]),
}

struct Writer<'a> {
    text: String,
    numbering: &'a mut Numbering,
    locations: bool,
    allowance: Allowance,
    loose: LooseVariables,
}

impl Writer<'_> {
    fn item(&mut self, item: &Item<'_>) {
        match *item {
            Item::Word(word) => self.string(word),
            Item::Number(number) => self.text += &number.to_string(),
            Item::Name(name) => match name.text() {
                Some(text) => self.item(&Item::Word(text)),
                None => self.array(&[Item::Word("anon"), Item::Number(0)]),
            },
            Item::Atom(atom) => {
                let number = self.numbering.json_atom(atom);
                self.array(&[Item::Word(names::text(atom.name())), Item::Number(number)]);
            }
            Item::Term(term) => deeper(|| self.term(term)),
            Item::Judgment(judgment) => self.judgment(judgment),
            Item::Array(items) => self.array(items),
        }
    }

    fn string(&mut self, word: &str) {
        for character in serde_json::Value::from(word).to_string().chars() {
            if is_invisible(character) {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    self.text += &format!("\\u{unit:04x}");
                }
            } else {
                self.text.push(character);
            }
        }
    }

    fn array(&mut self, items: &[Item<'_>]) {
        self.text.push('[');
        for (position, item) in items.iter().enumerate() {
            self.text += if position == 0 { "" } else { ", " };
            self.item(item);
        }
        self.text.push(']');
    }

    fn value<'v, V: Printable<'v>>(&mut self, value: V) {
        let (constructor, fields) = match value.form() {
            Form::Tuple(fields) => (None, fields),
            Form::Cons(head, tail) => (Some("::"), vec![head, tail]),
            Form::Constructor(name, fields) => (Some(name), fields),
            Form::Judgment(judgment) => {
                return self.array(&[Item::Word("Term"), Item::Judgment(judgment)]);
            }
            Form::String(text) => return self.array(&[Item::Word("String"), Item::Word(text)]),
            Form::Integer(digits) => {
                return self.array(&[Item::Word("Integer"), Item::Word(&digits)]);
            }
            Form::Reference(_) => return self.array(&[Item::Word("<ref>")]),
            Form::Dynamic(_) => return self.array(&[Item::Word("<dyn>")]),
            Form::Function => return self.array(&[Item::Word("<fun>")]),
            Form::Opaque(word) => return self.array(&[Item::Word(word)]),
        };
        if !fields.is_empty() && !self.allowance.admits(value.address()) {
            return self.array(&[Item::Word("...")]);
        }
        match constructor {
            None => self.text += "[\"Tuple\"",
            Some(name) => {
                self.text += "[\"Tag\", ";
                self.item(&Item::Word(name));
            }
        }
        self.text += ", [";
        for (position, field) in fields.into_iter().enumerate() {
            self.text += if position == 0 { "" } else { ", " };
            deeper(|| self.value(field));
        }
        self.text += "]]";
    }

    fn judgment(&mut self, judgment: &Judgment) {
        let context = judgment.context();
        let mut dependents: FxHashMap<u64, Vec<Item<'_>>> = FxHashMap::default();
        for atom in context.hypotheses() {
            let mut ages: Vec<u64> = context.dependencies(atom).map(Atom::age).collect();
            ages.sort_unstable();
            ages.dedup();
            ages.into_iter()
                .for_each(|age| dependents.entry(age).or_default().push(Item::Atom(atom)));
        }
        self.text += "{\"context\": {";
        for (position, atom) in context.hypotheses().enumerate() {
            self.text += if position == 0 { "" } else { ", " };
            let key = format!("{}#{}", names::text(atom.name()), self.numbering.json_atom(atom));
            self.item(&Item::Word(&key));
            self.text += ": ";
            let dependents = dependents.remove(&atom.age()).unwrap_or_default();
            self.array(&[Item::Term(atom.ty()), Item::Array(&dependents)]);
        }
        self.text += "}, \"term\": ";
        self.term(judgment.term());
        self.text += ", \"ty\": ";
        self.term(judgment.ty());
        self.text.push('}');
    }

    fn term(&mut self, term: &Term) {
        self.text.push('[');
        if self.allowance.admits(term.address()) {
            self.node(term.shape());
        } else {
            self.array(&[Item::Word("...")]);
        }
        let mut atoms = Vec::from_iter(term.atoms().as_slice());
        atoms.dedup_by_key(|atom| atom.age());
        let free: Vec<_> = atoms.into_iter().map(Item::Atom).collect();
        let bound: Vec<_> =
            self.loose.of(term).iter().map(|&index| Item::Number(index as usize)).collect();
        self.text += ", {";
        if !free.is_empty() {
            self.text += "\"free\": ";
            self.array(&free);
        }
        if !bound.is_empty() {
            self.text += if free.is_empty() { "\"bound\": " } else { ", \"bound\": " };
            self.array(&bound);
        }
        self.text += if self.locations { "}, [\"Unknown\"]]" } else { "}]" };
    }

    fn node(&mut self, shape: &Shape) {
        use Item::{Array, Word};
        match shape {
            Shape::Universe => self.array(&[Word("Type")]),
            Shape::Atom(atom) => self.array(&[Word("Atom"), Item::Atom(atom)]),
            Shape::Bound(index) => self.array(&[Word("Bound"), Item::Number(*index as usize)]),
            Shape::Constant(constant) => {
                self.array(&[Word("Constant"), Item::Name(constant.name())])
            }
            Shape::Product { .. } => self.array(&[Word("Prod"), Array(&abstraction(shape))]),
            Shape::Lambda { ty, body } => {
                let mut parts = abstraction(ty.shape());
                let typed_body: Vec<_> =
                    [Item::Term(body)].into_iter().chain(parts.pop()).collect();
                parts.push(Array(&typed_body));
                self.array(&[Word("Lambda"), Array(&parts)]);
            }
            Shape::Apply { head, ty, argument } => {
                let annotation = abstraction(ty.shape());
                self.array(&[
                    Word("Apply"),
                    Item::Term(head),
                    Array(&annotation),
                    Item::Term(argument),
                ]);
            }
            Shape::Equality { ty, lhs, rhs } => {
                self.array(&[Word("Eq"), Item::Term(ty), Item::Term(lhs), Item::Term(rhs)]);
            }
            Shape::Refl { ty, term } => {
                self.array(&[Word("Refl"), Item::Term(ty), Item::Term(term)])
            }
        }
    }
}

/// `x, A, B` of a product.
fn abstraction(product: &Shape) -> Vec<Item<'_>> {
    match product {
        Shape::Product { name, domain, codomain } => {
            vec![Item::Name(name), Item::Term(domain), Item::Term(codomain)]
        }
        _ => Vec::new(),
    }
}
