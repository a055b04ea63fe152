//! Unification, up to the unfolding of aliases.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Arguments, Clash, Shape, Solver, Ty};
use crate::scheme::Head;

/// Only a unification of more steps than this remembers the pairs that it has met.
const SHORT: usize = 32;

/// An alias that needs more unfoldings than this to show its head is taken to have none.
const MAX_UNFOLDINGS: usize = 10_000;

impl Solver<'_> {
    #[inline]
    pub(crate) fn unify(&mut self, found: Ty, expected: Ty) -> Result<(), Clash> {
        let is_judgment = |ty| matches!(self.store.shape(ty), Shape::Apply(Head::Judgment, _));
        if is_judgment(found) && is_judgment(expected) {
            return Ok(());
        }
        self.unify_parts(found, expected)
    }

    fn unify_parts(&mut self, found: Ty, expected: Ty) -> Result<(), Clash> {
        let mut pending: SmallVec<[(Ty, Ty); 8]> = smallvec![(found, expected)];
        // Shared types would otherwise take exponential time, and recursive aliases for ever.
        let mut seen = FxHashSet::default();
        let mut steps = 0;
        while let Some((found, expected)) = pending.pop() {
            let (found, expected) = (self.store.find(found), self.store.find(expected));
            steps += 1;
            if found == expected || steps > SHORT && !seen.insert((found, expected)) {
                continue;
            }
            self.store.spend(if steps > SHORT { 4 } else { 1 })?;
            match (self.store.shape(found), self.store.shape(expected)) {
                (Shape::Unknown(_), Shape::Unknown(_)) => self.merge(found, expected),
                (Shape::Unknown(_), _) => self.solve(found, expected)?,
                (_, Shape::Unknown(_)) => self.solve(expected, found)?,
                (Shape::Apply(Head::Error, _), _) | (_, Shape::Apply(Head::Error, _)) => {}
                (Shape::Apply(left, lefts), Shape::Apply(right, rights))
                    if left == right
                        && lefts.len() == rights.len()
                        && (lefts.is_empty() || self.is_compared_by_arguments(*left)) =>
                {
                    pending.extend(lefts.iter().copied().zip(rights.iter().copied()).rev());
                }
                _ => pending.push(match self.unfold(found)? {
                    Some(unfolded) => (unfolded, expected),
                    None => {
                        (found, self.unfold(expected)?.ok_or(Clash::Different(found, expected))?)
                    }
                }),
            }
        }
        Ok(())
    }

    /// An alias may ignore an argument, but unfolding a recursive one need not end.
    fn is_compared_by_arguments(&self, head: Head) -> bool {
        match head {
            Head::Alias(global) => self.alias(global.def).is_none_or(|(_, recursive)| recursive),
            _ => true,
        }
    }

    /// Identifies two unknowns. The older one stays, and a weak one is older than any other.
    fn merge(&mut self, left: Ty, right: Ty) {
        let rank = |ty| (self.store.age(ty), !self.weak.is_weak(ty), ty);
        let (stays, goes) = if rank(left) < rank(right) { (left, right) } else { (right, left) };
        let old = std::mem::replace(self.store.shape_mut(goes), Shape::Solved(stays));
        if let (Shape::Unknown(mut moved), Shape::Unknown(kept)) =
            (old, self.store.shape_mut(stays))
        {
            if moved.len() > kept.len() {
                std::mem::swap(&mut moved, kept);
            }
            kept.append(&mut moved);
        }
    }

    fn solve(&mut self, unknown: Ty, solution: Ty) -> Result<(), Clash> {
        match self.store.restrict(solution, self.store.age(unknown), Some(unknown)) {
            // An alias can stand for its own argument.
            Err(Clash::Infinite) if self.expose(solution)? == unknown => return Ok(()),
            outcome => outcome?,
        }
        let old = std::mem::replace(self.store.shape_mut(unknown), Shape::Solved(solution));
        if let Shape::Unknown(watchers) = old {
            self.constraints.wake(watchers);
        }
        Ok(())
    }

    /// What `ty` stands for, if it is an alias.
    fn unfold(&mut self, ty: Ty) -> Result<Option<Ty>, Clash> {
        let Shape::Apply(Head::Alias(global), arguments) = self.store.shape(ty) else {
            return Ok(None);
        };
        let Some((scheme, _)) = self.alias(global.def) else { return Ok(None) };
        let (def, scheme) = (global.def, scheme.clone());
        let arguments: Arguments =
            arguments.clone().iter().map(|&it| self.store.find(it)).collect();
        let key = (def, arguments);
        if let Some(&known) = self.unfoldings.get(&key) {
            return Ok(Some(known));
        }
        let origin = self.store.origin_of(ty);
        let outer = std::mem::replace(&mut self.store.origin, origin);
        let unfolded = self.substitute(&scheme, &key.1);
        self.store.origin = outer;
        self.unfoldings.insert(key, unfolded?);
        unfolded.map(Some)
    }

    /// The node that stands for `ty`, with no alias at its head.
    pub(crate) fn expose(&mut self, mut ty: Ty) -> Result<Ty, Clash> {
        for _ in 0..MAX_UNFOLDINGS {
            ty = self.store.find(ty);
            match self.unfold(ty)? {
                Some(unfolded) => ty = unfolded,
                None => return Ok(ty),
            }
        }
        Err(Clash::TooLarge)
    }
}
