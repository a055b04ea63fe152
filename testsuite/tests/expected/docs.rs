//! The AML examples of the README and the manual. `docs/testing.md` gives their conventions.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fs, io};

use andromeda::{Options, Session, Stop, Transcript};
use libtest_mimic::{Failed, Trial};
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use crate::{expect_file, files_under};

pub fn trials() -> io::Result<Vec<Trial>> {
    let mut pages = files_under(Path::new("docs"), "md")?;
    pages.extend(Some(PathBuf::from("README.md")).filter(|readme| readme.exists()));
    let mut trials = Vec::new();
    for page in pages {
        if blocks(&fs::read_to_string(&page)?).iter().any(|block| block.has_tag("aml")) {
            let name = page.file_stem().unwrap_or_default().to_string_lossy();
            trials.push(Trial::test(format!("docs::{name}"), move || check(&page)));
        }
    }
    Ok(trials)
}

struct Block {
    /// What follows the opening fence.
    tags: String,
    text: String,
    /// From the opening fence to the closing one.
    place: Range<usize>,
}

impl Block {
    fn has_tag(&self, tag: &str) -> bool {
        self.tags.split(',').any(|it| it.trim() == tag)
    }
}

fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut open) = (Vec::new(), None);
    for (event, place) in Parser::new(page).into_offset_iter() {
        match (event, &mut open) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(tags))), _) => {
                open = Some(Block { tags: tags.into_string(), text: String::new(), place });
            }
            (Event::Text(text), Some(block)) => block.text += &text,
            (Event::End(TagEnd::CodeBlock), _) => blocks.extend(open.take()),
            _ => {}
        }
    }
    blocks
}

/// A session, and the examples that it has run.
struct Reader<'a> {
    session: Session,
    history: Vec<&'a str>,
}

impl<'a> Reader<'a> {
    fn after(history: &[&'a str]) -> Result<Reader<'a>, Failed> {
        let mut session = Session::new(Options::default());
        session.load_prelude(&mut Transcript::default())?;
        let mut reader = Reader { session, history: Vec::new() };
        for example in history {
            reader.run(example);
        }
        Ok(reader)
    }

    /// Says whether the example is accepted, and what it prints.
    fn run(&mut self, example: &'a str) -> (bool, String) {
        let mut transcript = Transcript::default();
        let is_module = |text: &str| text.starts_with("module ");
        let continues_module = !is_module(example) && self.history.iter().any(|it| is_module(it));
        let text = match continues_module {
            true => format!("module Part{}\n{example}", self.history.len()),
            false => example.to_owned(),
        };
        let outcome = self.session.run_text("example.m31", &text, &mut transcript);
        self.history.push(example);
        let is_accepted = matches!(outcome, Ok(()) | Err(Stop::Exit)) && !self.session.has_holes();
        (is_accepted, transcript.printed + &transcript.diagnostics)
    }
}

fn check(path: &Path) -> Result<(), Failed> {
    let page = fs::read_to_string(path)?;
    let complaint = |block: &Block, what: &str| {
        let line = page[..block.place.start].matches('\n').count() + 1;
        Failed::from(format!("{}:{line}: {what}", path.display()))
    };
    let mut blocks = blocks(&page);
    blocks.retain(|block| block.has_tag("aml") || block.has_tag("output"));
    let (mut blocks, mut reader) = (blocks.iter().peekable(), Reader::after(&[])?);
    let (mut rewritten, mut copied) = (String::new(), 0);
    while let Some(example) = blocks.next() {
        if example.has_tag("output") {
            return Err(complaint(example, "this output follows no example"));
        }
        if example.has_tag("alone") {
            reader = Reader::after(&[])?;
        }
        let must_fail = example.has_tag("error");
        let (is_accepted, printed) = match must_fail {
            true => Reader::after(&reader.history)?.run(&example.text),
            false => reader.run(&example.text),
        };
        if is_accepted == must_fail {
            let verdict = if must_fail { "should fail, but checks" } else { "fails" };
            return Err(complaint(example, &format!("this example {verdict}\n{printed}")));
        }
        if let Some(output) = blocks.next_if(|block| block.has_tag("output")) {
            let before = &page[..output.place.start];
            let margin = before.rsplit('\n').next().unwrap_or_default();
            rewritten += &before[copied..];
            rewritten += &output_block(&printed, margin);
            copied = output.place.end;
        }
    }
    expect_file(path, &(rewritten + &page[copied..]))
}

/// `margin` is what stands before the opening fence, as in an item of a list.
fn output_block(printed: &str, margin: &str) -> String {
    let indented = |line| format!("{margin}{line}").trim_end().to_owned() + "\n";
    let lines: String = printed.trim_end().lines().map(indented).collect();
    format!("```output\n{lines}{margin}```")
}
