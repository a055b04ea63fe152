//! Says what a certificate has shown. It leaves out the annotations, on which the meaning of a
//! term in the model does not depend.

use std::collections::{HashMap, HashSet};

use crate::{Checked, Declaration, Kind, Level, Node, Refusal, Term, Terms, Verifier};

/// After this many nodes of a line, the subterms that remain get lines of their own. A term may
/// be exponentially larger as a tree than it is in the certificate.
const NODES_PER_LINE: u32 = 400;

impl Verifier {
    /// Each declaration with its statement, and with its definition if a statement mentions it.
    /// Then a line that counts them.
    pub fn report(&mut self) -> Result<Vec<String>, Refusal> {
        let theory = if self.type_in_type { ", with Type : Type" } else { "" };
        let mut printer = self.printer();
        let all = printer.all;
        let print =
            |it| printer.declaration(it).map_err(|reason| Refusal { line: it.line, reason });
        // A statement mentions only earlier constants.
        let mut lines = all.iter().rev().map(print).collect::<Result<Vec<_>, _>>()?;
        lines.reverse();
        let axioms = all.iter().filter(|it| matches!(it.kind, Kind::Axiom)).count();
        lines.push(format!("verified{theory}; declarations: {}, axioms: {axioms}", all.len()));
        Ok(lines)
    }

    /// The type of the declaration at this position, if it fits on a line.
    pub fn statement(&mut self, position: u32) -> Option<String> {
        let mut printer = self.printer();
        let line = printer.line(printer.all[position as usize].ty, 0);
        line.ok().filter(|_| printer.unexplained.is_empty())
    }

    fn printer(&mut self) -> Printer<'_> {
        let (terms, all) = (&mut self.terms, &self.declarations[..]);
        let (mentioned, nodes, numbers, unexplained) = Default::default();
        Printer { terms, all, mentioned, nodes, numbers, unexplained }
    }
}

struct Printer<'a> {
    terms: &'a mut Terms,
    all: &'a [Declaration],
    mentioned: HashSet<u32>,
    /// On the line at hand.
    nodes: u32,
    /// The number of each abbreviated term, which stands under some number of binders.
    numbers: HashMap<(Term, u32), usize>,
    unexplained: Vec<(Term, u32)>,
}

/// The later a place, the fewer terms may stand there without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Anywhere,
    Head,
    Argument,
}

impl Printer<'_> {
    fn declaration(&mut self, it: &Declaration) -> Checked<String> {
        let levels = (0..it.parameters).map(Level::parameter).collect::<Checked<Vec<_>>>()?;
        let (head, ty) = (name(&it.name, &levels), self.line(it.ty, 0)?);
        let mut text = match &it.kind {
            Kind::Axiom => format!("axiom {head} : {ty}"),
            Kind::Inductive => format!("inductive {head} : {ty}"),
            Kind::Definition(body) if self.mentioned.contains(&it.position) => {
                format!("definition {head} : {ty}\n  = {}", self.line(*body, 0)?)
            }
            Kind::Definition(_) => format!("definition {head} : {ty}"),
            Kind::Theorem(term, context) => {
                let mut text = format!("theorem {head}");
                for &(x, a) in context {
                    let x = name(self.terms.name(x), &[]);
                    text += &format!("\n  assumption ?{x} : {}", self.line(a, 0)?);
                }
                format!("{text}\n  ⊢ {} : {ty}", self.line(*term, 0)?)
            }
        };
        while let Some(key @ (term, depth)) = self.unexplained.pop() {
            let line = self.line(term, depth)?;
            text += &format!("\n  where @{} = {line}", self.numbers[&key]);
        }
        Ok(text)
    }

    fn line(&mut self, term: Term, depth: u32) -> Checked<String> {
        self.nodes = 0;
        self.term(term, depth, Place::Anywhere)
    }

    /// A bound variable is named after the number of binders around its own.
    fn term(&mut self, term: Term, depth: u32, place: Place) -> Checked<String> {
        use Place::{Anywhere, Argument, Head};
        self.nodes += 1;
        let (text, latest) = match self.terms.node(term) {
            Node::Universe(list) => (format!("Type{{{}}}", self.terms.levels(list)[0]), Argument),
            Node::Free(x) => (format!("?{}", name(self.terms.name(x), &[])), Argument),
            Node::Bound(index) => (format!("x{}", depth - 1 - index), Argument),
            Node::Constant(position, list) => {
                self.mentioned.insert(position);
                (name(&self.all[position as usize].name, self.terms.levels(list)), Argument)
            }
            _ if self.nodes > NODES_PER_LINE => {
                let key = (term, if self.terms.summary(term).loose == 0 { 0 } else { depth });
                let next = self.numbers.len();
                let number = *self.numbers.entry(key).or_insert(next);
                self.unexplained.extend((number == next).then_some(key));
                (format!("@{number}"), Argument)
            }
            // Opening `b` at a term that it cannot hold shows whether it has the bound variable.
            Node::Product(a, b) if self.terms.open(b, term)? == b => {
                let a = self.term(a, depth, Head)?;
                (format!("{a} → {}", self.term(b, depth + 1, Anywhere)?), Anywhere)
            }
            Node::Product(a, b) => (self.binder('Π', a, b, depth)?, Anywhere),
            Node::Lambda(ty, t) => {
                (self.binder('λ', self.terms.as_product(ty)?.0, t, depth)?, Anywhere)
            }
            Node::Apply(_, s, t) => {
                (self.term(s, depth, Head)? + " " + &self.term(t, depth, Argument)?, Head)
            }
            Node::Equality(_, s, t) => {
                (self.term(s, depth, Head)? + " ≡ " + &self.term(t, depth, Head)?, Anywhere)
            }
            Node::Refl(_, t) => (format!("refl {}", self.term(t, depth, Argument)?), Head),
        };
        self.terms.budget.work(if latest == Argument { text.len() } else { 1 })?;
        Ok(if place > latest { format!("({text})") } else { text })
    }

    fn binder(&mut self, symbol: char, a: Term, body: Term, depth: u32) -> Checked<String> {
        let a = self.term(a, depth, Place::Anywhere)?;
        Ok(format!("{symbol} (x{depth} : {a}), {}", self.term(body, depth + 1, Place::Anywhere)?))
    }
}

/// A name that could be taken for anything else is quoted.
fn name(text: &str, levels: &[Level]) -> String {
    let is_plain = text.chars().all(|it| it.is_ascii_alphanumeric() || "_'.#".contains(it));
    let is_bound = text.strip_prefix('x').is_some_and(|rest| rest.parse::<u32>().is_ok());
    let is_clear = is_plain && !is_bound && text != "Type" && text != "refl";
    let text = if is_clear { text.to_owned() } else { format!("{text:?}") };
    let levels: Vec<String> = levels.iter().map(Level::to_string).collect();
    if levels.is_empty() { text } else { format!("{text}{{{}}}", levels.join(" ")) }
}
