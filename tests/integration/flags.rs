//! A flag that has no effect warns, and a message names a flag as its caller does.

use crisptex::bake::Options;

use crate::names::square;
use crate::outputs::tiles;
use crate::support::*;

fn with_art() -> Folder {
    let folder = Folder::new();
    folder.write("art/plain.svg", square("red")).write("art/image.png", tiles(2));
    folder
        .write("art/team.svg", square("var(--team, red)"))
        .write("art/ink.svg", square("currentColor"));
    folder.write("framed.svg", svg(r#"<image href="art/image.png" width="99" height="99"/>"#));
    folder.ok("fbt art/plain.svg -o baked.fbt");
    folder
}

#[test]
fn a_flag_that_has_no_effect_fails_a_strict_command() {
    let folder = with_art();
    let export = "export baked.fbt --target glsl --out-dir out";
    let (drawing, image) = ("fbt art/plain.svg -o t.fbt", "fbt art/image.png -o t.fbt");
    for (command, flags) in [
        (
            export,
            "--key=red --premultiplied --color=red --var=a=b --color-scheme=dark --font-dir=art --symbols",
        ),
        (
            drawing,
            "--key=red --edges=none --invalidate=2 --inspect --features=framed.svg --color=red",
        ),
        (image, "--tint=team --var=a=b --resource-dir=art --color-scheme=dark"),
        ("fbt art/image.png --out-dir out", "--animation --symbols"),
        ("silmap baked.fbt -o t.fbt", "--wrap=repeat --data"),
        ("umb $patches/oak.svg --count 9 --coverage 0.1 -o t.fbt", "--key=red"),
        ("export $v2/badge.silmap --target glsl --out-dir out", "--exact"),
    ] {
        for flag in flags.split(' ') {
            let named = format!("{} has no effect", flag.split('=').next().unwrap());
            folder.says(&format!("{command} {flag} --strict"), 1, &[&named]);
        }
    }
    assert!(!folder.path("t.fbt").exists() && !folder.path("out").exists());
    folder.says(
        "render baked.fbt --data --flat --size 4 -o t.png",
        0,
        &["--data has no", "--flat has no"],
    );
}

#[test]
fn a_flag_need_only_have_an_effect_on_one_input() {
    let folder = with_art();
    let flags = "--tint team,currentColor --var team=blue --color lime --key black --strict";
    for command in ["fbt art --out-dir out", "export art --target glsl --out-dir gl"] {
        assert!(!folder.said(&format!("{command} {flags}")).contains("warning"));
        folder.says(&format!("{command} --tint teem --strict"), 1, &["teem", "every other input"]);
    }
    folder.ok(&format!("fbt art --out-dir out {flags}"));
    assert_eq!(folder.render("out/team.fbt --var team=lime --size 4")[(2, 2)].0, GREEN);
    folder.ok("fbt framed.svg --key black --edges none --strict -o t.fbt");
    folder.ok("silmap baked.fbt --size 8 --nearest --strict -o t.silmap");
}

#[test]
fn the_c_interface_sets_every_option_of_a_texture() {
    let folder = Folder::new();
    let help = folder.ok("fbt --help") + &folder.ok("silmap --help");
    let of_files = "out-dir tiles margin spacing frames animation fps symbols preview strict json depfile threads";
    let flags =
        help.lines().filter_map(|line| line.trim_start().strip_prefix("--")?.split(' ').next());
    let keys: Vec<&str> = flags.filter(|key| !of_files.split(' ').any(|own| own == *key)).collect();
    assert!(keys.len() > 30);
    for key in keys {
        let refusal = Options::default().set(key, "\0").err().map(|error| error.to_string());
        assert!(!refusal.unwrap_or_default().contains("no option"), "{key}");
    }
    let mut options = Options::default();
    options.set("precision", "8").unwrap();
    assert_eq!(options.precision, crisptex::Precision::EightBits);
}

#[test]
fn a_message_spells_an_option_as_its_caller_does() {
    let folder = Folder::new();
    folder.write("a.svg", square("red")).says(
        "fbt a.svg --max-bytes 1 -o t",
        1,
        &["raise --max-bytes"],
    );
    folder.write("crisptex.toml", "[[bake]]\ninput = 'a.svg'\nout-dir = '.'\nmax-bytes = 1");
    folder.says("build", 1, &["raise `max-bytes`"]);
}

#[test]
fn a_users_own_text_is_never_respelled() {
    let folder = Folder::new();
    folder.write("a.svg", svg(r#"<image href="`Options::key`" width="9" height="9"/>"#));
    folder.says("fbt a.svg -o t.fbt", 0, &["\"`Options::key`\" is left out"]);
}
