//! Puts faults into words.

use andromeda_nucleus::{Atom, Judgment, Part, Refusal, Term};
use andromeda_print::Printer;
use rustc_hash::FxHashMap;

use crate::bytecode::{ConstructorId, Label, Question, Site, Unit};
use crate::caller::Caller;
use crate::fault::Fault;
use crate::implicits::Description;
use crate::meter::Tally;
use crate::program::Program;
use crate::report::{Call, Error, Remedy, Report, Severity};
use crate::value::{Object, Value};
use crate::world::World;

/// The most hypotheses, hints or calls that a message lists.
const MAX_LISTED: usize = 12;

pub(crate) fn error(fault: Fault, caller: &Caller<'_>) -> Error {
    let kind = match fault {
        Fault::Output(error) => return Error::Output(error),
        Fault::StackOverflow | Fault::TooManySteps | Fault::Cycle(_) => Error::Limit,
        Fault::Interrupted => Error::Interrupted,
        Fault::Exit => Error::Exit,
        _ => Error::Failed,
    };
    let mut draft = Draft::new(caller);
    let message = draft.fault(&fault);
    kind(draft.finish(Severity::Error, message))
}

/// A command that uses a definition which was never made, because its own command failed.
pub(crate) fn unlinked(fault: &Fault, unit: &Unit) -> Error {
    let name = if let Fault::Undefined(name) = fault { name } else { "a name" };
    Error::Failed(Report::about_command(unit.command, undefined(name)))
}

fn undefined(name: &str) -> String {
    format!("`{name}` has no value, because the command that binds it failed")
}

pub(crate) fn hole(goal: &Judgment, caller: &Caller<'_>) -> Report {
    let mut draft = Draft::new(caller);
    draft.hypotheses(usize::MAX);
    draft.show("needed", goal.term());
    draft.finish(Severity::Error, "this hole is still to be filled".to_owned())
}

pub(crate) fn discarded(value: &Value, caller: &Caller<'_>) -> Report {
    let mut draft = Draft::new(caller);
    draft.show_value("value ", value);
    draft.notes.push("write `let _ = … in …` to ignore it".to_owned());
    draft.finish(Severity::Warning, "the value before `;` is not `()`, and is ignored".to_owned())
}

pub(crate) fn warning(message: &Value, caller: &Caller<'_>) -> Report {
    let mut draft = Draft::new(caller);
    let message = draft.sentence(message);
    draft.finish(Severity::Warning, message)
}

/// Each hint as `name : statement`, where a definition gives it a name, with its count.
pub(crate) fn hints(tally: &Tally, program: &Program, world: &World) -> Vec<(String, u64)> {
    let judgments = program.definitions.iter().rev().filter_map(|(named, value)| {
        value.judgment().ok().map(|judgment| (judgment.term().hash(), &named.name))
    });
    let names: FxHashMap<_, _> = judgments.collect();
    let describe = |(hint, count): (Judgment, u64)| {
        let mut printer = world.message_printer();
        let text = match (names.get(&hint.term().hash()), hint.as_atom()) {
            (Some(name), _) => format!("{name} : {}", printer.term(hint.ty())),
            (None, Ok(_)) => printer.typed(hint.term(), hint.ty()),
            (None, Err(_)) => printer.term(hint.ty()),
        };
        (text, count)
    };
    tally.most_frequent_first().into_iter().map(describe).collect()
}

/// A report in the making.
struct Draft<'a, 'c> {
    caller: &'a Caller<'c>,
    printer: Printer<'a>,
    notes: Vec<String>,
    related: Vec<(Site, String)>,
    remedy: Option<Remedy>,
}

impl<'a, 'c> Draft<'a, 'c> {
    fn new(caller: &'a Caller<'c>) -> Self {
        let printer = caller.world.message_printer();
        Draft { caller, printer, notes: Vec::new(), related: Vec::new(), remedy: None }
    }

