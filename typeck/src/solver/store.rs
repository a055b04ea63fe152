//! The graph of types that one command's inference works on.
//!
//! Each variable has an *age*, the time at which it was made, and each other node an upper bound on
//! the ages below it. Solving a variable lowers the ages in its solution to its own. So a `let` can
//! generalise what is younger than itself, and both that and the occurs check skip whatever is too
//! old to matter.

use andromeda_frontend::Symbol;
use andromeda_frontend::hir::Site;
use andromeda_frontend::limits::with_stack;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::constraints::ConstraintId;
use crate::scheme::{Head, Node, Scheme};

/// The most nodes that the type of a name may have, counted as it is printed.
pub const MAX_TYPE_SIZE: u32 = 250_000;

/// The steps that any command may take, and those added for each of its parts.
const BASE_FUEL: usize = 40_000_000;
const FUEL_PER_PART: usize = 400;
/// Copying a node is charged more than visiting one, which bounds memory as well as time.
pub(super) const COPY_COST: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Ty(u32);
entity_impl!(Ty);

pub(crate) type Arguments = SmallVec<[Ty; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Age(u32);

impl Age {
    /// Of a type without variables.
    const GROUND: Age = Age(0);
    /// Of a variable that an earlier command left open.
    pub(super) const WEAK: Age = Age(1);
    /// Nothing is younger.
    pub(crate) const FUTURE: Age = Age(u32::MAX);
}

pub(crate) enum Shape {
    /// With the constraints to try again once it is known.
    Unknown(Vec<ConstraintId>),
    /// A parameter of an annotation, which equals only itself.
    Rigid(Symbol),
    Apply(Head, Arguments),
    Solved(Ty),
}

/// Why two types cannot be made equal.
#[derive(Clone, Copy)]
pub(crate) enum Clash {
    /// The innermost parts that differ: of the type found, and of the type expected.
    Different(Ty, Ty),
    Infinite,
    /// A parameter of an annotation would be known outside the definition.
    Escape(Symbol),
    TooLarge,
}

struct Cell {
    shape: Shape,
    age: Age,
    /// At most its size as a tree.
    size: u32,
    origin: Site,
    /// The last traversal that came by, and what that traversal made of this node.
    visit: u32,
    image: u32,
}

pub(crate) struct Store {
    cells: PrimaryMap<Ty, Cell>,
    clock: u32,
    visit: u32,
    fuel: usize,
    /// What new nodes are said to come from.
    pub(crate) origin: Site,
}

impl Store {
    /// For a command of so many expressions and patterns.
    pub(crate) fn new(parts: usize) -> Store {
        Store {
            cells: PrimaryMap::with_capacity(parts * 2),
            clock: Age::WEAK.0,
            visit: 0,
            fuel: BASE_FUEL + FUEL_PER_PART * parts,
            origin: Site::Command,
        }
    }

    /// An age younger than all before.
    pub(crate) fn tick(&mut self) -> Age {
        self.clock += 1;
        Age(self.clock)
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Clash> {
        self.fuel = self.fuel.saturating_sub(steps);
        if self.fuel == 0 { Err(Clash::TooLarge) } else { Ok(()) }
    }

    fn add(&mut self, shape: Shape, age: Age, size: u32) -> Ty {
        self.cells.push(Cell { shape, age, size, origin: self.origin, visit: 0, image: 0 })
    }

    pub(crate) fn fresh(&mut self) -> Ty {
        let age = self.tick();
        self.unknown(age)
    }

    pub(crate) fn unknown(&mut self, age: Age) -> Ty {
        self.add(Shape::Unknown(Vec::new()), age, 1)
    }

    pub(crate) fn rigid(&mut self, name: Symbol, age: Age) -> Ty {
        self.add(Shape::Rigid(name), age, 1)
    }

    pub(crate) fn constant(&mut self, head: Head) -> Ty {
        self.add(Shape::Apply(head, Arguments::new()), Age::GROUND, 1)
    }

    pub(crate) fn apply(&mut self, head: Head, arguments: &[Ty]) -> Ty {
        let (age, size) = self.measure(arguments);
        self.add(Shape::Apply(head, arguments.into()), age, size)
    }

    pub(crate) fn curried(&mut self, arguments: &[Ty], result: Ty) -> Ty {
        arguments.iter().rfold(result, |to, &from| self.apply(Head::Function, &[from, to]))
    }

    /// The age and size of a node with these arguments.
    fn measure(&mut self, arguments: &[Ty]) -> (Age, u32) {
        arguments.iter().fold((Age::GROUND, 1), |(age, size), &argument| {
            let argument = self.find(argument);
            let cell = &self.cells[argument];
            (age.max(cell.age), cell.size.saturating_add(size))
        })
    }

    fn remeasure(&mut self, ty: Ty, arguments: &[Ty]) {
        (self.cells[ty].age, self.cells[ty].size) = self.measure(arguments);
    }

    /// The node that stands for `ty`, which is never `Solved`.
    #[inline]
    pub(crate) fn find(&mut self, mut ty: Ty) -> Ty {
        while let Shape::Solved(next) = self.cells[ty].shape {
            if let Shape::Solved(after) = self.cells[next].shape {
                self.cells[ty].shape = Shape::Solved(after);
            }
            ty = next;
        }
        ty
    }

    pub(crate) fn shape(&self, ty: Ty) -> &Shape {
        &self.cells[ty].shape
    }

    pub(super) fn shape_mut(&mut self, ty: Ty) -> &mut Shape {
        &mut self.cells[ty].shape
    }

    pub(crate) fn age(&self, ty: Ty) -> Age {
        self.cells[ty].age
    }

    pub(crate) fn origin_of(&self, ty: Ty) -> Site {
        self.cells[ty].origin
    }

    /// Marks `ty` as seen by the current traversal, and says whether it was before.
    fn revisits(&mut self, ty: Ty) -> bool {
        std::mem::replace(&mut self.cells[ty].visit, self.visit) == self.visit
    }

    /// Makes no variable of `ty` younger than `age`, and checks that `absent` is not among them.
    pub(crate) fn restrict(&mut self, ty: Ty, age: Age, absent: Option<Ty>) -> Result<(), Clash> {
        self.visit += 1;
        self.restrict_node(ty, age, absent)
    }

    fn restrict_node(&mut self, ty: Ty, age: Age, absent: Option<Ty>) -> Result<(), Clash> {
        let ty = self.find(ty);
        if self.cells[ty].age < age || self.revisits(ty) {
            return Ok(());
        }
        match &self.cells[ty].shape {
            _ if Some(ty) == absent => return Err(Clash::Infinite),
            Shape::Rigid(name) if self.cells[ty].age > age => return Err(Clash::Escape(*name)),
            Shape::Apply(_, arguments) => {
                let arguments = arguments.clone();
                self.spend(arguments.len())?;
                with_stack(|| {
                    arguments.iter().try_for_each(|&it| self.restrict_node(it, age, absent))
                })?;
                self.remeasure(ty, &arguments);
            }
            _ => self.cells[ty].age = age,
        }
        Ok(())
    }

    /// `ty` with new unknowns for the variables that are younger than `boundary`.
    pub(crate) fn instantiate(&mut self, ty: Ty, boundary: Age) -> Result<Ty, Clash> {
        self.visit += 1;
        let instance = self.copy(ty, boundary)?;
        if self.cells[instance].size > MAX_TYPE_SIZE { Err(Clash::TooLarge) } else { Ok(instance) }
    }

    fn copy(&mut self, ty: Ty, boundary: Age) -> Result<Ty, Clash> {
        let ty = self.find(ty);
        if self.cells[ty].age <= boundary {
            return Ok(ty);
        }
        if self.revisits(ty) {
            return Ok(Ty(self.cells[ty].image));
        }
        let image = if let Shape::Apply(head, arguments) = &self.cells[ty].shape {
            let (head, arguments) = (*head, arguments.clone());
            self.spend(COPY_COST + arguments.len())?;
            let copies: Result<Arguments, _> =
                with_stack(|| arguments.iter().map(|&it| self.copy(it, boundary)).collect());
            let copies = copies?;
            self.remeasure(ty, &arguments);
            if self.cells[ty].age <= boundary { ty } else { self.apply(head, &copies) }
        } else {
            self.spend(COPY_COST)?;
            self.fresh()
        };
        self.cells[ty].image = image.0;
        Ok(image)
    }

    /// `ty` as a table, in which `leaf` says what becomes of each variable. The caller counts the
    /// parameters.
    pub(crate) fn freeze(
        &mut self,
        ty: Ty,
        leaf: &mut dyn FnMut(&Store, Ty) -> Node,
    ) -> Result<Scheme, Clash> {
        let ty = self.find(ty);
        if matches!(self.shape(ty), Shape::Apply(Head::Judgment, _)) {
            return Ok(Scheme::judgment());
        }
        self.visit += 1;
        let mut table = Table::default();
        self.freeze_node(ty, &mut table, leaf)?;
        Ok(Scheme { parameters: 0, nodes: table.nodes.into() })
    }

    fn freeze_node(
        &mut self,
        ty: Ty,
        table: &mut Table,
        leaf: &mut dyn FnMut(&Store, Ty) -> Node,
    ) -> Result<u32, Clash> {
        let ty = self.find(ty);
        if !self.revisits(ty) {
            let node = if let Shape::Apply(head, arguments) = &self.cells[ty].shape {
                let (head, arguments) = (*head, arguments.clone());
                self.spend(COPY_COST + arguments.len())?;
                let frozen: Result<_, _> = with_stack(|| {
                    arguments.iter().map(|&it| self.freeze_node(it, table, leaf)).collect()
                });
                let node = Node::Apply(head, frozen?);
                self.remeasure(ty, &arguments);
                node
            } else {
                leaf(self, ty)
            };
            if self.cells[ty].size > MAX_TYPE_SIZE {
                return Err(Clash::TooLarge);
            }
            self.cells[ty].image = table.intern(node);
        }
        Ok(self.cells[ty].image)
    }
}

#[derive(Default)]
struct Table {
    nodes: Vec<Node>,
    /// Of the nodes after the first few, among which a search is quicker.
    indices: FxHashMap<Node, u32>,
}

impl Table {
    const SEARCHED: usize = 16;

    fn intern(&mut self, node: Node) -> u32 {
        let first = self.nodes.iter().take(Table::SEARCHED).position(|it| *it == node);
        if let Some(index) = first.map(|it| it as u32).or_else(|| self.indices.get(&node).copied())
        {
            return index;
        }
        let index = self.nodes.len() as u32;
        if self.nodes.len() >= Table::SEARCHED {
            self.indices.insert(node.clone(), index);
        }
        self.nodes.push(node);
        index
    }
}
