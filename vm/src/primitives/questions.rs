//! The five operations that checking mode raises, and the verification of their answers.

use andromeda_record::{Equation, Judgment, Refusal, Shape, Term};
use smallvec::{SmallVec, smallvec};

use super::checking;
use super::inversion::type_of;
use crate::bytecode::{ConstructorId, Question};
use crate::fault::{Fault, Outcome};
use crate::value::{Object, Value};

fn is_product(ty: &Term) -> bool {
    ty.as_product().is_some()
}

fn is_equality(ty: &Term) -> bool {
    matches!(ty.shape(), Shape::Equality { .. })
}

/// The result, if no handler needs to be asked.
#[inline(never)]
pub(crate) fn answer_at_once(
    question: Question,
    first: &Value,
    second: &Value,
) -> Outcome<Option<Value>> {
    let second = second.judgment_if_any()?;
    Ok(match (question, second) {
        (Question::Coerce, None) => Some(first.clone()),
        (Question::Coerce, Some(ty)) => {
            first.judgment()?.ty().alpha_equal(ty.term()).then(|| first.clone())
        }
        (Question::CoerceFun, _) => match first.object() {
            Some(Object::Judgment(head)) if !is_product(head.ty()) => None,
            _ => Some(first.clone()),
        },
        (Question::Apply, Some(argument)) => match first.judgment()?.apply(argument) {
            Err(Refusal::Differ { .. }) => None,
            applied => Some(applied?.into()),
        },
        (Question::Apply, None) => return Err(Value::UNIT.is_not("a judgment")),
        (Question::Equal, None) => Some(Value::UNIT),
        (Question::Equal, Some(other)) => {
            first.judgment()?.term().alpha_equal(other.term()).then_some(Value::UNIT)
        }
        (Question::AsProd, _) => {
            first.judgment_if_any()?.is_none_or(|ty| is_product(ty.term())).then_some(Value::UNIT)
        }
        (Question::AsEq, _) => {
            first.judgment_if_any()?.is_none_or(|ty| is_equality(ty.term())).then_some(Value::UNIT)
        }
    })
}

/// What the operation is performed on.
pub(crate) fn arguments(
    question: Question,
    first: &Value,
    second: &Value,
) -> Outcome<SmallVec<[Value; 3]>> {
    Ok(match question {
        Question::Coerce | Question::Equal => smallvec![first.clone(), second.clone()],
        Question::Apply => smallvec![second.clone(), checking::argument_type(first)?],
        Question::CoerceFun | Question::AsProd | Question::AsEq => smallvec![first.clone()],
    })
}

/// The result that a handler's `answer` justifies.
pub(crate) fn verify(
    question: Question,
    first: &Value,
    second: &Value,
    answer: &Value,
) -> Outcome<Value> {
    if question == Question::Apply {
        let argument = verify(Question::Coerce, second, &checking::argument_type(first)?, answer)?;
        return Ok(first.judgment()?.apply(argument.judgment()?)?.into());
    }
    let subjects: Vec<Judgment> = arguments(question, first, second)?
        .iter()
        .map(|subject| subject.judgment().cloned())
        .collect::<Outcome<_>>()?;
    let coerces = matches!(question, Question::Coerce | Question::CoerceFun);
    let (constructor, evidence) = match (answer.constructed(), coerces) {
        (Some((ConstructorId::NONE, _)), false)
        | (Some((ConstructorId::NOT_COERCIBLE, _)), true) => {
            return Err(Box::new(Fault::Denied { question, subjects }));
        }
        (Some((tag @ ConstructorId::SOME, [evidence])), false)
        | (
            Some((tag @ (ConstructorId::CONVERTIBLE | ConstructorId::COERCIBLE), [evidence])),
            true,
        ) => (tag, evidence.judgment()?),
        (_, false) => return Err(answer.is_not("an option")),
        (_, true) => return Err(answer.is_not("a `coercible`")),
    };
    let verified = match constructor {
        ConstructorId::COERCIBLE => replacement(&subjects, evidence),
        _ => conversion(question, &subjects, evidence)?,
    };
    verified.ok_or_else(|| {
        Box::new(Fault::WrongAnswer { question, subjects, answer: evidence.clone() })
    })
}

fn replacement(subjects: &[Judgment], term: &Judgment) -> Option<Value> {
    let fits = subjects.get(1).map_or(is_product(term.ty()), |ty| term.ty().alpha_equal(ty.term()));
    fits.then(|| term.clone().into())
}

fn conversion(
    question: Question,
    subjects: &[Judgment],
    witness: &Judgment,
) -> Outcome<Option<Value>> {
    let Ok(equation) = Equation::reflect(witness) else { return Ok(None) };
    let start = match question {
        Question::Coerce | Question::CoerceFun => &type_of(&subjects[0]),
        _ => &subjects[0],
    };
    let ends_well = match (subjects.get(1), question) {
        (Some(end), _) => equation.rhs().alpha_equal(end.term()),
        (None, Question::AsEq) => is_equality(equation.rhs()),
        (None, _) => is_product(equation.rhs()),
    };
    if !(ends_well
        && equation.lhs().alpha_equal(start.term())
        && equation.ty().alpha_equal(start.ty()))
    {
        return Ok(None);
    }
    // The result shows the user's own right side, with its names.
    let equation = match subjects.get(1) {
        Some(end) => super::equations::chain(&equation, &Equation::reflexivity(end))?,
        None => equation,
    };
    Ok(Some(match question {
        Question::Coerce | Question::CoerceFun => subjects[0].convert(&equation)?.into(),
        _ => equation.into(),
    }))
}
