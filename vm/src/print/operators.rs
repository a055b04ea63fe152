//! Precedence, as far as printing needs it.

/// From tight to loose.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Atom,
    Prefix,
    Application,
    Power,
    Product,
    Sum,
    Cons,
    Append,
    Comparison,
    Equality,
    Binder,
}

#[derive(Clone, Copy)]
pub(super) enum Fixity {
    Prefix,
    /// With the loosest levels that its operands may have.
    Infix {
        level: Level,
        left: Level,
        right: Level,
    },
}

/// `None` for an ordinary name.
pub(super) fn fixity(name: &str) -> Option<Fixity> {
    let left = |level, tighter| Fixity::Infix { level, left: level, right: tighter };
    let right = |level, tighter| Fixity::Infix { level, left: tighter, right: level };
    Some(match name.as_bytes() {
        b"?" => return None,
        b"::" => right(Level::Cons, Level::Sum),
        [b'~' | b'?' | b'!', ..] => Fixity::Prefix,
        [b'*', b'*', ..] => right(Level::Power, Level::Application),
        [b'*' | b'/' | b'%', ..] => left(Level::Product, Level::Power),
        [b'+' | b'-', ..] => left(Level::Sum, Level::Product),
        [b'@' | b'^', ..] => right(Level::Append, Level::Cons),
        [b'=' | b'<' | b'>' | b'|' | b'&' | b'$', ..] => left(Level::Comparison, Level::Append),
        _ => return None,
    })
}
