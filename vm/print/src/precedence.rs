//! Where parentheses are needed.

use andromeda_names::OperatorClass;

/// How loosely a piece of text holds together. The greater level is the looser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Level(u8);

impl Level {
    pub const ATOM: Level = Level(0);
    pub const PREFIX: Level = Level(1);
    pub const APPLICATION: Level = Level(2);
    /// The loosest of the infix operators that bind tighter than `≡`.
    pub const INFIX: Level = Level::of_infix(OperatorClass::OrElse);
    pub const EQUALITY: Level = Level::of_infix(OperatorClass::Relation);
    /// The loosest that binds tighter than `→`.
    pub const CONNECTIVE: Level = Level::of_infix(OperatorClass::Disjunction);
    /// That of `→`, and of the forms that extend as far as they can.
    pub const BINDER: Level = Level(Level::CONNECTIVE.0 + 1);
    pub const ANY: Level = Level(Level::BINDER.0 + 1);

    pub const fn of_infix(class: OperatorClass) -> Level {
        let steps = class as u8 - OperatorClass::Prefix as u8;
        Level(Level::APPLICATION.0 + steps + matches!(class, OperatorClass::Iff) as u8)
    }

    /// The loosest levels that the operands of an infix operator may have.
    pub fn of_operands(class: OperatorClass) -> (Level, Level) {
        let own = Level::of_infix(class);
        let tighter = Level(own.0 - 1);
        match class {
            OperatorClass::Iff => (Level::CONNECTIVE, Level::CONNECTIVE),
            OperatorClass::Relation => (tighter, tighter),
            _ if class.groups_to_the_right() => (tighter, own),
            _ => (own, tighter),
        }
    }
}
