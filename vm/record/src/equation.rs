//! Equations. The nucleus documents each function.

use smallvec::SmallVec;

use crate::recording::{Trace, record, step, step_about};
use crate::{Atom, Judgment, Refusal, Rule, Shape, Subject, Term, nucleus};

/// `Γ ⊢ lhs ≡ rhs : ty`.
#[derive(Clone)]
pub struct Equation {
    pub(crate) inner: nucleus::Equation,
    pub(crate) trace: Trace,
}

type Derived = Result<Equation, Refusal>;

impl Equation {
    #[inline(always)]
    pub fn reflexivity(t: &Judgment) -> Equation {
        let inner = nucleus::Equation::reflexivity(&t.inner);
        Equation { inner, trace: step(|| Rule::Reflexivity, [&t.trace]) }
    }

    #[inline]
    pub fn symmetry(&self) -> Equation {
        Equation { inner: self.inner.symmetry(), trace: step(|| Rule::Symmetry, [&self.trace]) }
    }

    #[inline(always)]
    pub fn transitivity(&self, next: &Equation) -> Derived {
        let inner = self.inner.transitivity(&next.inner)?;
        Ok(Equation { inner, trace: step(|| Rule::Transitivity, [&self.trace, &next.trace]) })
    }

    #[inline]
    pub fn convert(&self, types: &Equation) -> Derived {
        let inner = self.inner.convert(&types.inner)?;
        Ok(Equation { inner, trace: step(|| Rule::ConvertEquation, [&self.trace, &types.trace]) })
    }

    #[inline]
    pub fn reflect(proof: &Judgment) -> Derived {
        let inner = nucleus::Equation::reflect(&proof.inner)?;
        Ok(Equation { inner, trace: step(|| Rule::Reflect, [&proof.trace]) })
    }

    #[inline]
    pub fn reflect_applied(proof: &Judgment, arguments: &[Judgment]) -> Derived {
        let plain: SmallVec<[_; 8]> = arguments.iter().map(|it| it.inner.clone()).collect();
        let inner = nucleus::Equation::reflect_applied(&proof.inner, &plain)?;
        let trace = proof.trace.as_ref().and_then(|_| {
            let is_closed = proof.term().atoms().is_empty() && proof.ty().atoms().is_empty();
            let premises = [proof].into_iter().chain(arguments).map(|it| &it.trace);
            record(Rule::ReflectApplied { is_closed }, Subject::None, &premises.collect::<Vec<_>>())
        });
        Ok(Equation { inner, trace })
    }

    #[inline]
    pub fn unique_typing(first: &Judgment, second: &Judgment) -> Derived {
        let inner = nucleus::Equation::unique_typing(&first.inner, &second.inner)?;
        Ok(Equation { inner, trace: step(|| Rule::UniqueTyping, [&first.trace, &second.trace]) })
    }

    #[inline]
    pub fn natural(t: &Judgment) -> Derived {
        let inner = nucleus::Equation::natural(&t.inner)?;
        Ok(Equation { inner, trace: step(|| Rule::Natural, [&t.trace]) })
    }

    #[inline]
    pub fn beta(redex: &Judgment) -> Derived {
        let inner = nucleus::Equation::beta(&redex.inner)?;
        Ok(Equation { inner, trace: step(|| Rule::Beta, [&redex.trace]) })
    }

    #[inline]
    pub fn beta_through(head: &Equation, call: &Judgment, n: usize) -> Derived {
        let inner = nucleus::Equation::beta_through(&head.inner, &call.inner, n)?;
        Ok(Equation { inner, trace: step(|| Rule::BetaThrough(n), [&head.trace, &call.trace]) })
    }

    pub fn beta_step(x: &Atom, p: &Equation, q: &Equation, e: &Judgment, a: &Judgment) -> Derived {
        let inner = nucleus::Equation::beta_step(x, &p.inner, &q.inner, &e.inner, &a.inner)?;
        let premises = [&p.trace, &q.trace, &e.trace, &a.trace];
        Ok(Equation { inner, trace: step_about(|| (Rule::BetaStep, Subject::of(x)), premises) })
    }

