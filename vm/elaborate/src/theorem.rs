//! Judgments, which the certificate states with their hypotheses.

use std::fmt::Write;
use std::rc::Rc;

use andromeda_record::{Atom, Context, Judgment, Step};
use andromeda_verifier::Kind;
use rustc_hash::FxHashSet;

use crate::certificate::word;
use crate::failure::{Outcome, fault};
use crate::{Elaborator, deeper};

impl Elaborator {
    /// States a judgment, and gives the hypotheses that the verifier has listed for it.
    pub(crate) fn state_theorem(&mut self, name: &str, judgment: &Judgment) -> Outcome<Vec<Atom>> {
        let step = &step_of(judgment)?;
        if !step.premises.is_empty() {
            self.lemma(step, Some(name))?;
        }
        let atoms = in_order_of_dependency(&judgment.context());
        let ((claim, context), scheme) = self.in_scope(None, |this, statement| {
            let claim = this.derive_root(step)?.term()?;
            let mut context = Vec::new();
            for atom in &atoms {
                let version = step_of(&Judgment::atom(atom))?;
                let (x, ty) = this.term_of(&version).and_then(|it| this.hypothesis(it))?;
                statement.types.push(this.term(ty));
                context.push((x, ty));
            }
            this.state(statement, claim);
            Ok((claim, context))
        })?;
        let mut line = format!("theorem {} {} [", word(name), scheme.parameters.len());
        for (x, ty) in context {
            _ = write!(line, " {} {}", self.variable_name(x), self.label(ty)?);
        }
        _ = write!(line, " ] {}", self.label(claim)?);
        self.certificate.line(&line)?;

        let stated = self.certificate.verifier.declarations().last().map(|it| (&it.kind, it.ty));
        let Some((Kind::Theorem(term, context), ty)) = stated else {
            return fault("no theorem was stated");
        };
        let hypotheses = context.iter().zip(&atoms).map(|(&(_, ty), atom)| (ty, atom.ty()));
        self.check_same(hypotheses.chain([(*term, judgment.term()), (ty, judgment.ty())]))?;
        Ok(atoms)
    }
}

fn step_of(judgment: &Judgment) -> Outcome<Rc<Step>> {
    judgment
        .step()
        .cloned()
        .map_or_else(|| fault("the derivation of a judgment was not recorded"), Ok)
}

/// The hypotheses, oldest first as far as each comes after those that its type needs.
fn in_order_of_dependency(context: &Context) -> Vec<Atom> {
    fn visit(context: &Context, atom: &Atom, seen: &mut FxHashSet<u64>, order: &mut Vec<Atom>) {
        if seen.insert(atom.age()) {
            context.dependencies(atom).for_each(|it| deeper(|| visit(context, it, seen, order)));
            order.extend(context.get(atom).cloned());
        }
    }
    let (mut seen, mut order) = Default::default();
    context.hypotheses().for_each(|atom| visit(context, atom, &mut seen, &mut order));
    order
}
