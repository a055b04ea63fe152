//! Where parentheses are needed.

use andromeda_names::OperatorClass;

/// How loosely a piece of text holds together. The greater level is the looser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Level(u8);

impl Level {
    pub const ATOM: Level = Level(0);
    pub const PREFIX: Level = Level(1);
    pub const APPLICATION: Level = Level(2);
    /// The loosest of the infix operators.
    pub const INFIX: Level = Level::of_infix(OperatorClass::Comparison);
    pub const EQUALITY: Level = Level(Level::INFIX.0 + 1);
    pub const BINDER: Level = Level(Level::EQUALITY.0 + 1);

    pub const fn of_infix(class: OperatorClass) -> Level {
        Level(Level::APPLICATION.0 + (class as u8 - OperatorClass::Prefix as u8))
    }

    /// The loosest levels that the operands of an infix operator may have.
    pub fn of_operands(class: OperatorClass) -> (Level, Level) {
        let own = Level::of_infix(class);
        let tighter = Level(own.0 - 1);
        if class.groups_to_the_right() { (tighter, own) } else { (own, tighter) }
    }
}
