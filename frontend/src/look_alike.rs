//! Characters that word processors and PDF viewers put in place of those of AML.

use crate::{Fix, Span};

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

/// `λx` is one name, which looks like the start of a binder.
fn spaced_binder(text: &str) -> Option<String> {
    let name =
        text.strip_prefix(['λ', 'Π']).filter(|rest| rest.starts_with(char::is_alphabetic))?;
    Some(format!("{} {name}", text.strip_suffix(name)?))
}

/// The fix, if the token `text` only looks like something else.
pub(crate) fn fix(text: &str, span: Span) -> Option<Fix> {
    if let Some(replacement) = spaced_binder(text) {
        let title = format!("`{text}` is one name; a binder needs a space: `{replacement}`");
        return Some(Fix { title, span, replacement });
    }
    let (character, meant) = look_alike(text)?;
    let code = u32::from(character);
    let title = format!("`{character}` (U+{code:04X}) only looks like `{meant}`; write `{meant}`");
    Some(Fix { title, span, replacement: meant.to_owned() })
}
