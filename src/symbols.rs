//! What completion in the REPL and in editors has in common: the symbols that can be typed as a
//! backslash and a name, and what may follow a qualifier.

use std::sync::Arc;

use andromeda_frontend::Symbol;
use andromeda_typeck::{Definition, Environment};

#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("to", "→"), ("->", "→"), ("Rightarrow", "⇒"), ("=>", "⇒"), ("equiv", "≡"), ("==", "≡"),
    ("vdash", "⊢"), ("|-", "⊢"), ("forall", "∀"), ("prod", "∏"), ("exists", "∃"),
    ("times", "×"), ("neg", "¬"), ("circ", "∘"), ("top", "⊤"), ("bot", "⊥"), ("wedge", "∧"),
    ("vee", "∨"), ("le", "≤"), ("ge", "≥"), ("ne", "≠"), ("simeq", "≃"), ("in", "∈"),
    ("iff", "↔"), ("<->", "↔"), ("and", "∧"), ("or", "∨"), ("notin", "∉"), ("subset", "⊂"),
    ("subseteq", "⊆"), ("mid", "∣"), ("approx", "≈"), ("cong", "≅"), ("sim", "∼"), ("prec", "≺"),
    ("sqsubseteq", "⊑"), ("oplus", "⊕"), ("cup", "∪"), ("sqcup", "⊔"), ("setminus", "∖"),
    ("otimes", "⊗"), ("cap", "∩"), ("sqcap", "⊓"), ("cdot", "⋅"), ("sum", "∑"), ("bigcup", "⋃"),
    ("bigcap", "⋂"), ("emptyset", "∅"),
    ("N", "ℕ"), ("Z", "ℤ"), ("Q", "ℚ"), ("R", "ℝ"), ("B", "𝔹"),
    ("alpha", "α"), ("beta", "β"), ("gamma", "γ"), ("delta", "δ"), ("epsilon", "ε"),
    ("zeta", "ζ"), ("eta", "η"), ("theta", "θ"), ("iota", "ι"), ("kappa", "κ"), ("lambda", "λ"),
    ("mu", "μ"), ("nu", "ν"), ("xi", "ξ"), ("pi", "π"), ("rho", "ρ"), ("sigma", "σ"),
    ("tau", "τ"), ("upsilon", "υ"), ("phi", "φ"), ("chi", "χ"), ("psi", "ψ"), ("omega", "ω"),
    ("Gamma", "Γ"), ("Delta", "Δ"), ("Theta", "Θ"), ("Lambda", "Λ"), ("Xi", "Ξ"), ("Pi", "Π"),
    ("Sigma", "Σ"), ("Phi", "Φ"), ("Psi", "Ψ"), ("Omega", "Ω"),
    ("_0", "₀"), ("_1", "₁"), ("_2", "₂"), ("_3", "₃"), ("_4", "₄"),
    ("_5", "₅"), ("_6", "₆"), ("_7", "₇"), ("_8", "₈"), ("_9", "₉"),
    ("^0", "⁰"), ("^1", "¹"), ("^2", "²"), ("^3", "³"), ("^4", "⁴"),
    ("^5", "⁵"), ("^6", "⁶"), ("^7", "⁷"), ("^8", "⁸"), ("^9", "⁹"), ("^-1", "⁻¹"),
];

/// What is being typed at the end of some text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stem<'a> {
    /// With its backslash.
    Symbol(&'a str),
    Name(&'a str),
}

impl<'a> Stem<'a> {
    pub fn at_end_of(text: &'a str) -> Stem<'a> {
        let last_word = text.rsplit(char::is_whitespace).next().unwrap_or(text);
        let escape = last_word.rfind('\\').map(|start| &last_word[start..]);
        if let Some(escape) = escape.filter(|escape| starting_with(escape).next().is_some()) {
            return Stem::Symbol(escape);
        }
        Stem::Name(&last_word[last_word.trim_end_matches(is_in_name).len()..])
    }

    pub fn text(self) -> &'a str {
        let (Stem::Symbol(text) | Stem::Name(text)) = self;
        text
    }
}

/// The names, without the backslash, and the symbols that `escape` may be the start of.
pub(crate) fn starting_with(escape: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let start = escape.trim_start_matches('\\');
    SYMBOLS.iter().copied().filter(move |(name, _)| name.starts_with(start))
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'' | '⁰'..='ₜ')
}

/// The names that can come next.
pub(crate) struct Candidates<'a> {
    pub is_qualified: bool,
    pub values: Vec<&'a Arc<Definition>>,
    pub types: Vec<&'static str>,
    /// The words of modules' names.
    pub modules: Vec<&'static str>,
}

impl<'a> Candidates<'a> {
    /// `text` ends where a name starts, which may be after a qualifier.
    pub fn after(text: &str, scope: &'a Environment) -> Candidates<'a> {
        let path = &text[text.trim_end_matches(|it| is_in_name(it) || it == '.').len()..];
        let written = Vec::from_iter(path.split_terminator('.'));
        let mut modules = Vec::new();
        for module in scope.modules() {
            let words = Vec::from_iter(module.as_str().split('.'));
            let runs = words.windows(written.len() + 1).filter(|run| run.starts_with(&written));
            modules.extend(runs.map(|run| run[written.len()]));
        }
        let (values, types) = match path.strip_suffix('.').map(Symbol::new) {
            Some(it) => (scope.values_in(it).collect(), Vec::from_iter(scope.ml_types_in(it))),
            None => (scope.values().collect(), scope.ml_types().collect()),
        };
        let types = types.into_iter().map(|ty| ty.name.as_str()).collect();
        Candidates { is_qualified: !path.is_empty(), values, types, modules }
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        let values = self.values.iter().map(|value| value.name.as_str());
        values.chain(self.types.iter().chain(&self.modules).copied())
    }
}
