//! Each limit of the manual, from below and from above.

use std::io::read_to_string;
use std::process::Stdio;

use wait4::Wait4;

use super::{Answer, andromeda, folder_with, run};

const BARE: &[&str] = &["--no-prelude"];

/// `iterate n f x` applies `f` to `x` as many times as `n` says.
const COUNTING: &str = "\
mltype rec nat = Z | Su of nat end
let rec iterate n f x :> ∀ a, nat → (a → a) → a → a =
  match n with Z ⇒ x | Su ?n ⇒ iterate n f (f x) end
let ten = Su (Su (Su (Su (Su (Su (Su (Su (Su (Su Z)))))))))
let times m n = iterate m (iterate n (fun k ⇒ Su k)) Z
let hundred = times ten ten
let million = times hundred (times hundred hundred)
constant A : Type
constant a, b : A
constant f : A → A
constant g : A → A → A
";

fn nested(depth: usize, open: &str, core: &str, close: &str) -> String {
    open.repeat(depth) + core + &close.repeat(depth)
}

#[track_caller]
fn assert_ends_with(answer: &Answer, last: &str) {
    assert_eq!(answer.accepted().lines().last(), Some(last));
}

#[test]
fn source_nested_ten_thousand_deep_works() {
    for (open, close) in [
        ("(", ")"),
        ("f (", ")"),
        ("match a with _ ⇒ ", " end"),
        ("match ", " with ?x ⇒ x end"),
        ("let x = ", " in x"),
        ("(fun x ⇒ ", ") a"),
        ("handle ", " with val ?v ⇒ v end"),
        ("(", " : A)"),
        ("(* ", " *) a"),
    ] {
        let term = nested(10_000, open, "a", close);
        let source = format!("{COUNTING}do match {term} with ⊢ _ : A ⇒ \"done\" end");
        assert_ends_with(&run(BARE, source), "\"done\"");
    }
}

#[test]
fn values_that_wait_across_many_branches_keep_their_places() {
    let items: Vec<String> = (0..10_000).map(|item| format!("\"{item}\"")).collect();
    let matched: Vec<String> = items
        .iter()
        .map(|item| format!("match flag with None ⇒ same {item} | _ ⇒ \"\" end"))
        .collect();
    let (items, matched, deep) =
        (items.join(", "), matched.join(", "), nested(10_000, "h (", "x", ")"));
    let source = format!(
        "let same x = x let listed flag = [{matched}] let deep h x = {deep} let items = [{items}]
         do match listed None with items ⇒ deep same \"done\" end"
    );
    assert_ends_with(&run(BARE, source), "\"done\"");
}

#[test]
fn binders_patterns_and_types_nested_ten_thousand_deep_work() {
    let deep = |open, core, close| nested(10_000, open, core, close);
    for command in [
        format!("do match {} with ⊢ λ _, _ ⇒ \"done\" end", deep("λ (x : A), ", "x", "")),
        format!("do match {} with ⊢ _ → _ ⇒ \"done\" end", deep("A → ", "A", "")),
        format!("do match million with {} ⇒ \"done\" end", deep("Su (", "_", ")")),
        format!("do match (None :> {}) with None ⇒ \"done\" end", deep("option (", "nat", ")")),
    ] {
        assert_ends_with(&run(BARE, format!("{COUNTING}{command}")), "\"done\"");
    }
}

#[test]
fn nesting_beyond_the_limit_is_refused_with_its_place() {
    for (open, close) in [("(", ")"), ("[", ""), ("fun x ⇒ ", ""), ("Type → ", ""), ("~ ", "")]
    {
        let source = format!("do Type\ndo {}", nested(300_000, open, "Type", close));
        let answer = run(BARE, source);
        answer.assert_refused(&["input.m31:2:", "deep"]);
        assert!(answer.stderr.len() < 5_000, "the message quotes the whole line");
    }
}

#[test]
fn a_list_of_a_hundred_thousand_items_works() {
    let last = "let rec last l = match l with [?x] ⇒ x | _ :: ?l ⇒ last l end";
    let in_brackets = format!("[{}\"last\"]", "\"item\", ".repeat(99_999));
    let with_cons = format!("({}[\"last\"])", "\"item\" :: ".repeat(99_999));
    for list in [in_brackets, with_cons] {
        assert_ends_with(&run(BARE, format!("{last}\ndo last {list}")), "\"last\"");
    }
}

#[test]
fn a_chain_of_a_hundred_thousand_works() {
    for link in ["let x = x in\n", "r := x;\n"] {
        let source = format!("do let x = \"end\" in let r = ref x in {} x", link.repeat(100_000));
        assert_eq!(run(BARE, source).accepted(), "\"end\"");
    }
}

#[test]
fn a_file_of_a_hundred_thousand_commands_works() {
    let commands: String = (0..100_000).map(|i| format!("let x{} = x{i}\n", i + 1)).collect();
    assert_ends_with(&run(BARE, format!("let x0 = \"end\"\n{commands}do x100000")), "\"end\"");
}

#[test]
fn a_term_a_million_deep_is_built_compared_substituted_into_printed_and_dropped() {
    let program = "
        let tower x = iterate million (fun e ⇒ f e) x
        do assume x : A in
          let open = tower x in
          match (open where x = a, tower a, open) with
          | (_, ?same, ?same) ⇒ b
          | (?same, ?same, _) ⇒ same
          end
        do \"dropped\"";
    let answer = run(BARE, format!("{COUNTING}{program}"));
    assert_ends_with(&answer, "\"dropped\"");
    assert_eq!(
        answer.stdout.split([' ', '(', '\n']).filter(|&word| word == "f").count(),
        1_000_001
    );
}

