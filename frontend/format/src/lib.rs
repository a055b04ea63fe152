//! Lays out AML in one style. Only the white space between tokens and comments changes.
//!
//! ```
//! use andromeda_frontend::{FileId, parse};
//!
//! let tree = parse(FileId(0), "constant   f:A→A");
//! assert_eq!(andromeda_format::format(&tree).unwrap(), "constant f : A → A\n");
//! ```

mod encoding;
mod layout;
mod page;

use andromeda_frontend::SyntaxTree;

pub use encoding::encode_like;

/// The text of `tree` in the standard layout, or `None` if it has a syntax error.
pub fn format(tree: &SyntaxTree) -> Option<String> {
    if tree.errors().next().is_some() {
        return None;
    }
    let arena = pretty::Arena::new();
    let mut page = page::Page::new(&arena, tree);
    for placed in tree.items() {
        page.item(placed.syntax());
    }
    Some(page.finish())
}
