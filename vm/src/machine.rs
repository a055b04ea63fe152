//! The machine as its users see it: run a command, look at a value, go back.

use std::borrow::Borrow;
use std::rc::Rc;
use std::time::Instant;

use andromeda_print::{Layout, Numbering};
use andromeda_record::{Atom, Constant, Judgment, Mark, Recording, Shape, Term};
use rustc_hash::FxHashSet;

use crate::bytecode::{Callee, DefId, Unit};
use crate::describe;
use crate::host::{Host, Signals};
use crate::instances::Instances;
use crate::interpreter::Interpreter;
use crate::meter::{DEFAULT_MAX_STEPS, Meter, Profile};
use crate::notation::ModuleScope;
use crate::primitives::table_key;
use crate::program::{Extent, Program};
use crate::report::Error;
use crate::state::{Settings, State, Trail};
use crate::value::{Object, Value};
use crate::world::World;

#[derive(Clone, Debug)]
pub struct Options {
    pub layout: Layout,
    pub ascii: bool,
    pub json_location: bool,
    /// Below 2, there are no warnings.
    pub verbosity: u32,
    pub max_steps: u64,
    /// Whether to count every use of a hint.
    pub profile: bool,
    /// Whether judgments keep their derivations. A thread has one such machine at a time.
    pub records: bool,
    pub signals: Signals,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            layout: Layout::default(),
            ascii: false,
            json_location: false,
            verbosity: 2,
            max_steps: DEFAULT_MAX_STEPS,
            profile: false,
            records: false,
            signals: Signals::default(),
        }
    }
}

/// The state between two commands.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) state: State,
    extent: Extent,
    mark: Mark,
}

pub struct Machine {
    pub(crate) program: Program,
    pub(crate) world: World,
    pub(crate) recording: Option<Recording>,
    signals: Signals,
}

impl Machine {
    pub fn new(options: Options) -> Machine {
        let Options {
            layout,
            ascii,
            json_location,
            verbosity,
            max_steps,
            profile,
            records,
            signals,
        } = options;
        let world = World {
            state: State::new(Settings { ascii, json_location, verbosity }),
            trail: Trail::default(),
            meter: Meter::new(max_steps, profile),
            layout,
            instances: Instances::default(),
            numbering: Numbering::default(),
            scope: None,
            started: Instant::now(),
            explanation: Value::UNIT,
            resolving: 0,
            postulates: Vec::new(),
            holes: Vec::new(),
        };
        let recording = records.then(Recording::start);
        Machine { program: Program::new(), world, recording, signals }
    }

    /// Runs a command and makes its definitions. One that fails changes nothing.
    pub fn execute(
        &mut self,
        unit: impl Borrow<Unit>,
        host: &mut dyn Host,
    ) -> Result<Value, Error> {
        let linked = self.program.link(unit.borrow());
        let main = linked.map_err(|fault| describe::unlinked(&fault, unit.borrow().command))?;
        let defines = unit.borrow().defines.clone();
        // The program has its own copy of the code now, and a large command's takes room.
        drop(unit);
        let result = self.run(main, host);
        // The samples of a profile name functions.
        if !self.world.meter.is_profiling() {
            self.program.discard_if_spent();
        }
        let value = result?;
        self.program.define_all(defines, &value);
        Ok(value)
    }

    pub(crate) fn run(
        &mut self,
        main: crate::bytecode::FunctionId,
        host: &mut dyn Host,
    ) -> Result<Value, Error> {
        let before = self.world.state.clone();
        self.world.trail.command += 1;
        self.world.meter.start_command();
        self.recording.iter().for_each(Recording::start_command);
        self.world.resolving = 0;
        self.world.postulates.clear();
        self.world.instances = Instances::default();
        self.world.explanation = Value::UNIT;
        let mut interpreter = Interpreter::new(&self.program, &self.signals, &mut self.world, host);
        let result =
            interpreter.run(main).map_err(|fault| describe::error(*fault, &interpreter.caller()));
        if result.is_ok() {
            self.world.state.facts.stand_in = None;
            self.world.trail.commit(&mut self.world.state.journal);
        } else {
            self.world.trail.roll_back();
            self.world.state = before;
        }
        result
    }

    pub fn snapshot(&self) -> Snapshot {
        let mark = self.recording.as_ref().map(Recording::mark).unwrap_or_default();
        Snapshot { state: self.world.state.clone(), extent: self.program.extent(), mark }
    }

