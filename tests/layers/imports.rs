//! Which modules of `src/` each one names, as far as its text shows.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module or an item, from the crate's root.
pub type ModulePath = Vec<String>;

/// The paths that each module names, outside its comments and its tests.
#[derive(Default)]
pub struct Modules(BTreeMap<ModulePath, Vec<String>>);

/// The paths of a `use` tree, such as `a::{b, c::d}`.
fn leaves(tree: &str) -> Vec<String> {
    let Some((stem, rest)) = tree.trim().split_once('{') else {
        return tree.split_whitespace().take(1).map(str::to_owned).collect();
    };
    let mut depth = 0;
    let ends_branch = |letter: char| {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        letter == ',' && depth == 0
    };
    let branches = rest.strip_suffix('}').unwrap_or(rest).split(ends_branch);
    branches.flat_map(leaves).map(|leaf| format!("{stem}{leaf}")).collect()
}

/// Those that some code imports, and those that it writes out.
fn paths_in(code: &str) -> Vec<String> {
    let mut paths = Vec::new();
    for statement in code.split(';') {
        let is_keyword = |&(at, _): &(usize, &str)| !statement[..at].ends_with(char::is_alphanumeric);
        match statement.match_indices("use ").filter(is_keyword).last() {
            Some((at, keyword)) => paths.extend(leaves(&statement[at + keyword.len()..])),
            None => {
                let words = statement.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
                paths.extend(words.filter(|word| word.contains("::")).map(str::to_owned));
            }
        }
    }
    paths
}

impl Modules {
    pub fn read(folder: &Path) -> Modules {
        let mut modules = Modules::default();
        modules.add_all(folder, &[]);
        modules
    }

    fn add_all(&mut self, folder: &Path, parent: &[String]) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap();
            let own = if ["lib", "mod"].contains(&name) { vec![] } else { vec![name.to_owned()] };
            let module = [parent, &own].concat();
            if ["main", "testing", "tests"].contains(&name) {
                continue;
            } else if path.is_dir() {
                self.add_all(&path, &module);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                self.add(module, &fs::read_to_string(&path).unwrap());
            }
        }
    }

    pub fn add(&mut self, module: ModulePath, text: &str) {
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code = lines.map(|line| line.split("//").next().unwrap_or(""));
        self.0.insert(module, paths_in(&code.collect::<Vec<_>>().join("\n")));
    }

    pub fn top_level(&self) -> impl Iterator<Item = &String> {
        self.0.keys().filter(|module| module.len() == 1).map(|module| &module[0])
    }

    /// `None` for a path that leads out of the crate.
    fn absolute(&self, from: &[String], path: &str) -> Option<ModulePath> {
        let mut full = from.to_vec();
        for (index, step) in path.split("::").enumerate() {
            match step {
                "crate" => full.clear(),
                "super" => drop(full.pop()),
                "self" => {}
                _ => full.push(step.to_owned()),
            }
            if index == 0 && !self.0.contains_key(&full) {
                return None;
            }
        }
        Some(full)
    }

    /// The module that defines an item, through any that only hand it on.
    fn home(&self, item: &[String]) -> ModulePath {
        let depth = (0..=item.len()).rfind(|&depth| self.0.contains_key(&item[..depth])).unwrap();
        let module = &item[..depth];
        let Some(name) = item.get(depth) else { return module.to_vec() };
        let namesakes = self.0[module].iter().filter(|path| path.rsplit("::").next() == Some(name));
        let mut sources = namesakes.filter_map(|path| self.absolute(module, path));
        let source = sources.find(|source| source[..] != item[..=depth]);
        source.map_or(module.to_vec(), |source| self.home(&source))
    }

    /// Each pair of modules in one folder of which the first uses the second. A folder counts with all that it holds.
    pub fn uses(&self) -> BTreeSet<[ModulePath; 2]> {
        let mut pairs = BTreeSet::new();
        for (user, paths) in &self.0 {
            for item in paths.iter().filter_map(|path| self.absolute(user, path)) {
                let used = self.home(&item);
                if let Some(fork) = user.iter().zip(&used).position(|(own, other)| own != other) {
                    pairs.insert([user[..=fork].to_vec(), used[..=fork].to_vec()]);
                }
            }
        }
        pairs
    }
}