#[test]
fn values_a_million_deep_are_compared_printed_and_dropped() {
    let program = "
        do match (million, times million (Su Z)) with (?same, ?same) ⇒ same end
        do iterate million (fun k ⇒ fun x ⇒ k x) (fun x ⇒ x) \"closures\"
        mltype rec wide = Last | Wide of wide and mlunit and mlunit and wide end
        do match iterate million (fun rest ⇒ Wide rest () () Last) Last with ?w ⇒ () end
        do match iterate million (fun rest ⇒ Wide Last () () rest) Last with ?w ⇒ () end
        external empty : ∀ t, mlunit → t = \"table.empty\"
        external insert : ∀ t, t → judgment → t → t = \"table.insert\"
        do match iterate million (fun inner ⇒ insert (empty ()) A inner) (empty ()) with ?t ⇒ () end
        mltype rec chain = End | Link of ref chain end
        do match iterate million (fun rest ⇒ Link (ref rest)) End with Link _ ⇒ \"dropped\" end";
    let answer = run(BARE, format!("{COUNTING}{program}"));
    assert_ends_with(&answer, "\"dropped\"");
    assert_eq!(answer.stdout.matches("Su").count(), 1_000_000);
}

#[test]
fn what_is_exponential_as_a_tree_is_compared_and_cut_short_in_print() {
    let program = "
        external print_json : ∀ v, v → mlunit = \"print_json\"
        mltype rec tree = Leaf | Node of tree and tree end
        let term x = iterate hundred (fun e ⇒ g e e) x
        let tree _ = iterate hundred (fun t ⇒ Node t t) Leaf";
    let run = |command: &str| run(BARE, format!("{COUNTING}{program}\n{command}"));
    let compare = "do assume x : A in match (term x where x = a, term a) with (?t, ?t) ⇒ () end";
    assert_ends_with(&run(compare), "()");
    for command in ["do term a", "do tree ()", "do print_json (term a)"] {
        assert!(run(command).accepted().contains("..."), "{command}");
    }
    let message = run("do refl a : a ≡ term a");
    message.assert_refused(&["..."]);
    assert!(message.stderr.len() < 100_000);
}

#[test]
fn recursion_a_million_deep_works() {
    let program = "
        operation ask : mlstring
        let rec copy n = match n with Z ⇒ Z | Su ?n ⇒ Su (copy n) end
        let rec under n = match n with Z ⇒ ask | Su ?n ⇒ handle under n with val ?v ⇒ v end end
        do match copy million with million ⇒ handle under million with ask ⇒ yield \"done\" end end";
    assert_ends_with(&run(BARE, format!("{COUNTING}{program}")), "\"done\"");
}

/// Also gives the peak of its memory in bytes.
fn run_measured(source: &str) -> (Answer, u64) {
    let folder = folder_with(source);
    let mut command = andromeda(folder.path(), &["run", "input.m31"]);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let stderr = read_to_string(child.stderr.take().unwrap()).unwrap();
    let ended = child.wait4().unwrap();
    (Answer { status: ended.status.code(), stdout: String::new(), stderr }, ended.rusage.maxrss)
}

#[test]
fn runaway_recursion_ends_in_bounded_memory_and_fail_does_not_catch_it() {
    for source in [
        "let rec grow x = x :: grow x\ndo grow ()",
        "let rec grow _ = (grow (); ())\ndo grow ()",
        "operation op : mlunit handle op ⇒ (op; ()) end\ndo op",
        "let rec grow _ = λ (A : Type), grow ()\ndo grow ()",
        "let rec grow x = handle grow x with val ?v ⇒ v end\nfail grow ()",
    ] {
        let (answer, bytes) = run_measured(source);
        answer.assert_refused(&["input.m31:1:", "times over"]);
        assert!(bytes < 2 << 30, "{bytes} bytes");
    }
}

#[test]
fn an_exploding_ml_type_is_refused_in_bounded_memory() {
    let doublings = "let pair x = pair (pair x) in\n".repeat(40);
    let pairs = "let p = (p, p) in\n".repeat(100);
    for source in [
        format!("let boom = let pair x = (x, x) in {doublings} pair"),
        format!("let boom = let p = fun x ⇒ x in {pairs} p"),
        format!("let p = ()\n{}", "let p = (p, p)\n".repeat(100)),
    ] {
        let (answer, bytes) = run_measured(&source);
        answer.assert_refused(&["input.m31:", "too large"]);
        assert!(bytes < 2 << 30, "{bytes} bytes");
    }
}

#[test]
fn endless_rewriting_names_its_hint_and_fail_does_not_catch_it() {
    let program = "
        constant A : Type
        constant a, b, c : A
        constant ( + ) : A → A → A
        constant swap : Π (x y : A), x + y ≡ y + x
        constant grow : Π (x y : A), x + y ≡ (x + c) + y";
    for command in ["do", "fail"] {
        for (hint, advice) in [("swap", "it has come back"), ("grow", "--max-steps")] {
            let last = format!("{command} now betas = add_beta {hint} in whnf (a + b)");
            let answer = run(&["--max-steps", "5000"], format!("{program}\n{last}"));
            answer.assert_refused(&["input.m31:7:", &format!("firing {hint}"), advice]);
        }
    }
}
