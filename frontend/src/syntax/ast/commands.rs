use super::{
    Bindings, Case, Declaration, Element, Group, K, Literal, Many, Name, Parts, Schema, Term, Type,
    TypeDefinition, view,
};

view! {
    Command,
    K::LetCommand | K::ConstantCommand | K::DoCommand | K::FailCommand | K::DynamicCommand
        | K::NowCommand | K::OperationCommand | K::HandleCommand | K::MlTypeCommand
        | K::ExternalCommand | K::RequireCommand | K::VerbosityCommand | K::ModuleCommand
        | K::PrivateCommand | K::DefCommand | K::InductiveCommand | K::StructureCommand
}

pub enum CommandKind<'a> {
    Let(Bindings<'a>),
    Constant {
        names: Many<'a, Name<'a>>,
        binders: Many<'a, Group<'a>>,
        ty: Term<'a>,
        definition: Option<Term<'a>>,
    },
    Do(Term<'a>),
    FailTerm(Term<'a>),
    FailCommand(Command<'a>),
    Dynamic {
        name: Name<'a>,
        annotation: Option<Type<'a>>,
        value: Term<'a>,
    },
    Now {
        dynamic: Term<'a>,
        value: Term<'a>,
    },
    /// The last type is that of the result.
    Operation {
        name: Name<'a>,
        types: Many<'a, Type<'a>>,
    },
    Handle(Many<'a, Case<'a>>),
    MlTypes {
        recursive: bool,
        definitions: Many<'a, TypeDefinition<'a>>,
    },
    External {
        name: Name<'a>,
        schema: Schema<'a>,
        key: Literal<'a>,
    },
    Require(Many<'a, Literal<'a>>),
    Module(Name<'a>),
    Private(Option<Command<'a>>),
    Declaration(Declaration<'a>),
    /// `None` when the numeral is missing or too large.
    Verbosity(Option<u32>),
}

impl<'a> Command<'a> {
    pub(in crate::syntax) fn of_item(item: Element<'a>) -> Option<Command<'a>> {
        Parts::of(item).optional()
    }

    pub fn kind(self) -> CommandKind<'a> {
        let mut parts = Parts::of(self.0);
        match self.0.kind() {
            K::LetCommand => CommandKind::Let(Bindings::take(&mut parts)),
            K::ConstantCommand => CommandKind::Constant {
                names: parts.many(),
                binders: parts.many(),
                ty: parts.one(),
                definition: parts.optional(),
            },
            K::DoCommand => CommandKind::Do(parts.one()),
            K::FailCommand => match parts.optional() {
                Some(command) => CommandKind::FailCommand(command),
                None => CommandKind::FailTerm(parts.one()),
            },
            K::DynamicCommand => CommandKind::Dynamic {
                name: parts.one(),
                annotation: parts.optional(),
                value: parts.one(),
            },
            K::NowCommand => CommandKind::Now { dynamic: parts.one(), value: parts.one() },
            K::OperationCommand => {
                let name = parts.one();
                parts.next_if(|kind| kind == K::Colon);
                CommandKind::Operation { name, types: parts.rest() }
            }
            K::HandleCommand => CommandKind::Handle(parts.rest()),
            K::MlTypeCommand => {
                CommandKind::MlTypes { recursive: parts.is_recursive(), definitions: parts.rest() }
            }
            K::ExternalCommand => {
                CommandKind::External { name: parts.one(), schema: parts.one(), key: parts.one() }
            }
            K::RequireCommand => CommandKind::Require(parts.rest()),
            K::PrivateCommand => CommandKind::Private(parts.optional()),
            K::DefCommand | K::InductiveCommand | K::StructureCommand => {
                CommandKind::Declaration(Declaration(self.0))
            }
            K::ModuleCommand => CommandKind::Module(parts.one()),
            _ => CommandKind::Verbosity(parts.next().and_then(|it| it.text().parse().ok())),
        }
    }
}
