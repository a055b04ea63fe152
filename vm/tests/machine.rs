//! The machine as a driver sees it: failure, snapshots, limits and images.

use std::io;

use andromeda_frontend::FileId;
use andromeda_typeck::{Analysis, PartId, Stability};
use andromeda_vm::bytecode::Unit;
use andromeda_vm::image::{Binds, Linker, Proofs, Ran, Recorder};
use andromeda_vm::{Batch, Error, Host, Machine, Options, Report};

const FILE: FileId = FileId(1);

struct Silent;

impl Host for Silent {
    fn print(&mut self, line: &str) -> io::Result<()> {
        panic!("it prints {line}")
    }

    fn report(&mut self, report: Report) {
        panic!("it reports {report:?}")
    }
}

fn units<const N: usize>(commands: [&str; N]) -> [Unit; N] {
    let mut analysis = Analysis::new();
    analysis.set_text(FILE, commands.join("\n").into(), Stability::Stable);
    let part = analysis.check_part(PartId { file: FILE, index: 0 });
    assert!(part.diagnostics.is_empty(), "{:?}", part.diagnostics);
    std::array::from_fn(|index| {
        let command = &part.commands[index];
        andromeda_compiler::compile(command.hir(), command.decisions(), <_>::default())
    })
}

#[track_caller]
fn show(machine: &mut Machine, unit: &Unit) -> String {
    let value = machine.execute(unit, &mut Silent).unwrap();
    machine.show(&value)
}

#[test]
fn a_command_that_fails_leaves_no_trace() {
    let [cell, failing, read] =
        units([r#"let r = ref "old""#, r#"do r := "new"; match [] with [_] ⇒ () end"#, "do !r"]);
    let mut machine = Machine::new(Options::default());
    show(&mut machine, &cell);
    assert!(matches!(machine.execute(&failing, &mut Silent), Err(Error::Failed(_))));
    assert_eq!(show(&mut machine, &read), r#""old""#);
}

#[test]
fn snapshots_can_be_visited_in_any_order() {
    let [cell, dynamic, write, rebind, read] = units([
        r#"let r = ref "a""#,
        r#"dynamic d = "a""#,
        r#"do r := "b""#,
        r#"now d = "c""#,
        "do (!r, current d)",
    ]);
    let mut machine = Machine::new(Options::default());
    _ = (show(&mut machine, &cell), show(&mut machine, &dynamic));
    let start = machine.snapshot();
    let [written, rebound] = [write, rebind].map(|unit| {
        machine.restore(&start);
        show(&mut machine, &unit);
        machine.snapshot()
    });
    for (state, expected) in
        [(written, r#"("b", "a")"#), (rebound, r#"("a", "c")"#), (start, r#"("a", "a")"#)]
    {
        machine.restore(&state);
        assert_eq!(show(&mut machine, &read), expected);
    }
}

#[test]
fn a_rewind_takes_the_later_definitions_away() {
    let [definition, user] = units(["let x = ()", "do x"]);
    let mut machine = Machine::new(Options::default());
    let start = machine.snapshot();
    show(&mut machine, &definition);
    machine.rewind(&start);
    assert!(matches!(machine.execute(&user, &mut Silent), Err(Error::Failed(_))));
}

#[test]
fn an_interruption_ends_a_loop() {
    let ([spin], options) = (units(["do let rec spin x = spin x in spin ()"]), Options::default());
    let signals = options.signals.clone();
    std::thread::spawn(move || signals.interrupt());
    let outcome = Machine::new(options).execute(&spin, &mut Silent);
    assert!(matches!(outcome, Err(Error::Interrupted(_))));
}

#[test]
fn the_step_limit_counts_for_each_command() {
    let step = "assume x : Type in beta_step x (refl Type) (refl Type) x Type";
    let [one, two] = units([&format!("do {step}"), &format!("do (({step}), ({step}))")]);
    let mut machine = Machine::new(Options { max_steps: 1, ..Options::default() });
    assert_eq!(show(&mut machine, &one), show(&mut machine, &one));
    assert!(matches!(machine.execute(&two, &mut Silent), Err(Error::Limit(_))));
}

#[test]
fn an_image_brings_code_judgments_and_shared_references_to_another_machine() {
    let [cell, closure, user] = units([
        "let r = ref (λ (A : Type), A)",
        "let set = let own = r in fun x ⇒ own := x",
        "do let first = !r in set Type; [first, !r]",
    ]);
    let [mut first, mut second] = [(); 2].map(|()| Machine::new(Options::default()));
    let [linker, mut other] = [&first, &second].map(|it| Linker::new(it, |_| false));
    let mut recorder = Recorder::new(FILE, &first);
    for unit in [cell, closure] {
        let (before, result) = (first.snapshot(), first.execute(&unit, &mut Silent).ok());
        let ran = Ran { unit, part: 0, binds: Binds::Variables, result, is_replayed: false };
        recorder.record((&first, &linker), &before, ran);
    }
    let bytes = postcard::to_stdvec(&recorder.finish(&first, &linker, 1)).unwrap();
    other.link(&mut second, &postcard::from_bytes(&bytes).unwrap(), 0, Proofs::Restored).unwrap();
    assert_eq!(show(&mut second, &user), "[⊢ λ (A : Type), A : Type → Type, ⊢ Type : Type]");
}

#[test]
fn a_stored_batch_runs_as_its_commands_do_after_other_code() {
    let [other, commands @ .., read] = units([
        r#"let other = handler | val _ ⇒ ["other"] end"#,
        "operation ask : mlstring",
        r#"let asked = handle Some ask with ask ⇒ yield "answer" end"#,
        "let twice x = [x, x]",
        "let both = twice asked",
        "do twice both",
    ]);
    let stored = postcard::to_stdvec(&Batch::new(commands.into())).unwrap();
    let mut machine = Machine::new(Options::default());
    show(&mut machine, &other);
    machine.execute_all(&postcard::from_bytes(&stored).unwrap(), &mut Silent).unwrap();
    assert_eq!(show(&mut machine, &read).matches(r#"Some "answer""#).count(), 4);
}
