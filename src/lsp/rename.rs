//! Renaming. The edits are tried on the front end first, and refused if anything means another thing.

use andromeda_driver::Source;
use andromeda_frontend::hir::{Declaration, DeclarationBody};
use andromeda_frontend::syntax::SyntaxKind;
use andromeda_frontend::{DefId, FileId, Span, Symbol, TextRange, TextSize, parse_in};
use andromeda_typeck::{PartId, Stability};

use super::names::{Meaning, Name};
use super::navigation::{self, Occurrences};
use super::workspace::{FileView, Workspace};

pub(super) fn check_renamable(file: FileView, name: Name) -> Result<(), String> {
    let home = match name.meaning {
        Meaning::Global(def) => def.command.file,
        Meaning::Local(_) => file.id,
    };
    if !file.workspace.is_users(home) {
        return Err(format!("`{}` belongs to the bundled library", name.text));
    }
    if let Meaning::Global(def) = name.meaning
        && let Some(command) = file.workspace.sources.analysis.command(def.command)
        && let Some(declaration) =
            command.hir().declaration().filter(|it| it.is_generated(def.index))
    {
        let source = declaration.names[0].name;
        return Err(format!("`{}` is named after `{source}`, so rename that", name.text));
    }
    Ok(())
}

/// Where `name` is written, also as a part of the names that are made from it. It is an error if
/// one of them is overloaded, since only running the file would tell what that one means.
pub(super) fn occurrences(file: FileView, name: Name) -> Result<Occurrences, String> {
    let Meaning::Global(def) = name.meaning else {
        return Ok(navigation::occurrences(file, name, true));
    };
    let command = file.workspace.sources.analysis.command(def.command);
    let declaration = command.as_ref().and_then(|it| it.hir().declaration());
    let mut found = Occurrences::new();
    for file in navigation::reach(file, name) {
        let names = Vec::from_iter(file.commands().flat_map(|command| file.meanings_in(&command)));
        let mut ranges = Vec::new();
        for meanings in names.chunk_by(|one, other| one.range == other.range) {
            let parts = meanings.iter().flat_map(|it| parts_naming(def, declaration, it));
            let before = ranges.len();
            ranges.extend(parts);
            if let [first, _, ..] = meanings
                && ranges.len() > before
            {
                let place =
                    file.workspace.sources.place(Span { file: file.id, range: first.range });
                let (text, place) = (first.text, place.unwrap_or_default());
                return Err(format!("`{text}` is overloaded at {place}; qualify it there first"));
            }
        }
        found.extend((!ranges.is_empty()).then_some((file.id, ranges)));
    }
    Ok(found)
}

/// The parts of `name` that spell the name of `def`, which `declaration` declares.
fn parts_naming(def: DefId, declaration: Option<&Declaration>, name: &Name) -> Vec<TextRange> {
    let (index, declaration) = match (name.meaning, declaration) {
        (Meaning::Global(meant), _) if meant == def => return vec![name.range],
        (Meaning::Global(meant), Some(it)) if meant.command == def.command => (meant.index, it),
        _ => return Vec::new(),
    };
    let [main, own] = [0, def.index].map(|index| declaration.names[index as usize].name.as_str());
    let Some(suffix) = name.text.strip_prefix(main).filter(|_| declaration.is_generated(index))
    else {
        return Vec::new();
    };
    let first = TextRange::at(name.range.start(), TextSize::of(main));
    let second = TextRange::at(first.end() + TextSize::of("_ind_"), TextSize::of(own));
    let is_structure = matches!(declaration.body, DeclarationBody::Structure { .. });
    match (def.index, suffix.strip_prefix("_ind_")) {
        (0, Some(_)) if is_structure => vec![first, second],
        (0, _) => vec![first],
        (_, Some(constructor)) if constructor == own && !is_structure => vec![second],
        _ => Vec::new(),
    }
}

