//! What there is to verify in a file.

use std::sync::Arc;

use andromeda_record::{Constant, Judgment, Recording, Shape};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::flatten::Flattener;
use super::{Binds, Ran};
use crate::bytecode::CommandId;
use crate::facts::{Aspect, Facts};
use crate::value::{Object, Value};

/// A constant that a command has declared, or a judgment that it has named or given.
#[derive(Clone)]
pub struct Claim {
    pub command: CommandId,
    /// Of the variable that it was bound to, or of the constant unless that is a hidden helper.
    pub name: Option<Arc<str>>,
    pub claimed: Claimed,
    /// Of a theorem. Its digest covers this, and neither its proof nor the derivation of that.
    pub statement: Option<Judgment>,
}

#[derive(Clone)]
pub enum Claimed {
    Constant(Constant),
    Judgment(Judgment),
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct StoredClaim {
    command: CommandId,
    name: Option<Arc<str>>,
    is_constant: bool,
    /// Positions among the judgments.
    judgment: u32,
    statement: Option<u32>,
}

impl Claim {
    pub fn constant(&self) -> Option<&Constant> {
        if let Claimed::Constant(constant) = &self.claimed { Some(constant) } else { None }
    }

    /// Those of the command that has just run, and has given `result`.
    pub(super) fn of_command(
        (recording, facts): (&Recording, &Facts),
        ran: &Ran,
        result: &Value,
    ) -> Vec<Claim> {
        let claim =
            |name, claimed| Claim { command: ran.unit.command, name, claimed, statement: None };
        let id = |it: &Judgment| {
            if let Shape::Constant(c) = it.term().shape() { Some(c.id()) } else { None }
        };
        let bound: FxHashSet<_> = judgments_in(result).into_iter().filter_map(id).collect();
        let constant = |it: Constant| Claim {
            statement: facts
                .get(it.id(), Aspect::Sealed)
                .and_then(|it| it.judgment().ok())
                .cloned(),
            ..claim(
                it.name().text().filter(|_| bound.contains(&it.id())).map(Arc::from),
                Claimed::Constant(it),
            )
        };
        let mut claims: Vec<_> = recording.declared().into_iter().map(constant).collect();
        let mut add = |name: Option<Arc<str>>, value| {
            let judgments = judgments_in(value).into_iter().cloned();
            claims.extend(judgments.map(|it| claim(name.clone(), Claimed::Judgment(it))));
        };
        match ran.binds {
            Binds::Result => add(None, result),
            Binds::Variables => {
                let values = result.data().into_iter().flat_map(|values| values.iter());
                ran.unit
                    .defines
                    .iter()
                    .zip(values)
                    .for_each(|(named, it)| add(Some(named.name.clone()), it));
            }
            Binds::Nothing | Binds::Constants | Binds::Dynamic => {}
        }
        claims
    }
}

/// The judgments in tuples, lists and constructors, from left to right and each once.
fn judgments_in(value: &Value) -> Vec<&Judgment> {
    let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![value]);
    while let Some(value) = pending.pop() {
        match value.object().filter(|_| seen.insert(value.address())) {
            Some(Object::Judgment(judgment)) => found.push(judgment),
            Some(Object::Data(fields)) => pending.extend(fields.iter().rev()),
            _ => {}
        }
    }
    found
}

impl Flattener<'_> {
    pub fn claim(&mut self, Claim { command, name, claimed, statement }: &Claim) -> StoredClaim {
        let judgment = match claimed {
            Claimed::Constant(constant) => self.temporary_judgment(Judgment::constant(constant)),
            Claimed::Judgment(judgment) => self.judgment(judgment),
        };
        let is_constant = matches!(claimed, Claimed::Constant(_));
        StoredClaim {
            command: *command,
            name: name.clone(),
            judgment,
            is_constant,
            statement: statement.as_ref().map(|it| self.judgment(it)),
        }
    }
}

impl StoredClaim {
    /// Its position among the judgments, if it is a theorem.
    pub fn theorem(&self) -> Option<u32> {
        self.statement.map(|_| self.judgment)
    }

    /// Likewise if it is a constant that no variable is bound to.
    pub fn helper(&self) -> Option<u32> {
        (self.is_constant && self.name.is_none()).then_some(self.judgment)
    }

    pub fn restore(&self, judgments: &[Judgment]) -> Option<Claim> {
        let judgment = judgments.get(self.judgment as usize)?;
        let claimed = match judgment.term().shape() {
            _ if !self.is_constant => Claimed::Judgment(judgment.clone()),
            Shape::Constant(constant) => Claimed::Constant(constant.clone()),
            _ => return None,
        };
        Some(Claim {
            command: self.command,
            name: self.name.clone(),
            claimed,
            statement: self.statement.and_then(|it| judgments.get(it as usize)).cloned(),
        })
    }
}
