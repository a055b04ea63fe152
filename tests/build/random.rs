//! Random developments under random edits: the cache must never change what a build says.
//!
//! The files put what they can observe into warnings, which a fresh file shows again, so a stale
//! value is seen even where it changes no verdict. `ANDROMEDA_SEEDS=N` tries more seeds.

use std::fs;

use fastrand::Rng;

use crate::project::{Built, Project};

const FILES: usize = 5;
const EDITS: usize = 12;

/// The start of file 0, which the others require first.
const DECLARATIONS: &str = r#"constant A : Type constant a, b, c : A constant f : A → A
constant pair : A → A → A constant fb : f a ≡ b constant fc : f a ≡ c
operation ask : mlstring handle ask ⇒ "" end dynamic d = "" dynamic cell = ref ""
mltype rec state = Done of mlstring | Paused of (mlunit → state) end mltype m = mlstring
let s = "" let g _ = s let r = ref "" let w = ref [] let k = Done "" let apply h v = h v
let x = assume x : A in x let y = assume y : A in y let t = a"#;

/// `#` stands for a digit.
const DEFINITIONS: &[&str] = &[
    r#"let s = "s#""#,
    "let s = !r",
    "let s = current d",
    "let s = g ()",
    "let g _ = s",
    "let g _ = !r",
    "let g _ = ask",
    "let g = let own = ref s in fun (_u :> mlunit) ⇒ !own",
    "let unused# = refl a",
    "constant k# : A",
    "operation o# : mlunit",
    "mltype m = judgment",
    "mltype m = mlstring",
    r#"let r = ref "r#""#,
    "let r = current cell",
    r#"do r := "w#""#,
    "do r := g ()",
    r#"let _ = r := "lost#""#,
    r#"dynamic d = "d#""#,
    r#"now d = "n#""#,
    "now d = !r",
    "now cell = r",
    "now cell = ref s",
    r#"do (current cell) := "c#""#,
    "handle ask ⇒ s end",
    "handle ask ⇒ !r end",
    "now betas = add_beta fb",
    "now betas = add_beta fc",
    "let x = assume x# : A in x#",
    "let y = assume y# : A in y#",
    "let y = x",
    "let t = pair x y",
    "let t = pair t x",
    "let w = ref []",
    "do w := [s]",
    "let _ = fun _ ⇒ w := [a]",
    "let _ = fun _ ⇒ apply f a",
    "let _ = fun _ ⇒ apply (fun v ⇒ v) s",
    "let k = handle (let _ = ask in Done (g ())) with ask ⇒ Paused (fun _ ⇒ yield s) end",
];

const OBSERVATIONS: &[&str] = &[
    "do warn s",
    "do warn (g ())",
    "do warn !r",
    "do warn !(current cell)",
    "do warn (current d)",
    "do warn ask",
    "do warn (whnf (f a))",
    "do warn t",
    "do warn (context (pair t (pair x y)))",
    r#"do warn (match x with y ⇒ "same" | _ ⇒ "different" end)"#,
    "do warn !w",
    "let v :> m = s",
    "do warn (match k with Paused ?resume ⇒ resume () | _ ⇒ k end)",
];

/// The commands of each file, or `None` for one that is deleted.
type Texts = Vec<Option<Vec<String>>>;

fn require(random: &mut Rng, file: usize) -> String {
    format!("require \"F{}.m31\"", random.usize(..=file))
}

fn command(random: &mut Rng, file: usize) -> String {
    let templates = match random.u8(..10) {
        0 => return require(random, file),
        1..4 => OBSERVATIONS,
        _ => DEFINITIONS,
    };
    random.choice(templates).unwrap().replace('#', &random.u8(..3).to_string())
}

fn new_file(random: &mut Rng, file: usize) -> Vec<String> {
    let mut commands = vec![require(random, file), require(random, file)];
    commands.extend((0..4).map(|_| command(random, file)));
    commands.extend((0..3).map(|_| random.choice(OBSERVATIONS).unwrap().to_string()));
    commands
}

fn edit(random: &mut Rng, texts: &mut Texts) {
    // Early files have the most downstream of them.
    let file = random.usize(..FILES).min(random.usize(..FILES));
    let Some(commands) = texts[file].as_mut().filter(|commands| commands.len() > 1) else {
        return texts[file] = Some(new_file(random, file));
    };
    let (here, there) = (random.usize(..commands.len()), random.usize(..commands.len()));
    match random.u8(..16) {
        0 => texts[file] = None,
        1 => commands.insert(here, "(* a comment *)\n".to_owned()),
        2 => commands.swap(0, 1),
        3..5 => commands.swap(here, there),
        5..7 => drop(commands.remove(here)),
        7..10 => commands[here] = command(random, file),
        _ => commands.insert(here, command(random, file)),
    }
}

fn write(project: &Project, texts: &Texts) {
    for (file, commands) in texts.iter().enumerate() {
        let name = format!("F{file}.m31");
        let start = if file == 0 { DECLARATIONS } else { "require \"F0.m31\"" };
        match commands {
            Some(commands) => project.write(&name, &format!("{start}\n{}", commands.join("\n"))),
            None => _ = fs::remove_file(project.folder.join(name)),
        }
    }
}

fn verdicts(built: &Built) -> [Vec<&str>; 2] {
    [built.with("failed"), built.with("skipped")]
}

/// Gives the number of times that a file was found fresh.
fn try_seed(seed: u64) -> usize {
    let (mut random, project, mut fresh) = (Rng::with_seed(seed), Project::new(&[]), 0);
    let mut texts: Texts = (0..FILES).map(|file| Some(new_file(&mut random, file))).collect();
    let mut best = (0, texts.clone());
    for _ in 0..EDITS {
        write(&project, &texts);
        let mut threads = || format!("-j{}", random.u8(1..4));
        let cached = project.build_with(&[&threads()]);
        let derived = project.build_with(&[&threads(), "--no-cache"]);
        assert_eq!(verdicts(&cached), verdicts(&derived), "seed {seed}: {texts:#?}");
        assert_eq!(cached.rendered, derived.rendered, "seed {seed}: {texts:#?}");
        fresh += cached.with("fresh").len();
        // A failed file hides all that require it, so an edit that fails more is mostly undone.
        let passed = derived.with("checked").len();
        if passed >= best.0 || random.u8(..5) == 0 {
            best = (passed, texts);
        }
        texts = best.1.clone();
        edit(&mut random, &mut texts);
    }
    fresh
}

#[test]
fn a_cached_build_says_what_an_uncached_one_does() {
    let seeds = std::env::var("ANDROMEDA_SEEDS").map_or(4, |count| count.parse().unwrap());
    let fresh: usize = (0..seeds).map(try_seed).sum();
    assert!(fresh >= seeds as usize * EDITS / 2, "only {fresh} files were ever fresh");
}
