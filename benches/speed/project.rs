//! `crisptex build` on a project of many drawings.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{ratio, time};

const DRAWINGS: usize = 1000;
const PROJECT: &str = "[[bake]]\ninput = 'art'\nout-dir = 'baked'\n";

pub fn builds(art: &[PathBuf]) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("project");
    _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(folder.join("art")).unwrap();
    std::fs::write(folder.join("crisptex.toml"), PROJECT).unwrap();
    let copy = |number: usize| folder.join(format!("art/{number}.svg"));
    for (number, drawing) in art.iter().cycle().take(DRAWINGS).enumerate() {
        std::fs::copy(drawing, copy(number)).unwrap();
    }
    let build = || {
        let mut command = Command::new(env!("CARGO_BIN_EXE_crisptex"));
        assert!(command.args(["build", "--quiet"]).arg(&folder).status().unwrap().success());
    };
    let clean = time(1, build);
    let idle = time(9, build);
    ratio("build 1,000 drawings: nothing to do, to clean", &[(idle, clean)], ("ms", 1e3), 0.05);
}
