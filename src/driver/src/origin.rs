//! What the bundled files are to the front end.

use std::sync::{Arc, LazyLock};

use andromeda_frontend::Symbol;
use andromeda_stdlib::{BASIC_MODULES, BASICS, public_internal_names};
use andromeda_typeck::{Home, HomeKind, Origin};

static PUBLIC: LazyLock<Arc<[Symbol]>> =
    LazyLock::new(|| public_internal_names().map(Symbol::new).collect());

/// That of the bundled file at `path`. `std/nat.m31` goes by `Std.Nat`.
pub(crate) fn of_bundled(path: &str) -> Origin {
    let home = |kind, name: &str| {
        let (initial, rest) = name.split_at(name.ceil_char_boundary(1));
        let qualifier = Some(Symbol::new(&format!("Std.{}{rest}", initial.to_uppercase())));
        Home { kind, qualifier }
    };
    match path.trim_end_matches(".m31").split_once('/') {
        Some(("prelude", _)) => Origin::default(),
        Some(("std", name)) if path != BASICS => {
            let is_basic = BASIC_MODULES.contains(&name);
            let kind = if is_basic { HomeKind::Basic } else { HomeKind::Plain };
            Origin { home: home(kind, name), public: None }
        }
        _ => Origin { home: home(HomeKind::Internal, "basics"), public: Some(PUBLIC.clone()) },
    }
}
