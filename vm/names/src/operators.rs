//! The classes of operators, which decide both how text is parsed and where parentheses are printed.

/// From tight to loose. Application binds between `Prefix` and `Power`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum OperatorClass {
    Prefix,
    Power,
    Product,
    Sum,
    Cons,
    Append,
    Comparison,
}

impl OperatorClass {
    /// `None` for an ordinary name.
    #[inline]
    pub fn of(name: &str) -> Option<OperatorClass> {
        Some(match name.as_bytes() {
            [b'?', ..] if name[1..].chars().all(is_subscript_digit) => return None,
            b"::" => OperatorClass::Cons,
            [b'~' | b'?' | b'!', ..] => OperatorClass::Prefix,
            [b'*', b'*', ..] => OperatorClass::Power,
            [b'*' | b'/' | b'%', ..] => OperatorClass::Product,
            [b'+' | b'-', ..] => OperatorClass::Sum,
            [b'@' | b'^', ..] => OperatorClass::Append,
            [b'=' | b'<' | b'>' | b'|' | b'&' | b'$', ..] => OperatorClass::Comparison,
            _ => return None,
        })
    }

    #[inline]
    pub fn groups_to_the_right(self) -> bool {
        matches!(self, OperatorClass::Power | OperatorClass::Cons | OperatorClass::Append)
    }
}

#[inline]
pub fn is_operator_character(character: char) -> bool {
    matches!(character, '!' | '$'..='&' | '*' | '+' | '-'..='/' | ':' | '<'..='@' | '^' | '|' | '~')
}

/// Any name may end in these, even an operator, since that is how atoms are printed.
#[inline]
pub fn is_subscript_digit(character: char) -> bool {
    matches!(character, '₀'..='₉')
}
