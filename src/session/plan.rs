//! Reads and checks a file and all that it requires, before any of it runs.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use andromeda_driver::{Source, Sources, Walker, walk};
use andromeda_frontend::{Diagnostic, FileId, Span, Symbol};
use andromeda_stdlib::BASICS;
use andromeda_typeck::{self as typeck, CheckedCommand, PartId, Preamble, Stability};
use rustc_hash::FxHashMap;

use super::basics;
use super::visibility::{Load, Loads, ModuleView};
use crate::prelude;
use crate::requires::{self, Target};

/// Where a session has got to, and the files that it has begun on the way.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    /// The part whose scope the user's next command has.
    pub last_part: Option<PartId>,
    /// The same for the bundled modules, once the prelude is loaded. They do not see the user's
    /// names, so that those cannot capture theirs.
    last_bundled_part: Option<PartId>,
    /// A file that could not be read has no id.
    begun: FxHashMap<OsString, Option<FileId>>,
    begun_bundled: FxHashMap<&'static str, FileId>,
    loads: Loads,
    /// The file of each module that has been begun.
    modules: FxHashMap<Symbol, Arc<Source>>,
    /// The one that the entries of the REPL are in.
    open_module: Option<Symbol>,
}

impl Scope {
    /// That of the next entry of the REPL.
    pub fn home(&self) -> typeck::Home {
        self.open_module.map(typeck::Home::module).unwrap_or_default()
    }
}

/// A file and all that it requires, checked and ready to run.
pub(crate) struct Plan {
    pub items: Vec<PlanItem>,
    pub diagnostics: Vec<Diagnostic>,
    /// The file that was asked for, if it could be read.
    pub root: Option<FileId>,
    /// The scope after the last command.
    pub scope: Scope,
}

pub(crate) enum PlanItem {
    Prelude,
    /// The embedded `std/basics.m31`.
    Basics,
    Part {
        source: Arc<Source>,
        file: FileId,
        commands: Vec<CheckedCommand>,
    },
}

impl Plan {
    /// Those of the file that was asked for.
    pub fn own_commands(&self) -> impl Iterator<Item = (&Arc<Source>, &CheckedCommand)> {
        let parts = self.items.iter().filter_map(|item| match item {
            PlanItem::Part { source, file, commands } if Some(*file) == self.root => {
                Some(commands.iter().map(move |command| (source, command)))
            }
            _ => None,
        });
        parts.flatten()
    }
}

/// Where the `require`s of a file start from.
enum Home {
    Folder(PathBuf),
    /// With the user's `require` that led to it.
    Bundled(Span),
}

/// Takes each `require` for the text of its file.
pub(super) struct Planner<'a> {
    sources: &'a mut Sources,
    next_file: &'a mut u64,
    plan: Plan,
    files: FxHashMap<FileId, (Arc<Source>, Home)>,
    required_modules: FxHashMap<FileId, ModuleView>,
    /// The parts of bundled files and of required modules that the user's next part imports, each
    /// with the `require` that led to it.
    imports: Vec<(PartId, Option<Span>)>,
    /// For each file, how many had ended before it.
    ends: FxHashMap<FileId, usize>,
}

