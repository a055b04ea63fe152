//! Bytecode as text.

use std::fmt;

use crate::{Constant, Field, FunctionId, Instruction, Label, Operand, Unit};

impl Unit {
    /// An operand as the listing shows it.
    pub fn operand(&self, operand: Operand) -> String {
        if !operand.is_constant() {
            return format!("r{}{}", operand.index(), if operand.is_last_use() { "!" } else { "" });
        }
        match &self.constants[operand.index()] {
            Constant::Unit => "()".to_owned(),
            Constant::Universe => "Type".to_owned(),
            Constant::String(text) => format!("{text:?}"),
            Constant::Integer(digits) => digits.to_string(),
            Constant::Name(name) => format!("'{}", name.as_deref().unwrap_or("_")),
            Constant::Tag(constructor) => self.constructors[constructor.index()].name.to_string(),
            Constant::Function(function) => function.to_string(),
            Constant::Import(import) => format!("${}", import.name),
            Constant::Dynamic(_) => "new-dynamic".to_owned(),
        }
    }

    fn instruction(&self, mut instruction: Instruction) -> String {
        let mut words = vec![instruction.name().to_owned()];
        instruction.for_each_field(|field| {
            words.push(match field {
                Field::Register(register) => register.to_string(),
                Field::Operand(operand) => self.operand(*operand),
                Field::Operands(operands) => {
                    let operands = operands.of(&self.operands).iter();
                    let operands: Vec<_> = operands.map(|&operand| self.operand(operand)).collect();
                    format!("({})", operands.join(", "))
                }
                Field::Label(label) => label.to_string(),
                Field::FunctionId(function) => function.to_string(),
                Field::HandlerId(handler) => handler.to_string(),
                Field::ConstructorId(id) => self.constructors[id.index()].name.to_string(),
                Field::OperationId(id) => self.operations[id.index()].name.to_string(),
                Field::Count(count) => count.to_string(),
                Field::Former(former) => format!("{former:?}"),
                Field::Piece(piece) => format!("{piece:?}"),
                Field::Question(question) => format!("{question:?}"),
                Field::Primitive(primitive) => format!("{primitive:?}"),
            });
        });
        words.join(" ")
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut functions = self.functions.iter().enumerate().peekable();
        for (position, &instruction) in self.code.iter().enumerate() {
            let here = Label(position as u32);
            if let Some((id, function)) = functions.next_if(|(_, next)| next.entry == here) {
                let (id, name) = (FunctionId(id as u32), function.name.as_deref().unwrap_or("_"));
                writeln!(f, "{id} {name}/{}, {} registers", function.arity, function.registers)?;
            }
            writeln!(f, "{position:>5}  {}", self.instruction(instruction))?;
        }
        for (id, handler) in self.handlers.iter().enumerate() {
            write!(f, "h{id}")?;
            for (operation, case) in &handler.operations {
                write!(f, " | {} {case}", self.operations[operation.index()].name)?;
            }
            handler.value.iter().try_for_each(|case| write!(f, " | val {case}"))?;
            handler.finally.iter().try_for_each(|case| write!(f, " | finally {case}"))?;
            writeln!(f)?;
        }
        Ok(())
    }
}
