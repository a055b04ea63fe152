//! Everything that follows from the inputs, as salsa queries.
//!
//! ```text
//! syntax ─► sections ─► check_section ─► section_exports ─► written_exports
//!                         ▲                     │                  │
//!                       scope_before ◄──────────┘ (next section)   │
//!                         ▲                                        ▼
//!                       scope_at_start ◄─── (other parts) ─── scope_after
//! ```
//!
//! A scope is too large to compare. It is made of exports, which are small and hold no bodies and
//! no positions, so that is where an edit stops.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use andromeda_frontend::hir::{Command, Health};
use andromeda_frontend::{CommandId, Item, SyntaxTree, lower, parse_in};

use crate::checked::Typed;
use crate::environment::TypeDependencies;
use crate::infer::{self, Inference};
use crate::inputs::{Db, File, Part};
use crate::lookups::{Lookups, Recorder};
use crate::{Conflict, Environment, Exports, Forms, Home, Origin};

/// How many unknown names in a part get a suggestion.
const SUGGESTIONS: u32 = 50;

/// The mean length of a section's text, in bytes.
const SECTION_LENGTH: u64 = 1024;

#[salsa::tracked(no_eq)]
pub(crate) fn syntax(db: &dyn Db, file: File) -> Arc<SyntaxTree> {
    let text = file.text(db).clone();
    let Some(earlier) = file.earlier(db) else {
        return Arc::new(parse_in(file.id(db), text, file.origin(db).home.dialect()));
    };
    let mut tree = SyntaxTree::clone(earlier);
    tree.set_text(text);
    Arc::new(tree)
}

/// The origin of a file, with the name that its text gives it.
#[salsa::tracked]
pub(crate) fn origin(db: &dyn Db, file: File) -> Origin {
    let given = file.origin(db).clone();
    let home = syntax(db, file).module().map_or(given.home, |(name, _)| Home::module(name));
    Origin { home, ..given }
}

/// A command's syntax. An edit keeps the allocations of those that it leaves alone.
pub(crate) struct Written(CommandId, Arc<Item>);

impl PartialEq for Written {
    fn eq(&self, other: &Written) -> bool {
        self.0 == other.0 && Arc::ptr_eq(&self.1, &other.1)
    }
}

/// A few neighbouring commands, whose names are resolved together. A scope for each command would
/// take much memory, and one for each part would have an edit resolve the whole part again.
#[salsa::tracked]
pub(crate) struct Section<'db> {
    #[returns(copy)]
    part: Part,
    first_key: u64,
    #[tracked]
    #[returns(copy)]
    previous: Option<Section<'db>>,
    #[tracked]
    items: Vec<Written>,
}

/// The commands of a part. Each section comes with the position of its first item in the file.
#[salsa::tracked]
pub(crate) fn sections<'db>(db: &'db dyn Db, part: Part) -> Vec<(usize, Section<'db>)> {
    let tree = syntax(db, part.file(db));
    let Some(extent) = tree.parts().get(part.index(db)) else { return Vec::new() };
    // Each command decides alone whether a section ends with it, so an edit moves no other end.
    let runs = tree.items()[extent.items.clone()].split_inclusive(|placed| {
        (placed.id.key >> 16) % SECTION_LENGTH < u32::from(placed.length).into()
    });
    let (mut position, mut previous) = (extent.items.start, None);
    runs.map(|run| {
        let items = run.iter().map(|placed| Written(placed.id, placed.item.clone())).collect();
        let section = Section::new(db, part, run[0].id.key, previous, items);
        (position, previous) = (position + run.len(), Some(section));
        (position - run.len(), section)
    })
    .collect()
}

pub(crate) struct ScopeAtStart {
    pub environment: Environment,
    /// Each with the position of its import.
    pub conflicts: Vec<(usize, Conflict)>,
}

/// Files that start with the same `require`s share their first scope.
#[salsa::interned]
struct Loads<'db> {
    #[returns(copy)]
    after: Option<Part>,
    imports: Vec<Part>,
}

pub(crate) fn scope_at_start(db: &dyn Db, part: Part) -> &ScopeAtStart {
    scope_of_loads(db, Loads::new(db, part.after(db), part.imports(db).clone()))
}

// Scopes between files are let go when long unused, or a build would keep one for each file.
#[salsa::tracked(no_eq, lru = 64)]
fn scope_of_loads<'db>(db: &'db dyn Db, loads: Loads<'db>) -> ScopeAtStart {
    let before = loads.after(db).map(|after| scope_after(db, after).clone());
    let mut environment = before.unwrap_or_else(Environment::builtin);
    let conflicts = environment.import(loads.imports(db).iter().map(|&it| exports(db, it)));
    ScopeAtStart { environment, conflicts }
}

/// `environment` as the commands of `part` see it.
pub(crate) fn seen_from(db: &dyn Db, part: Part, environment: &Environment) -> Environment {
    environment.clone().seen_from(origin(db, part.file(db)).home)
}

