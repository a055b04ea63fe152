//! The one traversal of terms. It keeps their sharing, and uses no recursion. What it puts into a
//! term has no loose de Bruijn index, so nothing is ever shifted or captured.

use crate::hash::Map;
use crate::{Checked, Level, Node, Term, Terms, Variable, term::bit};

#[derive(Clone, Copy)]
pub(crate) enum Change<'a> {
    /// A free variable becomes the variable of a binder around the term.
    Bind(Variable),
    /// Each of these becomes that of a binder, with so many others between that and the term.
    BindAll(&'a Map<Variable, u32>),
    /// The variable of the binder around the term becomes a term.
    Open(Term),
    /// Free variables become terms, all at once. The number has the `bit` of each.
    Substitute(&'a Map<Variable, Term>, u64),
    /// Level parameters become the levels of this list.
    Instantiate(u32),
}

/// The results of one change so far, for a term under a number of binders.
pub(crate) type Done = Map<(Term, u32), Term>;

impl Terms {
    /// `term` as the body of a binder for `x`.
    pub(crate) fn bind(&mut self, x: Variable, term: Term) -> Checked<Term> {
        self.rewrite(Change::Bind(x), &mut Done::default(), term)
    }

    /// The body of a binder, with `value` for its variable.
    pub(crate) fn open(&mut self, body: Term, value: Term) -> Checked<Term> {
        self.rewrite(Change::Open(value), &mut Done::default(), body)
    }

    /// `term` with the levels of a list for its parameters. The same lists come again and again.
    pub(crate) fn at_levels(&mut self, list: u32, term: Term) -> Checked<Term> {
        let mut done = self.instances.remove(&list).unwrap_or_default();
        let (known, result) =
            (done.len(), self.rewrite(Change::Instantiate(list), &mut done, term));
        self.budget.memory(32 * (done.len() - known))?;
        self.instances.insert(list, done);
        result
    }

    pub(crate) fn rewrite(&mut self, change: Change, done: &mut Done, root: Term) -> Checked<Term> {
        let counts_binders =
            matches!(change, Change::Bind(_) | Change::BindAll(_) | Change::Open(_));
        let mut pending = vec![(root, 0)];
        while let Some(&(term, depth)) = pending.last() {
            let waiting = pending.len();
            if self.known(change, done, term, depth).is_some() {
                pending.pop();
                continue;
            }
            let node = self.node(term).map(|child, binders| {
                let depth = if counts_binders { depth + binders } else { 0 };
                let known = self.known(change, done, child, depth);
                pending.extend(known.is_none().then_some((child, depth)));
                known.unwrap_or(child)
            });
            if pending.len() == waiting {
                done.insert((term, depth), self.finish(change, node, depth)?);
            }
        }
        Ok(self.known(change, done, root, 0).expect("nothing is pending"))
    }

    fn known(&self, change: Change, done: &Done, term: Term, depth: u32) -> Option<Term> {
        let may_change = match change {
            Change::Bind(x) => self.summary(term).variables & bit(x) != 0,
            Change::BindAll(_) => self.summary(term).variables != 0,
            Change::Open(_) => self.summary(term).loose > depth,
            Change::Substitute(_, bits) => self.summary(term).variables & bits != 0,
            Change::Instantiate(_) => self.summary(term).parameters > 0,
        };
        if may_change { done.get(&(term, depth)).copied() } else { Some(term) }
    }

    /// The children of the node have been rewritten.
    fn finish(&mut self, change: Change, mut node: Node, depth: u32) -> Checked<Term> {
        match (change, &mut node) {
            (Change::Bind(x), Node::Free(y)) if x == *y => node = Node::Bound(depth),
            (Change::BindAll(map), Node::Free(x)) if map.contains_key(x) => {
                node = Node::Bound(depth + map[x]);
            }
            (Change::Open(value), Node::Bound(index)) if *index == depth => return Ok(value),
            (Change::Substitute(map, _), Node::Free(x)) if map.contains_key(x) => return Ok(map[x]),
            (Change::Instantiate(values), Node::Universe(list) | Node::Constant(_, list)) => {
                let values = &self.levels(values).to_vec();
                let size: usize = self.levels(*list).iter().map(Level::size).sum();
                let largest = values.iter().map(Level::size).max().unwrap_or(1);
                self.budget.work((values.len() + size) * largest)?;
                let levels = self.levels(*list).iter().map(|level| level.instantiate(values));
                *list = self.list(levels.collect::<Checked<_>>()?)?;
            }
            _ => {}
        }
        self.make(node)
    }
}
