//! The names in scope, as the machine asks about them when it prints.

use andromeda_frontend::syntax::tokens_in;
use andromeda_frontend::{DefId, Dialect, Symbol, ValueKind};
use andromeda_typeck::Environment;
use andromeda_vm::ModuleScope;

pub(crate) struct InScope(pub Environment);

impl ModuleScope for InScope {
    fn meanings(&self, name: &str) -> Vec<(Option<DefId>, Option<&'static str>)> {
        let all = self.0.values_called(Symbol::new(name)).enumerate();
        // An older binding can be meant only if it is a constant.
        let meanings = all.filter_map(|(index, it)| {
            let constant = (it.kind == ValueKind::Constant).then_some(it.def);
            (index == 0 || constant.is_some())
                .then(|| (constant, it.home.qualifier.map(Symbol::as_str)))
        });
        meanings.collect()
    }

    fn is_reserved(&self, word: &str) -> bool {
        tokens_in(word, Dialect::Module).next().is_some_and(|(kind, _)| kind.is_keyword())
    }
}
