//! Level variables, and the constraints between them.
//!
//! A variable belongs to one scope. When the scope is solved the variable gets a value, made of
//! the scope's parameters. A later scope sees it only through a frame, which has a variable of
//! that later scope for each parameter.

use std::rc::Rc;

use andromeda_verifier::Level as NormalForm;
use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::interner::{Interner, key};

key!(
    /// A level variable.
    Level
);
key!(
    /// A maximum of a numeral, and of parameters plus numerals.
    Value
);
key!(
    /// A variable for each parameter of a scheme.
    Frame
);

/// The parameters of a solved scope. The value of each is at least itself, and the rest of the
/// value is its constraints.
#[derive(Clone, Default)]
pub(crate) struct Scheme {
    /// The declaration that it belongs to, for messages.
    pub name: Option<Rc<str>>,
    pub parameters: Rc<[Value]>,
    /// How many of them, at the end, are for levels that its type does not show.
    pub hidden: usize,
    /// How many nodes its scope has made.
    pub size: usize,
}

pub(crate) struct Variable {
    /// Leads to the representative of the variables that are equal to this one.
    pub parent: Level,
    pub at_least: u32,
    /// It stands for a value of an earlier scope that is no parameter there. So it must be just
    /// what its lower bounds make it, and nothing is to be put below it.
    pub is_rigid: bool,
    pub origin: Option<Rc<str>>,
    /// Its value once its scope is solved, and the parameter that has this value.
    pub solution: Option<(Value, Option<u32>)>,
}

/// `lower + gap ≤ upper`
#[derive(Clone, Copy)]
pub(crate) struct Constraint {
    pub lower: Level,
    pub gap: u32,
    pub upper: Level,
}

/// What a scope has collected.
#[derive(Default)]
pub(crate) struct Problem {
    pub variables: Vec<Level>,
    pub constraints: Vec<Constraint>,
    /// If there is one, the variable for every hidden parameter that has no lower bound.
    pub common: Option<Level>,
    rigid: FxHashMap<(Frame, Value), Level>,
    /// The schemes whose constraints it has for these variables.
    instances: FxHashSet<(Rc<[Value]>, Frame)>,
}

pub(crate) struct Levels {
    /// Then `Level::ONLY` is the only variable, and every frame is empty.
    pub type_in_type: bool,
    pub variables: PrimaryMap<Level, Variable>,
    pub values: Interner<Value, NormalForm>,
    pub frames: Interner<Frame, Rc<[Level]>>,
    pub problem: Problem,
}

impl Level {
    /// The level of a term whose levels are erased. Its value is 0.
    pub const ONLY: Level = Level(0);
}

impl Value {
    pub const ZERO: Value = Value(0);
}

impl Frame {
    pub const EMPTY: Frame = Frame(0);
}

impl Levels {
    pub fn new(type_in_type: bool) -> Levels {
        let (variables, values, frames, problem) = Default::default();
        let mut levels = Levels { type_in_type, variables, values, frames, problem };
        levels.values.intern(NormalForm::default());
        levels.frames.intern(Rc::new([]));
        levels.solved(Value::ZERO, None);
        levels
    }

    fn push(&mut self, solution: Option<(Value, Option<u32>)>) -> Level {
        let parent = self.variables.next_key();
        self.variables.push(Variable {
            parent,
            at_least: 0,
            is_rigid: false,
            origin: None,
            solution,
        })
    }

    /// A variable of a scope that is solved already.
    pub fn solved(&mut self, value: Value, parameter: Option<u32>) -> Level {
        self.push(Some((value, parameter)))
    }

    pub fn fresh(&mut self) -> Level {
        if self.type_in_type {
            return Level::ONLY;
        }
        let level = self.push(None);
        self.problem.variables.push(level);
        level
    }

    /// A fresh variable that is at least `gap` above each of `lower`.
    pub fn above(&mut self, lower: &[Level], gap: u32) -> Level {
        let upper = self.fresh();
        lower.iter().for_each(|&lower| self.require(lower, gap, upper));
        upper
    }

    pub fn require(&mut self, lower: Level, gap: u32, upper: Level) {
        if !self.type_in_type {
            self.problem.constraints.push(Constraint { lower, gap, upper });
        }
    }

    pub fn find(&mut self, mut level: Level) -> Level {
        while self.variables[level].parent != level {
            let grandparent = self.variables[self.variables[level].parent].parent;
            self.variables[level].parent = grandparent;
            level = grandparent;
        }
        level
    }

