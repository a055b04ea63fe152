//! A layered library: `Base`, modules that each use the lemmas of up to three earlier ones, and
//! `All`.

use std::path::Path;

use anyhow::Result;

use super::Twins;
use super::mathematics::{naturals, theory};

const LAYER: usize = 10;

pub struct Library {
    /// For each module, those that it requires, from the two layers before its own.
    requires: Vec<Vec<usize>>,
}

impl Library {
    pub fn new(modules: usize) -> Library {
        let mut random = fastrand::Rng::with_seed(1);
        let pick = |module: usize| {
            let layer = module / LAYER;
            let mut picked =
                random.choose_multiple(layer.saturating_sub(2) * LAYER..layer * LAYER, 3);
            picked.sort_unstable();
            picked
        };
        Library { requires: (0..modules).map(pick).collect() }
    }

    pub fn file_count(&self) -> usize {
        self.requires.len() + 2
    }

    /// How many files use the lemma `left0` of `module`.
    pub fn users(&self, module: usize) -> usize {
        self.requires.iter().filter(|required| required.contains(&module)).count()
    }

    /// How many files require `module`, directly or not, `All` among them.
    pub fn downstream(&self, module: usize) -> usize {
        let mut reached = vec![module];
        for (later, required) in self.requires.iter().enumerate() {
            if required.iter().any(|it| reached.contains(it)) {
                reached.push(later);
            }
        }
        reached.len()
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        naturals().write(folder, "Base")?;
        let mut all = Twins::new("", "", "");
        for (index, required) in self.requires.iter().enumerate() {
            let name = format!("M{index}");
            module(index, required).write(folder, &name)?;
            all = all.then(Twins::new(
                format!("require \"{name}.m31\"\n"),
                format!("Require {name}.\n"),
                format!("import {name}\n"),
            ));
        }
        all.write(folder, "All")
    }
}

fn module(i: usize, required: &[usize]) -> Twins {
    let modules = required.iter().map(|d| format!("M{d}"));
    let names: Vec<String> = std::iter::once("Base".to_owned()).chain(modules).collect();
    let paths: Vec<String> = names.iter().map(|name| format!("\"{name}.m31\"")).collect();
    let header = Twins::new(
        format!("require {}\n", paths.join(" ")),
        format!("Require Import {}.\n", names.join(" ")),
        names.iter().map(|name| format!("open import {name}\n")).collect::<String>(),
    );
    let corollary = |d| {
        let (name, claim) = (format!("use{i}x{d}"), format!("add{d} O (add{i} n (S O))"));
        Twins::new(
            format!("let {name} : Π (n : nat), {claim} ≡ S n = λ n, add{d}left0 (S n)\n"),
            format!("Definition {name} (n : nat) : {claim} = S n := add{d}left0 (S n).\n"),
            format!("{name} : (n : Nat) → {claim} ≡ S n\n{name} n = add{d}left0 (S n)\n"),
        )
    };
    required.iter().map(corollary).fold(header.then(theory(&format!("add{i}"))), Twins::then)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn modules_require_three_from_the_two_layers_before() {
        for (module, required) in Library::new(100).requires.iter().enumerate() {
            assert_eq!(required.len(), if module < LAYER { 0 } else { 3 });
            assert!(required.iter().all(|it| (1..=2).contains(&(module / LAYER - it / LAYER))));
        }
    }

    #[test]
    fn downstream_is_transitive_and_counts_all() {
        let library = Library { requires: vec![vec![], vec![0], vec![1], vec![]] };
        assert_eq!((library.users(0), library.downstream(0), library.downstream(3)), (1, 3, 1));
    }
}
