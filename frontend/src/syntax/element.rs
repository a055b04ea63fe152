//! A view of rowan's green trees.
//!
//! rowan's own cursors allocate at each step and are dropped recursively. These borrow the tree
//! and are `Copy`; the price is that they cannot go up.

use rowan::{GreenNode, GreenNodeData, GreenTokenData, NodeOrToken, TextRange, TextSize};

use super::SyntaxKind;

/// Owns a tree of any depth, which rowan alone would drop by recursion.
pub(super) struct Root(Option<GreenNode>);

/// A tree of fewer bytes than this cannot be deep.
const SHALLOW: u32 = 512;

impl Root {
    pub(super) fn new(node: GreenNode) -> Root {
        Root(Some(node))
    }

    pub(super) fn element(&self, start: TextSize) -> Element<'_> {
        Element::new(self.0.as_deref().map(NodeOrToken::Node), start)
    }
}

impl Drop for Root {
    fn drop(&mut self) {
        let is_large = |node: &GreenNodeData| node.text_len() >= SHALLOW.into();
        let mut held = Vec::from_iter(self.0.take().filter(|node| is_large(node)));
        // A node is freed while its large children are still held, so the recursion stops at them.
        while let Some(node) = held.pop() {
            let children = node.children().filter_map(NodeOrToken::into_node);
            held.extend(children.filter(|child| is_large(child)).map(ToOwned::to_owned));
        }
    }
}

type Green<'a> = NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>;

/// A node or a token, with its place.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    /// `None` for a child that a node lacks.
    green: Option<Green<'a>>,
    kind: SyntaxKind,
    start: TextSize,
}

impl<'a> Element<'a> {
    #[inline]
    fn new(green: Option<Green<'a>>, start: TextSize) -> Element<'a> {
        let kind =
            green.map_or(SyntaxKind::Missing, |it| SyntaxKind::ALL[usize::from(it.kind().0)]);
        Element { green, kind, start }
    }

    #[inline]
    pub fn kind(self) -> SyntaxKind {
        self.kind
    }

    #[inline]
    pub fn range(self) -> TextRange {
        let length = match self.green {
            Some(NodeOrToken::Node(node)) => node.text_len(),
            Some(NodeOrToken::Token(token)) => token.text_len(),
            None => TextSize::default(),
        };
        TextRange::at(self.start, length)
    }

    /// The text of a token. That of a node is empty.
    #[inline]
    pub fn text(self) -> &'a str {
        self.green.and_then(NodeOrToken::into_token).map_or("", GreenTokenData::text)
    }

    #[inline]
    pub fn children(self) -> Children<'a> {
        let green = self.green.and_then(NodeOrToken::into_node).map(GreenNodeData::children);
        Children { green, offset: self.start }
    }

    /// This element and all below it, in the order of the text, each with its depth.
    pub fn descendants(self) -> impl Iterator<Item = (usize, Element<'a>)> {
        let mut open = vec![self.children()];
        let below = std::iter::from_fn(move || {
            loop {
                let depth = open.len();
                let Some(element) = open.last_mut()?.next() else {
                    open.pop();
                    continue;
                };
                if element.kind().is_node() {
                    open.push(element.children());
                }
                return Some((depth, element));
            }
        });
        std::iter::once((0, self)).chain(below)
    }

    /// Comments and white space included.
    pub fn tokens(self) -> impl Iterator<Item = Element<'a>> {
        self.descendants().map(|(_, element)| element).filter(|it| !it.kind().is_node())
    }
}

#[derive(Clone)]
pub struct Children<'a> {
    green: Option<rowan::Children<'a>>,
    offset: TextSize,
}

impl<'a> Children<'a> {
    /// Stands for a child that should have come next.
    pub(super) fn missing(&self) -> Element<'a> {
        Element::new(None, self.offset)
    }

    /// Passes over the children of the kinds that are not `wanted`, and gives the next one's kind.
    #[inline]
    pub(super) fn skip_to(&mut self, wanted: impl Fn(SyntaxKind) -> bool) -> Option<SyntaxKind> {
        let children = self.green.as_mut()?;
        loop {
            let next = children.clone().next()?;
            let kind = SyntaxKind::ALL[usize::from(next.kind().0)];
            if wanted(kind) {
                return Some(kind);
            }
            self.offset += next.text_len();
            children.next();
        }
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Element<'a>;

    #[inline]
    fn next(&mut self) -> Option<Element<'a>> {
        let green = self.green.as_mut()?.next()?;
        let element = Element::new(Some(green), self.offset);
        self.offset += green.text_len();
        Some(element)
    }
}
