//! The command line. Help, the man page and completions all come from here.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use super::flags::Flags;
use super::values::{self, numbers, variable};
use crate::bake::Size;
use crate::bake::settings::{Commands, EDGES, FBT, SILMAP, UMB};
use crate::geometry::extent::Extent;
use crate::render::model::{Application, Mapping, SolidFilter};
use crate::render::{Filter, Kernel, Overlay};
use crate::{Levels, Rgba, Wrap};

/// Small full-colour textures that stay sharp at any zoom.
#[derive(Parser)]
#[command(name = "crisptex", version, max_term_width = 100)]
#[command(
    after_help = "Exit status: 0 done, 1 bad input or I/O, 2 bad usage, 3 a compare threshold missed."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print only errors
    #[arg(short, long, global = true, display_order = 100)]
    pub quiet: bool,
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", hide_short_help = true, display_order = 100, value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Bake and export all that crisptex.toml lists, and only what has changed
    Build(BuildArgs),
    /// Bake SVGs or images into feature-based textures, with exact curves
    Fbt(BakeArgs<FBT>),
    /// Bake SVGs, images or .fbt files into silhouette maps, of fixed size and cost
    Silmap(BakeArgs<SILMAP>),
    /// Scatter a few patches into a vast umbrella texture
    Umb(UmbArgs),
    /// Write an image's edges as an SVG, to edit and pass to --features
    Edges(EdgesArgs),
    /// Write an image's trace, or a .fbt, as an SVG of filled shapes
    Svg(SvgArgs),
    /// Draw a texture or an image: flat, in perspective or on a model
    Render(Box<RenderArgs>),
    /// Describe a texture
    Info(InfoArgs),
    /// Measure a texture against its source
    Compare(CompareArgs),
    /// Write data, shaders and glue for an engine
    Export(ExportArgs),
    /// Write one web page that shows textures
    View(ViewArgs),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

#[derive(Args)]
#[command(after_help = "A crisptex.toml, whose keys are the flags of fbt, silmap, umb and export:

  [[bake]]
  input = \"art\"
  out-dir = \"baked\"

  [[export]]
  input = \"baked\"
  target = \"godot\"
  name = \"art\"
  out-dir = \"game/art\"")]
pub struct BuildArgs {
    /// The project's file, or its folder [default: crisptex.toml]
    #[arg(value_name = "FILE|DIR")]
    pub project: Option<PathBuf>,
    /// Write nothing, and fail if any output is out of date
    #[arg(long, conflicts_with = "watch")]
    pub check: bool,
    /// Build again whenever a file changes
    #[arg(long)]
    pub watch: bool,
    /// Fail if anything is approximated or left out
    #[arg(long)]
    pub strict: bool,
}

/// What every command that reads art shares.
pub type Reading = Flags<UMB>;

/// What every command that makes a texture shares.
#[derive(Args)]
pub struct Reporting {
    /// Also write a picture of zooms, beside the source or an equal bitmap
    #[arg(long, value_name = "FILE.png")]
    pub preview: Option<PathBuf>,
    /// Fail if anything is approximated or left out
    #[arg(long)]
    pub strict: bool,
    /// Print a report as JSON
    #[arg(long, hide_short_help = true)]
    pub json: bool,
    /// Write the files that were read, for Make or Ninja
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub depfile: Option<PathBuf>,
}

/// How one file becomes many textures.
#[derive(Args, Default, PartialEq)]
pub struct Parts {
    /// Bake each tile of a sprite sheet, into a folder of the sheet's name
    #[arg(long, value_name = "WxH", value_parser = values::tile, group = "cutting")]
    pub tiles: Option<Extent>,
    /// The pixels around all the tiles [default: 0]
    #[arg(long, value_name = "PIXELS", requires = "tiles", hide_short_help = true)]
    pub margin: Option<u16>,
    /// The pixels between tiles [default: 0]
    #[arg(long, value_name = "PIXELS", requires = "tiles", hide_short_help = true)]
    pub spacing: Option<u16>,
    /// Bake each frame that this JSON, Sparrow XML or .atlas lists
    #[arg(long, value_name = "LIST", group = "cutting")]
    pub frames: Option<PathBuf>,
    /// Bake each frame of an animated GIF, PNG, WebP or SVG
    #[arg(long, group = "cutting", hide_short_help = true)]
    pub animation: bool,
    /// The frames for each second of an animated SVG [default: 30]
    #[arg(long, value_name = "N", value_parser = values::fps(), requires = "animation", hide_short_help = true)]
    pub fps: Option<f64>,
    /// Bake each <symbol> of an SVG, into a folder of the SVG's name. FILE.svg#ID bakes one
    #[arg(long, hide_short_help = true)]
    pub symbols: bool,
}

