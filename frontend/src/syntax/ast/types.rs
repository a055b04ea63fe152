use super::{K, Many, Name, Parts, keyword, view};

view! {
    Type,
    K::FunctionType | K::HandlerType | K::TupleType | K::RefType | K::DynamicType | K::NamedType
        | K::SimpleType | K::ParenthesisedType | K::Missing
}

pub enum TypeKind<'a> {
    Missing,
    Unknown,
    Judgment,
    Unit,
    String,
    Parenthesised(Type<'a>),
    Tuple(Many<'a, Type<'a>>),
    Function(Type<'a>, Type<'a>),
    Handler(Type<'a>, Type<'a>),
    Ref(Type<'a>),
    Dynamic(Type<'a>),
    Named(Name<'a>, Many<'a, Type<'a>>),
}

impl<'a> Type<'a> {
    pub fn kind(self) -> TypeKind<'a> {
        let mut p = Parts::of(self.0);
        match self.0.kind() {
            K::SimpleType => match keyword(self.0) {
                K::JudgmentKw => TypeKind::Judgment,
                K::MlUnitKw => TypeKind::Unit,
                K::MlStringKw => TypeKind::String,
                _ => TypeKind::Unknown,
            },
            K::ParenthesisedType => TypeKind::Parenthesised(p.one()),
            K::TupleType => TypeKind::Tuple(p.rest()),
            K::FunctionType => TypeKind::Function(p.one(), p.one()),
            K::HandlerType => TypeKind::Handler(p.one(), p.one()),
            K::RefType => TypeKind::Ref(p.one()),
            K::DynamicType => TypeKind::Dynamic(p.one()),
            K::NamedType => TypeKind::Named(p.one(), p.rest()),
            _ => TypeKind::Missing,
        }
    }
}

view!(Schema, K::Schema);

impl<'a> Schema<'a> {
    pub fn parts(self) -> (Many<'a, Name<'a>>, Type<'a>) {
        let mut parts = Parts::of(self.0);
        (parts.many(), parts.one())
    }
}

view!(TypeDefinition, K::TypeDefinition);

pub enum TypeBody<'a> {
    Alias(Type<'a>),
    Sum(Many<'a, Constructor<'a>>),
}

impl<'a> TypeDefinition<'a> {
    /// The name, the parameters and the body.
    pub fn parts(self) -> (Name<'a>, Many<'a, Name<'a>>, TypeBody<'a>) {
        let mut parts = Parts::of(self.0);
        let (name, parameters) = (parts.one(), parts.many());
        let body = match parts.next_if(|kind| kind == K::Constructors) {
            Some(constructors) => TypeBody::Sum(Parts::of(constructors).rest()),
            None => TypeBody::Alias(parts.one()),
        };
        (name, parameters, body)
    }
}

view!(Constructor, K::Constructor);

impl<'a> Constructor<'a> {
    pub fn parts(self) -> (Name<'a>, Many<'a, Type<'a>>) {
        let mut parts = Parts::of(self.0);
        (parts.one(), parts.rest())
    }
}
