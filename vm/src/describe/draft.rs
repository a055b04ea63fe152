//! A report in the making.

use andromeda_names::text;
use andromeda_print::Printer;
use andromeda_record::{Atom, Judgment, Term};

use super::{MAX_LISTED, calls};
use crate::bytecode::{ConstructorId, Site};
use crate::caller::Caller;
use crate::report::{Remedy, Report, Severity};
use crate::value::{Object, Value};

pub(super) struct Draft<'a, 'c, 'p> {
    pub caller: &'a Caller<'c>,
    pub printer: &'a mut Printer<'p>,
    pub notes: Vec<String>,
    pub related: Vec<(Site, String)>,
    pub remedy: Option<Remedy>,
}

/// `write` fills in the draft, and gives the first line.
pub(super) fn report(
    severity: Severity,
    caller: &Caller<'_>,
    write: impl Fn(&mut Draft<'_, '_, '_>) -> String,
) -> Report {
    let (message, related, notes, remedy) = caller.message(|printer| {
        let (notes, related, remedy) = Default::default();
        let mut draft = Draft { caller, printer, notes, related, remedy };
        let message = write(&mut draft);
        draft.point_at_implicits();
        (message, draft.related, draft.notes, draft.remedy)
    });
    Report { severity, message, trace: calls::trace(caller), related, notes, remedy }.bounded()
}

impl Draft<'_, '_, '_> {
    fn point_at_implicits(&mut self) {
        for atom in self.printer.atoms_shown().to_vec() {
            self.point_at_implicit(&atom);
        }
    }

    /// Points at the `?` that `atom` stands for, if it does and nothing points there yet.
    fn point_at_implicit(&mut self, atom: &Atom) {
        let Some(implicit) = self.caller.world.state.implicits.describe(atom) else { return };
        if self.related.len() >= MAX_LISTED || self.related.iter().any(|it| it.0 == implicit.site) {
            return;
        }
        let name = self.printer.atom(atom);
        let label = match implicit.solution {
            Some(value) => {
                format!("this `?` is solved: `{name} ≡ {}`", self.printer.term(value.term()))
            }
            None if implicit.is_equation => {
                format!("this needs `{}`, which waits", self.printer.term(atom.ty()))
            }
            None => format!("this `?` is unsolved: `{name} : {}`", self.printer.term(atom.ty())),
        };
        self.related.push((implicit.site, label));
    }

    pub fn note(&mut self, label: &str, text: &str) {
        let indentation = format!("\n{}", " ".repeat(label.chars().count() + 1));
        self.notes.push(format!("{label} {}", text.replace('\n', &indentation)));
    }

    pub fn show(&mut self, label: &str, term: &Term) {
        let text = self.printer.term(term);
        self.note(label, &text);
    }

    pub fn show_value(&mut self, label: &str, value: &Value) {
        let text = self.printer.value(self.caller.program.printable(value));
        self.note(label, &text);
    }

    pub fn show_typed(&mut self, label: &str, judgment: &Judgment) {
        let text = self.printer.typed(judgment.term(), judgment.ty());
        self.note(label, &text);
    }

    /// Lists the innermost binders that the command is under.
    pub fn hypotheses(&mut self, limit: usize) {
        self.list_hypotheses(&self.caller.listed_hypotheses(), limit);
    }

    pub fn list_hypotheses(&mut self, all: &[(&Term, &Term)], limit: usize) {
        let hidden = all.len().saturating_sub(limit);
        let mut lines = Vec::from_iter((hidden > 0).then(|| format!("{hidden} hypotheses, then")));
        lines.extend(all[hidden..].iter().map(|(x, ty)| self.printer.binding(x, ty)));
        if !lines.is_empty() {
            self.note("under ", &lines.join("\n"));
        }
    }

    pub fn hidden_difference(&mut self, left: &Term, right: &Term) {
        if self.printer.term(left) == self.printer.term(right)
            && let Some((left, right)) = self.printer.hidden_difference(left, right)
        {
            self.notes.push(format!(
                "they print alike, but deep inside or in a hidden annotation one has `{left}` where the other has `{right}`"
            ));
        }
    }

    /// A string as it is, a judgment as its term, a tuple as its parts in a row, and a list as its
    /// items with commas between them.
    pub fn sentence(&mut self, message: &Value) -> String {
        let mut parts = |parts: &mut dyn Iterator<Item = &Value>, separator: &str| {
            let parts = parts.map(|part| crate::deeper(|| self.sentence(part)));
            parts.take(100).collect::<Vec<_>>().join(separator)
        };
        match message.object() {
            Some(Object::Data(fields))
                if fields.head() == ConstructorId::TUPLE && is_short(message) =>
            {
                parts(&mut fields.iter(), "")
            }
            Some(Object::Data(list)) if list.head() == ConstructorId::CONS && is_short(message) => {
                parts(&mut message.items(), ", ")
            }
            Some(Object::String(text)) => {
                text::shortened(text, text::MAX_MESSAGE_BYTES).into_owned()
            }
            Some(Object::Judgment(judgment)) => {
                format!("`{}`", self.printer.mention(judgment.term()))
            }
            _ => self.printer.value(self.caller.program.printable(message)),
        }
    }

    pub fn explanation(&mut self) {
        for line in self.caller.world.explanation.items().take(MAX_LISTED) {
            let line = self.sentence(line);
            self.notes.push(line);
        }
    }
}

/// Whether nested tuples and lists are small enough, as a tree, to be read as a sentence.
fn is_short(message: &Value) -> bool {
    let mut pending = vec![message];
    for _ in 0..1_000 {
        let Some(part) = pending.pop() else { return true };
        pending.extend(part.data().into_iter().flat_map(|fields| fields.iter()));
    }
    false
}
