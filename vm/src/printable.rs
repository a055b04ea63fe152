//! Values, as the printer sees them.

use andromeda_print::{Form, Printable};

use crate::bytecode::ConstructorId;
use crate::program::Program;
use crate::value::{Object, Value};

/// A value, with the program that knows the names of its constructors.
#[derive(Clone, Copy)]
pub(crate) struct InProgram<'v> {
    value: &'v Value,
    program: &'v Program,
}

impl Program {
    pub fn printable<'v>(&'v self, value: &'v Value) -> InProgram<'v> {
        InProgram { value, program: self }
    }
}

impl<'v> Printable<'v> for InProgram<'v> {
    fn address(self) -> usize {
        self.value.address()
    }

    fn form(self) -> Form<'v, Self> {
        let InProgram { value, program } = self;
        let Some(object) = value.object() else { return Form::Tuple(Vec::new()) };
        match object {
            Object::Data(data) => {
                let fields = || data.iter().map(|field| program.printable(field)).collect();
                match (data.head(), &**data) {
                    (ConstructorId::TUPLE, _) => Form::Tuple(fields()),
                    (ConstructorId::CONS, [head, tail]) => {
                        Form::Cons(program.printable(head), program.printable(tail))
                    }
                    (id, _) => {
                        Form::Constructor(&program.constructors.entries[id.index()].name, fields())
                    }
                }
            }
            Object::Judgment(judgment) => Form::Judgment(judgment),
            Object::String(text) => Form::String(text),
            Object::Integer(number) => Form::Integer(number.to_string()),
            Object::Reference(cell) => Form::Reference(cell.clone()),
            Object::Dynamic(dynamic) => Form::Dynamic(*dynamic),
            Object::Closure(_) | Object::Partial(_) | Object::External(_) => Form::Function,
            Object::Handler(_) => Form::Opaque("<handler>"),
            Object::Equation(_) => Form::Opaque("<equation>"),
            Object::Table(_) => Form::Opaque("<table>"),
            Object::Continuation(_)
            | Object::Bindings(_)
            | Object::Name(_)
            | Object::Place(_)
            | Object::Scratch(_)
            | Object::Time(_) => Form::Opaque("<internal>"),
        }
    }
}