/// Whether `new` can stand for `name` at all.
pub(super) fn check_new_name(file: FileView, name: Name, new: &str) -> Result<(), String> {
    check_renamable(file, name)?;
    let tree = parse_in(FileId::BUILTIN, new, file.tree.dialect());
    let tokens: Vec<_> = tree.items().iter().flat_map(|it| it.syntax().tokens()).collect();
    if !matches!(tokens[..], [only] if only.kind() == name.kind) {
        let needed =
            if name.kind.is_operator() { "an operator of the same level" } else { "a name" };
        return Err(format!("`{new}` is not {needed}"));
    }
    let Meaning::Global(def) = name.meaning else { return Ok(()) };
    // Even where nothing uses it yet, one of two top-level names would be out of reach.
    let (workspace, symbol) = (file.workspace, Symbol::new(new));
    let has_rival = |file: FileView| {
        let last = PartId { file: file.id, index: file.tree.parts().len() - 1 };
        let scope = workspace.sources.analysis.scope_after(last);
        let rival = match workspace.value(def) {
            Some(_) => scope.value(symbol).map(|it| it.def),
            None => scope.ml_type(symbol).map(|it| it.def),
        };
        rival.is_some_and(|rival| rival != def && !prelude_has(rival.command.file))
    };
    match workspace.files_that_see(def.command.file).find(|&file| has_rival(file)) {
        Some(file) => Err(format!("`{new}` is already in use in `{}`", file.source.name())),
        None => Ok(()),
    }
}

fn prelude_has(file: FileId) -> bool {
    file == FileId::BUILTIN || crate::prelude::contains(file)
}

/// What a name stands for, in terms that no spelling enters.
#[derive(PartialEq)]
enum Target {
    /// A file, the position of a command in it, and one of that command's definitions.
    Global(FileId, Option<usize>, u32),
    /// The position of its binder among the names of the command.
    Local(usize),
}

/// All that renaming must leave as it is in a file.
#[derive(PartialEq)]
struct Reading {
    syntax: Vec<SyntaxKind>,
    names: Vec<Target>,
    diagnostics: usize,
}

impl Reading {
    fn of(workspace: &Workspace, id: FileId) -> Option<Reading> {
        let (file, sources) = (workspace.file(id)?, &workspace.sources);
        let elements = file.tree.items().iter().flat_map(|placed| placed.syntax().descendants());
        let parts = sources.check_file(id);
        let mut names = Vec::new();
        for command in parts.iter().flat_map(|part| &part.commands) {
            let own = file.meanings_in(command);
            names.extend(own.iter().map(|name| match name.meaning {
                Meaning::Global(def) => {
                    let position = sources.analysis.syntax(def.command.file).position(def.command);
                    Target::Global(def.command.file, position, def.index)
                }
                Meaning::Local(binder) => {
                    Target::Local(own.partition_point(|it| it.range.start() < binder.start()))
                }
            }));
        }
        let errors = parts.iter().map(|part| part.diagnostics.len() + part.conflicts.len());
        Some(Reading {
            syntax: elements.map(|(_, element)| element.kind()).collect(),
            names,
            diagnostics: sources.syntax_diagnostics(id).len() + errors.sum::<usize>(),
        })
    }
}

fn replaced(text: &str, ranges: &[TextRange], new: &str) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for range in ranges {
        result.extend([&text[done..range.start().into()], new]);
        done = range.end().into();
    }
    result + &text[done..]
}

/// Writes `new` at `occurrences`, and reads again each of the `affected` files. The workspace is
/// left with the texts that it had.
pub(super) fn try_out(
    workspace: &mut Workspace,
    (occurrences, affected): (&Occurrences, &[FileId]),
    new: &str,
) -> Result<(), String> {
    let before = Vec::from_iter(affected.iter().map(|&file| Reading::of(workspace, file)));
    let mut originals = Vec::new();
    for (file, ranges) in occurrences {
        let Some(source) = workspace.sources.get(*file).cloned() else { continue };
        let text = replaced(source.file.text(), ranges, new);
        let renamed = Source::decode(source.file.name(), text.as_bytes());
        workspace.sources.set(*file, renamed, Stability::Volatile);
        originals.push((*file, source));
    }
    let complaint = affected.iter().zip(before).find_map(|(&file, before)| {
        let (after, name) = (Reading::of(workspace, file), workspace.sources.file(file)?.name());
        let keeps_syntax =
            before.as_ref().map(|it| &it.syntax) == after.as_ref().map(|it| &it.syntax);
        (before != after).then(|| match keeps_syntax {
            true => format!("`{new}` is already in use, so that `{name}` would change its meaning"),
            false => format!("`{new}` would run together with the text around it in `{name}`"),
        })
    });
    for (file, source) in originals {
        workspace.sources.set(file, source, Stability::Volatile);
    }
    complaint.map_or(Ok(()), Err)
}
