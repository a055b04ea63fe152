//! Characters that word processors and PDF viewers put in place of those of AML.

use crate::{Diagnostic, Span};

/// The character that `text` consists of, and what was probably meant by it.
fn look_alike(text: &str) -> Option<(char, &'static str)> {
    let mut characters = text.chars();
    let (Some(character), None) = (characters.next(), characters.next()) else { return None };
    let meant = match character {
        '∶' | '：' | '꞉' | '︓' => ":",
        '∷' => "::",
        '≔' => ":=",
        '⊦' | '├' | '⟝' => "⊢",
        '“' | '”' | '„' | '‟' | '″' | '＂' | '«' | '»' => "\"",
        '‘' | '’' | '′' | '´' => "'",
        '−' | '–' | '—' | '‐' | '‑' => "-",
        '∗' | '＊' => "*",
        '∣' | '│' | '｜' => "|",
        '，' | '‚' => ",",
        '；' | '\u{37E}' => ";",
        '（' => "(",
        '）' => ")",
        '＝' => "=",
        '≣' | '☰' => "≡",
        '➔' | '➝' | '⭢' | '🡒' => "→",
        '⇨' | '⤇' => "⇒",
        '𝜆' | '𝛌' | '𝝀' | 'ƛ' => "λ",
        'П' | '𝚷' | '𝛱' | 'ℿ' => "Π",
        _ => return None,
    };
    Some((character, meant))
}

pub(crate) fn is_look_alike(text: &str) -> bool {
    look_alike(text).is_some()
}

/// Names the right character, if `text`, which stands at `span`, only looks like it.
pub(crate) fn explain(diagnostic: Diagnostic, text: &str, span: Span) -> Diagnostic {
    let Some((character, meant)) = look_alike(text) else { return diagnostic };
    let code = u32::from(character);
    let title = format!("`{character}` (U+{code:04X}) only looks like `{meant}`; write `{meant}`");
    diagnostic.with_fix(title, span, meant)
}