impl Parts {
    pub fn is_given(&self) -> bool {
        *self != Self::default()
    }
}

#[derive(Args)]
pub struct BakeArgs<const OF: Commands> {
    /// Files or folders; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Where to write one texture; - is standard output
    #[arg(
        short,
        long,
        value_name = "FILE",
        required_unless_present = "out_dir",
        conflicts_with = "out_dir"
    )]
    pub output: Option<PathBuf>,
    /// Where to write many
    #[arg(long, value_name = "DIR")]
    pub out_dir: Option<PathBuf>,
    #[command(flatten)]
    pub flags: Flags<OF>,
    #[command(flatten)]
    pub parts: Parts,
    #[command(flatten)]
    pub reporting: Reporting,
}

#[derive(Args)]
pub struct UmbArgs {
    /// Images or SVGs, or one recipe, whose values these flags replace
    #[arg(required = true, value_name = "PATCH|RECIPE.toml")]
    pub inputs: Vec<PathBuf>,
    /// Where to write the texture; - is standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    pub recipe: RecipeFlags,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub reporting: Reporting,
}

#[derive(Args)]
pub struct RecipeFlags {
    /// The number of umbrellas [default: 2000]
    #[arg(long, value_name = "N")]
    pub count: Option<u64>,
    /// The share of the ground to hide [default: 0.97]
    #[arg(long, value_name = "SHARE")]
    pub coverage: Option<f64>,
    /// The same seed gives the same bytes [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// #rrggbb, none, or a picture [default: a shade of the patches]
    #[arg(long, value_name = "COLOUR|FILE")]
    pub background: Option<String>,
    /// The range of scales [default: 0.75,1.25]
    #[arg(long, value_name = "MIN,MAX", value_parser = numbers::<2>)]
    pub scale: Option<[f64; 2]>,
    /// The range of rotations, in degrees [default: 0,360]
    #[arg(long, value_name = "MIN,MAX", value_parser = numbers::<2>, allow_hyphen_values = true)]
    pub rotation: Option<[f64; 2]>,
    /// How much colours vary, from 0 to 1 [default: 0.6]
    #[arg(long, value_name = "SHARE")]
    pub variation: Option<f64>,
    /// A picture whose colours the patches borrow
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub reference: Vec<PathBuf>,
    /// A picture that is bright where patches are to be dense
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub density: Option<PathBuf>,
    /// What shows from afar [default: mips]
    #[arg(long, value_name = "KIND", hide_short_help = true)]
    pub levels: Option<Levels>,
}

#[derive(Args)]
pub struct EdgesArgs {
    /// - is standard input
    pub image: PathBuf,
    /// Where to write the SVG; - is standard output
    #[arg(short, long, value_name = "FILE.svg")]
    pub output: PathBuf,
    #[command(flatten)]
    pub flags: Flags<EDGES>,
}

#[derive(Args)]
pub struct SvgArgs {
    /// An image, a drawing or a .fbt; - is standard input
    pub input: PathBuf,
    /// Where to write the SVG; - is standard output
    #[arg(short, long, value_name = "FILE.svg")]
    pub output: PathBuf,
    #[command(flatten)]
    pub flags: Flags<FBT>,
}

