//! Looking names up, and what to say when that fails.

use rowan::TextRange;
use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::hir::{Global, LocalId, ModuleExpr, Namesake};
use crate::syntax::ast::Name;
use crate::{DefId, Diagnostic, Dialect, Namespace, Symbol, ValueKind, look_alike};

/// Longer names get no suggestion, since comparing them takes quadratic time.
const MAX_SUGGESTED_LENGTH: usize = 64;

/// The locals in scope, with constant-time lookup however many there are.
#[derive(Default)]
pub(super) struct Locals {
    visible: FxHashMap<Symbol, LocalId>,
    /// Each name bound, with what it meant before.
    trail: Vec<(Symbol, Option<LocalId>)>,
}

impl Locals {
    pub(super) fn bind(&mut self, name: Symbol, local: LocalId) {
        self.trail.push((name, self.visible.insert(name, local)));
    }

    pub(super) fn get(&self, name: Symbol) -> Option<LocalId> {
        self.visible.get(&name).copied()
    }

    pub(super) fn len(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn truncate(&mut self, len: usize) {
        for (name, shadowed) in self.trail.drain(len..).rev() {
            match shadowed {
                Some(local) => self.visible.insert(name, local),
                None => self.visible.remove(&name),
            };
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Local(LocalId),
    Global(Global, ValueKind),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum LocalRole {
    Bound,
    /// A name in a `case` pattern, which may be a constructor.
    InPattern,
    /// What is being declared.
    Own,
}

/// What an unknown name may have been meant as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Value,
    /// It stands alone in a pattern, where it may lack its `?`.
    ValueOrVariable,
    Type,
}

impl Lowerer<'_> {
    /// `None` once an error has been reported.
    pub(super) fn resolve(&mut self, name: Name, role: Role) -> Option<Meaning> {
        let symbol = name.symbol()?;
        if let Some(local) = self.local_called(name, symbol) {
            return Some(Meaning::Local(local));
        }
        let found = match name.qualifier() {
            None => {
                self.scope.value(symbol).map(|(def, kind)| (Global { def, name: symbol }, kind))
            }
            qualifier => self.scope.values(qualifier, symbol).first().copied(),
        };
        let Some((global, kind)) = found else {
            self.unknown(name, symbol, role);
            return None;
        };
        self.source_map.mentions.push((name.own_range(), global.def));
        Some(Meaning::Global(global, kind))
    }

    fn local_called(&self, name: Name, symbol: Symbol) -> Option<LocalId> {
        let Some(qualifier) = name.qualifier() else { return self.locals.get(symbol) };
        let is_own = |local: &LocalId| {
            self.roles.get(local) == Some(&LocalRole::Own)
                && self.local_names[*local] == Some(symbol)
        };
        self.own.filter(is_own).filter(|_| self.scope.is_own_module(qualifier))
    }

    /// The constants called `name`, the newest first, and whether that is its newest binding.
    pub(super) fn constants_called(&mut self, name: Name) -> (Vec<Global>, bool) {
        let all = name.symbol().map(|symbol| self.scope.values(name.qualifier(), symbol));
        let all = all.unwrap_or_default();
        let constants = all.iter().filter(|(_, kind)| *kind == ValueKind::Constant);
        let is_newest = matches!(all[..], [(_, ValueKind::Constant), ..]);
        (constants.map(|&(global, _)| global).collect(), is_newest)
    }

    pub(super) fn mention(&mut self, name: Name, constants: &[Global]) {
        self.source_map.mentions.extend(constants.iter().map(|it| (name.own_range(), it.def)));
    }

    /// What `name` stands for in a module, if that may be a constant.
    pub(super) fn overloaded(&mut self, name: Name) -> Option<ModuleExpr> {
        let symbol = name.symbol().filter(|_| self.is_in_module)?;
        let local = match self.local_called(name, symbol) {
            Some(local) => Some(match self.roles.get(&local)? {
                LocalRole::Bound => return None,
                LocalRole::InPattern => Namesake::InPattern(local),
                LocalRole::Own => Namesake::Own(local),
            }),
            None => None,
        };
        let (constants, is_newest) = self.constants_called(name);
        match local {
            None if !is_newest => return None,
            Some(Namesake::InPattern(_)) if constants.is_empty() => return None,
            Some(Namesake::Own(_)) => {
                let own = DefId { command: self.id, index: 0 };
                self.source_map.mentions.push((name.own_range(), own));
            }
            _ => {}
        }
        self.mention(name, &constants);
        Some(ModuleExpr::Name { constants, local })
    }

    pub(super) fn unknown(&mut self, name: Name, symbol: Symbol, role: Role) {
        self.report(name.range(), |this| {
            let (namespace, noun) = match role {
                Role::Type => (Namespace::Type, "ML type"),
                _ => (Namespace::Value, "name"),
            };
            let span = this.span(name.range());
            let reason = this.scope.why_unknown(name.qualifier(), symbol);
            if let Some(qualifier) = name.qualifier() {
                let symbol = symbol.standalone_in(Dialect::Module);
                let error = Diagnostic::error(format!("unknown {noun} `{qualifier}.{symbol}`"));
                return reason.into_iter().fold(error, Diagnostic::with_note);
            }
            if let Some(error) = Diagnostic::needs_module(symbol.as_str(), span) {
                // What follows has been misread.
                this.is_quiet = true;
                return error;
            }
            let mut error = Diagnostic::error(format!("unknown {noun} `{symbol}`"));
            if let Some(reason) = reason {
                return error.with_note(reason);
            }
            error.unknown_name = Some((namespace, symbol));
            if let Some(fix) = look_alike::fix(symbol.as_str(), span) {
                error.fixes.push(fix);
                return error;
            }
            if this.being_defined == Some((namespace, symbol)) && role != Role::ValueOrVariable {
                let keyword = if role == Role::Type { "mltype" } else { "let" };
                return error.with_note(format!("only `{keyword} rec` may use what it defines"));
            }
            if this.own.is_some_and(|own| this.local_names[own] == Some(symbol)) {
                return error
                    .with_note("a `def` may call itself only if its result type is written");
            }
            if !name.is_identifier() {
                return error;
            }
            if role == Role::ValueOrVariable {
                let title = format!("to bind a variable in a pattern, write `?{symbol}`");
                error = error.with_fix(title, span, format!("?{symbol}"));
            }
            match this.closest(symbol.as_str(), namespace) {
                Some(closest) => {
                    error.with_fix(format!("did you mean `{closest}`?"), span, closest)
                }
                None => error,
            }
        });
    }

    fn closest(&mut self, name: &str, namespace: Namespace) -> Option<&'static str> {
        let length = Some(name.chars().count()).filter(|&it| it <= MAX_SUGGESTED_LENGTH)?;
        let mut candidates = self.scope.candidates(namespace)?;
        let keywords: &[&str] = match namespace {
            Namespace::Value => {
                candidates.extend(self.locals.visible.keys());
                &["Type", "refl", "yield", "natural"]
            }
            Namespace::Type => {
                candidates.extend(self.type_parameters.keys().chain(self.recursive_types.keys()));
                &["judgment", "mlstring", "mlunit"]
            }
        };
        let tolerance = length / 3;
        let distance = |candidate: &str| {
            if candidate.eq_ignore_ascii_case(name) || candidate.strip_prefix("ml") == Some(name) {
                Some(0)
            } else if candidate.chars().count().abs_diff(length) <= tolerance {
                Some(strsim::osa_distance(name, candidate)).filter(|&it| it <= tolerance)
            } else {
                None
            }
        };
        let all = candidates.into_iter().map(Symbol::as_str).chain(keywords.iter().copied());
        let close = all.filter_map(|candidate| Some((distance(candidate)?, candidate)));
        close.min().map(|(_, candidate)| candidate)
    }

    pub(super) fn wrong_arity(
        &mut self,
        range: TextRange,
        noun: &str,
        name: Symbol,
        arity: u32,
        given: usize,
    ) {
        self.report(range, |_| {
            let plural = if arity == 1 { "" } else { "s" };
            Diagnostic::error(format!(
                "the {noun} `{name}` takes {arity} argument{plural}, but is given {given}"
            ))
        });
    }
}
