//! Congruence closure that can explain itself.
//!
//! Complete for ground equations: two nodes share a class exactly when reflexivity, symmetry,
//! transitivity and congruence derive their equality from the merges.

use std::collections::hash_map::Entry::{Occupied, Vacant};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Nodes are numbered in the order of their making, so children come before their parents.
pub type Node = usize;
pub type Children = SmallVec<[Node; 3]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// Congruent to no other node.
    Leaf,
    /// A function and one argument.
    Apply,
    /// A type and two sides.
    Equality,
    Other(u64),
}

/// What a class may have a member for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// A constructor with its arguments.
    Construction,
    Proved,
    Refuted,
    /// A proposition with a logical form.
    Connective,
    /// Some computation waits for its value.
    Scrutinee,
    Number,
}

impl Mark {
    pub const ALL: [Mark; 6] = [
        Mark::Construction,
        Mark::Proved,
        Mark::Refuted,
        Mark::Connective,
        Mark::Scrutinee,
        Mark::Number,
    ];
}

/// One link of a chain. Without a reason, the two nodes have equal children.
pub struct Link<'a, R> {
    pub from: Node,
    pub to: Node,
    pub reason: Option<&'a R>,
}

#[derive(Clone)]
struct Entry<R> {
    symbol: Symbol,
    children: Children,
    /// How far the node is from what the problem mentions.
    age: u32,
    /// Another node has the same symbol and equal children, and stands for both.
    is_redundant: bool,
    root: Node,
    /// The members of a class form a ring.
    next: Node,
    /// The edges form a forest, with a tree for each class.
    edge: Option<(Node, Option<R>)>,
    /// These three are kept at the root, for the whole class.
    size: usize,
    parents: SmallVec<[Node; 2]>,
    marks: [Option<u32>; Mark::ALL.len()],
}

/// `R` is the reason for a merge.
#[derive(Clone)]
pub struct Graph<R> {
    entries: Vec<Entry<R>>,
    by_signature: FxHashMap<(Symbol, Children), Node>,
    collisions: Vec<(Node, Node)>,
}

impl<R> Default for Graph<R> {
    fn default() -> Self {
        let (entries, by_signature, collisions) = Default::default();
        Graph { entries, by_signature, collisions }
    }
}

