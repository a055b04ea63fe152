//! A stored form of a unit that is larger than the usual one, and several times quicker to read.
//!
//! Its instructions, with their numbers set to 0, are few *forms*. The rest is words of four bytes:
//! for each instruction its form, its expression and its numbers, and then the operands.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Field, Instruction, Operand, Unit};

#[inline(always)]
fn for_each_number(instruction: &mut Instruction, mut visit: impl FnMut(&mut u32)) {
    instruction.for_each_field(|field| match field {
        Field::Register(it) => visit(&mut it.0),
        Field::Operand(it) => visit(&mut it.0),
        Field::Operands(it) => [&mut it.start, &mut it.len].into_iter().for_each(&mut visit),
        Field::Label(it) => visit(&mut it.0),
        Field::FunctionId(it) => visit(&mut it.0),
        Field::HandlerId(it) => visit(&mut it.0),
        Field::ConstructorId(it) => visit(&mut it.0),
        Field::OperationId(it) => visit(&mut it.0),
        Field::Count(it) => visit(it),
        Field::Former(_) | Field::Piece(_) | Field::Question(_) | Field::Primitive(_) => {}
    });
}

pub fn serialize<S: Serializer>(unit: &Unit, serializer: S) -> Result<S::Ok, S::Error> {
    let (mut forms, mut words) = (Vec::new(), Vec::new());
    for (mut form, expression) in unit.code.iter().copied().zip(&unit.expressions) {
        let mut numbers = Vec::new();
        for_each_number(&mut form, |number| numbers.push(std::mem::take(number)));
        let position = forms.iter().position(|known| *known == form).unwrap_or(forms.len());
        forms.extend((position == forms.len()).then_some(form));
        words.extend([position as u32, expression.map_or(0, |it| it + 1)]);
        words.append(&mut numbers);
    }
    words.extend(unit.operands.iter().map(|operand| operand.0));
    let bytes = Vec::from_iter(words.into_iter().flat_map(u32::to_le_bytes));
    let rest = Unit { code: forms, expressions: Vec::new(), operands: Vec::new(), ..unit.clone() };
    (rest, unit.code.len(), bytes).serialize(serializer)
}

/// Panics unless the data come from [`serialize`].
pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Unit, D::Error> {
    let (rest, length, bytes) = <(Unit, usize, &[u8])>::deserialize(deserializer)?;
    let mut words = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
    let mut next = || words.next().expect("every instruction is whole");
    let (mut code, mut expressions) = (Vec::with_capacity(length), Vec::with_capacity(length));
    for _ in 0..length {
        let instruction = code.push_mut(rest.code[next() as usize]);
        expressions.push(next().checked_sub(1));
        for_each_number(instruction, |number| *number = next());
    }
    Ok(Unit { code, expressions, operands: words.map(Operand).collect(), ..rest })
}