#[derive(Args)]
#[command(after_help = "--help also lists the camera, materials and maps for --on.")]
pub struct RenderArgs {
    /// A .fbt, .silmap, .umb or image; without one, a model shows its own
    #[arg(required_unless_present = "on")]
    pub texture: Option<PathBuf>,
    /// Where to write the picture; - is standard output
    #[arg(short, long, value_name = "FILE.png")]
    pub output: PathBuf,
    /// In pixels; N is the longer side [default: an image's own, or 1024]
    #[arg(long, value_name = "N|WxH", value_parser = values::size)]
    pub size: Option<Size>,
    /// The part to show, in texture coordinates
    #[arg(long, value_name = "X,Y,W,H", value_parser = values::view, allow_hyphen_values = true, conflicts_with_all = ["zoom", "at", "quad", "on"])]
    pub view: Option<[f64; 4]>,
    /// Magnify this many times
    #[arg(long, value_name = "Z", value_parser = values::within(1e-6, 1e6), conflicts_with = "quad")]
    pub zoom: Option<f64>,
    /// The place to zoom in on [default: 0.5,0.5]
    #[arg(long, value_name = "U,V", value_parser = numbers::<2>, allow_hyphen_values = true, conflicts_with = "quad")]
    pub at: Option<[f64; 2]>,
    /// Put the four corners at these pixels, in perspective
    #[arg(long, value_name = "X0,Y0,..Y3", value_parser = numbers::<8>, allow_hyphen_values = true, conflicts_with = "on")]
    pub quad: Option<[f64; 8]>,
    /// plane, cylinder, sphere, or an OBJ, glTF or GLB file
    #[arg(long, value_name = "SHAPE|MESH")]
    pub on: Option<PathBuf>,
    /// Tile N by N
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u32).range(1..=65536))]
    pub repeat: u32,
    /// auto, nearest, bilinear, trilinear, anisotropic, area, ...
    #[arg(
        long,
        value_name = "NAME",
        default_value = "auto",
        hide_possible_values = true,
        hide_default_value = true
    )]
    #[arg(
        long_help = "auto (the default), nearest, bilinear, nearest-mip-nearest, nearest-mip-linear, linear-mip-nearest, trilinear, anisotropic or area"
    )]
    pub filter: Filter,
    /// box, cone or gaussian
    #[arg(long, value_name = "NAME", default_value = "box", hide_possible_values = true)]
    pub kernel: Kernel,
    /// grid, features, regions, invalid, holes or overfull
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', hide_possible_values = true)]
    pub overlay: Vec<Overlay>,
    /// Give a tint another colour
    #[arg(long, value_name = "NAME=COLOR", value_parser = variable, allow_hyphen_values = true)]
    pub var: Vec<(String, String)>,
    /// Recolour regions, or tints, from {"id": "#rrggbb"}
    #[arg(long, value_name = "FILE.json", requires = "texture")]
    pub palette: Option<PathBuf>,
    /// The same as --var for the tint currentColor. With --on, and no such tint, it is --colour
    #[arg(long, value_name = "COLOR", hide_short_help = true)]
    pub color: Option<String>,
    /// Print the curves tested and solved for each lookup
    #[arg(long, conflicts_with = "on", hide_short_help = true)]
    pub stats: bool,
    /// Filter in linear light, as engines do
    #[arg(long)]
    pub linear_light: bool,
    /// Override the texture's wrapping: clamp, repeat or mirror; two set u and v
    #[arg(long, value_name = "MODE[,MODE]", value_parser = values::wrap, hide_short_help = true)]
    pub wrap: Option<[Wrap; 2]>,
    /// A plain image's channels are masks or normals, not colour
    #[arg(long, hide_short_help = true)]
    pub data: bool,
    /// Draw a .umb flat where it would stand out of a quad or a plane
    #[arg(long, hide_short_help = true)]
    pub flat: bool,
    #[command(flatten)]
    pub model: ModelArgs,
}

