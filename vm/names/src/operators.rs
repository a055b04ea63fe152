//! The classes of operators, which decide both how text is parsed and where parentheses are printed.

/// From tight to loose. Application binds between `Prefix` and `Power`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum OperatorClass {
    Prefix,
    Power,
    Composition,
    Product,
    Sum,
    Cons,
    Append,
    Comparison,
    // Only a module has these, and `Composition`.
    AndAlso,
    OrElse,
    /// With `≡`.
    Relation,
    Negation,
    Conjunction,
    Disjunction,
    /// Just looser than `→`.
    Iff,
    Binder,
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

    /// The class that a name has in a module.
    pub fn in_module(name: &str) -> Option<OperatorClass> {
        Some(match name.trim_end_matches(is_subscript_digit) {
            "×" | "∘" => OperatorClass::Composition,
            "⊗" | "∩" | "⊓" | "⋅" => OperatorClass::Product,
            "⊕" | "∪" | "⊔" | "∖" => OperatorClass::Sum,
            "++" => OperatorClass::Cons,
            "≤" | "≥" => OperatorClass::Comparison,
            "&&" => OperatorClass::AndAlso,
            "||" => OperatorClass::OrElse,
            "≠" | "∈" | "∉" | "⊂" | "⊆" | "∣" | "≈" | "≅" | "∼" | "≺" | "⊑" => {
                OperatorClass::Relation
            }
            "¬" => OperatorClass::Negation,
            "∧" => OperatorClass::Conjunction,
            "∨" => OperatorClass::Disjunction,
            "↔" => OperatorClass::Iff,
            "∃" | "∑" | "⋃" | "⋂" => OperatorClass::Binder,
            // It is a letter too, so with a subscript it is a word.
            "Σ" if name == "Σ" => OperatorClass::Binder,
            _ => return OperatorClass::of(name),
        })
    }

    #[inline]
    pub fn groups_to_the_right(self) -> bool {
        use OperatorClass::*;
        matches!(
            self,
            Power | Composition | Cons | Append | AndAlso | OrElse | Conjunction | Disjunction
        )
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
