//! Imports point one way: up the table in `docs/architecture.md`, and never round a circle.
//!
//! Within each folder, its files and subfolders are put in order, and a subfolder counts for all that
//! it holds. A file may use the `mod.rs` above it. Tests may import anything.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module or an item, from the root of the crate.
type Name = Vec<String>;

#[derive(Default)]
struct Sources {
    /// The code of each module, without its comments and tests.
    code: BTreeMap<Name, String>,
}

impl Sources {
    fn of_library() -> Self {
        let mut sources = Self::default();
        sources.add_folder(Path::new("src"), "");
        sources
    }

    fn add_folder(&mut self, folder: &Path, module: &str) {
        for entry in std::fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let inner = format!("{module}::{}", path.file_stem().unwrap().to_str().unwrap());
            let text = || std::fs::read_to_string(&path).unwrap();
            match path.file_name().unwrap().to_str().unwrap() {
                "main.rs" | "tests.rs" => {}
                "lib.rs" | "mod.rs" => self.add(module, &text()),
                file if file.ends_with(".rs") => self.add(&inner, &text()),
                _ if path.is_dir() => self.add_folder(&path, &inner),
                _ => {}
            }
        }
    }

    fn add(&mut self, module: &str, text: &str) {
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code: Vec<&str> = lines.map(|line| line.split("//").next().unwrap()).collect();
        self.code.insert(segments(module), code.join("\n"));
    }

    /// None for a path that leads out of the crate.
    fn absolute(&self, module: &[String], path: &str) -> Option<Name> {
        let path = segments(path);
        let supers = path.iter().take_while(|segment| *segment == "super").count();
        let first = path.first()?;
        if first == "crate" {
            return Some(path[1..].to_vec());
        }
        let is_child = self.code.contains_key(&[module, &path[..1]].concat());
        (supers > 0 || is_child)
            .then(|| [&module[..module.len() - supers], &path[supers..]].concat())
    }

    /// What a module's `use` lines bring in, each under the name that it has there.
    fn imported(&self, module: &[String]) -> Vec<(String, Name)> {
        let statements = self.code[module].split(';').filter_map(use_tree);
        let named = |leaf: String| {
            let (path, alias) = leaf.split_once(" as ").unwrap_or((&leaf, ""));
            let item = self.absolute(module, path)?;
            let name = if alias.is_empty() { item.last()? } else { alias };
            Some((name.to_owned(), item))
        };
        statements.flat_map(leaves).filter_map(named).collect()
    }

    /// The paths that a module writes out where it uses them.
    fn mentioned(&self, module: &[String]) -> Vec<Name> {
        let statements = self.code[module].split(';').filter(|text| use_tree(text).is_none());
        let is_outside_path = |c: char| !(c.is_alphanumeric() || c == '_' || c == ':');
        let words = statements.flat_map(|text| text.split(is_outside_path));
        let paths = words.filter(|word| word.starts_with("crate::") || word.starts_with("super::"));
        paths.filter_map(|path| self.absolute(module, path)).collect()
    }

    /// The module that defines an item, whichever others pass it on.
    fn home(&self, item: &[String]) -> Name {
        let is_module = |&length: &usize| self.code.contains_key(&item[..length]);
        let (module, rest) = item.split_at((0..=item.len()).rfind(is_module).unwrap());
        let passed_on = self.imported(module).into_iter().find(|own| rest.first() == Some(&own.0));
        match passed_on {
            Some((_, origin)) => self.home(&[&origin, &rest[1..]].concat()),
            None => module.to_vec(),
        }
    }

    /// Each import as a pair of siblings: the one that holds its user, and the one that holds its home.
    fn imports(&self) -> BTreeSet<[Name; 2]> {
        let mut imports = BTreeSet::new();
        for user in self.code.keys() {
            let imported = self.imported(user).into_iter().map(|(_, item)| item);
            for home in imported.chain(self.mentioned(user)).map(|item| self.home(&item)) {
                if let Some(fork) = user.iter().zip(&home).position(|(a, b)| a != b) {
                    imports.insert([user[..=fork].to_vec(), home[..=fork].to_vec()]);
                }
            }
        }
        imports
    }
}