impl<'a> Planner<'a> {
    pub fn new(sources: &'a mut Sources, next_file: &'a mut u64, scope: Scope) -> Planner<'a> {
        let (items, diagnostics, files, required_modules, imports, ends) = Default::default();
        let plan = Plan { items, diagnostics, root: None, scope };
        Planner { sources, next_file, plan, files, required_modules, imports, ends }
    }

    pub fn prelude(mut self) -> Plan {
        self.add_prelude(None);
        // It takes a part to import it.
        if self.imports.is_empty() { self.plan } else { self.text("", b"") }
    }

    pub fn text(mut self, name: &str, bytes: &[u8]) -> Plan {
        let root = self.add(Source::decode(name, bytes), Home::Folder(PathBuf::new()), None);
        self.finish(Some(root))
    }

    pub fn entry(mut self, name: &str, bytes: &[u8]) -> Plan {
        let source = Source::decode_at(self.plan.scope.home(), name, bytes);
        let root = self.add(source, Home::Folder(PathBuf::new()), None);
        if let Some((module, _)) = self.sources.analysis.syntax(root).module() {
            self.plan.scope.open_module = Some(module);
        }
        self.finish(Some(root))
    }

    pub fn file(mut self, path: &Path) -> Plan {
        let root = self.read(path, None);
        self.plan.scope.begun.insert(requires::real_path(path).into(), root);
        self.finish(root)
    }

    fn finish(mut self, root: Option<FileId>) -> Plan {
        root.into_iter().for_each(|root| walk(root, &mut self));
        // The errors of required files come first, and those of each file from top to bottom.
        let place = |span: Span| (self.ends.get(&span.file), span.range.start());
        self.plan.diagnostics.sort_by_key(|diagnostic| diagnostic.span().map(place));
        Plan { root, ..self.plan }
    }

    fn add(&mut self, source: Arc<Source>, home: Home, require: Option<Span>) -> FileId {
        let file = FileId(*self.next_file);
        *self.next_file += 1;
        self.sources.set(file, source.clone(), Stability::Stable);
        self.plan.diagnostics.extend(self.sources.syntax_diagnostics(file));
        if let Some((name, span)) = self.sources.analysis.syntax(file).module()
            && let Some(first) = self.plan.scope.modules.insert(name, source.clone())
        {
            let files = [first.file.name(), source.file.name()];
            self.plan.diagnostics.push(Diagnostic::two_modules(
                name,
                files,
                require.unwrap_or(span),
            ));
        }
        if require.is_some() && self.sources.analysis.syntax(file).module().is_some() {
            self.required_modules.insert(file, ModuleView::new(file));
        }
        self.files.insert(file, (source, home));
        file
    }

    fn read(&mut self, path: &Path, require: Option<Span>) -> Option<FileId> {
        match requires::read(path) {
            Ok(bytes) => {
                let source = Source::decode(&path.to_string_lossy(), &bytes);
                Some(self.add(source, Home::Folder(requires::folder_of(path)), require))
            }
            Err(message) => {
                let error = require.into_iter().fold(Diagnostic::error(message), Diagnostic::at);
                self.plan.diagnostics.push(error);
                None
            }
        }
    }

    fn add_prelude(&mut self, require: Option<Span>) {
        let scope = &mut self.plan.scope;
        if scope.last_bundled_part.is_some() {
            return;
        }
        scope.last_bundled_part = Some(prelude::PUBLIC);
        match scope.last_part {
            Some(_) => self.imports.push((prelude::PUBLIC, require)),
            None => scope.last_part = Some(prelude::PUBLIC),
        }
        self.plan.items.push(PlanItem::Prelude);
    }

    /// It serves only if none of its files has been loaded already.
    fn add_embedded_basics(&mut self, require: Span) -> Option<()> {
        let scope = &mut self.plan.scope;
        let parts = scope.begun_bundled.is_empty().then(basics::parts)??;
        // The last part is that of the file which loads all the others.
        let whole = parts.last()?.0;
        for (file, index, exports) in parts {
            let (id, source) = (PartId { file, index }, andromeda_driver::basics::source(file)?);
            if scope.begun_bundled.insert(source.path, file).is_none() {
                self.sources.set(file, Source::bundled(source), Stability::Stable);
            }
            let after = scope.last_bundled_part.replace(id);
            self.sources.analysis.set_preamble(id, &Preamble { after, imports: Vec::new() });
            self.sources.analysis.set_stored_exports(id, Some(exports));
            scope.loads.add(whole, Load::Part(id));
            self.imports.push((id, Some(require)));
        }
        self.plan.items.push(PlanItem::Basics);
        Some(())
    }

    /// The file that a `require` stands for, and whether this begins it.
    fn begin(&mut self, target: Target, require: Span) -> Option<(FileId, bool)> {
        match target {
            Target::Prelude => {
                self.add_prelude(Some(require));
                None
            }
            Target::Bundled(source) => {
                self.add_prelude(Some(require));
                if source.path == BASICS {
                    self.add_embedded_basics(require);
                }
                if let Some(&file) = self.plan.scope.begun_bundled.get(source.path) {
                    return Some((file, false));
                }
                let file = self.add(Source::bundled(source), Home::Bundled(require), Some(require));
                self.plan.scope.begun_bundled.insert(source.path, file);
                Some((file, true))
            }
            Target::File(path) => {
                let real_path = requires::real_path(&path).into();
                if let Some(&file) = self.plan.scope.begun.get(&real_path) {
                    return Some((file?, false));
                }
                let file = self.read(&path, Some(require));
                self.plan.scope.begun.insert(real_path, file);
                Some((file?, true))
            }
        }
    }
}

