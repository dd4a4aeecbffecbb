//! What the program must do otherwise on Windows.

use crate::support::*;

const DISC: &str = r#"<circle cx="50" cy="50" r="40"/>"#;

#[test]
fn the_program_expands_wildcards_itself() {
    let folder = Folder::new();
    folder.write("art/a.svg", svg(DISC)).write("art/b.SVG", svg(DISC)).write("art/c.txt", "");
    folder.ok(r"fbt art\*.svg --out-dir out");
    assert!(folder.path("out/a.fbt").exists() && folder.path("out/b.fbt").exists());
    folder.says("fbt *.png --out-dir out", 1, &["*.png"]);
    folder.write("c1.svg", svg(DISC)).write("c[1].svg", svg(DISC));
    folder.ok(r"fbt c[1].svg art\a*.svg --out-dir both");
    assert!(folder.path("both/c[1].fbt").exists() && !folder.path("both/c1.fbt").exists());
}

#[test]
fn a_depfile_has_forward_slashes_and_whole_drive_letters() {
    let folder = Folder::new();
    let picture = folder.path("art").join("red.png");
    let link = picture.to_str().unwrap().replace('\\', "/");
    folder.write("art/red.png", png([2, 2], |_, _| RED));
    folder.write(
        "art/t.svg",
        svg(&format!(r#"<image width="9" height="9" href="file:///{link}"/>"#)),
    );
    folder.ok(r"fbt art\t.svg -o out\deep\t.fbt --depfile t.d --strict");
    let link = link.replace(' ', "\\ ");
    assert_eq!(&link[1..3], ":/");
    let rules = format!("out/deep/t.fbt: art/t.svg {link}\n{link}:\n");
    assert_eq!(String::from_utf8(folder.read("t.d")).unwrap(), rules);
}

#[test]
fn a_path_may_have_a_drive_letter_and_a_symbol() {
    let folder = Folder::new();
    folder.write("s.svg", svg(&format!(r#"<symbol id="a" viewBox="0 0 100 100">{DISC}</symbol>"#)));
    let mut command = folder.command("fbt --strict -o");
    assert!(
        command.args([folder.path("t.fbt"), folder.path("s.svg#a")]).status().unwrap().success()
    );
    assert!(folder.read("t.fbt").starts_with(b"CRSP"));
}

#[test]
fn names_that_differ_only_by_case_are_one_file() {
    let folder = Folder::new();
    let symbols = format!(r#"<symbol id="a">{DISC}</symbol><symbol id="A">{DISC}</symbol>"#);
    folder
        .write("one/Sign.svg", svg(DISC))
        .write("two/sign.svg", svg(DISC))
        .write("s.svg", svg(&symbols));
    folder.says("fbt one two --out-dir out", 1, &["would both write"]);
    folder.says("fbt s.svg --symbols --out-dir out", 1, &["s.svg#a and s.svg#A"]);
    folder.says("fbt s.svg -o S.SVG", 1, &["is an input"]);
    folder.says("fbt s.svg -o new.png --preview NEW.png", 1, &["twice"]);
    folder.ok("export one --target glsl --out-dir out");
    folder.says("export two --target glsl --out-dir out", 1, &["belongs to the export"]);
}

#[test]
fn a_devices_name_is_refused_or_changed_and_nul_takes_anything() {
    let folder = Folder::new();
    folder.write("s.svg", svg(&format!(r#"{DISC}<symbol id="aux">{DISC}</symbol>"#)));
    folder.says("fbt s.svg -o con.fbt", 1, &["con.fbt", "device"]);
    folder.says("export s.svg --name com1 --target glsl --out-dir out", 1, &["device"]);
    folder.ok("fbt s.svg -o NUL --depfile t.d");
    assert_eq!(folder.names(), ["s.svg", "t.d"]);
    folder.ok("fbt s.svg --symbols --out-dir out");
    assert!(folder.path("out/s/_aux.fbt").exists());
}

#[test]
fn an_output_replaces_an_old_file_whole_or_leaves_it() {
    use std::os::windows::fs::OpenOptionsExt;
    let folder = Folder::new();
    folder.write("s.svg", svg(DISC)).write("t.fbt", "old");
    let held =
        std::fs::File::options().read(true).share_mode(0).open(folder.path("t.fbt")).unwrap();
    folder.says("fbt s.svg -o t.fbt", 1, &["t.fbt", "cannot be written"]);
    drop(held);
    assert_eq!((folder.read("t.fbt"), folder.names().len()), (b"old".into(), 2));
    folder.ok("fbt s.svg -o t.fbt");
    assert!(folder.read("t.fbt") == drawing(DISC).to_bytes());
}
