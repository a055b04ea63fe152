//! Finds the `require` that an unknown name needs.

use std::path::Path;

use andromeda_frontend::{Diagnostic, FileId, Namespace, Span, Symbol, TextRange, decode};
use andromeda_typeck::{Analysis, Environment};
use rustc_hash::FxHashMap;

use super::development::{Development, FileIndex};
use super::library::Library;
use super::search;

#[derive(Clone, Copy, PartialEq)]
enum Provider {
    File(FileIndex),
    Bundled(&'static str),
}

/// The files that define each name, going by their text alone, so whether they check or not.
pub(super) struct Providers(FxHashMap<(Namespace, Symbol), Vec<Provider>>);

impl Providers {
    fn of(development: &Development) -> Providers {
        let mut providers = Providers(FxHashMap::default());
        for (index, file) in development.files.iter().enumerate() {
            if let (Some(_), Ok(Ok(text))) = (file.path(), file.bytes.as_deref().map(decode)) {
                providers.add(Provider::File(index), &text);
            }
        }
        for source in andromeda_stdlib::MODULES {
            providers.add(Provider::Bundled(source.path), source.text);
        }
        providers
    }

    fn add(&mut self, provider: Provider, text: &str) {
        let (mut analysis, id) = (Analysis::new(), FileId(1));
        let requires = analysis.set_source(id, text).requires().len();
        for index in 0..=requires {
            let exports = analysis.check_part(id, index, &Environment::builtin()).exports;
            let values = exports.values().iter().map(|value| (Namespace::Value, value.name));
            let types = exports.ml_types().iter().map(|ty| (Namespace::Type, ty.name));
            values.chain(types).for_each(|name| self.0.entry(name).or_default().push(provider));
        }
    }
}

/// If `error` is about a name that another file defines, has it say which `require` to add.
pub(super) fn name_the_require(error: &mut Diagnostic, file: FileIndex, library: &Library) {
    let files = &library.development.files;
    let (Some(name), Some(folder)) =
        (error.unknown_name, files[file].path().and_then(Path::parent))
    else {
        return;
    };
    let providers = library.providers.get_or_init(|| Providers::of(&library.development));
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
    let top = Span { file: files[file].id, range: TextRange::default() };
    error.message += &format!(", which needs `{require}`");
    error.notes.extend(paths.take(3).map(|other| format!("`{other}` has that name too")));
    *error = error.clone().with_fix(format!("add `{require}`"), top, require + "\n");
}
