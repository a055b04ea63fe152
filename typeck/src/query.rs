//! The salsa database, with one input and one query for each command.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use andromeda_frontend::hir::Command;
use salsa::Setter;

use crate::environment::Background;
use crate::infer::{self, Inference};
use crate::lookups::Lookups;

#[salsa::db]
trait Db: salsa::Database {
    fn count_inference(&self);
}

#[salsa::db]
#[derive(Clone, Default)]
struct Database {
    storage: salsa::Storage<Self>,
    inferences: Arc<AtomicU64>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn count_inference(&self) {
        self.inferences.fetch_add(1, Ordering::Relaxed);
    }
}

/// All that the types of a command depend on. None of it is a position, and none of it is the
/// environment as a whole.
#[salsa::input]
pub(crate) struct CommandInput {
    command: Arc<Command>,
    lookups: Arc<Lookups>,
    background: Background,
}

#[salsa::tracked(returns(clone))]
fn infer_command(db: &dyn Db, input: CommandInput) -> Arc<Inference> {
    db.count_inference();
    Arc::new(infer::infer(input.command(db), input.lookups(db), input.background(db)))
}

#[derive(Default)]
pub(crate) struct Queries {
    database: Database,
    /// salsa never frees an input, so those of deleted commands are used again.
    spare: Vec<CommandInput>,
}

impl Queries {
    /// Brings a command's input up to date, and infers its types if that changed anything.
    pub(crate) fn infer(
        &mut self,
        input: Option<CommandInput>,
        command: &Arc<Command>,
        lookups: &Arc<Lookups>,
        background: &Background,
    ) -> (CommandInput, Arc<Inference>) {
        let db = &mut self.database;
        let Some(input) = input.or_else(|| self.spare.pop()) else {
            let input = CommandInput::new(db, command.clone(), lookups.clone(), background.clone());
            return (input, infer_command(db, input));
        };
        // A setter counts as a change even when the value is the same.
        if input.command(db) != command {
            input.set_command(db).to(command.clone());
        }
        if input.lookups(db) != lookups {
            input.set_lookups(db).to(lookups.clone());
        }
        if input.background(db) != background {
            input.set_background(db).to(background.clone());
        }
        (input, infer_command(db, input))
    }

    pub(crate) fn release(&mut self, input: CommandInput) {
        self.spare.push(input);
    }

    pub(crate) fn inferences(&self) -> u64 {
        self.database.inferences.load(Ordering::Relaxed)
    }
}