#[derive(Args)]
#[command(next_help_heading = "With --on")]
#[group(requires = "on", multiple = true)]
pub struct ModelArgs {
    /// Turn the camera right and up, in degrees [default: 30,20]
    #[arg(long, value_name = "YAW,PITCH", value_parser = numbers::<2>, allow_hyphen_values = true, hide_short_help = true)]
    pub orbit: Option<[f64; 2]>,
    /// Move the camera to this multiple of the distance that frames the model
    #[arg(long, value_name = "D", value_parser = values::within(0.0, 1e4), hide_short_help = true)]
    pub distance: Option<f64>,
    /// Move the view right and down, in frames
    #[arg(long, value_name = "X,Y", value_parser = numbers::<2>, allow_hyphen_values = true, hide_short_help = true)]
    pub pan: Option<[f64; 2]>,
    /// Where texture coordinates come from
    #[arg(long, value_name = "KIND", hide_short_help = true)]
    pub mapping: Option<Mapping>,
    /// Give one of the model's materials a texture of its own
    #[arg(long, value_name = "NAME=FILE", value_parser = values::assignment, hide_short_help = true)]
    pub material: Vec<(String, PathBuf)>,
    /// How the texture and the surface's colour combine [default: decal]
    #[arg(long, value_name = "MODE", hide_short_help = true)]
    pub apply: Option<Application>,
    /// The surface's colour [default: the material's, or light grey]
    #[arg(long, value_name = "#RRGGBB", value_parser = values::colour, hide_short_help = true)]
    pub colour: Option<Rgba>,
    /// Let the texture's alpha make holes, as for a billboard
    #[arg(long, hide_short_help = true)]
    pub cutout: bool,
    /// Show the colours with no light and shade
    #[arg(long, hide_short_help = true)]
    pub unlit: bool,
    /// Shade as if this texture's brightness were height
    #[arg(long, value_name = "FILE", hide_short_help = true, conflicts_with = "displace")]
    pub bump: Option<PathBuf>,
    /// Move the surface out by this texture's brightness
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub displace: Option<PathBuf>,
    /// The height of white in --bump or --displace, as a share of the model [default: 0.02]
    #[arg(long, value_name = "SHARE", value_parser = values::within(-1.0, 1.0), allow_hyphen_values = true, hide_short_help = true)]
    pub height: Option<f64>,
    /// Take tangent-space normals from this texture, with green up
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub normal_map: Option<PathBuf>,
    /// Reflect this texture, laid out in longitude and latitude
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub environment: Option<PathBuf>,
    /// The share of the environment that is reflected [default: 0.6]
    #[arg(long, value_name = "SHARE", value_parser = values::within(0.0, 1.0), requires = "environment", hide_short_help = true)]
    pub reflect: Option<f64>,
    /// Show the second material where this texture is bright
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub mask: Option<PathBuf>,
    /// The second material: a texture, #rrggbb, noise, wood or marble [default: noise]
    #[arg(long, value_name = "PAINT", requires = "mask", hide_short_help = true)]
    pub second: Option<PathBuf>,
    /// Carve the model from wood, marble, or a folder of slices
    #[arg(long, value_name = "NAME|DIR", hide_short_help = true, conflicts_with = "texture")]
    pub solid: Option<PathBuf>,
    /// How a solid is sampled [default: mip]
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub solid_filter: Option<SolidFilter>,
}

#[derive(Args)]
pub struct InfoArgs {
    /// - is standard input
    pub file: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct CompareArgs {
    /// A .fbt, .silmap or image
    pub texture: PathBuf,
    /// The SVG or image that it was made from
    pub source: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Exit with status 3 if any view scores less
    #[arg(long, value_name = "DB", value_parser = values::within(0.0, 1000.0))]
    pub min_psnr: Option<f64>,
    /// Exit with status 3 unless an image, baked at half its size, beats Lanczos by this much
    #[arg(long, value_name = "DB", allow_negative_numbers = true, value_parser = values::within(-1000.0, 1000.0))]
    pub min_gain: Option<f64>,
    /// Write the source, the texture and their difference
    #[arg(short, long, value_name = "FILE.png")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

/// What `export` and `view` share: all that `fbt` takes, and baked textures.
#[derive(Args)]
pub struct Gathering {
    /// SVGs, images, baked textures, recipes or folders. Several become one atlas
    #[arg(required = true, value_name = "INPUT")]
    pub textures: Vec<PathBuf>,
    #[command(flatten)]
    pub flags: Flags<FBT>,
    #[command(flatten)]
    pub parts: Parts,
    #[command(flatten)]
    pub reporting: Reporting,
}

#[derive(Args)]
pub struct ExportArgs {
    /// The engine or shading language
    #[arg(long, value_name = "NAME")]
    pub target: crate::export::Target,
    /// Where to write the files
    #[arg(long, value_name = "DIR")]
    pub out_dir: PathBuf,
    /// What the files are called [default: as the texture, or atlas]
    #[arg(long)]
    pub name: Option<String>,
    /// The texel format of NAME.sheet.ktx2 [default: srgb8 for colour in three.js, else rgba16f]
    #[arg(long, value_name = "FORMAT", hide_short_help = true)]
    pub sheet: Option<crate::export::SheetFormat>,
    /// How the materials treat alpha [default: as each texture needs]
    #[arg(long, value_name = "MODE", hide_short_help = true)]
    pub alpha: Option<crate::export::Alpha>,
    /// Draw small icons from their curves too, at up to four times the cost
    #[arg(long, hide_short_help = true)]
    pub exact: bool,
    #[command(flatten)]
    pub gathering: Gathering,
}

#[derive(Args)]
pub struct ViewArgs {
    /// Where to write the page; - is standard output
    #[arg(short, long, value_name = "PAGE.html")]
    pub output: PathBuf,
    #[command(flatten)]
    pub gathering: Gathering,
}
