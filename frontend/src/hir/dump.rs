//! The HIR as text: a line for the command, then one for each entry of its arenas.

use std::fmt;

use crate::hir::{Command, Global};

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:?}", self.kind)?;
        for (local, name) in &self.locals {
            writeln!(f, "  {local} = {}", name.map_or("_", |name| name.as_str()))?;
        }
        for (id, annotation) in &self.annotations {
            writeln!(f, "  {id} = {annotation:?}")?;
        }
        for (id, pattern) in &self.patterns {
            writeln!(f, "  {id} = {pattern:?}")?;
        }
        for (id, expr) in &self.exprs {
            writeln!(f, "  {id} = {expr:?}")?;
        }
        Ok(())
    }
}

/// By name alone, since the hashes in a `DefId` tell a reader nothing.
impl fmt::Debug for Global {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.name.standalone())
    }
}
