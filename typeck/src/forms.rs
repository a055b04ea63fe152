//! The names in the library that give the forms of a module their meaning.

use andromeda_frontend::Symbol;
use andromeda_frontend::hir::Global;

use crate::{Environment, Home, HomeKind};

macro_rules! forms {
    ($($function:ident $name:literal,)* ; $($constructor:ident,)*) => {
        /// A function of `stdlib/modules/`, or a constructor of its `syntax.m31`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Form { $($function,)* $($constructor,)* }

        const NAMES: &[&str] = &[$(concat!("form'", $name),)* $(stringify!($constructor),)*];
    };
}

forms! {
    Name "name", BareName "bare_name", Meanings "meanings", Apply "apply", Equality "equality",
    BinderType "binder_type", Numeral "numeral", List "list", Tuple "tuple", Case "case", If "if",
    Have "have", Hole "hole", Resolved "resolved", Observed "observed", Constant "constant", Def "def",
    Theorem "theorem", Inductive "inductive", Structure "structure",
    ;
    Inferable, Flexible, Checkable, Tactic, Written, Braced, Explicit, Implicit, Binder, Bind,
    Within, Alternative, AnyPattern, NamePattern, QualifiedPattern, BracedPattern, NumeralPattern,
    ListPattern, TuplePattern, Row, Scrutinee,
}

/// What each [`Form`] is in one session.
#[derive(Debug, PartialEq, Eq)]
pub struct Forms(Vec<Option<Global>>);

impl Forms {
    pub(crate) fn in_scope(environment: &Environment) -> Forms {
        let library =
            environment.clone().seen_from(Home { kind: HomeKind::Internal, qualifier: None });
        let find = |name: &&str| {
            let mut all = library.values_called(Symbol::new(name));
            let found = all.find(|it| it.home.kind == HomeKind::Internal)?;
            Some(Global { def: found.def, name: found.name })
        };
        Forms(NAMES.iter().map(find).collect())
    }

    /// `None` only where the library has failed to load, and so nothing is run.
    pub fn get(&self, form: Form) -> Option<Global> {
        self.0[form as usize]
    }
}