    pub fn unify(&mut self, one: Level, other: Level) {
        let (one, other) = (self.find(one), self.find(other));
        let (kept, merged) = (one.min(other), one.max(other));
        let Variable { at_least, is_rigid, .. } = self.variables[merged];
        self.variables[merged].parent = kept;
        let kept = &mut self.variables[kept];
        kept.at_least = kept.at_least.max(at_least);
        kept.is_rigid |= is_rigid;
    }

    pub fn is_rigid(&mut self, level: Level) -> bool {
        let level = self.find(level);
        self.variables[level].is_rigid
    }

    /// Lets a rigid variable be a parameter.
    pub fn loosen(&mut self, level: Level) {
        let level = self.find(level);
        self.variables[level].is_rigid = false;
    }

    /// Fresh variables for the parameters of a scheme, with its constraints.
    pub fn instantiate(&mut self, scheme: &Scheme) -> Frame {
        self.instantiate_with(scheme, &[])
    }

    /// `instantiate`, but for the parameters whose variables are known.
    pub fn instantiate_with(&mut self, scheme: &Scheme, known: &[Option<Level>]) -> Frame {
        if self.type_in_type || scheme.parameters.is_empty() {
            return Frame::EMPTY;
        }
        let variable = |index| {
            let known = known.get(index).copied().flatten();
            match known.or(self.problem.common.filter(|_| self.is_incidental(scheme, index))) {
                Some(level) => self.find(level),
                None => {
                    let level = self.fresh();
                    self.variables[level].origin.clone_from(&scheme.name);
                    level
                }
            }
        };
        let levels: Rc<[Level]> = (0..scheme.parameters.len()).map(variable).collect();
        let frame = self.frames.intern(levels.clone());
        if self.problem.instances.insert((scheme.parameters.clone(), frame)) {
            for (&level, &value) in levels.iter().zip(scheme.parameters.iter()) {
                self.bound_below(level, value, &levels);
            }
        }
        frame
    }

    /// Whether a parameter is hidden, and has no lower bound.
    fn is_incidental(&self, scheme: &Scheme, index: usize) -> bool {
        let value = &self.values[scheme.parameters[index]];
        index + scheme.hidden >= scheme.parameters.len()
            && value.least == 0
            && value.offsets.len() == 1
    }

    /// Whether a solved variable has no lower bound, and is no parameter that the scheme shows.
    pub fn is_unconstrained(&self, level: Level, scheme: &Scheme) -> bool {
        match self.parameter_of(level) {
            Some(index) => self.is_incidental(scheme, index),
            None => self.solution(level).0 == Value::ZERO,
        }
    }

    fn bound_below(&mut self, upper: Level, value: Value, frame: &[Level]) {
        let value = &self.values[value];
        let at_least = &mut self.variables[upper].at_least;
        *at_least = value.least.max(*at_least);
        let bounds = value.offsets.iter().map(|(&index, &gap)| (frame[index as usize], gap));
        let bounds = bounds.filter(|&(lower, gap)| lower != upper || gap > 0);
        self.problem.constraints.extend(bounds.map(|(lower, gap)| Constraint {
            lower,
            gap,
            upper,
        }));
    }

    /// The variable of this scope that stands for one of a solved scope.
    pub fn through(&mut self, frame: Frame, level: Level) -> Level {
        if self.type_in_type {
            return level;
        }
        let (value, parameter) = self.solution(level);
        if let Some(index) = parameter {
            return self.frames[frame][index as usize];
        }
        if let Some(&known) = self.problem.rigid.get(&(frame, value)) {
            return known;
        }
        let rigid = self.fresh();
        self.variables[rigid].is_rigid = true;
        self.bound_below(rigid, value, &self.frames[frame].clone());
        self.problem.rigid.insert((frame, value), rigid);
        rigid
    }

    /// `through`, for each variable of `inner`.
    pub fn frame_through(&mut self, frame: Frame, inner: Frame) -> Frame {
        let levels = self.frames[inner].clone().iter().map(|&it| self.through(frame, it)).collect();
        self.frames.intern(levels)
    }

    fn solution(&self, level: Level) -> (Value, Option<u32>) {
        let solution = self.variables[level].solution;
        solution
            .unwrap_or_else(|| unreachable!("level {} is read before it is solved", level.index()))
    }

    /// The parameter that a variable of a solved scope stands for, if any.
    pub fn parameter_of(&self, level: Level) -> Option<usize> {
        self.solution(level).1.map(|index| index as usize)
    }

    pub fn value(&self, level: Level) -> &NormalForm {
        &self.values[self.solution(level).0]
    }

    /// The value that is the parameter of this index and no more.
    pub fn parameter(&mut self, index: u32) -> Value {
        self.values.intern(NormalForm { least: 0, offsets: [(index, 0)].into() })
    }
}
