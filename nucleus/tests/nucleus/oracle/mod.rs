//! A second opinion on judgments. It reads terms through their public view, walks them as trees,
//! and relies on no cache, comparison or substitution of the nucleus.

mod hypotheses;
mod tree;
mod typing;
mod value;

pub use hypotheses::Graph;
pub use tree::Tree;

use andromeda_nucleus::Judgment;

/// How the oracle settled the places whose type is not βη-equal to that of the term in them.
#[derive(Default, Debug)]
pub struct Conversions {
    /// With the term's own hypotheses of the form `constant ≡ constant`, as far as the first
    /// binder in the two types that can yield an equation.
    pub verified: u64,
    /// Not at all, since one of the term's own hypotheses can yield some other equation.
    pub excused: u64,
}

/// Checks the bookkeeping of `judgment`, and the type of every subterm in it and in its context.
pub fn check(judgment: &Judgment, conversions: &mut Conversions) -> Result<(), String> {
    let graph = Graph::of([judgment]);
    graph.check_is_context()?;
    graph.check_reported_by(judgment)?;
    let mut checker = typing::Checker::new(conversions);
    for ty in graph.versions().map(|atom| atom.ty()).chain([judgment.ty()]) {
        hypotheses::check_caches(ty)?;
        checker.check_type(ty)?;
    }
    hypotheses::check_caches(judgment.term())?;
    checker.check_term(judgment.term(), judgment.ty())
}

/// Checks only what `judgment` says, whichever subterm its hypotheses are noted at.
pub fn check_statement(judgment: &Judgment, conversions: &mut Conversions) -> Result<(), String> {
    let graph = Graph::of([judgment]);
    graph.check_is_context()?;
    let mut checker = typing::Checker::new(conversions);
    checker.context = Some(graph.versions().cloned().collect());
    let mut types = graph.versions().map(|atom| atom.ty()).chain([judgment.ty()]);
    types.try_for_each(|ty| checker.check_type(ty))?;
    checker.check_term(judgment.term(), judgment.ty())
}
