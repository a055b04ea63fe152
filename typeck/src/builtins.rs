//! The table of built-ins, as the exports that every scope starts from.

use std::sync::{Arc, LazyLock};

use andromeda_frontend::hir::Global;
use andromeda_frontend::{DefId, Symbol, ValueKind};
use andromeda_names::builtins::{self, Builtin, BuiltinType};

use crate::definition::{Definition, MlType, MlTypeBody};
use crate::exports::Exports;
use crate::scheme::{Head, Node};
use crate::solver::{Store, Ty};

fn global(def: DefId) -> Global {
    Global { def, name: Symbol::new(builtins::name(def)) }
}

pub(crate) static OPTION: LazyLock<Global> = LazyLock::new(|| global(DefId::OPTION_TYPE));
pub(crate) static LIST: LazyLock<Global> = LazyLock::new(|| global(DefId::LIST_TYPE));
pub(crate) static INTEGER: LazyLock<Global> = LazyLock::new(|| global(DefId::INTEGER_TYPE));

pub(crate) fn exports() -> Exports {
    let mut exports = Exports::default();
    for &BuiltinType { def, name, arity } in builtins::TYPES {
        let constructors: Vec<_> = (builtins::CONSTRUCTORS.iter())
            .filter(|it| matches!(it.signature, Some((_, builtins::Ty::Sum(sum, _))) if sum == def))
            .filter_map(|it| define(it, |arity| ValueKind::Constructor { arity }))
            .collect();
        exports.values.extend(constructors.iter().cloned());
        let (name, body) = (Symbol::new(name), MlTypeBody::Sum(constructors));
        exports.types.push(Arc::new(MlType::new(name, def, arity, body)));
    }
    let operation = |it| define(it, |arity| ValueKind::Operation { arity });
    let dynamic = |it| define(it, |_| ValueKind::Dynamic);
    exports.values.extend(builtins::OPERATIONS.iter().filter_map(operation));
    exports.values.extend(builtins::DYNAMICS.iter().filter_map(dynamic));
    exports
}

fn define(builtin: &Builtin, kind: fn(u32) -> ValueKind) -> Option<Arc<Definition>> {
    let (arguments, result) = builtin.signature?;
    let mut store = Store::new(0);
    let parameter = store.fresh();
    let arguments: Vec<_> = arguments.iter().map(|ty| convert(ty, parameter, &mut store)).collect();
    let result = convert(&result, parameter, &mut store);
    let ty = store.curried(&arguments, result);
    let mut scheme = store.freeze(ty, &mut |_, _| Node::Parameter(0)).ok()?;
    scheme.parameters = u32::from(scheme.nodes.contains(&Node::Parameter(0)));
    let (name, kind) = (Symbol::new(builtin.name), kind(arguments.len() as u32));
    Some(Arc::new(Definition::new(name, builtin.def, kind, scheme)))
}

fn convert(ty: &builtins::Ty, parameter: Ty, store: &mut Store) -> Ty {
    let (head, arguments) = match *ty {
        builtins::Ty::Parameter => return parameter,
        builtins::Ty::Judgment => (Head::Judgment, &[][..]),
        builtins::Ty::Dynamic(content) => (Head::Dynamic, std::slice::from_ref(content)),
        builtins::Ty::Sum(def, arguments) => (Head::Sum(global(def)), arguments),
    };
    let arguments: Vec<_> = arguments.iter().map(|ty| convert(ty, parameter, store)).collect();
    store.apply(head, &arguments)
}
