//! The graph of a development's `require`s: its cycles, the order of its files, and their ids.

use std::collections::VecDeque;
use std::path::Path;

use andromeda_frontend::FileId;
use andromeda_vm::image::digest_of;
use rustc_hash::FxHashMap;

use super::{Development, File, FileIndex, Location, Requirement};
use crate::prelude;

impl Development {
    /// Finds the cycles, sorts the files and gives them their ids.
    pub(super) fn arrange(&mut self) {
        let mut depths = self.depths();
        if depths.contains(&None) {
            for file in (0..depths.len()).filter(|&file| depths[file].is_none()) {
                self.files[file].cycle = self.shortest_cycle(file);
            }
            depths = self.depths();
        }
        let keys = self.keys();
        let mut files: Vec<_> = std::mem::take(&mut self.files).into_iter().enumerate().collect();
        files.sort_by_key(|&(old, _)| (depths[old], &keys[old]));
        let mut new_index = vec![0; files.len()];
        files.iter().enumerate().for_each(|(new, &(old, _))| new_index[old] = new);
        for (old, mut file) in files {
            for requirement in &mut file.requires {
                if let Requirement::File(required) = requirement {
                    *required = new_index[*required];
                }
            }
            file.cycle.iter_mut().for_each(|member| *member = new_index[*member]);
            (file.id, file.depth) = (self.unused_id(&keys[old]), depths[old].unwrap_or_default());
            self.by_id.insert(file.id, self.files.len());
            self.files.push(file);
        }
    }

    /// The longest chain of requires under each file, or `None` if it leads to a cycle.
    fn depths(&self) -> Vec<Option<usize>> {
        let mut dependents = vec![Vec::new(); self.files.len()];
        for (index, file) in self.files.iter().enumerate() {
            file.prerequisites().for_each(|required| dependents[required].push(index));
        }
        let mut waiting: Vec<_> = self.files.iter().map(|it| it.prerequisites().count()).collect();
        let mut ready: Vec<_> = (0..waiting.len()).filter(|&file| waiting[file] == 0).collect();
        let mut depths = vec![None; waiting.len()];
        while let Some(file) = ready.pop() {
            let below = self.files[file].prerequisites().filter_map(|it| depths[it]).max();
            depths[file] = Some(below.map_or(0, |depth: usize| depth + 1));
            for &dependent in &dependents[file] {
                waiting[dependent] -= 1;
                ready.extend((waiting[dependent] == 0).then_some(dependent));
            }
        }
        depths
    }

    fn shortest_cycle(&self, start: FileIndex) -> Vec<FileIndex> {
        let (mut required_by, mut queue) = (FxHashMap::default(), VecDeque::from([start]));
        while let Some(file) = queue.pop_front().filter(|_| !required_by.contains_key(&start)) {
            for required in self.files[file].required() {
                required_by.entry(required).or_insert_with(|| {
                    queue.push_back(required);
                    file
                });
            }
        }
        let earlier = |file: &FileIndex| required_by.get(file).copied().filter(|&it| it != start);
        let last = required_by.contains_key(&start).then_some(start);
        let mut cycle: Vec<_> = std::iter::successors(last, earlier).collect();
        cycle.reverse();
        cycle
    }

    /// What tells each file from the others wherever the development is put: its base name, or its
    /// path from the folder that holds all the files of that name.
    fn keys(&self) -> Vec<Key> {
        let mut common_folders = FxHashMap::<_, &Path>::default();
        for path in self.files.iter().filter_map(File::path) {
            let folder = common_folders.entry(path.file_name()).or_insert(path);
            let mut ancestors = folder.ancestors().skip_while(|&it| it == path);
            *folder = ancestors.find(|it| path.starts_with(it)).unwrap_or(Path::new(""));
        }
        let key = |file: &File| match &file.location {
            Location::Bundled(path) => Key::Bundled(path),
            Location::Disk(path) => {
                let path = Path::new(path);
                let short = path.strip_prefix(common_folders[&path.file_name()]).unwrap_or(path);
                Key::Disk(short.as_os_str().as_encoded_bytes().to_vec())
            }
        };
        self.files.iter().map(key).collect()
    }

    fn unused_id(&self, key: &Key) -> FileId {
        let mut digest = digest_of(key);
        loop {
            let id = FileId(digest[..8].iter().fold(0, |id, &byte| id << 8 | u64::from(byte)));
            if id.0 >= prelude::IDS.end && !self.by_id.contains_key(&id) {
                return id;
            }
            digest = digest_of(&digest);
        }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
enum Key {
    Bundled(&'static str),
    Disk(Vec<u8>),
}
