//! The one rule about files that are there already. We replace or remove only a file that we can
//! tell we wrote, or that `-o` names and is of the kind being written.
//!
//! We tell by the contents. What earlier releases wrote must always be known, so signs are only
//! ever added here, and none is derived from today's templates.

use std::io::Read;
use std::path::Path;

use super::names::{BAKED, is_named};
use crate::container;
use crate::source::text;

/// Every sign is within this many bytes of a file's start.
const HEAD_BYTES: u64 = 8192;

/// Who chose an output's name.
#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    /// `-o`.
    Output,
    /// A flag such as `--preview`, which may be given an empty temporary file.
    Report,
    /// We did, from an input's.
    Derived,
}

/// The start of a file.
pub struct Head(Vec<u8>);

impl Head {
    /// None if there is no such file.
    pub fn of(path: &Path) -> std::io::Result<Option<Self>> {
        if !path.is_file() {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(HEAD_BYTES).read_to_end(&mut bytes)?;
        Ok(Some(Self(bytes)))
    }

    /// Why `new` may not take its place, if it may not.
    pub fn objection(&self, path: &Path, new: &[u8], naming: Naming) -> Option<&'static str> {
        let new = &new[..new.len().min(HEAD_BYTES as usize)];
        let is_allowed = match naming {
            _ if is_ours(&self.0) => true,
            Naming::Output | Naming::Report if self.0.is_empty() => true,
            Naming::Output => Kind::of(new).is_some_and(|kind| kind.fits(path, &self.0)),
            Naming::Report => {
                first_target(new).is_some_and(|own| first_target(&self.0) == Some(own))
            }
            Naming::Derived => false,
        };
        match naming {
            _ if is_allowed => None,
            _ if container::is_lfs_pointer(&self.0) => Some(
                "is a Git LFS pointer to a file that may not be ours, and is left alone; run `git lfs pull`",
            ),
            Naming::Output => Some(
                "holds another kind of file, and is left alone; move it, or choose another output",
            ),
            _ => Some(
                "is not as crisptex wrote it, and is left alone; move it, or choose another output",
            ),
        }
    }
}

/// Whether a file is there, and we wrote it.
pub fn wrote(path: &Path) -> bool {
    Head::of(path).is_ok_and(|head| head.is_some_and(|head| is_ours(&head.0)))
}

/// What `-o` can write.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Texture,
    Png,
    Svg,
    Page,
}

impl Kind {
    fn of(head: &[u8]) -> Option<Self> {
        let text = text::decode_plain(head).text.to_ascii_lowercase();
        let is_markup = text.trim_start().starts_with('<');
        match () {
            () if container::is_texture(head) => Some(Self::Texture),
            () if head.starts_with(b"\x89PNG") => Some(Self::Png),
            () if is_markup && (text.contains("<!doctype html") || text.contains("<html")) => {
                Some(Self::Page)
            }
            () => (is_markup && text.contains("<svg")).then_some(Self::Svg),
        }
    }

    /// The contents decide, and only where they say nothing does the name.
    fn fits(self, path: &Path, head: &[u8]) -> bool {
        let extensions: &[&str] = match self {
            Self::Texture => &BAKED,
            Self::Png => &["png"],
            Self::Svg => &["svg"],
            Self::Page => &["html", "htm"],
        };
        let is_other_image = image::guess_format(head).is_ok();
        Self::of(head).map_or(!is_other_image && is_named(path, extensions), |own| own == self)
    }
}

fn is_ours(head: &[u8]) -> bool {
    // Git may have changed the ends of lines, and a formatter the spaces in JSON.
    let text = text::decode_plain(head).text.replace('\r', "");
    let dense: String = text.split_whitespace().collect();
    container::is_texture(head)
        || is_picture(head)
        || is_preview(head)
        || is_code(&text)
        || is_material(&text)
        || is_export_index(&dense)
        || is_frame_index(&dense)
        || text.starts_with("<!doctype html>") && text.contains("\n<title>crisptex</title>\n")
        || first_target(head).is_some_and(|target| is_named(Path::new(&target), &TARGETS))
}

fn is_picture(head: &[u8]) -> bool {
    const WRITER: &[u8] = b"KTXwriter\0crisptex\0";
    head.starts_with(b"\xabKTX 20") && head.windows(WRITER.len()).any(|bytes| bytes == WRITER)
}

/// A contact sheet starts with a margin of its paper.
fn is_preview(head: &[u8]) -> bool {
    const PAPER: [u8; 4] = [33, 33, 38, 255];
    const MARGIN_ROWS: usize = 12;
    let Ok(mut reader) = png::Decoder::new(std::io::Cursor::new(head)).read_info() else {
        return false;
    };
    let is_paper = |row: &[u8]| row.chunks(4).all(|pixel| pixel == PAPER);
    (0..MARGIN_ROWS).all(|_| reader.next_row().ok().flatten().is_some_and(|r| is_paper(r.data())))
}

fn is_code(text: &str) -> bool {
    const MARK: &str = "Written by crisptex";
    const BEVY_SHADER: &str = "#ifdef PREPASS_PIPELINE\n#import bevy_pbr::prepass_io::VertexOutput";
    const UNITY_PASSES: &str =
        "// The stages of every pass, for the built-in pipeline and, with CRISP_URP, for URP.";
    text.trim_start_matches(['/', '!', '#', ' ']).starts_with(MARK)
        || text.starts_with(BEVY_SHADER) && text.contains(MARK)
        || text.starts_with(UNITY_PASSES)
}

/// A Godot material that sets nothing but what we do. One with more holds the user's work.
fn is_material(text: &str) -> bool {
    const STARTS: [&str; 8] = [
        "[gd_resource type=\"ShaderMaterial\"",
        "[ext_resource ",
        "[resource]",
        "shader = ",
        "shader_parameter/crisp_data = ",
        "shader_parameter/crisp_sheet = ",
        "shader_parameter/crisp_id = ",
        "shader_parameter/crisp_vertex_colour = ",
    ];
    let is_known = |line: &str| line.is_empty() || STARTS.iter().any(|own| line.starts_with(own));
    text.contains("\nshader_parameter/crisp_id = ") && text.lines().all(is_known)
}

fn is_export_index(dense: &str) -> bool {
    dense.starts_with('{')
        && [".data.ktx2", "\"sheet\":", "\"textures\":["].iter().all(|s| dense.contains(s))
}

fn is_frame_index(dense: &str) -> bool {
    let names_texture = BAKED.iter().any(|extension| dense.contains(&format!(".{extension}\"")));
    dense.starts_with(r#"{"version":1,"frames":[{"name":"#) && names_texture
}

/// What the first target of our depfiles is named like.
const TARGETS: [&str; 5] = ["fbt", "silmap", "umb", "json", "html"];

/// Of a file that holds nothing but rules without recipes.
fn first_target(head: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(head);
    let whole_lines = text.rsplit_once('\n').map_or(&*text, |(lines, _)| lines);
    let is_rule =
        |line: &str| !line.contains(['\t', '=']) && (line.contains(": ") || line.ends_with(':'));
    let first = text.lines().next().filter(|_| whole_lines.lines().all(is_rule))?;
    let target = first.split_once(": ").map_or(first.trim_end_matches(':'), |(target, _)| target);
    (!target.replace("\\ ", "").contains(' ')).then(|| target.to_owned())
}