#[salsa::tracked(no_eq, lru = 64)]
pub(crate) fn scope_after(db: &dyn Db, part: Part) -> Environment {
    let mut environment = scope_at_start(db, part).environment.clone();
    environment.extend(exports(db, part));
    environment
}

fn exports(db: &dyn Db, part: Part) -> &Exports {
    part.stored(db).as_ref().unwrap_or_else(|| written_exports(db, part))
}

/// It goes through the sections in order, so that none has to recurse through those before it.
#[salsa::tracked]
pub(crate) fn written_exports(db: &dyn Db, part: Part) -> Arc<Exports> {
    let mut exports = Exports::default();
    for &(_, section) in sections(db, part) {
        exports.append(&section_exports(db, section).exports);
    }
    Arc::new(exports)
}

/// What later sections depend on.
#[derive(Clone, Default, PartialEq)]
struct SectionExports {
    exports: Exports,
    suggestions_made: u32,
}

#[derive(Clone)]
pub(crate) struct SectionScope {
    pub environment: Environment,
    suggestions_left: u32,
}

#[salsa::tracked(no_eq)]
fn scope_before<'db>(db: &'db dyn Db, section: Section<'db>) -> SectionScope {
    match section.previous(db) {
        Some(previous) => scope_after_section(db, previous),
        None => {
            let part = section.part(db);
            let environment = seen_from(db, part, &scope_at_start(db, part).environment);
            SectionScope { environment, suggestions_left: SUGGESTIONS }
        }
    }
}

pub(crate) fn scope_after_section<'db>(db: &'db dyn Db, section: Section<'db>) -> SectionScope {
    let mut scope = scope_before(db, section).clone();
    let SectionExports { exports, suggestions_made } = section_exports(db, section);
    scope.environment.extend(exports);
    scope.suggestions_left -= suggestions_made;
    scope
}

#[salsa::tracked]
fn section_exports<'db>(db: &'db dyn Db, section: Section<'db>) -> SectionExports {
    let CheckedSection { commands, suggestions_made } = check_section(db, section);
    let mut exports = Exports::default();
    commands.iter().flatten().for_each(|command| exports.add(&command.inference));
    SectionExports { exports, suggestions_made: *suggestions_made }
}

pub(crate) struct CheckedSection {
    /// For each item, its command, unless it has none or is a `require`.
    pub commands: Vec<Option<Arc<Typed>>>,
    suggestions_made: u32,
}

#[salsa::tracked(no_eq)]
pub(crate) fn check_section<'db>(db: &'db dyn Db, section: Section<'db>) -> CheckedSection {
    let before = scope_before(db, section);
    let SectionScope { mut environment, mut suggestions_left } = before.clone();
    let origin = origin(db, section.part(db).file(db));
    let forms = origin.home.is_module().then(|| Arc::new(Forms::in_scope(&environment)));
    let check = |Written(id, item): &Written| {
        let mut scope = Recorder::new(&environment, &mut suggestions_left);
        let lowered = lower(item, *id, &mut scope)?;
        db.counters().resolutions.fetch_add(1, Ordering::Relaxed);
        let (hir, lookups) = (Arc::new(lowered.command), scope.lookups);
        let dependencies = lookups.dependencies_of(&environment);
        let (origin, forms) = (origin.clone(), forms.clone());
        let problem = TypingProblem { hir, lookups, dependencies, origin, forms };
        let (problem, inference) = infer_types(db, problem);
        let mut typed = Typed {
            has_errors: problem.hir.health != Health::Sound || !inference.errors.is_empty(),
            problem,
            inference,
            source_map: lowered.source_map,
            scope_errors: lowered.diagnostics,
            redeclarations: Vec::new(),
            scope: None,
        };
        typed.declare_in(&mut environment);
        Some(Arc::new(typed)).inspect(|typed| db.inferences().note(typed))
    };
    let commands = section.items(db).iter().map(check).collect();
    CheckedSection { commands, suggestions_made: before.suggestions_left - suggestions_left }
}

/// All that the types of a command depend on. None of it is a position, and none of it is the
/// scope as a whole.
#[derive(PartialEq, Eq)]
pub(crate) struct TypingProblem {
    pub hir: Arc<Command>,
    pub lookups: Lookups,
    pub dependencies: TypeDependencies,
    pub origin: Origin,
    pub forms: Option<Arc<Forms>>,
}

fn infer_types(db: &dyn Db, problem: TypingProblem) -> (Arc<TypingProblem>, Arc<Inference>) {
    if let Some(earlier) = db.inferences().find(&problem) {
        return (earlier.problem.clone(), earlier.inference.clone());
    }
    db.counters().inferences.fetch_add(1, Ordering::Relaxed);
    let inference = Arc::new(infer::infer(&problem));
    (Arc::new(problem), inference)
}