fn segments(path: &str) -> Name {
    let all = path.split("::").map(str::trim);
    all.filter(|segment| !["", "self"].contains(segment)).map(String::from).collect()
}

/// What follows `use`, if some text up to a semicolon ends in that statement.
fn use_tree(text: &str) -> Option<&str> {
    let (before, tree) = text.rsplit_once("use ")?;
    let start_of_line = before.rsplit('\n').next()?.trim();
    (start_of_line.is_empty() || start_of_line.starts_with("pub") && !tree.contains('('))
        .then_some(tree)
}

/// The whole paths in a tree such as `a::{b, c::{d, e}}`.
fn leaves(tree: &str) -> Vec<String> {
    let mut prefixes = Vec::new();
    let mut paths = Vec::new();
    for part in format!("{tree},").split_inclusive(['{', '}', ',']) {
        let (text, mark) = part.split_at(part.len() - 1);
        if mark == "{" {
            prefixes.push(text.trim().to_owned());
        } else if !text.trim().is_empty() {
            paths.push(prefixes.concat() + text.trim());
        }
        if mark == "}" {
            prefixes.pop();
        }
    }
    paths
}

/// The imports that lie on a circle, or between two.
fn in_circles(mut imports: BTreeSet<[Name; 2]>) -> Vec<String> {
    loop {
        let users: BTreeSet<Name> = imports.iter().map(|[user, _]| user.clone()).collect();
        let homes: BTreeSet<Name> = imports.iter().map(|[_, home]| home.clone()).collect();
        let before = imports.len();
        imports.retain(|[user, home]| homes.contains(user) && users.contains(home));
        if imports.len() == before {
            return imports.iter().map(described).collect();
        }
    }
}

fn described([user, home]: &[Name; 2]) -> String {
    format!("{} uses {}", user.join("::"), home.join("::"))
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let circles = in_circles(Sources::of_library().imports());
    assert!(circles.is_empty(), "move what they share into a file of its own: {circles:#?}");
}

#[test]
fn imports_point_up_the_table_of_modules() {
    let page = std::fs::read_to_string("docs/architecture.md").unwrap();
    let section = page.split("## Modules").nth(1).unwrap().split("\n#").next().unwrap();
    let rows: Vec<&str> = section.lines().filter_map(|line| line.split('|').nth(1)).collect();
    let row_of = |module: &Name| {
        let found = rows.iter().position(|row| row.contains(&format!("`{}`", module[0])));
        found.unwrap_or_else(|| panic!("the table lacks {}", module[0]))
    };
    let imports = Sources::of_library().imports();
    let outermost: Vec<_> = imports.iter().filter(|[user, _]| user.len() == 1).collect();
    assert!(outermost.iter().any(|import| described(import) == "bake uses source"));
    let downward = outermost.into_iter().filter(|[user, home]| row_of(home) > row_of(user));
    assert_eq!(downward.map(described).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_circle_is_found_through_a_subfolder_and_a_name_that_is_passed_on() {
    let with_inner = |inner: &str| {
        let mut sources = Sources::default();
        sources.add("", "mod a;\nmod b;\npub use a::Near as Far;");
        sources.add("a", "use crate::{Error, b::{self, Other}};\npub struct Near;");
        sources.add("b", "mod inner;\npub struct Other;");
        sources.add("b::inner", inner);
        in_circles(sources.imports())
    };
    assert_eq!(with_inner("use crate::Far;"), ["a uses b", "b uses a"]);
    assert_eq!(with_inner("fn f(_: super::super::a::Near) {}"), ["a uses b", "b uses a"]);
    assert!(with_inner("use super::Other; // crate::Far").is_empty());
}
