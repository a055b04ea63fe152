//! What the printer needs to know of a value.

use std::any::Any;
use std::rc::Rc;

use andromeda_names::DynamicId;
use andromeda_record::Judgment;

/// A handle on a value that lives for `'v`.
pub trait Printable<'v>: Copy {
    fn form(self) -> Form<'v, Self>;

    /// The same for two handles only if they share their value.
    fn address(self) -> usize;
}

/// The outermost layer of a value.
pub enum Form<'v, V> {
    Tuple(Vec<V>),
    /// A list that is not empty.
    Cons(V, V),
    Constructor(&'v str, Vec<V>),
    Judgment(&'v Judgment),
    String(&'v str),
    /// In decimal.
    Integer(String),
    Reference(Rc<dyn Any>),
    Dynamic(DynamicId),
    Function,
    /// Any other value, with the word that stands for it.
    Opaque(&'static str),
}

/// The items of a list, up to the first cell that is not one.
pub(crate) fn items<'v, V: Printable<'v>>(mut list: V) -> impl Iterator<Item = V> {
    std::iter::from_fn(move || {
        let Form::Cons(head, tail) = list.form() else { return None };
        list = tail;
        Some(head)
    })
}
