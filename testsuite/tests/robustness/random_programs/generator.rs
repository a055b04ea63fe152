//! Writes programs from their types. They end, their matches are exhaustive, every operation has a
//! default, and no continuation is resumed twice, so any error is a bug.

use fastrand::Rng;

use super::types::Type;

const SETUP: &str = r#"
external print : ∀ v, v → mlunit = "print"
mltype rec nat = Z | Su of nat end
constant A : Type
constant a, b : A
constant f : A → A
constant g : A → A → A
dynamic mood = "calm"
dynamic level = Z
operation ask : mlstring
operation swap : nat → nat
operation pick : judgment
handle ask ⇒ current mood | swap ?n ⇒ Su n | pick ⇒ b end
let twice h x :> ∀ t, (t → t) → t → t = h (h x)
"#;

const COMMANDS: usize = 6;
const DEPTH: u32 = 4;

pub fn program(seed: u64) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), scope: Vec::new(), names: 0 };
    let commands: Vec<String> = (0..COMMANDS).map(|_| generator.command()).collect();
    format!("{SETUP}{}", commands.join("\n"))
}

struct Generator {
    random: Rng,
    scope: Vec<(String, Type)>,
    names: u32,
}

impl Generator {
    fn some_type(&mut self) -> Type {
        Type::random(&mut self.random, 2)
    }

    fn one_of(&mut self, choices: &[&str]) -> String {
        choices[self.random.usize(..choices.len())].to_owned()
    }

    /// A new variable, in scope until the enclosing `scoped` ends.
    fn bind(&mut self, ty: &Type) -> String {
        self.names += 1;
        self.scope.push((format!("v{}", self.names), ty.clone()));
        format!("v{}", self.names)
    }

    fn scoped(&mut self, write: impl FnOnce(&mut Generator) -> String) -> String {
        let outer = self.scope.len();
        let text = write(self);
        self.scope.truncate(outer);
        text
    }

    fn variable(&mut self, suits: impl Fn(&Type) -> bool) -> Option<(String, Type)> {
        let suitable: Vec<_> = self.scope.iter().filter(|(_, ty)| suits(ty)).collect();
        self.random.choice(suitable).cloned()
    }

    fn command(&mut self) -> String {
        match self.random.u32(..8) {
            0 => format!("now mood = {}", self.term(&Type::Text, DEPTH)),
            1 | 2 => {
                let (first, second, result) =
                    (self.some_type(), self.some_type(), self.some_type());
                let rest = self.scoped(|it| {
                    format!(
                        "{} {} = {}",
                        it.bind(&first),
                        it.bind(&second),
                        it.term(&result, DEPTH)
                    )
                });
                let ty = first.to(&second.to(&result));
                let name = self.bind(&ty);
                format!("let {name} {rest}\ndo ({name} :> {ty})")
            }
            _ => {
                let ty = self.some_type();
                let value = self.term(&ty, DEPTH);
                let name = self.bind(&ty);
                format!("let {name} :> {ty} = {value}\ndo {name}")
            }
        }
    }

    /// Always a name or in brackets, so that it can stand anywhere.
    fn term(&mut self, ty: &Type, depth: u32) -> String {
        if (depth == 0 || self.random.u32(..8) == 0)
            && let Some((name, _)) = self.variable(|it| it == ty)
        {
            return name;
        }
        let text = self.scoped(|it| match (depth, it.random.u32(..10)) {
            (0, _) => it.constant(ty),
            (_, 0..3) => it.introduction(ty, depth - 1),
            (_, 3 | 4) => it.call(ty, depth - 1),
            (_, 5 | 6) => it.control(ty, depth - 1),
            (_, 7) => it.handling(ty, depth - 1),
            _ => it.matching(ty, depth - 1),
        });
        format!("({text})")
    }

    fn constant(&mut self, ty: &Type) -> String {
        match ty {
            Type::Unit => "()".to_owned(),
            Type::Text => self.one_of(&["\"x\"", "\"y\"", "ask", "current mood"]),
            Type::Nat => self.one_of(&["Z", "Su (Su Z)", "swap Z", "current level"]),
            Type::Term => self.one_of(&["a", "f b", "g a (f a)", "pick"]),
            Type::List(_) if self.random.bool() => "[]".to_owned(),
            _ => self.introduction(ty, 0),
        }
    }

