//! The types, constructors and operations that exist without a prelude.

use std::sync::{Arc, LazyLock};

use andromeda_frontend::hir::Global;
use andromeda_frontend::{DefId, Symbol, ValueKind};

use crate::definition::{Definition, MlType, MlTypeBody};
use crate::exports::Exports;
use crate::scheme::{Head, Node};
use crate::solver::{Store, Ty};

fn global(def: DefId, name: &str) -> Global {
    Global { def, name: Symbol::new(name) }
}

pub(crate) static OPTION: LazyLock<Global> = LazyLock::new(|| global(DefId::OPTION_TYPE, "option"));
pub(crate) static LIST: LazyLock<Global> = LazyLock::new(|| global(DefId::LIST_TYPE, "list"));

pub(crate) fn exports() -> Exports {
    let coercible_type = global(DefId::COERCIBLE_TYPE, "coercible");
    let mut store = Store::new(0);
    let (a, judgment) = (store.fresh(), store.constant(Head::Judgment));
    let option = store.apply(Head::Sum(*OPTION), &[a]);
    let list = store.apply(Head::Sum(*LIST), &[a]);
    let coercible = store.constant(Head::Sum(coercible_type));
    let witness = store.apply(Head::Sum(*OPTION), &[judgment]);
    let judgments = store.apply(Head::Sum(*LIST), &[judgment]);
    let hypotheses = store.apply(Head::Dynamic, &[judgments]);

    let constructor = |arity| ValueKind::Constructor { arity };
    let operation = |arity| ValueKind::Operation { arity };
    let mut define = |def, name, kind: fn(u32) -> ValueKind, arguments: &[Ty], result| {
        let ty = store.curried(arguments, result);
        let mut scheme = store.freeze(ty, &mut |_, _| Node::Parameter(0)).ok()?;
        scheme.parameters = u32::from(scheme.nodes.contains(&Node::Parameter(0)));
        let kind = kind(arguments.len() as u32);
        Some(Arc::new(Definition { name: Symbol::new(name), def, kind, scheme }))
    };
    let options = [
        define(DefId::NONE, "None", constructor, &[], option),
        define(DefId::SOME, "Some", constructor, &[a], option),
    ];
    let lists = [define(DefId::CONS, "::", constructor, &[a, list], list)];
    let coercions = [
        define(DefId::NOT_COERCIBLE, "NotCoercible", constructor, &[], coercible),
        define(DefId::CONVERTIBLE, "Convertible", constructor, &[judgment], coercible),
        define(DefId::COERCIBLE, "Coercible", constructor, &[judgment], coercible),
    ];
    let others = [
        define(DefId::EQUAL, "equal", operation, &[judgment, judgment], witness),
        define(DefId::AS_PROD, "as_prod", operation, &[judgment], witness),
        define(DefId::AS_EQ, "as_eq", operation, &[judgment], witness),
        define(DefId::COERCE, "coerce", operation, &[judgment, judgment], coercible),
        define(DefId::COERCE_FUN, "coerce_fun", operation, &[judgment], coercible),
        define(DefId::HYPOTHESES, "hypotheses", |_| ValueKind::Dynamic, &[], hypotheses),
    ];

    let mut exports = Exports::default();
    let sums = [(*OPTION, 1, &options[..]), (*LIST, 1, &lists), (coercible_type, 0, &coercions)];
    for (Global { def, name }, arity, constructors) in sums {
        let constructors: Vec<_> = constructors.iter().flatten().cloned().collect();
        exports.values.extend(constructors.iter().cloned());
        exports.types.push(Arc::new(MlType {
            name,
            def,
            arity,
            body: MlTypeBody::Sum(constructors),
        }));
    }
    exports.values.extend(others.into_iter().flatten());
    exports
}