    #[inline]
    pub fn unfold(constant: &Judgment) -> Derived {
        let inner = nucleus::Equation::unfold(&constant.inner)?;
        let trace = match constant.term().shape() {
            Shape::Constant(c) => step_about(|| (Rule::Unfold, Subject::Constant(c.clone())), []),
            _ => None,
        };
        Ok(Equation { inner, trace })
    }

    pub fn congr_product(x: &Atom, p: &Equation, q: &Equation) -> Derived {
        let inner = nucleus::Equation::congr_product(x, &p.inner, &q.inner)?;
        Ok(Equation {
            inner,
            trace: step_about(|| (Rule::CongrProduct, Subject::of(x)), [&p.trace, &q.trace]),
        })
    }

    pub fn congr_lambda(x: &Atom, p: &Equation, q: &Equation, s: &Equation) -> Derived {
        let inner = nucleus::Equation::congr_lambda(x, &p.inner, &q.inner, &s.inner)?;
        let premises = [&p.trace, &q.trace, &s.trace];
        Ok(Equation { inner, trace: step_about(|| (Rule::CongrLambda, Subject::of(x)), premises) })
    }

    pub fn congr_apply(
        x: &Atom,
        h: &Equation,
        s: &Equation,
        p: &Equation,
        q: &Equation,
    ) -> Derived {
        let inner = nucleus::Equation::congr_apply(x, &h.inner, &s.inner, &p.inner, &q.inner)?;
        let premises = [&h.trace, &s.trace, &p.trace, &q.trace];
        Ok(Equation { inner, trace: step_about(|| (Rule::CongrApply, Subject::of(x)), premises) })
    }

    #[inline(always)]
    pub fn congr_call(h: &Equation, s: &Equation) -> Derived {
        let inner = nucleus::Equation::congr_call(&h.inner, &s.inner)?;
        Ok(Equation { inner, trace: step(|| Rule::CongrCall, [&h.trace, &s.trace]) })
    }

    pub fn congr_equality(p: &Equation, s: &Equation, t: &Equation) -> Derived {
        let inner = nucleus::Equation::congr_equality(&p.inner, &s.inner, &t.inner)?;
        Ok(Equation { inner, trace: step(|| Rule::CongrEquality, [&p.trace, &s.trace, &t.trace]) })
    }

    pub fn congr_refl(p: &Equation, s: &Equation) -> Derived {
        let inner = nucleus::Equation::congr_refl(&p.inner, &s.inner)?;
        Ok(Equation { inner, trace: step(|| Rule::CongrRefl, [&p.trace, &s.trace]) })
    }

    #[inline]
    pub fn witness_by_lhs(&self) -> Judgment {
        let inner = self.inner.witness_by_lhs();
        Judgment { inner, trace: step(|| Rule::WitnessByLhs, [&self.trace]) }
    }

    #[inline]
    pub fn witness_by_rhs(&self) -> Judgment {
        let inner = self.inner.witness_by_rhs();
        Judgment { inner, trace: step(|| Rule::WitnessByRhs, [&self.trace]) }
    }

    #[inline(always)]
    pub fn left(&self) -> Judgment {
        Judgment { inner: self.inner.left(), trace: step(|| Rule::Left, [&self.trace]) }
    }

    #[inline(always)]
    pub fn right(&self) -> Judgment {
        Judgment { inner: self.inner.right(), trace: step(|| Rule::Right, [&self.trace]) }
    }

    #[inline]
    pub fn ty(&self) -> &Term {
        self.inner.ty()
    }

    #[inline]
    pub fn lhs(&self) -> &Term {
        self.inner.lhs()
    }

    #[inline]
    pub fn rhs(&self) -> &Term {
        self.inner.rhs()
    }
}
