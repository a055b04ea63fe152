//! The one table of what exists without a prelude.
//!
//! Each row gives a constant of [`DefId`]. That of a constructor, an operation or a dynamic variable
//! also gives its number in every linked program, which is its position in its section.

use crate::ids::{CommandId, ConstructorId, DefId, DynamicId, FileId, OperationId};

/// An ML type in the table.
#[derive(Clone, Copy, Debug)]
pub enum Ty {
    /// The one type variable.
    Parameter,
    Judgment,
    Dynamic(&'static Ty),
    Sum(DefId, &'static [Ty]),
}

#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    pub def: DefId,
    pub name: &'static str,
    /// The types of the arguments and of the result. Without them it is syntax, and in no scope.
    pub signature: Option<(&'static [Ty], Ty)>,
}

#[derive(Clone, Copy, Debug)]
pub struct BuiltinType {
    pub def: DefId,
    pub name: &'static str,
    pub arity: u32,
}

macro_rules! builtins {
    (
        $($section:ident: $number:ident {
            $($id:ident $name:literal $(: $arguments:tt -> $result:expr)?,)*
        })*
        ; $($type_id:ident $type_name:literal / $arity:literal,)*
    ) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Row { $($($id,)*)* $($type_id,)* }

        impl DefId {
            $($(pub const $id: DefId = def(Row::$id);)*)*
            $(pub const $type_id: DefId = def(Row::$type_id);)*
        }

        $(
            pub const $section: &[Builtin] = &[$(Builtin {
                def: DefId::$id,
                name: $name,
                signature: builtins!(@signature $($arguments -> $result)?),
            }),*];

            impl $number {
                $(pub const $id: $number = $number(DefId::$id.index - $section[0].def.index);)*
            }
        )*

        pub const TYPES: &[BuiltinType] =
            &[$(BuiltinType { def: DefId::$type_id, name: $type_name, arity: $arity }),*];

        const NAMES: &[&str] = &[$($($name,)*)* $($type_name,)*];
    };
    (@signature) => { None };
    (@signature $arguments:tt -> $result:expr) => { Some((&$arguments, $result)) };
}

const A: Ty = Ty::Parameter;
const JUDGMENT: Ty = Ty::Judgment;
const OPTION: Ty = Ty::Sum(DefId::OPTION_TYPE, &[A]);
const LIST: Ty = Ty::Sum(DefId::LIST_TYPE, &[A]);
const WITNESS: Ty = Ty::Sum(DefId::OPTION_TYPE, &[JUDGMENT]);
const COERCION: Ty = Ty::Sum(DefId::COERCIBLE_TYPE, &[]);

builtins! {
    CONSTRUCTORS: ConstructorId {
        TUPLE "tuple",
        NONE "None": [] -> OPTION,
        SOME "Some": [A] -> OPTION,
        NIL "[]",
        CONS "::": [A, LIST] -> LIST,
        NOT_COERCIBLE "NotCoercible": [] -> COERCION,
        CONVERTIBLE "Convertible": [JUDGMENT] -> COERCION,
        COERCIBLE "Coercible": [JUDGMENT] -> COERCION,
    }
    OPERATIONS: OperationId {
        EQUAL "equal": [JUDGMENT, JUDGMENT] -> WITNESS,
        AS_PROD "as_prod": [JUDGMENT] -> WITNESS,
        AS_EQ "as_eq": [JUDGMENT] -> WITNESS,
        COERCE "coerce": [JUDGMENT, JUDGMENT] -> COERCION,
        COERCE_FUN "coerce_fun": [JUDGMENT] -> COERCION,
    }
    DYNAMICS: DynamicId {
        HYPOTHESES "hypotheses": [] -> Ty::Dynamic(&Ty::Sum(DefId::LIST_TYPE, &[JUDGMENT])),
    }
    ;
    OPTION_TYPE "option" / 1,
    LIST_TYPE "list" / 1,
    COERCIBLE_TYPE "coercible" / 0,
    INTEGER_TYPE "mlint" / 0,
}

const fn def(row: Row) -> DefId {
    DefId { command: CommandId { file: FileId::BUILTIN, key: 0 }, index: row as u32 }
}

/// The name of `def`, which must be one of the table's constants.
pub fn name(def: DefId) -> &'static str {
    debug_assert_eq!(def.command.file, FileId::BUILTIN);
    NAMES[def.index as usize]
}
