//! The wording of each fault.

use andromeda_record::{Judgment, Part, Refusal};

use super::draft::Draft;
use super::hints::hints;
use super::{MAX_LISTED, calls};
use crate::bytecode::Question;
use crate::caller::Caller;
use crate::fault::Fault;
use crate::implicits::Description;
use crate::report::Remedy;

pub(super) fn undefined(name: &str) -> String {
    format!("`{name}` has no value, because the command that binds it failed")
}

impl Draft<'_, '_, '_> {
    pub(super) fn fault(&mut self, fault: &Fault) -> String {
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
                arguments
                    .iter()
                    .take(MAX_LISTED)
                    .for_each(|argument| self.show_value("argument", argument));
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
            Fault::Failure(message) | Fault::FailureAt(_, message) => {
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
        let names = calls::repeating(self.caller);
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