    /// Points at the `?` that `atom` stands for, if it does and nothing points there yet.
    fn label_implicit(&mut self, atom: &Atom) {
        let Some(implicit) = self.caller.world.state.implicits.describe(atom) else { return };
        if self.related.len() < MAX_LISTED && self.related.iter().all(|it| it.0 != implicit.site) {
            let name = self.printer.atom(atom);
            let label = match implicit.solution {
                Some(value) => {
                    format!("this `?` is solved: `{name} ≡ {}`", self.printer.term(value.term()))
                }
                None if implicit.is_equation => {
                    format!("this needs `{}`, which waits", self.printer.term(atom.ty()))
                }
                None => {
                    format!("this `?` is unsolved: `{name} : {}`", self.printer.term(atom.ty()))
                }
            };
            self.related.push((implicit.site, label));
        }
    }

    fn finish(mut self, severity: Severity, message: String) -> Report {
        for atom in self.printer.atoms_shown().to_vec() {
            self.label_implicit(&atom);
        }
        let trace = self.trace();
        let Draft { related, notes, remedy, .. } = self;
        Report { severity, message, trace, related, notes, remedy }
    }

    /// The user's calls, each once. Only an error in the library's own commands has none.
    fn trace(&self) -> Vec<Call> {
        let Caller { program, stack, next, .. } = self.caller;
        let mut counts: Vec<(Label, usize)> = Vec::new();
        let mut positions = FxHashMap::default();
        let mut places = stack.places(*next).peekable();
        let innermost = places.next();
        // An operation that finds no handler has pushed its frame already, which is no repetition.
        places.next_if(|&place| Some(place) == innermost);
        for place in innermost.into_iter().chain(places) {
            let position = *positions.entry(place).or_insert(counts.len());
            match counts.get_mut(position) {
                Some((_, times)) => *times += 1,
                None => counts.push((place, 1)),
            }
        }
        let is_users = |&(place, _): &(Label, usize)| {
            !program.unit_at(place).is_library && program.site(place).expression.is_some()
        };
        if counts.iter().any(is_users) {
            counts.retain(is_users);
        }
        let call = |(place, times)| {
            let function = &program.functions[program.function_at(place).index()];
            Call {
                site: program.site(place),
                function: function.name.as_deref().map(str::to_owned),
                times,
            }
        };
        let mut trace: Vec<Call> = counts.into_iter().map(call).collect();
        trace.dedup_by_key(|call| call.site);
        // The outermost call is the command, which a reader needs most after the innermost.
        if trace.len() > MAX_LISTED {
            trace.drain(MAX_LISTED - 1..trace.len() - 1);
        }
        trace
    }

    fn note(&mut self, label: &str, text: &str) {
        let indentation = format!("\n{}", " ".repeat(label.chars().count() + 1));
        self.notes.push(format!("{label} {}", text.replace('\n', &indentation)));
    }

    fn show(&mut self, label: &str, term: &Term) {
        let text = self.printer.term(term);
        self.note(label, &text);
    }

    fn show_value(&mut self, label: &str, value: &Value) {
        let text = self.printer.value(self.caller.program.printable(value));
        self.note(label, &text);
    }

    fn show_typed(&mut self, label: &str, judgment: &Judgment) {
        let text = self.printer.typed(judgment.term(), judgment.ty());
        self.note(label, &text);
    }

    /// Lists the innermost binders that the command is under.
    fn hypotheses(&mut self, limit: usize) {
        let all = self.caller.hypotheses();
        let hidden = all.len().saturating_sub(limit);
        let mut lines = Vec::from_iter((hidden > 0).then(|| format!("{hidden} hypotheses, then")));
        lines.extend(all[hidden..].iter().map(|x| self.printer.typed(x.term(), x.ty())));
        if !lines.is_empty() {
            self.note("under ", &lines.join("\n"));
        }
    }

    fn hidden_difference(&mut self, left: &Term, right: &Term) {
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
    fn sentence(&mut self, message: &Value) -> String {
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
            Some(Object::String(text)) => text.to_string(),
            Some(Object::Judgment(judgment)) => {
                format!("`{}`", self.printer.mention(judgment.term()))
            }
            _ => self.printer.value(self.caller.program.printable(message)),
        }
    }

