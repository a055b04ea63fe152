//! Patterns, lowered in the order in which they are matched.

use rowan::TextRange;

use super::Lowerer;
use super::names::{Meaning, Role};
use crate::hir::{BinderPattern, Global, LocalId, Pattern, PatternId};
use crate::limits::with_stack;
use crate::syntax::ast::{self, Group, Many, Name, PatternKind};
use crate::{Diagnostic, ValueKind};

/// A name in front of, or between, its arguments.
pub(super) fn as_call(pattern: ast::Pattern) -> Option<(Name, Vec<ast::Pattern>)> {
    match pattern.kind() {
        PatternKind::Name(name) => Some((name, Vec::new())),
        PatternKind::Prefix { operator, operand } => Some((operator, vec![operand])),
        PatternKind::Infix { left, operator, right } => Some((operator, vec![left, right])),
        PatternKind::Apply { head, arguments } => match head.kind() {
            PatternKind::Name(name) => Some((name, arguments.collect())),
            PatternKind::Prefix { operator, operand } => {
                Some((operator, std::iter::once(operand).chain(arguments).collect()))
            }
            _ => None,
        },
        _ => None,
    }
}

impl Lowerer<'_> {
    /// Its variables are added to `pattern_variables`. They are not in scope in the pattern itself.
    pub(super) fn pattern(&mut self, pattern: ast::Pattern) -> PatternId {
        with_stack(|| {
            let lowered = match pattern.kind() {
                PatternKind::Wildcard => Pattern::Wildcard,
                PatternKind::Variable(name) => return self.variable(name),
                PatternKind::As { inner, variable } => {
                    Pattern::As { inner: self.pattern(inner), name: self.variable(variable) }
                }
                PatternKind::Parenthesised(items) => match items.only() {
                    Some(inner) => return self.pattern(inner),
                    None => Pattern::Tuple(self.all_patterns(items)),
                },
                PatternKind::Numeral(digits) => Pattern::Numeral(digits.into()),
                PatternKind::List(items) => Pattern::List(self.all_patterns(items)),
                PatternKind::Judgment { term, ty } => {
                    let ty = ty.map(|ty| self.term_pattern(ty));
                    Pattern::Judgment { term: self.term_pattern(term), ty }
                }
                _ => self.constructor_pattern(pattern),
            };
            self.add_pattern(lowered, pattern.range())
        })
    }

    fn all_patterns<'a>(
        &mut self,
        all: impl IntoIterator<Item = ast::Pattern<'a>>,
    ) -> Vec<PatternId> {
        all.into_iter().map(|pattern| self.pattern(pattern)).collect()
    }

    fn variable(&mut self, name: Name) -> PatternId {
        let pattern = match name.symbol() {
            None => Pattern::Wildcard,
            Some(symbol) => match self.pattern_variables.get(&symbol) {
                Some(&local) => Pattern::SameAsLocal(local),
                None => Pattern::Bind(self.bind_pattern_variable(name)),
            },
        };
        self.add_pattern(pattern, name.range())
    }

    fn bind_pattern_variable(&mut self, name: Name) -> LocalId {
        let local = self.declare(name);
        self.pattern_variables.extend(self.local_names[local].map(|symbol| (symbol, local)));
        local
    }

    /// A name that has no arguments. An unknown one is bound as if it had its `?`, so that its uses
    /// are not reported too.
    fn resolve_bare(&mut self, name: Name) -> Option<Meaning> {
        let meaning = self.resolve(name, Role::ValueOrVariable);
        if meaning.is_none() && !self.pattern_variables.contains_key(&name.symbol()?) {
            self.bind_pattern_variable(name);
        }
        meaning
    }

    fn constructor_pattern(&mut self, pattern: ast::Pattern) -> Pattern {
        let Some((name, arguments)) = as_call(pattern) else {
            self.not_a_call(pattern, "a constructor");
            return Pattern::Missing;
        };
        let meaning = if arguments.is_empty() {
            self.resolve_bare(name)
        } else {
            self.resolve(name, Role::Value)
        };
        let arguments = self.all_patterns(arguments);
        match meaning {
            None => Pattern::Missing,
            Some(Meaning::Global(global, kind @ ValueKind::Constructor { arity })) => {
                if arguments.len() == arity as usize {
                    return Pattern::Construct(global, arguments);
                }
                self.wrong_arity(pattern.range(), kind.noun(), global.name, arity, arguments.len());
                Pattern::Missing
            }
            Some(meaning) if arguments.is_empty() => self.same_as(name, meaning),
            Some(meaning) => {
                self.wrong_kind(name, meaning, "a constructor");
                Pattern::Missing
            }
        }
    }

    /// The operation is `None` once an error has been reported.
    pub(super) fn operation_pattern(
        &mut self,
        call: ast::Pattern,
    ) -> (Option<Global>, Vec<PatternId>) {
        let Some((name, arguments)) = as_call(call) else {
            self.not_a_call(call, "an operation");
            return (None, Vec::new());
        };
        let meaning = self.resolve(name, Role::Value);
        let arguments = self.all_patterns(arguments);
        match meaning {
            Some(Meaning::Global(global, kind @ ValueKind::Operation { arity })) => {
                if arguments.len() == arity as usize {
                    return (Some(global), arguments);
                }
                self.wrong_arity(call.range(), kind.noun(), global.name, arity, arguments.len());
            }
            Some(meaning) => self.wrong_kind(name, meaning, "an operation"),
            None => {}
        }
        (None, arguments)
    }

    fn not_a_call(&mut self, pattern: ast::Pattern, wanted: &str) {
        self.report(pattern.range(), |_| {
            Diagnostic::error(format!("this pattern must start with {wanted}"))
        });
        // Their variables are still needed by the body.
        match pattern.kind() {
            PatternKind::Apply { head, arguments } => {
                self.all_patterns(std::iter::once(head).chain(arguments));
            }
            PatternKind::Variable(_) | PatternKind::Parenthesised(_) | PatternKind::List(_) => {
                self.pattern(pattern);
            }
            _ => {}
        }
    }

    fn wrong_kind(&mut self, name: Name, meaning: Meaning, wanted: &str) {
        let kind = match meaning {
            Meaning::Local(_) => ValueKind::Variable,
            Meaning::Global(_, kind) => kind,
        };
        self.report(name.range(), |_| {
            let (noun, text) = (kind.noun(), name.text().unwrap_or_default());
            let error = Diagnostic::error(format!("expected {wanted}, found the {noun} `{text}`"));
            match kind {
                ValueKind::Constant => error.with_note("a pattern for a judgment starts with `⊢`"),
                _ => error,
            }
        });
    }

    fn same_as(&mut self, name: Name, meaning: Meaning) -> Pattern {
        match meaning {
            Meaning::Local(local) => Pattern::SameAsLocal(local),
            Meaning::Global(_, ValueKind::Constructor { .. } | ValueKind::Operation { .. }) => {
                self.wrong_kind(name, meaning, "a value to compare with");
                Pattern::Missing
            }
            Meaning::Global(global, _) => Pattern::SameAsGlobal(global),
        }
    }

    /// A pattern below `⊢`.
    fn term_pattern(&mut self, pattern: ast::Pattern) -> PatternId {
        let range = pattern.range();
        with_stack(|| {
            let lowered = match pattern.kind() {
                PatternKind::Wildcard => Pattern::Wildcard,
                PatternKind::Type => Pattern::Type,
                PatternKind::Variable(name) => return self.variable(name),
                PatternKind::Name(name) => match self.resolve_bare(name) {
                    Some(meaning) => self.same_as(name, meaning),
                    None => Pattern::Missing,
                },
                PatternKind::As { inner, variable } => {
                    Pattern::As { inner: self.term_pattern(inner), name: self.variable(variable) }
                }
                PatternKind::Parenthesised(items) => match items.only() {
                    Some(inner) => return self.term_pattern(inner),
                    None => Pattern::Missing,
                },
                PatternKind::Apply { head, arguments } => {
                    let function = self.term_pattern(head);
                    return self.apply_pattern(function, head.range(), arguments);
                }
                PatternKind::Infix { left, operator, right } => {
                    return self.operator_pattern(operator, [left, right]);
                }
                PatternKind::Prefix { operator, operand } => {
                    return self.operator_pattern(operator, [operand]);
                }
                PatternKind::Atom(inner) => Pattern::Atom(self.term_pattern(inner)),
                PatternKind::Constant(inner) => Pattern::Constant(self.term_pattern(inner)),
                PatternKind::Refl(inner) => Pattern::Refl(self.term_pattern(inner)),
                PatternKind::Equality { left, right } => Pattern::Equality {
                    left: self.term_pattern(left),
                    right: self.term_pattern(right),
                },
                PatternKind::Arrow { domain, codomain } => Pattern::Product(BinderPattern {
                    domain: Some(self.term_pattern(domain)),
                    variable: self.add_pattern(Pattern::Wildcard, TextRange::empty(range.start())),
                    body: self.term_pattern(codomain),
                }),
                PatternKind::Product { groups, body } => {
                    return self.binder_patterns(range, groups, body, Pattern::Product);
                }
                PatternKind::Lambda { groups, body } => {
                    return self.binder_patterns(range, groups, body, Pattern::Lambda);
                }
                PatternKind::Numeral(_)
                | PatternKind::Braced(_)
                | PatternKind::Missing
                | PatternKind::List(_)
                | PatternKind::Judgment { .. } => Pattern::Missing,
            };
            self.add_pattern(lowered, range)
        })
    }

    fn operator_pattern<const N: usize>(
        &mut self,
        operator: Name,
        operands: [ast::Pattern; N],
    ) -> PatternId {
        let meaning = self.resolve(operator, Role::Value);
        let head = meaning.map_or(Pattern::Missing, |meaning| self.same_as(operator, meaning));
        let head = self.add_pattern(head, operator.range());
        self.apply_pattern(head, operator.range(), operands)
    }

    fn apply_pattern<'a>(
        &mut self,
        mut head: PatternId,
        mut range: TextRange,
        arguments: impl IntoIterator<Item = ast::Pattern<'a>>,
    ) -> PatternId {
        for argument in arguments {
            range = range.cover(argument.range());
            let argument = self.term_pattern(argument);
            head = self.add_pattern(Pattern::Apply { head, argument }, range);
        }
        head
    }

    fn binder_patterns<'a>(
        &mut self,
        range: TextRange,
        groups: Many<'a, Group<'a>>,
        body: ast::Pattern,
        make: fn(BinderPattern) -> Pattern,
    ) -> PatternId {
        let mut binders = Vec::new();
        let body = self.scoped(|this| {
            for group in groups {
                let (names, domain) = group.parts::<ast::Pattern>();
                for (index, name) in names.enumerate() {
                    let domain = domain.filter(|_| index == 0 || this.may_repeat(group.range()));
                    let domain = domain.map(|domain| this.term_pattern(domain));
                    binders.push((this.binder_variable(name), domain));
                }
            }
            this.term_pattern(body)
        });
        binders.into_iter().rfold(body, |body, (variable, domain)| {
            self.add_pattern(make(BinderPattern { variable, domain, body }), range)
        })
    }

    /// Below its binder, the atom goes by its plain name, whether or not it has a `?` here.
    fn binder_variable(&mut self, name: Name) -> PatternId {
        let variable = if name.is_pattern_variable() || name.text().is_none() {
            self.variable(name)
        } else {
            let local = self.declare(name);
            self.add_pattern(Pattern::Bind(local), name.range())
        };
        if let Pattern::Bind(local) | Pattern::SameAsLocal(local) = self.patterns[variable] {
            self.bring_into_scope(local);
        }
        variable
    }

    /// Moves the variables of `pattern` to `bound` in the order of the transcript, which is that of
    /// the source except that the name after `as` comes first.
    pub(super) fn take_variables_in_order(&mut self, pattern: PatternId, bound: &mut Vec<LocalId>) {
        let mut variables = std::mem::take(&mut self.pattern_variables);
        let mut pending = vec![pattern];
        while let Some(pattern) = pending.pop() {
            match &self.patterns[pattern] {
                Pattern::Bind(local) | Pattern::SameAsLocal(local) => {
                    let name = self.local_names[*local];
                    let name = name.filter(|name| variables.get(name) == Some(local));
                    bound.extend(name.and_then(|name| variables.remove(&name)));
                }
                Pattern::As { inner: second, name: first }
                | Pattern::Apply { head: first, argument: second }
                | Pattern::Equality { left: first, right: second } => {
                    pending.extend([second, first]);
                }
                Pattern::Tuple(items) | Pattern::List(items) | Pattern::Construct(_, items) => {
                    pending.extend(items.iter().rev());
                }
                Pattern::Judgment { term, ty } => pending.extend(ty.iter().chain([term])),
                Pattern::Atom(inner) | Pattern::Constant(inner) | Pattern::Refl(inner) => {
                    pending.push(*inner);
                }
                Pattern::Product(binder) | Pattern::Lambda(binder) => {
                    pending.extend([binder.body, binder.variable].iter().chain(&binder.domain));
                }
                Pattern::Numeral(_) => {}
                Pattern::Missing | Pattern::Wildcard | Pattern::SameAsGlobal(_) | Pattern::Type => {
                }
            }
        }
        // Those below an error.
        let known = bound.len();
        bound.extend(variables.into_values());
        bound[known..].sort_unstable();
    }
}