    fn introduction(&mut self, ty: &Type, depth: u32) -> String {
        let choice = self.random.u32(..6);
        let mut term = |ty: &Type| self.term(ty, depth);
        match (ty, choice) {
            (Type::Unit, 0..3) => format!("print {}", term(&Type::Text)),
            (Type::Unit, _) => {
                let content = Type::random(&mut self.random, 0);
                let cell = self.term(&Type::Reference(Box::new(content.clone())), depth);
                format!("{cell} := {}", self.term(&content, depth))
            }
            (Type::Text | Type::Nat | Type::Term, 0) => {
                format!("! {}", term(&Type::Reference(Box::new(ty.clone()))))
            }
            (Type::Text, _) => self.constant(ty),
            (Type::Nat, 1..3) => format!("swap {}", term(ty)),
            (Type::Nat, _) => format!("Su {}", term(ty)),
            (Type::Term, 1) => format!("g {} {}", term(ty), term(ty)),
            (Type::Term, 2) => format!("f {} : A", term(ty)),
            (Type::Term, 3) => {
                let argument = term(ty);
                format!("((λ {}, {}) : A → A) {argument}", self.bind(ty), self.term(ty, depth))
            }
            (Type::Term, 4) => format!("assume {} : A in {}", self.bind(ty), self.term(ty, depth)),
            (Type::Term, _) => {
                let (replacement, atom) = (term(ty), self.bind(ty));
                let body = self.term(ty, depth);
                format!("assume {atom} : A in {body} where {atom} = {replacement}")
            }
            (Type::List(item), 0..3) if depth > 0 => format!("{} :: {}", term(item), term(ty)),
            (Type::List(item), _) => format!("[{}, {}]", term(item), term(item)),
            (Type::Pair(first, second), _) => format!("{}, {}", term(first), term(second)),
            (Type::Reference(content), _) => format!("ref {}", term(content)),
            (Type::Function(argument, result), _) => {
                let name = self.bind(argument);
                let parameter = if choice < 3 { name } else { format!("({name} :> {argument})") };
                format!("fun {parameter} ⇒ {}", self.term(result, depth))
            }
        }
    }

    fn call(&mut self, ty: &Type, depth: u32) -> String {
        let known = self.variable(|it| parameters(it, ty).is_some());
        match (known, self.random.u32(..6)) {
            (Some((name, function)), 0..4) => {
                let parameters = parameters(&function, ty).unwrap_or_default();
                parameters.iter().fold(name, |call, ty| format!("{call} {}", self.term(ty, depth)))
            }
            (_, 0) => format!("twice {} {}", self.term(&ty.to(ty), depth), self.term(ty, depth)),
            (_, 1 | 2) => {
                let (first, second) = (self.some_type(), self.some_type());
                let function = self.term(&first.to(&second.to(ty)), depth);
                format!("{function} {} {}", self.term(&first, depth), self.term(&second, depth))
            }
            _ => {
                let argument = self.some_type();
                format!("{} {}", self.term(&argument.to(ty), depth), self.term(&argument, depth))
            }
        }
    }

    fn control(&mut self, ty: &Type, depth: u32) -> String {
        let other = self.some_type();
        match self.random.u32(..8) {
            0 => {
                format!("now mood = {} in {}", self.term(&Type::Text, depth), self.term(ty, depth))
            }
            1 => {
                format!("now level = {} in {}", self.term(&Type::Nat, depth), self.term(ty, depth))
            }
            2 => format!("{}; {}", self.term(&Type::Unit, depth), self.term(ty, depth)),
            3 => format!("print {}; {}", self.term(&other, depth), self.term(ty, depth)),
            4 => self.recursion(ty, depth),
            5 => {
                let (first, second) = (self.term(&other, depth), self.term(ty, depth));
                let (x, y) = (self.bind(&other), self.bind(ty));
                format!("let {x} = {first} and {y} = {second} in {}", self.term(ty, depth))
            }
            _ => {
                let value = self.term(&other, depth);
                format!("let {} = {value} in {}", self.bind(&other), self.term(ty, depth))
            }
        }
    }

    /// Two functions that count down in turn: one in a tail call, and one not.
    fn recursion(&mut self, ty: &Type, depth: u32) -> String {
        let start = self.term(ty, depth);
        let (x, step, after) = (self.bind(ty), self.term(ty, depth), self.term(ty, depth));
        format!(
            "let rec even n {x} = match n with Z ⇒ {x} | Su ?n ⇒ odd n {step} end \
             and odd n {x} = match n with Z ⇒ {x} | Su ?n ⇒ let {x} = even n {x} in {after} end \
             in even (Su (Su (Su Z))) {start}"
        )
    }

