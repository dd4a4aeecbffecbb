//! The `render` command.

use std::path::{Path, PathBuf};

use super::args::RenderArgs;
use super::{Console, Failure, InFile, Outcome, bake, files, scene};
use crate::bake::Size;
use crate::bitmap::positions;
use crate::geometry::{Point, Rect, point};
use crate::render::{self, Filter, Overlaid, Quad, Sampler};
use crate::{AnyTexture, Texture, Umb, Wrap, limits};

pub const DEFAULT_SIDE: u32 = 1024;

impl RenderArgs {
    pub fn sampler(&self) -> Sampler {
        // Overlays are drawn a pixel wide, which only a filter with one footprint a pixel keeps.
        Sampler {
            filter: if self.overlay.is_empty() { self.filter } else { Filter::Anisotropic },
            kernel: self.kernel,
        }
    }

    /// Applies the flags for wrapping and light. `tiles` says along which axes the view needs more
    /// than one copy.
    pub fn prepared(&self, texture: AnyTexture, tiles: [bool; 2]) -> AnyTexture {
        let own = texture.layout().wrap;
        let needed = [0, 1].map(|i| {
            if own[i] == Wrap::Clamp && (tiles[i] || self.repeat > 1) {
                Wrap::Repeat
            } else {
                own[i]
            }
        });
        let texture = texture.with_wrap(self.wrap.unwrap_or(needed));
        if self.linear_light { texture.in_linear_light() } else { texture }
    }

    /// The texture, if it is to be drawn in relief.
    pub fn relief<'a>(&self, texture: &'a AnyTexture) -> Option<&'a Umb> {
        let AnyTexture::Umb(umb) = texture else { return None };
        (umb.appearance.height > 0.0 && !self.flat && self.sampler() == Sampler::default())
            .then_some(umb)
    }

    fn window(&self) -> Rect {
        let unit = match self.view {
            Some([x, y, width, height]) => Rect::new(x, y, x + width, y + height),
            None => Rect::around(
                self.at.map_or(point(0.5, 0.5), |[u, v]| point(u, v)),
                point(1.0, 1.0) * (1.0 / self.zoom.unwrap_or(1.0)),
            ),
        };
        unit.scale(point(1.0, 1.0) * self.repeat.into())
    }
}

pub fn run(args: &RenderArgs, console: &Console) -> Outcome {
    let s = &args.scene;
    let maps = [
        &args.texture,
        &args.on,
        &s.bump,
        &s.displace,
        &s.normal_map,
        &s.environment,
        &s.mask,
        &s.second,
    ];
    let inputs = maps
        .into_iter()
        .flatten()
        .chain(s.material.iter().map(|named| &named.1))
        .map(PathBuf::as_path);
    files::check_outputs(
        [args.output.as_path()].into_iter().chain(args.stats.then_some(Path::new("-"))),
        inputs,
    )?;
    let texture = args
        .texture
        .as_ref()
        .map(|path| files::texture(path, bake::encoding(args.data), console))
        .transpose()?;
    let frame = match (&args.on, texture, &args.texture) {
        (Some(on), texture, _) => scene::draw(args, on, texture, console)?,
        (None, Some(texture), Some(path)) => draw(args, path, &args.prepared(texture, [false; 2]))?,
        _ => return Err(Failure::Usage("give a texture to draw".into())),
    };
    files::check_extension(&args.output, "png", console);
    files::write(&[(&args.output, &files::png(&frame)?)])
}

fn draw(args: &RenderArgs, path: &Path, texture: &AnyTexture) -> Outcome<render::Frame> {
    let (window, mut layout) = (args.window(), texture.layout());
    let own_side = layout.size[0].max(layout.size[1]).min(limits::OUTPUT_SIDE.most as u32);
    // A single size keeps pixels square, whatever the shape of the view.
    let stretch =
        [window.width(), window.height()].map(|side| side / window.width().max(window.height()));
    layout.size = [0, 1].map(|i| {
        ((f64::from(layout.size[i]) / f64::from(own_side) * stretch[i] * 1e7) as u32).max(1)
    });
    let is_whole = window == Rect::UNIT && args.quad.is_none();
    let size = args
        .size
        .unwrap_or(Size::Longer(if is_whole { own_side } else { DEFAULT_SIDE }))
        .resolve(&layout, limits::OUTPUT_SIDE)?;

    let overlaid = Overlaid::new(texture, &args.overlay).in_file(path)?;
    let shown: &dyn Texture = if args.overlay.is_empty() { texture } else { &overlaid };
    let quad = args
        .quad
        .map(|q| Quad::new([0, 2, 4, 6].map(|i| point(q[i], q[i + 1])), args.repeat))
        .transpose()?;
    if args.stats {
        let place = |p: Point| match &quad {
            Some(quad) => quad
                .map(p)
                .map(|found| found.0)
                .filter(|&uv| quad.extent().with(uv) == quad.extent()),
            None => Some(point(
                window.left + p.x / f64::from(size[0]) * window.width(),
                window.top + p.y / f64::from(size[1]) * window.height(),
            )),
        };
        print_cost(texture, path, positions(size).map(render::pixel_centre).filter_map(place))?;
    }
    Ok(match (quad, args.relief(texture)) {
        (Some(quad), Some(umb)) => render::relief(umb, quad.projection(size), quad.extent(), size),
        (Some(quad), None) => quad.draw(shown, size, args.sampler()),
        (None, _) => render::flat(shown, window, size, args.sampler()),
    })
}

/// The paper's Table 3, for a point lookup at each pixel.
fn print_cost(texture: &AnyTexture, path: &Path, points: impl Iterator<Item = Point>) -> Outcome {
    let AnyTexture::Fbt(fbt) = texture else {
        return Err(Failure::Input(format!(
            "{}: --stats counts curves, so it needs a .fbt",
            path.display()
        )));
    };
    let cost = fbt.lookup_cost(points.map(Into::into));
    let per = |count: u64, of: u64| count as f64 / of.max(1) as f64;
    let text = format!(
        "point lookups             {}\ncurves tested per lookup  {:.4}\nshare of those solved     {:.4}\ncurves solved per lookup  {:.4}\n",
        cost.lookups,
        per(cost.tested, cost.lookups),
        per(cost.solved, cost.tested),
        per(cost.solved, cost.lookups)
    );
    files::print(text.as_bytes())
}