impl<R> Graph<R> {
    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.entries.len()
    }

    pub fn symbol(&self, node: Node) -> Symbol {
        self.entries[node].symbol
    }

    pub fn children(&self, node: Node) -> &[Node] {
        &self.entries[node].children
    }

    pub fn age(&self, node: Node) -> u32 {
        self.entries[node].age
    }

    pub fn is_redundant(&self, node: Node) -> bool {
        self.entries[node].is_redundant
    }

    /// The member that stands for the class of `node`.
    pub fn root(&self, node: Node) -> Node {
        self.entries[node].root
    }

    /// The class of `node`, starting with it.
    pub fn members(&self, node: Node) -> impl Iterator<Item = Node> {
        let next = move |&member: &Node| Some(self.entries[member].next).filter(|&it| it != node);
        std::iter::successors(Some(node), next)
    }

    pub fn add(&mut self, symbol: Symbol, children: Children, age: u32) -> Node {
        let node = self.entries.len();
        for &child in &children {
            let root = self.root(child);
            self.entries[root].parents.push(node);
        }
        let (is_redundant, edge, parents, marks) = Default::default();
        let (root, next, size) = (node, node, 1);
        let entry =
            Entry { symbol, children, age, is_redundant, root, next, edge, size, parents, marks };
        self.entries.push(entry);
        if symbol != Symbol::Leaf
            && let Some(twin) = self.file(node)
        {
            self.close(vec![(node, twin, None)]);
        }
        node
    }

    pub fn merge(&mut self, a: Node, b: Node, reason: R) {
        self.close(vec![(a, b, Some(reason))]);
    }

    /// Makes `node` the member for `mark`, unless its class has one.
    pub fn mark(&mut self, mark: Mark, node: Node) {
        match self.marked(mark, node) {
            Some(other) if mark == Mark::Construction && other != node => {
                self.collisions.push((other, node));
            }
            Some(_) => {}
            None => {
                let root = self.root(node);
                self.entries[root].marks[mark as usize] = Some(node as u32);
            }
        }
    }

    pub fn marked(&self, mark: Mark, node: Node) -> Option<Node> {
        self.entries[self.root(node)].marks[mark as usize].map(|member| member as Node)
    }

    /// Two constructions that have come into one class.
    pub fn next_collision(&mut self) -> Option<(Node, Node)> {
        self.collisions.pop()
    }

    /// The chain from `a` to `b`. Later merges do not change it.
    pub fn chain(&self, a: Node, b: Node) -> Option<Vec<Link<'_, R>>> {
        if self.root(a) != self.root(b) {
            return None;
        }
        let (mut up, mut down) = (self.links_to_top(a), self.links_to_top(b));
        while up.last().zip(down.last()).is_some_and(|(x, y)| x.from == y.from) {
            up.pop();
            down.pop();
        }
        up.extend(down.into_iter().rev().map(|link| Link { from: link.to, to: link.from, ..link }));
        Some(up)
    }

    /// Gives a reason to the link between `a` and `b`, so that it is explained only once.
    pub fn justify(&mut self, a: Node, b: Node, reason: R) {
        let links_to_b = self.entries[a].edge.as_ref().is_some_and(|(to, _)| *to == b);
        let (from, to) = if links_to_b { (a, b) } else { (b, a) };
        if let Some(edge) = self.entries[from].edge.as_mut().filter(|edge| edge.0 == to) {
            edge.1 = Some(reason);
        }
    }

    fn links_to_top(&self, node: Node) -> Vec<Link<'_, R>> {
        let link_from = |from: Node| {
            let (to, reason) = self.entries[from].edge.as_ref()?;
            Some(Link { from, to: *to, reason: reason.as_ref() })
        };
        std::iter::successors(link_from(node), |link| link_from(link.to)).collect()
    }

    /// Files `node` under the classes of its children, or gives the node that is there already.
    fn file(&mut self, node: Node) -> Option<Node> {
        let classes = self.children(node).iter().map(|&child| self.root(child)).collect();
        let twin = match self.by_signature.entry((self.entries[node].symbol, classes)) {
            Occupied(filed) => *filed.get(),
            Vacant(place) => *place.insert(node),
        };
        (twin != node).then(|| {
            self.entries[node].is_redundant = true;
            self.entries[twin].age = self.age(twin).min(self.age(node));
            twin
        })
    }

    fn close(&mut self, mut pending: Vec<(Node, Node, Option<R>)>) {
        while let Some((a, b, reason)) = pending.pop() {
            if self.root(a) == self.root(b) {
                continue;
            }
            let size = |node| self.entries[self.root(node)].size;
            let (small, large) = if size(a) <= size(b) { (a, b) } else { (b, a) };
            self.hang(small, large, reason);
            let (absorbed, root) = (self.root(small), self.root(large));
            self.absorb(absorbed, root);
            for parent in std::mem::take(&mut self.entries[absorbed].parents) {
                if self.is_redundant(parent) {
                    continue;
                }
                match self.file(parent) {
                    Some(twin) => pending.push((parent, twin, None)),
                    None => self.entries[root].parents.push(parent),
                }
            }
        }
    }

    /// Turns the tree of `node` until that is its top, and hangs it under `other`.
    fn hang(&mut self, mut node: Node, other: Node, reason: Option<R>) {
        let mut edge = (other, reason);
        while let Some((next, reason)) = self.entries[node].edge.replace(edge) {
            (edge, node) = ((node, reason), next);
        }
    }

    fn absorb(&mut self, absorbed: Node, root: Node) {
        for member in self.members(absorbed).collect::<Vec<_>>() {
            self.entries[member].root = root;
        }
        let Entry { next, size, marks, .. } = self.entries[absorbed];
        self.entries[absorbed].next = std::mem::replace(&mut self.entries[root].next, next);
        self.entries[root].size += size;
        for (mark, member) in Mark::ALL.into_iter().zip(marks) {
            member.into_iter().for_each(|member| self.mark(mark, member as Node));
        }
    }
}