    fn explanation(&mut self) {
        for line in self.caller.world.explanation.items().take(MAX_LISTED) {
            let line = self.sentence(line);
            self.notes.push(line);
        }
    }

    fn fault(&mut self, fault: &Fault) -> String {
        match fault {
            Fault::Refused(refusal) => self.refusal(refusal),
            Fault::Denied { question, subjects } => {
                self.question(*question, subjects);
                self.explanation();
                denial(*question).to_owned()
            }
            Fault::WrongAnswer { question, subjects, answer } => {
                self.question(*question, subjects);
                self.show_typed("answer", answer);
                let operation = question.operation();
                let name = &self.caller.program.operations.entries[operation.index()].name;
                format!("the handler's answer to `{name}` is evidence for something else")
            }
            Fault::Unhandled { operation, arguments } => {
                arguments.iter().for_each(|argument| self.show_value("argument", argument));
                let name = &self.caller.program.operations.entries[operation.index()].name;
                format!("no handler for the operation `{name}`")
            }
            Fault::NoMatch(value) => {
                self.show_value("value ", value);
                "no pattern matches the value".to_owned()
            }
            Fault::WrongKind { expected, found } => {
                self.show_value("found ", found);
                self.notes.push(
                    "`magic`, or an external declared at the wrong type, let this value through"
                        .to_owned(),
                );
                format!("expected {expected}")
            }
            Fault::ResumedTwice { first } => {
                self.related
                    .push((self.caller.program.site(*first), "first resumed here".to_owned()));
                self.notes.push("a continuation can be resumed only once".to_owned());
                "this continuation has already been resumed".to_owned()
            }
            Fault::Failure(message) => {
                let message = self.sentence(message);
                self.explanation();
                message
            }
            Fault::UnknownExternal(name) => format!("there is no external called \"{name}\""),
            Fault::UnknownSetting(name) => {
                self.notes.push("the settings are \"ascii\", \"no-ascii\", \"json-location\" and \"no-json-location\"".to_owned());
                format!("there is no setting called \"{name}\"")
            }
            Fault::Undefined(name) => undefined(name),
            Fault::LambdaNeedsAnnotation => {
                self.notes
                    .push("write `λ (x : A), …`, or give the whole λ a type with `:`".to_owned());
                "the type of this λ's variable is not known".to_owned()
            }
            Fault::HoleNeedsType => {
                self.notes.push(
                    "write `(_ : T)`, or put the hole where a type is expected of it".to_owned(),
                );
                "the type of this hole is not known".to_owned()
            }
            Fault::StackOverflow => {
                self.repeating_calls();
                let Caller { program, stack, next, .. } = self.caller;
                if stack.places(*next).take(100).all(|place| program.unit_at(place).is_library) {
                    self.firing_hints();
                }
                "the recursion is too deep: it has used up the memory allowed for it".to_owned()
            }
            Fault::TooManySteps => {
                self.firing_hints();
                self.remedy = Some(Remedy::MoreSteps);
                format!(
                    "the rewriting has not ended after {} steps",
                    self.caller.world.meter.max_steps
                )
            }
            Fault::Cycle(term) => {
                self.firing_hints();
                self.notes
                    .push("a law such as commutativity is for `by_hints` or `add_hint`".to_owned());
                format!(
                    "the rewriting never ends: it has come back to `{}`",
                    self.printer.term(term.term())
                )
            }
            Fault::Interrupted => "interrupted".to_owned(),
            Fault::Exit => "the program calls `exit`".to_owned(),
            Fault::Output(error) => error.to_string(),
        }
    }

    fn question(&mut self, question: Question, subjects: &[Judgment]) {
        self.hypotheses(MAX_LISTED);
        match (question, subjects) {
            (Question::Equal, [left, right, goal @ ..]) => {
                goal.iter().for_each(|goal| self.show("needed", goal.term()));
                let is_a_side_of = |goal: &Judgment| {
                    let mut sides =
                        [Part::Lhs, Part::Rhs].into_iter().filter_map(|side| goal.part(side));
                    sides.any(|side| side.term().alpha_equal(left.term()))
                };
                if !goal.iter().any(is_a_side_of) {
                    let equation = self.printer.equation(left.term(), right.term());
                    self.note(if goal.is_empty() { "needed" } else { "and so" }, &equation);
                }
                self.hidden_difference(left.term(), right.term());
            }
            (Question::Coerce, [term, ty]) => {
                self.show_typed("found ", term);
                self.show("needed", ty.term());
                self.hidden_difference(term.ty(), ty.term());
            }
            (Question::CoerceFun, [term]) => self.show_typed("found ", term),
            _ => subjects.iter().for_each(|ty| self.show("needed", ty.term())),
        }
    }

