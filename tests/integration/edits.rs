//! After any edits to a project, and any interrupt, a build leaves what a clean build would.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::outputs::tiles;
use crate::support::*;

/// `CRISPTEX_SEEDS` asks for more.
const SEEDS: u64 = 3;
const ROUNDS: usize = 16;
const NAMES: [&str; 7] = ["axe", "Bow", "coin", "ui/coin", "ui/deep/key", "two words", "7"];
const SHEETS: [&str; 3] = ["land", "sea", "cave/wall"];
const BAKE_FLAGS: [&str; 4] = ["", "wrap = 'repeat'", "size = 4", "format = 'silmap'\nsize = 4"];
const EXPORTS: [&str; 6] = [
    "input = ['baked', 'tiles']\ntarget = 'godot'\nname = 'art'",
    "input = ['baked', 'tiles']\ntarget = 'three'\nname = 'art'",
    "input = 'art/**/*.svg'\ntarget = 'wgsl'\nname = 'art'\nwrap = 'mirror'",
    "input = 'art'\ntarget = 'bevy'\nname = 'art'",
    "input = 'tiles'\ntarget = 'unity'",
    "input = 'art'\ntarget = 'unity'\nname = 'more'\nalpha = 'blend'",
];

/// A project on disk, and a list of all in it that no build wrote.
struct Project<R> {
    folder: Folder,
    own: BTreeMap<String, Vec<u8>>,
    next: R,
}

impl<R: FnMut() -> u64> Project<R> {
    fn below(&mut self, count: usize) -> usize {
        (self.next)() as usize % count
    }

    fn pick<'a>(&mut self, all: &[&'a str]) -> &'a str {
        all[self.below(all.len())]
    }

    fn write(&mut self, name: &str, bytes: impl Into<Vec<u8>>) {
        let bytes = bytes.into();
        self.folder.write(name, &bytes);
        self.own.insert(name.into(), bytes);
    }

    fn take(&mut self, name: &str) -> Option<Vec<u8>> {
        self.own.remove(name).inspect(|_| _ = self.folder.remove(name))
    }

    fn drawing_name(&mut self) -> String {
        format!("art/{}.svg", self.pick(&NAMES))
    }

    fn sheet_name(&mut self) -> String {
        format!("sheets/{}.png", self.pick(&SHEETS))
    }

    fn draw(&mut self) {
        let name = self.drawing_name();
        let (radius, colour) = (9 + self.below(40), self.below(0x1000));
        let link = if name.contains("ui/") { "" } else { "<style>@import '.look.css';</style>" };
        self.write(
            &name,
            svg(&format!(r##"{link}<circle cx="50" r="{radius}" fill="#{colour:03x}"/>"##)),
        );
    }

    fn restyle(&mut self) {
        let opacity = 1 + self.below(9);
        self.write("art/.look.css", format!("circle {{ opacity: 0.{opacity} }}"));
    }

    fn configure(&mut self) {
        let (flags, place) = (self.pick(&BAKE_FLAGS), self.pick(&["baked", "baked/more"]));
        let mut toml = format!("[[bake]]\ninput = 'art'\nout-dir = '{place}'\n{flags}\n");
        toml += "[[bake]]\ninput = 'sheets/**/*.png'\nout-dir = 'tiles'\ntiles = 4\n";
        let first = self.below(EXPORTS.len());
        for export in EXPORTS.iter().cycle().skip(first).take(self.below(4)) {
            toml += &format!(
                "[[export]]\n{export}\nout-dir = '{}'\n",
                self.pick(&["game", "game", "."])
            );
        }
        self.write("crisptex.toml", toml);
    }

    /// Some look like ours, and one is ours but was not made by a build.
    fn add_users_file(&mut self) {
        match self.pick(&[
            "baked/notes.txt",
            "baked/ui/by-hand.fbt",
            "game/coin.js",
            "game/art.old.tres",
            "game/hero.json",
        ]) {
            name if name.ends_with(".fbt") => {
                self.write(name, std::fs::read(testdata("v2/badge.fbt")).unwrap())
            }
            name => self.write(name, r#"{"frames": {}}"#),
        }
    }

    fn edit(&mut self) {
        match self.below(11) {
            0..=2 => self.draw(),
            3 => {
                let (from, to) = (self.drawing_name(), self.drawing_name());
                self.take(&from).into_iter().for_each(|bytes| self.write(&to, bytes));
            }
            4 => {
                let name = self.drawing_name();
                self.take(&name);
            }
            5 => {
                let (name, count) = (self.sheet_name(), 1 + self.below(13));
                self.write(&name, tiles(count as u32));
            }
            6 => {
                let name = self.sheet_name();
                self.take(&name);
            }
            7 => self.restyle(),
            8 => self.add_users_file(),
            _ => self.configure(),
        }
    }

    /// Kills a build once it has told of a few things, with no chance to tidy up.
    fn interrupt(&mut self) {
        let mut build = self.folder.command("build").stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(build.stderr.take().unwrap()).lines();
        lines.nth(self.below(6));
        std::thread::sleep(std::time::Duration::from_micros(self.below(3000) as u64));
        build.kill().and_then(|()| build.wait()).unwrap();
    }
}

#[test]
fn a_build_after_random_edits_is_a_clean_build() {
    let seeds = std::env::var("CRISPTEX_SEEDS").map_or(SEEDS, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut project =
            Project { folder: Folder::new(), own: BTreeMap::new(), next: random(seed) };
        project.restyle();
        project.configure();
        for round in 0..ROUNDS {
            for _ in 0..1 + project.below(4) {
                project.edit();
                if project.below(4) == 0 {
                    project.interrupt();
                }
            }
            println!("seed {seed}, round {round}");
            project.folder.ok("build");
            let clean = Folder::new();
            project.own.iter().for_each(|(name, bytes)| _ = clean.write(name, bytes));
            clean.ok("build");

            let tree = project.folder.tree();
            assert_same(&tree, &clean.tree());
            assert!(project.own.iter().all(|(name, bytes)| tree[name] == *bytes));
            project.folder.ok("build --check");
        }
    }
}
