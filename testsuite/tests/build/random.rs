//! Random developments under random edits: the cache must never change what a build says.
//!
//! The files put what they can observe into warnings, which a fresh file shows again, so a stale
//! value is seen even where it changes no verdict. `ANDROMEDA_SEEDS=N` tries more seeds.

use std::fs;

use fastrand::Rng;

use super::project::{Built, Project};

const FILES: usize = 5;
const EDITS: usize = 16;
const WRITE_ORDER_ROUNDS: usize = 60;

/// The start of file 0, which the others require first.
const DECLARATIONS: &str = r#"constant A : Type constant a, b, c : A constant f : A → A
constant pair : A → A → A constant fb : f a ≡ b constant fc : f a ≡ c
operation ask : mlstring handle ask ⇒ "" end dynamic d = "" dynamic cell = ref ""
mltype rec state = Done of mlstring | Paused of (mlunit → state) end mltype m = mlstring
let s = "" let g _ = s let r = ref "" let w = ref [] let k = Done "" let apply h v = h v
let x = assume x : A in x let y = assume y : A in y let t = a dynamic out = a"#;

/// Commands that bear on each other. In them `#` stands for a digit, and `@` for the number of the
/// file before.
struct Topic {
    definitions: &'static [&'static str],
    observations: &'static [&'static str],
}

/// A write that comes after a `require`, and replays that read or write the same reference. Which
/// comes first is decided by the `require`s of a third file.
const WRITE_ORDER: Topic = Topic {
    definitions: &[
        r#"let r = ref "r#" now cell = r require "F@.m31" do r := "w#""#,
        "now d = !(current cell)",
        r#"require "F@.m31" do (current cell) := "c#""#,
    ],
    observations: &["do warn (current d)"],
};

