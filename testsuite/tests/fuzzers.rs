//! The fuzzers' checks, on some of their seeds and on seeded mutations of those.

#[path = "../fuzz/checks/bytecode.rs"]
mod bytecode;
#[path = "../fuzz/checks/cache.rs"]
mod cache;
#[path = "../fuzz/checks/parser.rs"]
mod parser;

use std::fs;
use std::path::Path;

use fastrand::Rng;

use crate::build::Project;

fn sources() -> Vec<String> {
    let golden = Path::new(env!("CARGO_MANIFEST_DIR")).join("golden");
    let folders =
        ["handlers", "patterns", "modes"].map(|it| fs::read_dir(golden.join(it)).unwrap());
    let mut paths = Vec::from_iter(folders.into_iter().flatten().map(|it| it.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|it| it == "m31"));
    paths.sort();
    paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

#[test]
fn sources_with_a_word_changed_are_parsed_and_run() {
    let (sources, mut random, mut ran) = (sources(), Rng::with_seed(0), 0);
    for source in sources.iter().cycle().take(4 * sources.len()) {
        let mut words = Vec::from_iter(source.split(' '));
        let [here, there] = [(); 2].map(|()| random.usize(..words.len()));
        words[here] = words[there];
        parser::check(words.join(" ").as_bytes());
        ran += usize::from(bytecode::check(words.join(" ").as_bytes()));
    }
    assert!(ran >= sources.len(), "only {ran} ran");
}

#[test]
fn records_with_a_byte_changed_are_linked_or_refused() {
    let source = "constant A : Type constant f : A → A = λ x, x
        mltype t = C of judgment end operation ask : t dynamic d = ref [C (f ?)]
        let h = handler ask ⇒ yield (C A) end now betas = add_beta (unfold f)
        let rec even n = match n with [] ⇒ h | _ :: ?n ⇒ even n end";
    let project = Project::new(&[("A.m31", source)]);
    project.build().checked();
    let mut payloads = project.records().into_iter().map(|it| fs::read(it).unwrap().split_off(32));
    let artifact = payloads.find(|payload| cache::check(payload)).expect("the artifact links");
    let (mut random, mut linked) = (Rng::with_seed(0), 0);
    for position in 0..artifact.len() {
        let mut payload = artifact.clone();
        payload[position] = random.u8(..);
        linked += usize::from(cache::check(&payload));
    }
    assert!(0 < linked && linked < artifact.len(), "{linked} of {} link", artifact.len());
}
