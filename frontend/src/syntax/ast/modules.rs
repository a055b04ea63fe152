use super::{Group, K, Many, Name, Parts, Pattern, Term, keyword, view};

view!(Declaration, K::DefCommand | K::InductiveCommand | K::StructureCommand);

pub enum DeclarationKind<'a> {
    Definition { is_theorem: bool, ty: Option<Term<'a>>, measure: Option<Term<'a>>, body: Term<'a> },
    Inductive { ty: Option<Term<'a>>, alternatives: Many<'a, Alternative<'a>> },
    Structure { fields: Many<'a, Group<'a>> },
}

impl<'a> Declaration<'a> {
    pub fn parts(self) -> (Name<'a>, Many<'a, Group<'a>>, DeclarationKind<'a>) {
        let mut p = Parts::of(self.0);
        let (name, binders, ty) = (p.one(), p.many(), p.after_colon());
        let kind = match self.0.kind() {
            K::DefCommand => DeclarationKind::Definition {
                is_theorem: keyword(self.0) == K::TheoremKw,
                ty,
                measure: p.next_if(|kind| kind == K::Decreasing).map(|it| Parts::of(it).one()),
                body: p.one(),
            },
            K::InductiveCommand => {
                DeclarationKind::Inductive { ty, alternatives: p.inner().rest() }
            }
            _ => DeclarationKind::Structure { fields: p.inner().rest() },
        };
        (name, binders, kind)
    }
}

view! {
    /// A constructor of an inductive type.
    Alternative, K::Alternative
}

impl<'a> Alternative<'a> {
    pub fn parts(self) -> (Name<'a>, Many<'a, Group<'a>>, Option<Term<'a>>) {
        let mut p = Parts::of(self.0);
        (p.one(), p.many(), p.after_colon())
    }
}

view!(Scrutinee, K::Scrutinee);

impl<'a> Scrutinee<'a> {
    /// With the name after `as`.
    pub fn parts(self) -> (Term<'a>, Option<Name<'a>>) {
        let mut p = Parts::of(self.0);
        (p.one(), p.optional())
    }
}

view!(Row, K::Row);

impl<'a> Row<'a> {
    pub fn parts(self) -> (Many<'a, Pattern<'a>>, Term<'a>) {
        let mut p = Parts::of(self.0);
        (p.inner().rest(), p.one())
    }
}
