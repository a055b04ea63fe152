//! The order in which files and their parts load.

/// What a [`walk`] asks and tells.
pub trait Walker {
    type File: Copy;

    /// How many paths the file requires before the commands of this part, if it has the part.
    fn requires_before(&self, file: Self::File, part: usize) -> Option<usize>;

    /// The file's path at `index` is next. Gives the file to go through for it, unless that is
    /// loaded or begun already, or there is none.
    fn require(&mut self, file: Self::File, index: usize) -> Option<Self::File>;

    /// The commands of this part are next.
    fn part(&mut self, file: Self::File, index: usize);
}

/// Goes through `root` and all that it requires. A long chain of files takes no stack.
pub fn walk<W: Walker>(root: W::File, walker: &mut W) {
    let mut begun = vec![(root, 0, 0)];
    while let Some((file, part, require)) = begun.pop() {
        match walker.requires_before(file, part) {
            Some(requires) if require < requires => {
                begun.push((file, part, require + 1));
                begun.extend(walker.require(file, require).map(|required| (required, 0, 0)));
            }
            Some(_) => {
                walker.part(file, part);
                begun.push((file, part + 1, require));
            }
            None => {}
        }
    }
}