/// A development keeps to one topic at first, so that most edits matter to some other file.
const TOPICS: &[Topic] = &[
    Topic {
        definitions: &[r#"let s = "s#""#, "let s = g ()", "let g _ = s", "let unused# = refl a"],
        observations: &["do warn s", "do warn (g ())"],
    },
    Topic {
        definitions: &[
            "constant k# : A",
            "constant k# : Type",
            "operation o : mlunit",
            "let k# = a",
        ],
        observations: &["do warn a"],
    },
    Topic {
        definitions: &[
            "now betas = add_beta fb",
            "now betas = add_beta fc",
            r#"handle ask ⇒ "h#" end"#,
            r#"now d = "n#""#,
            "handle ask ⇒ current d end",
            r#"dynamic d = "d#""#,
        ],
        observations: &["do warn (whnf (f a), ask)", "do warn (current d, ask)"],
    },
    Topic {
        definitions: &[
            r#"let r = ref "r#""#,
            r#"do r := "w#""#,
            r#"let _ = r := "lost#""#,
            "do r := g ()",
            "let g = let own = ref !r in fun (_u :> mlunit) ⇒ !own",
            "let g _ = !r",
            "let r = current cell",
            "now cell = r",
            "now cell = ref !r",
            r#"do (current cell) := "c#""#,
        ],
        observations: &["do warn !r", "do warn (g ())", "do warn !(current cell)"],
    },
    Topic {
        definitions: &[
            "let x = assume x# : A in x#",
            "let y = assume y# : A in y#",
            "let y = x",
            "let t = pair x y",
            "let t = pair t x",
        ],
        observations: &["do warn (context (pair t y))", "do warn (mem x [y], t)"],
    },
    Topic {
        definitions: &[
            "let w = ref []",
            "let _ = fun _ ⇒ w := [s]",
            "let _ = fun _ ⇒ w := [a]",
            "let _ = fun _ ⇒ apply f a",
            "let _ = fun _ ⇒ apply (fun v ⇒ v) s",
            "let unused# = a",
            "mltype m = judgment",
            "mltype m = mlstring",
        ],
        observations: &["do warn a", "do fun (v :> m) ⇒ v"],
    },
    Topic {
        definitions: &[
            "let k = handle (let _ = ask in Done (current d)) with ask ⇒ Paused (fun _ ⇒ yield s) end",
            r#"now d = "n#""#,
            r#"dynamic d = "d#""#,
            "let s = current d",
        ],
        observations: &["do warn (match k with Paused ?resume ⇒ resume () | _ ⇒ k end)"],
    },
    Topic {
        definitions: &[
            "let t = f ?",
            "let t = pair t ?",
            "do equal t (f a)",
            "do equal t (f b)",
            "now out = resolve t",
        ],
        observations: &["do warn (resolve t)", "do warn (current out)"],
    },
];

/// The commands of each file, or `None` for one that is deleted.
type Texts = Vec<Option<Vec<String>>>;

struct Author {
    random: Rng,
    topics: Vec<&'static Topic>,
}

impl Author {
    /// Each round through the topics mixes one more in.
    fn new(seed: usize) -> Author {
        let mut random = Rng::with_seed(seed as u64);
        let mut topics = random.choose_multiple(TOPICS, seed / TOPICS.len() % 3);
        topics.push(&TOPICS[seed % TOPICS.len()]);
        Author { random, topics }
    }

    fn require(&mut self, file: usize) -> String {
        format!("require \"F{}.m31\"", self.random.usize(..file.max(1)))
    }

    fn pick(&mut self, file: usize, templates: fn(&Topic) -> &'static [&'static str]) -> String {
        let templates = templates(self.random.choice(&self.topics).unwrap());
        let (digit, earlier) = (self.random.u8(..3), file.saturating_sub(1));
        let template = self.random.choice(templates).unwrap();
        template.replace('#', &digit.to_string()).replace('@', &earlier.to_string())
    }

    fn command(&mut self, file: usize) -> String {
        match self.random.u8(..8) {
            0 => self.require(file),
            1 => self.pick(file, |topic| topic.observations),
            _ => self.pick(file, |topic| topic.definitions),
        }
    }

    fn new_file(&mut self, file: usize) -> Vec<String> {
        let mut commands = match file + 1 {
            FILES => (1..file).rev().map(|other| format!("require \"F{other}.m31\"")).collect(),
            _ => vec![self.require(file), self.require(file)],
        };
        commands.push(self.pick(file, |topic| topic.observations));
        commands
    }

    fn edit(&mut self, texts: &mut Texts) {
        // The last file only brings the others together.
        let file = self.random.usize(..FILES - 1);
        let Some(commands) = texts[file].as_mut().filter(|commands| commands.len() > 1) else {
            return texts[file] = Some(self.new_file(file));
        };
        let [here, there] = [(); 2].map(|()| self.random.usize(..commands.len()));
        match self.random.u8(..20) {
            0 => texts[file] = None,
            1 => commands.insert(here, "(* a comment *)\n".to_owned()),
            2 => commands.swap(0, 1),
            3..5 => commands.swap(here, there),
            5 => drop(commands.remove(here)),
            6..8 => commands[here] = self.command(file),
            8..12 => commands.insert(here, self.command(file)),
            _ => commands.push(self.command(file)),
        }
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
fn try_seed(seed: usize) -> usize {
    let (mut author, project, mut fresh) = (Author::new(seed), Project::new(&[]), 0);
    let mut texts: Texts = (0..FILES).map(|file| Some(author.new_file(file))).collect();
    let mut last_good = texts.clone();
    for _ in 0..EDITS {
        write(&project, &texts);
        let [threads, others] = [(); 2].map(|()| format!("-j{}", author.random.u8(1..4)));
        let cached = project.build_with(&[&threads]);
        let derived = project.build_with(&[&others, "--no-cache"]);
        assert_eq!(verdicts(&cached), verdicts(&derived), "seed {seed}: {texts:#?}");
        assert_eq!(cached.rendered, derived.rendered, "seed {seed}: {texts:#?}");
        fresh += cached.with("fresh").len();
        // A failed file hides all that require it, so an edit that fails is mostly undone.
        if derived.succeeded || author.random.u8(..8) == 0 {
            last_good = texts;
        }
        texts = last_good.clone();
        author.edit(&mut texts);
    }
    fresh
}

#[test]
fn a_cached_build_says_what_an_uncached_one_does() {
    let seeds = std::env::var("ANDROMEDA_SEEDS").map_or(TOPICS.len(), |it| it.parse().unwrap());
    let fresh: usize = (0..seeds).map(try_seed).sum();
    assert!(fresh >= seeds * EDITS, "only {fresh} files were ever fresh");
}

/// Between two random files lies an empty one, which comes to require the first.
#[test]
fn no_order_of_writes_and_replays_leaves_a_stale_result() {
    let mut author = Author { random: Rng::with_seed(0), topics: vec![&WRITE_ORDER] };
    let mut changes = 0;
    for round in 0..WRITE_ORDER_ROUNDS {
        let project = Project::new(&[]);
        let mut texts: Texts = vec![Some(Vec::new()); FILES];
        for file in [1, 3] {
            texts[file] = Some(vec![author.pick(file, |topic| topic.definitions)]);
        }
        texts[FILES - 1] = Some(author.new_file(FILES - 1));
        write(&project, &texts);
        let before = project.build().rendered;
        texts[2] = Some(vec![r#"require "F1.m31""#.to_owned()]);
        write(&project, &texts);
        let derived = project.build_with(&["--no-cache"]).rendered;
        assert_eq!(project.build().rendered, derived, "round {round}: {texts:#?}");
        changes += usize::from(before != derived);
    }
    assert!(changes > 0, "no edit changed what is read");
}
