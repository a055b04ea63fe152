//! The style: which gaps go between the children of each kind of node.

use andromeda_frontend::limits::with_stack;
use andromeda_frontend::syntax::Element;
use andromeda_frontend::syntax::SyntaxKind::{self, *};

use crate::page::{Gap, Page};

const INDENT: isize = 2;

/// For the later lines of a header, to set them off from the body that follows.
const HEADER_INDENT: isize = 4;

fn parts(node: Element<'_>) -> Vec<Element<'_>> {
    node.children().filter(|child| !child.kind().is_trivia()).collect()
}

/// Splits `parts` just before the first that has one of `kinds`, or else at the end.
fn split<'p, 'a>(
    parts: &'p [Element<'a>],
    kinds: &[SyntaxKind],
) -> (&'p [Element<'a>], &'p [Element<'a>]) {
    parts.split_at(parts.iter().position(|it| kinds.contains(&it.kind())).unwrap_or(parts.len()))
}

/// Whether this is one step of a block, with the rest of the block as its last part.
fn is_step(node: Element) -> bool {
    matches!(node.kind(), Let | Now | Assume | Have | Sequence)
}

/// The parts of the `λ` or `fun` that `argument` has in parentheses.
fn abstraction_in(argument: Element<'_>) -> Option<Vec<Element<'_>>> {
    match (argument.kind(), &parts(argument)[..]) {
        (Parenthesised, &[_, inner, _]) if matches!(inner.kind(), Lambda | Fun) => {
            Some(parts(inner))
        }
        _ => None,
    }
}

/// Whether only the last argument is an abstraction, and all before its body fits in `room`.
fn trails_abstraction(application: &[Element], room: usize) -> bool {
    let [before @ .., last] = application else { return false };
    let abstraction = abstraction_in(*last);
    let Some([header @ .., _]) = abstraction.as_deref() else { return false };
    let all = before.iter().chain(header).flat_map(|part| part.descendants());
    // Counting stops early, so that nested applications do not take quadratic time.
    let width = all.filter(|(_, it)| !it.kind().is_trivia()).try_fold(0, |so_far, (depth, it)| {
        let is_tight =
            matches!(it.kind(), OpenParen | OpenBracket | CloseParen | CloseBracket | Comma);
        let width =
            so_far + it.text().chars().count() + usize::from(!is_tight && !it.text().is_empty());
        (width + depth < room).then_some(width)
    });
    width.is_some() && before.iter().all(|&part| abstraction_in(part).is_none())
}

/// The parts of an operator of the loosest level, such as `|>` or the step of a calculation.
fn loose_link(node: Element<'_>) -> Option<[Element<'_>; 3]> {
    let link: [Element; 3] = parts(node).try_into().ok()?;
    (node.kind() == Infix && link[1].kind() == ComparisonOperator).then_some(link)
}

impl<'a> Page<'a> {
    pub fn item(&mut self, item: Element<'a>) {
        for command in parts(item) {
            self.after(Gap::Break, command);
        }
    }

    fn element(&mut self, element: Element<'a>) {
        match &parts(element)[..] {
            [] => self.token(),
            parts => with_stack(|| self.node(element, parts)),
        }
    }

    fn node(&mut self, node: Element<'a>, parts: &[Element<'a>]) {
        match (node.kind(), parts) {
            (LetCommand | MlTypeCommand, _) => self.definitions(parts, Gap::Break),
            (ConstantCommand | DynamicCommand | NowCommand, _)
            | (DefCommand | InductiveCommand | StructureCommand | Alternative, _)
            | (OperationCommand | ExternalCommand, _) => self.group(|p| p.definition(parts)),
            (PrivateCommand | ModuleCommand | Decreasing, _) => self.spaced(parts),
            (CaseOf, _) => self.group(|p| p.case_of(parts)),
            (If, _) => self.group(|p| p.conditional(node)),
            (FailCommand, [_, it])
                if matches!(it.kind(), DefCommand | InductiveCommand | StructureCommand) =>
            {
                self.spaced(parts);
            }
            (DoCommand | FailCommand, [_, body]) => self.group(|p| {
                p.token();
                p.body(*body);
            }),
            (HandleCommand | Handler, [_, cases @ ..]) => self.group(|p| {
                p.token();
                p.cases(cases);
            }),
            (Match | Handle, [_, subject, _, cases @ ..]) => self.group(|p| {
                p.enclosed(*subject);
                p.cases(cases);
            }),
            (With, [_, handler, _, body]) => self.group(|p| {
                p.enclosed(*handler);
                p.body(*body);
            }),
            (Let | Now | Assume | Have | Sequence, _) => self.group(|p| p.block(node)),
            (MatchCase | ValCase | FinallyCase | OperationCase, [header @ .., body])
            | (Product | Lambda | Quantifier | Fun | Schema | Row, [header @ .., body])
                if !header.is_empty() =>
            {
                self.group(|p| {
                    p.words(header, HEADER_INDENT);
                    p.body(*body);
                });
            }
            (Arrow | FunctionType | HandlerType, _) => self.group(|p| p.arrows(node)),
            (Constructor, [name, of, first, others @ ..]) => self.group(|p| {
                p.spaced(&[*name, *of]);
                p.indented(HEADER_INDENT, |p| {
                    p.after(Gap::Line, *first);
                    others.chunks(2).for_each(|and_type| p.line_of(Gap::Line, and_type));
                });
            }),
            (Infix, _) if loose_link(node).is_some() => self.group(|p| p.loose_chain(node)),
            (Infix | Equality | Ascribe, &[left, sign, right]) => self.infix(left, sign, right),
            (Apply, [before @ .., last]) if trails_abstraction(parts, self.room()) => {
                self.spaced(before);
                self.after(Gap::Space, *last);
            }
            (Deref, &[_, operand])
                if matches!(operand.kind(), Identifier | QualifiedName | Parenthesised) =>
            {
                self.token();
                // `!?` would be one operator.
                let is_symbolic = operand.text().starts_with(['?', '<', '=', '>']);
                self.after(if is_symbolic { Gap::Space } else { Gap::Nothing }, operand);
            }
            // `(*` would open a comment.
            (OperatorName, _) => self.spaced(parts),
            (Parenthesised, [_, only, _]) if !is_aligned_in_parentheses(*only) => {
                self.words(parts, 0);
            }
            (Parenthesised | ParenthesisedType | List | Braced | NamedBraced, _) => {
                self.words(parts, 1)
            }
            _ => self.words(parts, INDENT),
        }
    }

    fn after(&mut self, gap: Gap, element: Element<'a>) {
        self.gap(gap);
        self.element(element);
    }

    /// On the same line if the enclosing group fits there, and otherwise indented below.
    fn body(&mut self, body: Element<'a>) {
        self.indented(INDENT, |p| p.after(Gap::Line, body));
    }

    /// The next token, `inner`, and the token after it.
    fn enclosed(&mut self, inner: Element<'a>) {
        self.group(|p| {
            p.token();
            p.body(inner);
            p.gap(Gap::Line);
            p.token();
        });
    }

    fn spaced(&mut self, parts: &[Element<'a>]) {
        let [first, rest @ ..] = parts else { return };
        self.element(*first);
        rest.iter().for_each(|&part| self.after(Gap::Space, part));
    }

    fn line_of(&mut self, gap: Gap, parts: &[Element<'a>]) {
        self.gap(gap);
        self.spaced(parts);
    }

    /// As many parts on each line as fit there whole.
    fn words(&mut self, parts: &[Element<'a>], indent: isize) {
        let [first, ..] = parts else { return };
        self.element(*first);
        self.indented(indent, |p| {
            for &[left, right] in parts.array_windows() {
                p.group(|p| p.after(gap_between(left.kind(), right.kind()), right));
            }
        });
    }

    /// A keyword or two, and definitions with `and` between them.
    fn definitions(&mut self, parts: &[Element<'a>], before_and: Gap) {
        let (keywords, definitions) = split(parts, &[NameBinding, PatternBinding, TypeDefinition]);
        self.spaced(keywords);
        for &part in definitions {
            if part.kind() == AndKw {
                self.after(before_and, part);
                continue;
            }
            self.gap(Gap::Space);
            let definition = self::parts(part);
            // The only binding of a local `let` breaks together with its `in`.
            if definitions.len() == 1 && before_and == Gap::Line {
                self.definition(&definition);
            } else {
                self.group(|p| p.definition(&definition));
            }
        }
    }

    /// `names [: type] [decreasing measure] [= value]`.
    fn definition(&mut self, parts: &[Element<'a>]) {
        let (header, value) = split(parts, &[Equals]);
        let (header, measure) = split(header, &[Decreasing]);
        let (names, annotation) = split(header, &[Colon, ColonGreater]);
        let indent = if value.is_empty() { INDENT } else { HEADER_INDENT };
        self.words(names, indent);
        if let [colon, ty @ ..] = annotation {
            self.after(Gap::Space, *colon);
            self.indented(indent, |p| p.group(|p| p.annotation(ty)));
        }
        if let &[measure] = measure {
            self.indented(indent, |p| p.group(|p| p.after(Gap::Line, measure)));
        }
        if let &[equals, value] = value {
            self.after(Gap::Space, equals);
            match value.kind() {
                Constructors | Alternatives => {
                    self.indented(INDENT, |p| p.cases(&self::parts(value)))
                }
                Fields => self.fields(&self::parts(value)),
                _ => self.body(value),
            }
        }
    }

    /// Those of a structure, on the lines that the author gave them, and their `end`.
    fn fields(&mut self, parts: &[Element<'a>]) {
        let [fields @ .., end] = parts else { return };
        self.indented(INDENT, |p| {
            let [first, later @ ..] = fields else { return };
            p.after(Gap::Kept, *first);
            later.iter().for_each(|&field| p.group(|p| p.after(Gap::Kept, field)));
        });
        self.after(Gap::Line, *end);
    }

    fn case_of(&mut self, parts: &[Element<'a>]) {
        let ([_, scrutinees @ ..], [_, rows @ ..]) = split(parts, &[OfKw]) else { return };
        self.group(|p| {
            p.token();
            p.indented(INDENT, |p| {
                p.gap(Gap::Line);
                p.words(scrutinees, 0);
            });
            p.gap(Gap::Line);
            p.token();
        });
        self.cases(rows);
    }

    /// All on one line, or each `else` at the start of its own.
    fn conditional(&mut self, mut rest: Element<'a>) {
        while let [_, condition, _, yes, _, no] = parts(rest)[..] {
            self.group(|p| {
                p.enclosed(condition);
                p.body(yes);
            });
            self.gap(Gap::Kept);
            self.token();
            if no.kind() != If {
                return self.group(|p| p.body(no));
            }
            self.gap(Gap::Space);
            rest = no;
        }
    }

    /// One type, or those of an operation with arrows between them.
    fn annotation(&mut self, parts: &[Element<'a>]) {
        for &part in parts {
            self.after(if part.kind() == ArrowSign { Gap::Space } else { Gap::Line }, part);
        }
    }

    /// The cases and their `end`. A bar before the first case asks for a line for each.
    fn cases(&mut self, parts: &[Element<'a>]) {
        let has_first_bar = parts.first().is_some_and(|first| first.kind() == Bar);
        let new_case = if has_first_bar { Gap::Break } else { Gap::Line };
        for (index, &part) in parts.iter().enumerate() {
            match part.kind() {
                Bar | EndKw => self.gap(new_case),
                _ if index > 0 => self.gap(Gap::Space),
                _ => {
                    self.gap(new_case);
                    self.pad();
                }
            }
            self.element(part);
        }
    }

    /// Steps such as `let … in` and `…;`, then a result: all on one line, or each on its own.
    fn block(&mut self, mut rest: Element<'a>) {
        while is_step(rest)
            && let [step @ .., closer, later] = &parts(rest)[..]
        {
            self.group(|p| {
                match rest.kind() {
                    Let => p.definitions(step, Gap::Line),
                    Sequence => p.spaced(step),
                    _ => p.definition(step),
                }
                p.after(if closer.kind() == InKw { Gap::Line } else { Gap::Nothing }, *closer);
            });
            self.gap(Gap::Kept);
            rest = *later;
        }
        self.element(rest);
    }

    fn arrows(&mut self, mut rest: Element<'a>) {
        while matches!(rest.kind(), Arrow | FunctionType | HandlerType)
            && let [domain, arrow, codomain] = parts(rest)[..]
        {
            self.spaced(&[domain, arrow]);
            self.gap(Gap::Line);
            rest = codomain;
        }
        self.element(rest);
    }

    /// All on one line, or each operator at the start of its own.
    fn loose_chain(&mut self, mut first: Element<'a>) {
        let mut links = Vec::new();
        while let Some([earlier, sign, operand]) = loose_link(first) {
            links.push([sign, operand]);
            first = earlier;
        }
        self.element(first);
        links.iter().rev().for_each(|link| self.line_of(Gap::Kept, link));
    }

    /// A line may start with the sign. A chain to the right is indented only once.
    fn infix(&mut self, left: Element<'a>, mut sign: Element<'a>, mut rest: Element<'a>) {
        self.element(left);
        self.indented(INDENT, |p| {
            while rest.kind() == Infix
                && let [operand, next_sign, later] = parts(rest)[..]
                && next_sign.kind() == sign.kind()
            {
                p.group(|p| p.line_of(Gap::Line, &[sign, operand]));
                (sign, rest) = (next_sign, later);
            }
            p.group(|p| p.line_of(Gap::Line, &[sign, rest]));
        });
    }
}

/// Whether its later lines start under its first token, and so must clear a `(` before that.
fn is_aligned_in_parentheses(node: Element) -> bool {
    is_step(node) || matches!(node.kind(), Match | Handle | Handler | Arrow | CaseOf | If)
}

fn gap_between(left: SyntaxKind, right: SyntaxKind) -> Gap {
    match (left, right) {
        (OpenParen | OpenBracket | OpenBrace, _)
        | (_, CloseParen | CloseBracket | CloseBrace | Comma) => Gap::Nothing,
        (_, Colon | ColonGreater | ColonEquals | Equals | DoubleArrow | ProductOperator)
        | (LambdaSign | PiSign | FunKw | Turnstile | PrefixOperator | WhereKw | AsKw, _)
        | (BinderOperator | NegationOperator | HaveKw, _)
        | (DefKw | TheoremKw | InductiveKw | StructureKw, _)
        | (ConstantKw | NowKw | AssumeKw | ValKw | FinallyKw, _) => Gap::Space,
        _ => Gap::Line,
    }
}