    /// Goes to the state of `snapshot`, which may be earlier, later or on another branch.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.world.state.journal.travel_to(&snapshot.state.journal);
        self.world.state = snapshot.state.clone();
    }

    /// Goes back to `snapshot` for good: the code and the definitions since are freed, so values
    /// and snapshots made since must not be used again.
    pub fn rewind(&mut self, snapshot: &Snapshot) {
        self.restore(snapshot);
        self.program.truncate(snapshot.extent);
        self.recording.iter().for_each(|recording| recording.forget_since(snapshot.mark));
    }

    /// Numbers atoms and references from 0 again as they are printed.
    pub fn restart_numbering(&mut self) {
        self.world.numbering = Numbering::default();
    }

    pub fn definition(&self, key: DefId) -> Option<&Value> {
        self.program.definition(key)
    }

    pub fn callee(&self, key: DefId) -> Option<Callee> {
        match self.program.definition(key)?.object()? {
            Object::External(primitive) => Some(Callee::Primitive(*primitive)),
            Object::Closure(captures) => {
                let arity = self.program.functions[captures.head().index()].arity as usize;
                Some(Callee::Function { arity })
            }
            _ => None,
        }
    }

    pub fn is_interrupted(&self) -> bool {
        self.signals.is_interrupted()
    }

    pub fn gives_warnings(&self) -> bool {
        self.world.state.settings.verbosity >= 2
    }

    pub fn is_ascii(&self) -> bool {
        self.world.state.settings.ascii
    }

    /// From now on it prints as a module with these names does, or without any as a plain file does.
    pub fn set_scope(&mut self, scope: Option<Rc<dyn ModuleScope>>) {
        self.world.scope = scope;
    }

    /// Prints a value as the transcript shows it.
    pub fn show(&mut self, value: &Value) -> String {
        self.world.transcribe(&self.program, |it| it.value(self.program.printable(value)))
    }

    /// `NAME : type` for the first `count` of the constants that a command has given.
    pub fn show_declared(&mut self, constants: &Value, count: usize) -> Vec<String> {
        let constants = constants.data().into_iter().flat_map(|all| all.iter().take(count));
        let constants = constants.filter_map(|it| it.judgment().ok());
        self.world.transcribe(&self.program, |printer| {
            constants.map(|it| printer.declared(it.term(), it.ty())).collect()
        })
    }

    /// Prints a value with its atoms under their plain names, and numbers nothing.
    pub fn describe(&self, value: &Value) -> String {
        self.world.message(&self.program, |printer| printer.value(self.program.printable(value)))
    }

    /// The type of `value`, if it is a constant that was postulated and not defined.
    pub fn postulated_type(&self, value: &Value) -> Option<String> {
        let Shape::Constant(constant) = value.judgment().ok()?.term().shape() else { return None };
        let statement = || self.world.message(&self.program, |printer| printer.term(constant.ty()));
        constant.definition().is_none().then(statement)
    }

    /// The name and the type of each constant that the last command has postulated, other than those
    /// in the tuple `named`.
    pub fn postulates_besides(&self, named: Option<&Value>) -> Vec<(String, String)> {
        let named = named.and_then(Value::data).into_iter().flat_map(|all| all.iter());
        let named = FxHashSet::from_iter(named.filter_map(|it| table_key(it.judgment().ok()?)));
        let others = self.world.postulates.iter().filter(|it| !named.contains(&it.id()));
        let name = |it: &Constant| self.describe_term(Judgment::constant(it).term());
        others.map(|it| (name(it), self.describe_term(it.ty()))).collect()
    }

    pub fn describe_term(&self, term: &Term) -> String {
        self.world.message(&self.program, |printer| printer.term(term))
    }

    /// The name and the type of each of these hypotheses, which are read together.
    pub fn describe_hypotheses(&self, atoms: &[Atom]) -> Vec<(String, String)> {
        self.world.message(&self.program, |printer| {
            atoms.iter().map(|atom| (printer.atom(atom), printer.term(atom.ty()))).collect()
        })
    }

    pub fn profile(&self) -> Profile {
        let (program, meter) = (&self.program, &self.world.meter);
        let mut functions: Vec<_> = (meter.samples.iter())
            .filter_map(|(id, &samples)| Some((program.functions.get(id.index())?, samples)))
            .map(|(function, samples)| {
                (function.name.as_deref().map(str::to_owned), program.site(function.entry), samples)
            })
            .collect();
        functions.sort_by_key(|&(_, site, samples)| (std::cmp::Reverse(samples), site.command));
        let Some(tally) = &meter.all_steps else {
            return Profile { functions, ..Profile::default() };
        };
        let hints = describe::hints(tally, program, &self.world);
        Profile { functions, hints, beta_steps: tally.beta_steps }
    }
}
