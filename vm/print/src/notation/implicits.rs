//! An implicit argument is hidden if the type of another argument has it, or the type that is
//! expected does.

use std::rc::Rc;

use andromeda_record::{Shape, Term};
use rustc_hash::FxHashSet;

use super::{Look, Shown, Visibility, id_of};
use crate::deeper;
use crate::page::Page;
use crate::term::{Mode, spine};

/// The binders of a constant's type.
pub(super) struct Signature {
    parameters: Vec<Parameter>,
    /// The positions of the parameters that can be read off the result's type.
    in_result: Vec<usize>,
}

struct Parameter {
    name: String,
    visibility: Visibility,
    /// The positions of the parameters that can be read off its type.
    in_domain: Vec<usize>,
}

impl Signature {
    fn new(mut ty: &Term, marks: Vec<(String, Visibility)>) -> Signature {
        let has_implicits = marks.iter().any(|(_, it)| *it == Visibility::Implicit);
        let legible = |ty, binders| if has_implicits { legible(ty, binders) } else { Vec::new() };
        let (mut marks, mut parameters) = (marks.into_iter(), Vec::new());
        while let Some((domain, codomain)) = ty.as_product() {
            let (name, visibility) = marks.next().unwrap_or((String::new(), Visibility::Explicit));
            let in_domain = legible(domain, parameters.len());
            parameters.push(Parameter { name, visibility, in_domain });
            ty = codomain;
        }
        Signature { in_result: legible(ty, parameters.len()), parameters }
    }

    pub fn arity(&self) -> usize {
        self.parameters.len()
    }

    fn visibility(&self, position: usize) -> Visibility {
        self.parameters.get(position).map_or(Visibility::Explicit, |it| it.visibility)
    }

    /// The positions that can be read off the type of a call with so many arguments.
    fn in_type_after(&self, given: usize) -> impl Iterator<Item = usize> {
        let later = self.parameters.iter().skip(given).flat_map(|it| &it.in_domain);
        later.chain(&self.in_result).copied().filter(move |&position| position < given)
    }
}

/// The positions of the enclosing `binders` whose values comparing `ty` with an instance would give.
fn legible(ty: &Term, binders: usize) -> Vec<usize> {
    let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![(ty, 0)]);
    while let Some((term, depth)) = pending.pop() {
        if term.loose() <= depth || !seen.insert((term.address(), depth)) {
            continue;
        }
        let (head, arguments) = spine(term);
        let is_local = |it: &&Term| matches!(*it.shape(), Shape::Bound(index) if index < depth);
        match *head.shape() {
            Shape::Bound(index) if index >= depth => {
                let position = binders.checked_sub((index - depth) as usize + 1);
                found.extend(position.filter(|_| arguments.iter().all(is_local)));
            }
            _ if !arguments.is_empty() => pending.extend(arguments.iter().map(|&it| (it, depth))),
            ref shape => shape.for_each_child(|child, under| pending.push((child, depth + under))),
        }
    }
    found
}

impl Page<'_, '_, '_> {
    /// That of a constant, or of the atom that stands for one.
    pub(super) fn signature(&mut self, head: &Term) -> Option<Rc<Signature>> {
        let (id, notation) = (id_of(head)?, self.notation()?);
        let make = || {
            let (ty, marks) = match head.shape() {
                Shape::Constant(constant) => {
                    (constant.ty(), notation.marks(id).unwrap_or_default())
                }
                Shape::Atom(atom) => (atom.ty(), notation.marks(id)?),
                _ => return None,
            };
            Some(Rc::new(Signature::new(ty, marks)))
        };
        self.findings.signatures.entry(id).or_insert_with(make).clone()
    }

    /// Whether the type of `term` can be told from how it prints where that type is expected.
    pub(crate) fn is_inferable(&mut self, term: &Term) -> bool {
        if self.notation().is_none() {
            return true;
        }
        if let Some(&known) = self.findings.inferable.get(&term.address()) {
            return known;
        }
        let is_inferable = deeper(|| match term.shape() {
            Shape::Lambda { body: inner, .. } | Shape::Refl { term: inner, .. } => {
                self.is_inferable(inner)
            }
            Shape::Apply { .. } => self.is_call_inferable(term),
            _ => true,
        });
        *self.findings.inferable.entry(term.address()).or_insert(is_inferable)
    }

    fn is_call_inferable(&mut self, call: &Term) -> bool {
        let (head, arguments) = spine(call);
        if let Some(Look::Case { .. } | Look::Have) = self.look_of(head) {
            return arguments.last().is_some_and(|last| self.is_inferable(last));
        }
        let Some(signature) = self.signature(head) else { return true };
        let [checked, inferred] =
            [Mode::Checked, Mode::Inferred].map(|mode| self.lost(&signature, &arguments, mode));
        checked == inferred
    }

    /// For each argument, whether it is implicit and could not be found again.
    fn lost(&mut self, signature: &Signature, arguments: &[&Term], mode: Mode) -> Vec<bool> {
        let is_implicit = |position| signature.visibility(position) == Visibility::Implicit;
        let mut lost = Vec::from_iter((0..arguments.len()).map(is_implicit));
        if mode == Mode::Checked {
            signature.in_type_after(arguments.len()).for_each(|position| lost[position] = false);
        }
        for (position, parameter) in signature.parameters.iter().enumerate().take(lost.len()).rev()
        {
            let is_telling = parameter.in_domain.iter().any(|&earlier| lost[earlier])
                && match parameter.visibility {
                    Visibility::Hidden => false,
                    Visibility::Implicit if !lost[position] => true,
                    _ => self.is_inferable(arguments[position]),
                };
            if is_telling {
                parameter.in_domain.iter().for_each(|&earlier| lost[earlier] = false);
            }
        }
        lost
    }

    pub(super) fn shown_arguments<'t>(
        &mut self,
        call: &'t Term,
        signature: &'t Signature,
        mode: Mode,
    ) -> Vec<Shown<'t>> {
        let (_, arguments) = spine(call);
        let (mut needed, mut partial) = (self.lost(signature, &arguments, mode), call);
        for is_needed in needed.iter_mut().rev() {
            *is_needed |= self.printer.contrasted.contains(&partial.address());
            if let Shape::Apply { head, .. } = partial.shape() {
                partial = head;
            }
        }
        let mut has_skipped = false;
        let show = |(position, argument): (usize, &'t Term)| match signature.visibility(position) {
            Visibility::Explicit => {
                has_skipped = false;
                Some(Shown::Explicit(argument))
            }
            Visibility::Implicit if needed[position] => {
                let name = has_skipped.then_some(&*signature.parameters[position].name);
                Some(Shown::Braced(name, argument))
            }
            visibility => {
                has_skipped |= visibility == Visibility::Implicit;
                None
            }
        };
        arguments.into_iter().enumerate().filter_map(show).collect()
    }
}
