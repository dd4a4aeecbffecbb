//! The `info` command.

use serde_json::{Map, Value, json};

use super::args::InfoArgs;
use super::values::WRAP_NAMES;
use super::{InFile, Outcome, files};
use crate::bake::{Diagnosis, ImageKernel, ImageKind};
use crate::{AnyTexture, Texture};

pub fn format_name(texture: &AnyTexture) -> &'static str {
    match texture {
        AnyTexture::Fbt(_) => "fbt",
        AnyTexture::Silmap(_) => "silmap",
        AnyTexture::Umb(_) => "umb",
        AnyTexture::Image(_) => "image",
    }
}

/// The format version that a texture is written in.
fn version(texture: &AnyTexture) -> u32 {
    match texture {
        AnyTexture::Fbt(_) => crate::FORMAT_VERSION,
        AnyTexture::Umb(umb) => umb.version(),
        _ => crate::container::STREAMS_VERSION,
    }
}

/// Its values are spelt as the flags that would ask for them.
pub fn diagnosis(diagnosis: &Diagnosis) -> Value {
    let kind = match diagnosis.kind() {
        ImageKind::PixelArt => "pixel-art",
        ImageKind::Drawing => "drawing",
        ImageKind::Scan => "scan",
        ImageKind::SoftArt => "soft-art",
        ImageKind::Photograph => "photograph",
        ImageKind::Plain => "plain",
    };
    let hundredths = |value: f32| (f64::from(value) * 100.0).round() / 100.0;
    let (kernel, blur) = match diagnosis.kernel() {
        ImageKernel::Box => ("box", None),
        ImageKernel::Tent => ("bilinear", None),
        ImageKernel::Mitchell => ("mitchell", None),
        ImageKernel::Bicubic => ("bicubic", None),
        ImageKernel::Lanczos => ("lanczos", None),
        ImageKernel::Gaussian(deviation) => ("blur", Some(hundredths(deviation))),
    };
    json!({
        "kind": kind,
        "alternative": diagnosis.alternative().map(|edges| format!("{edges:?}").to_lowercase()),
        "kernel": kernel,
        "blur": blur,
        "light": if diagnosis.is_linear_light() { "linear" } else { "srgb" },
        "subsampled_chroma": diagnosis.is_chroma_subsampled(),
        "noise": hundredths(diagnosis.noise()),
        "palette": diagnosis.has_palette(),
    })
}

pub fn describe(texture: &AnyTexture) -> Value {
    let name = |value: &dyn std::fmt::Debug| format!("{value:?}").to_lowercase();
    let (parts, own) = match texture {
        AnyTexture::Fbt(fbt) => {
            let stats = fbt.stats();
            let own = json!({
                "curves": stats.curves,
                "texels": { "empty": stats.empty, "two_regions": stats.two_regions, "busier": stats.busier },
                "busiest_texel": { "at": stats.busiest, "regions": stats.busiest_regions, "curves": stats.busiest_curves },
                "longest_band": stats.longest_band,
                "tints": crate::export::entries::tints(fbt.tints()),
                "regions": crate::export::entries::regions(fbt.regions(), &fbt.region_places()),
            });
            (fbt.memory_parts(), own)
        }
        AnyTexture::Silmap(map) => {
            let own = json!({ "precision": map.precision().bits(), "nearest": map.is_nearest(), "overfull_cells": map.overfull_cells().count() });
            (map.memory_parts(), own)
        }
        AnyTexture::Umb(umb) => {
            let stats = umb.stats();
            let own = json!({
                "bitmap_bytes": stats.bitmap_bytes,
                "b": stats.patches,
                "v": stats.vertices,
                "k": stats.most_in_cell,
                "n": stats.umbrellas,
                "levels": name(&umb.levels()),
                "grids": stats.levels,
            });
            (umb.memory_parts(), own)
        }
        AnyTexture::Image(image) => (vec![("mips", image.memory_bytes())], json!({})),
    };
    let layout = texture.layout();
    let mut all = json!({
        "format": format_name(texture),
        "version": version(texture),
        "size": layout.size,
        "grid": texture.grid(),
        "mip_size": texture.mips().size(),
        "wrap": layout.wrap.map(|wrap| WRAP_NAMES.iter().find(|known| known.1 == wrap).map(|known| known.0)),
        "encoding": name(&layout.encoding),
        "memory_bytes": texture.memory_bytes(),
        "gpu_bytes": crate::gpu::bytes_alone(texture),
        "memory": parts.into_iter().map(|(part, bytes)| (part.to_owned(), bytes.into())).collect::<Map<_, _>>(),
    });
    own.as_object().into_iter().flatten().for_each(|(key, value)| all[key] = value.clone());
    all
}

pub fn run(args: &InfoArgs) -> Outcome {
    let input = files::read(&args.file).in_file(&args.file)?;
    let mut description = describe(&AnyTexture::from_bytes(&input.bytes).in_file(&args.file)?);
    description["version"] = crate::container::open(&input.bytes)?.version.into();
    let text = if args.json { format!("{description:#}\n") } else { as_text(&description) };
    files::print(text.as_bytes())
}

fn as_text(description: &Value) -> String {
    let line = |(key, value): (&String, &Value)| {
        let total: u64 =
            value.as_object().into_iter().flatten().filter_map(|part| part.1.as_u64()).sum();
        let share = |part: &Value| {
            if key == "texels" {
                format!(" ({:.1}%)", 100.0 * part.as_f64().unwrap_or(0.0) / total as f64)
            } else {
                String::new()
            }
        };
        let text = match value {
            Value::Object(parts) => {
                let part = |(name, part): (&String, &Value)| {
                    format!("{} {}{}", name.replace('_', " "), plain(part, ","), share(part))
                };
                parts.iter().map(part).collect::<Vec<_>>().join(", ")
            }
            Value::Array(tints) if key == "tints" => {
                let tint = |tint: &Value| {
                    format!(
                        "{} {}",
                        plain(&tint["name"], "").escape_debug(),
                        plain(&tint["color"], "")
                    )
                };
                if tints.is_empty() {
                    "none".into()
                } else {
                    tints.iter().map(tint).collect::<Vec<_>>().join(", ")
                }
            }
            Value::Array(regions) if key == "regions" => regions.len().to_string(),
            Value::Number(bytes) if key.ends_with("_bytes") => format!("{bytes} bytes"),
            _ => plain(value, if key == "wrap" { "," } else { "x" }),
        };
        let label = match key.as_str() {
            "memory_bytes" => "CPU memory",
            "gpu_bytes" => "GPU memory",
            "memory" => "CPU memory by part",
            "bitmap_bytes" => "as a bitmap",
            "b" => "patches (b)",
            "v" => "vertices (v)",
            "k" => "most in a cell (k)",
            "n" => "umbrellas (n)",
            key => &key.replace('_', " "),
        };
        format!("{label:<20}{text}\n")
    };
    description.as_object().into_iter().flatten().map(line).collect()
}

fn plain(value: &Value, between: &str) -> String {
    match value {
        Value::Array(items) => {
            items.iter().map(|item| plain(item, between)).collect::<Vec<_>>().join(between)
        }
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