    fn handling(&mut self, ty: &Type, depth: u32) -> String {
        let inner = if self.random.bool() { ty.clone() } else { self.some_type() };
        let body = self.term(&inner, depth);
        if self.random.u32(..4) == 0 {
            return self.state_handler(&body, &inner, ty, depth);
        }
        let mut cases = String::new();
        if inner != *ty || self.random.bool() {
            cases +=
                &self.scoped(|it| format!("| val ?{} ⇒ {} ", it.bind(&inner), it.term(ty, depth)));
        }
        for _ in 0..self.random.u32(1..4) {
            cases += &self.scoped(|it| it.operation_case(ty, depth));
        }
        if self.random.u32(..4) == 0 {
            cases +=
                &self.scoped(|it| format!("| finally ?{} ⇒ {} ", it.bind(ty), it.term(ty, depth)));
        }
        match self.random.bool() {
            true => format!("handle {body} with {cases}end"),
            false => format!("let h = handler {cases}end in with h handle {body}"),
        }
    }

    /// Keeps its continuations in closures, and resumes them after the handler has returned.
    fn state_handler(&mut self, body: &str, inner: &Type, ty: &Type, depth: u32) -> String {
        let (result, state) = (self.bind(inner), self.bind(&Type::Nat));
        format!(
            "handle {body} with val ?{result} ⇒ fun {state} ⇒ {} \
             | swap ?new ⇒ fun (old :> nat) ⇒ yield old new | finally ?run ⇒ run Z end",
            self.term(ty, depth)
        )
    }

    fn operation_case(&mut self, ty: &Type, depth: u32) -> String {
        let (head, answer) = match self.random.u32(..4) {
            0 => ("ask".to_owned(), Type::Text),
            1 => (self.one_of(&["pick", "pick : Some _", "pick : None"]), Type::Term),
            _ => (format!("swap {}", self.pattern(&Type::Nat, 1)), Type::Nat),
        };
        let answer = self.term(&answer, depth);
        let body = match self.random.u32(..6) {
            0 => self.term(ty, depth),
            1 => format!("let {} = yield {answer} in {}", self.bind(ty), self.term(ty, depth)),
            2 => format!("now mood = \"tense\" in yield {answer}"),
            3 => {
                let (subject, otherwise) = (self.term(&Type::Nat, depth), self.term(ty, depth));
                format!("match {subject} with Z ⇒ yield {answer} | Su _ ⇒ {otherwise} end")
            }
            _ => format!("yield {answer}"),
        };
        format!("| {head} ⇒ {body} ")
    }

    fn matching(&mut self, ty: &Type, depth: u32) -> String {
        let subject = self.some_type();
        let mut text = format!("match {} with ", self.term(&subject, depth));
        for _ in 0..self.random.u32(1..4) {
            text += &self
                .scoped(|it| format!("| {} ⇒ {} ", it.pattern(&subject, 2), it.term(ty, depth)));
        }
        format!("{text}| _ ⇒ {} end", self.term(ty, depth))
    }

    fn pattern(&mut self, ty: &Type, depth: u32) -> String {
        let choice = if depth == 0 { self.random.u32(..3) } else { self.random.u32(..10) };
        let mut part = |ty: &Type| self.pattern(ty, depth.saturating_sub(1));
        match (ty, choice) {
            (_, 0) => "_".to_owned(),
            (Type::Unit, 3..) => "()".to_owned(),
            (Type::Nat, 3..6) => "Z".to_owned(),
            (Type::Nat, 6..) => format!("(Su {})", part(ty)),
            (Type::List(_), 3) => "[]".to_owned(),
            (Type::List(item), 4) => format!("[{}, {}]", part(item), part(item)),
            (Type::List(item), 5..) => format!("({} :: {})", part(item), part(ty)),
            (Type::Pair(first, second), 3 | 4) if first == second => {
                format!("(?{0}, ?{0})", self.bind(first))
            }
            (Type::Pair(first, second), 5) => {
                format!("(({}, {}) as ?{})", part(first), part(second), self.bind(ty))
            }
            (Type::Pair(first, second), 3..) => format!("({}, {})", part(first), part(second)),
            (Type::Term, 3..) => {
                let shapes = ["f #", "g _ #", "g # #", "(λ _, #) _", "_ #", "_atom #", "# : A"];
                let shape = self.one_of(&shapes);
                format!("(⊢ {})", shape.replace('#', &format!("?{}", self.bind(ty))))
            }
            _ => format!("?{}", self.bind(ty)),
        }
    }
}

/// The types of the arguments after which `function` gives a `result`.
fn parameters(function: &Type, result: &Type) -> Option<Vec<Type>> {
    let Type::Function(first, rest) = function else { return None };
    let others = if **rest == *result { Vec::new() } else { parameters(rest, result)? };
    Some([vec![(**first).clone()], others].concat())
}
