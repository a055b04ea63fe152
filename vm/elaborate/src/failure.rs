//! Why something is not verified.

use std::fmt;

#[derive(Debug)]
pub enum Failure {
    /// The derivation needs `Type : Type`.
    Universes(Cycle),
    /// The certificate is past a limit of the verifier.
    Limit(&'static str),
    /// The nucleus has derived something that the elaborator or the verifier cannot. One of the
    /// three has a fault.
    Fault(String),
    Interrupted,
}

pub(crate) type Outcome<T> = Result<T, Failure>;

pub(crate) fn fault<T>(what: &str) -> Outcome<T> {
    Err(Failure::Fault(what.to_owned()))
}

/// Universes of which each is at most the next, and the last at most the first.
#[derive(Debug)]
pub struct Cycle(pub Vec<Link>);

#[derive(Debug)]
pub struct Link {
    /// The declarations that are used at this universe.
    pub declarations: Vec<String>,
    /// Whether it has to be below the next one.
    pub is_strict: bool,
}

impl fmt::Display for Cycle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_NAMES: usize = 6;
        for (index, link) in self.0.iter().enumerate() {
            write!(f, "u{index} {} ", if link.is_strict { '<' } else { '≤' })?;
        }
        write!(f, "u0, where")?;
        for (index, Link { declarations, .. }) in self.0.iter().enumerate() {
            let names: Vec<_> =
                declarations.iter().take(MOST_NAMES).map(|it| format!("`{it}`")).collect();
            let rest = if declarations.len() > MOST_NAMES { " and others" } else { "" };
            match &names[..] {
                [] => write!(f, "\n  u{index} is a `Type` of this command")?,
                _ => write!(f, "\n  u{index} is a universe of {}{rest}", names.join(", "))?,
            }
        }
        Ok(())
    }
}