/// A bundled file is at fault only by clashing with the user's names.
fn blame(error: Diagnostic, part: PartId, require: Option<Span>) -> Diagnostic {
    let culprit = if part == prelude::PUBLIC { "the prelude" } else { "this module" };
    let label =
        |error: Diagnostic, at| error.with_primary(at, format!("{culprit} declares it again"));
    require.into_iter().fold(error, label)
}

impl Walker for Planner<'_> {
    type File = FileId;

    fn requires_before(&self, file: FileId, part: usize) -> Option<usize> {
        Some(self.sources.analysis.syntax(file).parts().get(part)?.requires.end)
    }

    fn require(&mut self, file: FileId, index: usize) -> Option<FileId> {
        let written = &self.sources.analysis.syntax(file).requires()[index];
        let (folder, require) = match &self.files[&file].1 {
            Home::Folder(folder) => (Some(folder.as_path()), written.span),
            Home::Bundled(require) => (None, *require),
        };
        let (required, is_new) = self.begin(requires::resolve(folder, &written.path), require)?;
        self.plan.scope.loads.add(file, Load::Required(required));
        is_new.then_some(required)
    }

    fn part(&mut self, file: FileId, index: usize) {
        let (id, scope, (source, home)) =
            (PartId { file, index }, &mut self.plan.scope, &self.files[&file]);
        let bundled_for = if let Home::Bundled(require) = *home { Some(require) } else { None };
        let mut imports = Vec::new();
        let preamble = match (self.required_modules.get_mut(&file), bundled_for) {
            (Some(module), _) => {
                self.imports.push((id, bundled_for));
                module.enter(id, &scope.loads)
            }
            (None, Some(_)) => {
                self.imports.push((id, bundled_for));
                Preamble { after: scope.last_bundled_part.replace(id), imports: Vec::new() }
            }
            (None, None) => {
                imports = std::mem::take(&mut self.imports);
                let imports = imports.iter().map(|&(it, _)| it).collect();
                Preamble { after: scope.last_part.replace(id), imports }
            }
        };
        scope.loads.add(file, Load::Part(id));
        self.sources.analysis.set_preamble(id, &preamble);
        let part = self.sources.check_part(id);
        // What clashes in a module has been reported where the plain files met.
        let conflicts = part.conflicts.iter().filter_map(|(position, conflict)| {
            let &(import, require) = imports.get(*position)?;
            Some(blame(Diagnostic::error(conflict.to_string()), import, require))
        });
        let errors = part.diagnostics.into_iter().map(|error| blame(error, id, bundled_for));
        self.plan.diagnostics.extend(conflicts.chain(errors));
        self.plan.items.push(PlanItem::Part {
            source: source.clone(),
            file,
            commands: part.commands,
        });
        if self.requires_before(file, index + 1).is_none() {
            self.ends.insert(file, self.ends.len());
        }
    }
}