    fn refusal(&mut self, refusal: &Refusal) -> String {
        let (term, what) = match refusal {
            Refusal::NotProduct(ty) => (ty, "a product"),
            Refusal::NotEquality(ty) => (ty, "an equality type"),
            Refusal::NotAtom(term) => (term, "an atom"),
            Refusal::NotRedex(term) => (term, "a β-redex"),
            Refusal::NotDefined(term) => (term, "a constant with a definition"),
            Refusal::Differ { found, needed } => {
                self.show("found ", found);
                self.show("needed", needed);
                self.hidden_difference(found, needed);
                return "the premises of this rule do not fit together".to_owned();
            }
            Refusal::NotClosed(atom) => {
                self.show_typed("it depends on", &Judgment::atom(atom));
                if let Some(Description { site, solution: Some(_), .. }) =
                    self.caller.world.state.implicits.describe(atom)
                {
                    self.related
                        .push((site, "this `?` is solved, but needs a `resolve`".to_owned()));
                }
                return "a constant cannot depend on a hypothesis".to_owned();
            }
            Refusal::TwoTypes { atom, other } => {
                let name = self.printer.atom(atom);
                self.show("one is   ", atom.ty());
                self.show("the other", other);
                self.hidden_difference(atom.ty(), other);
                return format!("the hypothesis `{name}` would have two types");
            }
            Refusal::Cycle(atom) => {
                return format!(
                    "the hypothesis `{}` would depend on itself",
                    self.printer.atom(atom)
                );
            }
            Refusal::StillNeeded { atom, by } => {
                let name = self.printer.atom(atom);
                self.show_typed("needed by", &Judgment::atom(by));
                return format!(
                    "`{name}` cannot be bound, because another hypothesis depends on it"
                );
            }
            Refusal::DomainNeedsVariable(atom) => {
                let name = self.printer.atom(atom);
                return format!(
                    "the equation between the domains depends on `{name}`, which the rule binds"
                );
            }
            Refusal::CircularReplacement { atom, through } => {
                let (name, through) = (self.printer.atom(atom), self.printer.atom(through));
                return format!(
                    "the replacement for `{name}` depends on `{through}`, which depends on `{name}`"
                );
            }
        };
        self.show("found ", term);
        format!("expected {what}")
    }

    fn repeating_calls(&mut self) {
        let Caller { program, stack, next, .. } = self.caller;
        let mut names: Vec<&str> = Vec::new();
        for place in stack.places(*next).take(1_000) {
            let name = program.functions[program.function_at(place).index()].name.as_deref();
            names.extend(name.filter(|name| !names.contains(name)));
        }
        names.truncate(MAX_LISTED);
        if !names.is_empty() {
            self.notes.push(format!("the calls that repeat are in `{}`", names.join("`, `")));
        }
    }

    fn firing_hints(&mut self) {
        let Caller { program, world, .. } = self.caller;
        let tally = &world.meter.last_steps();
        for (hint, _) in hints(tally, program, world).into_iter().take(MAX_LISTED) {
            self.note("firing", &hint);
        }
        if tally.beta_steps > 0 {
            self.note("firing", "β-reduction");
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

fn denial(question: Question) -> &'static str {
    match question {
        Question::Equal => "cannot show that the two sides are equal",
        Question::Coerce | Question::Apply => {
            "cannot show that this term has the type that is needed here"
        }
        Question::CoerceFun => "cannot show that this term is a function",
        Question::AsProd => "cannot show that the type needed of this λ is a product",
        Question::AsEq => "cannot show that the type needed of this `refl` is an equality",
    }
}
