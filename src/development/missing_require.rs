//! Finds the `require` that an unknown name needs.

use std::path::Path;
use std::sync::Arc;

use andromeda_driver::{Source, Sources};
use andromeda_frontend::{Diagnostic, FileId, Namespace, Span, Symbol, TextRange, TextSize};
use andromeda_typeck::{Access, Stability};
use rustc_hash::FxHashMap;

use super::{Development, FileIndex, search};
use crate::prelude;

#[derive(Clone, Copy, PartialEq)]
enum Provider {
    File(FileIndex),
    Bundled(&'static str),
}

/// The files that define each name, going by their text alone, so whether they check or not.
pub(super) struct Providers(FxHashMap<(Namespace, Symbol), Vec<Provider>>);

impl Providers {
    fn of(development: &Development) -> Providers {
        let (mut providers, mut sources) = (Providers(FxHashMap::default()), Sources::default());
        for (index, file) in development.files.iter().enumerate() {
            if let (Some(_), Ok(source)) = (file.path(), &file.source) {
                providers.add(Provider::File(index), source.clone(), &mut sources);
            }
        }
        for source in andromeda_stdlib::MODULES {
            providers.add(Provider::Bundled(source.path), Source::bundled(source), &mut sources);
        }
        providers
    }

    /// Each file takes the place of the one before in `sources`, with nothing in scope.
    fn add(&mut self, provider: Provider, source: Arc<Source>, sources: &mut Sources) {
        let id = FileId(prelude::IDS.end);
        sources.set(id, source, Stability::Volatile);
        for part in sources.check_file(id) {
            let values = part
                .exports
                .values()
                .iter()
                .filter(|it| it.access == Access::Public)
                .map(|value| (Namespace::Value, value.name));
            let types = part
                .exports
                .ml_types()
                .iter()
                .filter(|it| it.access == Access::Public)
                .map(|ty| (Namespace::Type, ty.name));
            values.chain(types).for_each(|name| self.0.entry(name).or_default().push(provider));
        }
    }
}

/// If `error` is about a name that another file defines, has it say which `require` to add.
pub(super) fn name_the_require(
    error: &mut Diagnostic,
    file: FileIndex,
    development: &Development,
    sources: &Sources,
) {
    let files = &development.files;
    let (Some(name), Some(folder)) =
        (error.unknown_name, files[file].path().and_then(Path::parent))
    else {
        return;
    };
    let providers = development.providers.get_or_init(|| Providers::of(development));
    let mut candidates = providers.0.get(&name).cloned().unwrap_or_default();
    candidates.dedup();
    // If the file defines the name itself, further down, a bundled module is not what it lacks.
    let is_own = candidates.contains(&Provider::File(file));
    let mut paths = candidates.into_iter().filter_map(|provider| match provider {
        Provider::File(other) if other == file => None,
        Provider::File(other) => {
            Some(search::relative(files[other].path()?, folder).display().to_string())
        }
        Provider::Bundled(path) => (!is_own).then(|| path.to_owned()),
    });
    let Some(path) = paths.next() else { return };
    let require = format!("require \"{path}\"");
    let (start, line) = match sources.analysis.syntax(files[file].id).module() {
        Some((_, name)) => (name.range.end(), format!("\n{require}")),
        None => (TextSize::default(), format!("{require}\n")),
    };
    let top = Span { file: files[file].id, range: TextRange::empty(start) };
    error.message += &format!(", which needs `{require}`");
    error.notes.extend(paths.take(3).map(|other| format!("`{other}` has that name too")));
    *error = error.clone().with_fix(format!("add `{require}`"), top, line);
}
