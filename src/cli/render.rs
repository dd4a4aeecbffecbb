//! The `render` command.

use std::path::{Path, PathBuf};

use super::args::RenderArgs;
use super::{Console, Failure, InFile, Outcome, files, palette, values};
use crate::bake::settings::encoding;
use crate::fbt::tints::CURRENT_COLOR;
use crate::geometry::point;
use crate::render::model::{Pose, Staging};
use crate::render::{self, Options, View};
use crate::{AnyTexture, Error, Rgba};

impl RenderArgs {
    fn options(&self) -> Options {
        Options {
            size: self.size,
            filter: self.filter,
            kernel: self.kernel,
            overlays: self.overlay.clone(),
            repeat: self.repeat,
            wrap: self.wrap,
            linear_light: self.linear_light,
            relief: !self.flat,
        }
    }

    fn view(&self) -> View {
        match (self.quad, self.view) {
            (Some(quad), _) => View::Quad([0, 2, 4, 6].map(|i| [quad[i], quad[i + 1]])),
            (_, Some([x, y, width, height])) => View::Window([x, y, x + width, y + height]),
            _ => View::zoomed(self.zoom.unwrap_or(1.0), self.at.unwrap_or([0.5; 2])),
        }
    }

    /// Whether `--color` is for a texture's tint, and not for a model's surface.
    fn colours_a_tint(&self, texture: Option<&AnyTexture>) -> bool {
        let tints = texture.map_or(&[][..], AnyTexture::tints);
        self.on.is_none() || tints.iter().any(|tint| tint.name == CURRENT_COLOR)
    }

    fn tinted(&self, mut texture: AnyTexture) -> crate::Result<AnyTexture> {
        let current = self.color.as_deref().filter(|_| self.colours_a_tint(Some(&texture)));
        let named = self.var.iter().map(|(name, colour)| (name.as_str(), colour.as_str()));
        for (name, colour) in named.chain(current.map(|colour| (CURRENT_COLOR, colour))) {
            texture.set_tint(name, values::opaque_colour(colour).map_err(crate::Error::Input)?)?;
        }
        Ok(texture)
    }

    /// `colour` is for the surface, unless `--colour` gives another.
    fn staging<'a>(&'a self, model: &'a Path, colour: Option<Rgba>) -> Staging<'a> {
        let flags = &self.model;
        let [right, down] = flags.pan.unwrap_or_default();
        Staging {
            model,
            pose: Pose {
                orbit: flags.orbit,
                distance: flags.distance.unwrap_or(1.0),
                zoom: self.zoom.unwrap_or(1.0),
                at: self.at.map(|[u, v]| point(u, v)),
                pan: point(right, down),
            },
            mapping: flags.mapping,
            materials: &flags.material,
            application: flags.apply,
            colour: flags.colour.or(colour),
            cut_out: flags.cutout,
            is_lit: !flags.unlit,
            bump: flags.bump.as_deref(),
            displacement: flags.displace.as_deref(),
            height: flags.height,
            normals: flags.normal_map.as_deref(),
            environment: flags.environment.as_deref(),
            reflection: flags.reflect,
            mask: flags.mask.as_deref(),
            second: flags.second.as_deref(),
            solid: flags.solid.as_deref(),
            solid_filter: flags.solid_filter.unwrap_or_default(),
        }
    }

    /// A warning for each flag that has no effect on this picture.
    fn idle_flags(&self, texture: Option<&AnyTexture>) -> Vec<String> {
        let flags = &self.model;
        let is_baked = texture.is_some_and(|texture| !matches!(texture, AnyTexture::Image(_)));
        let is_umb = matches!(texture, Some(AnyTexture::Umb(_)));
        let has_heights = flags.bump.is_some() || flags.displace.is_some();
        let all = [
            (self.data && is_baked, "--data", "a plain image"),
            (self.flat && !is_umb && self.on.is_none(), "--flat", "a .umb"),
            (flags.height.is_some() && !has_heights, "--height", "--bump or --displace"),
            (flags.solid_filter.is_some() && flags.solid.is_none(), "--solid-filter", "--solid"),
        ];
        let idle = all.into_iter().filter(|flag| flag.0);
        idle.map(|(_, flag, wanted)| format!("{flag} has no effect: it is for {wanted}")).collect()
    }

    fn inputs(&self) -> impl Iterator<Item = &Path> {
        let flags = &self.model;
        let maps = [&flags.bump, &flags.displace, &flags.normal_map, &flags.environment];
        let others = [&self.texture, &self.on, &self.palette, &flags.mask, &flags.second];
        let materials = flags.material.iter().map(|(_, path)| path);
        maps.into_iter().chain(others).flatten().chain(materials).map(PathBuf::as_path)
    }
}

pub fn run(args: &RenderArgs, console: &Console) -> Outcome {
    let report = args.stats.then_some(Path::new("-"));
    files::check_outputs([args.output.as_path()].into_iter().chain(report), args.inputs())?;
    let load = |path: &PathBuf| -> Outcome<AnyTexture> {
        let texture = files::texture(path, encoding(args.data), console)?;
        let mut texture = args.tinted(texture).in_file(path)?;
        if let Some(file) = &args.palette {
            files::read(file)
                .and_then(|json| palette::apply(&json.bytes, &mut texture))
                .in_file(file)?;
        }
        Ok(texture)
    };
    if args.texture.is_none() && !args.var.is_empty() {
        return Err(Failure::Usage("--var sets a texture's tint; give a texture".into()));
    }
    let (texture, options) = (args.texture.as_ref().map(load).transpose()?, args.options());
    console.warn(&args.output, &args.idle_flags(texture.as_ref()));
    let picture = match (&args.on, &texture, &args.texture) {
        (Some(model), ..) => {
            let surface = args.color.as_deref().filter(|_| !args.colours_a_tint(texture.as_ref()));
            let colour = surface.map(values::colour).transpose().map_err(Failure::Usage)?;
            args.staging(model, colour).picture(texture.as_ref(), &options, console)?
        }
        (None, Some(texture), Some(path)) => {
            let picture = render::picture(texture, args.view(), &options).in_file(path)?;
            if args.stats {
                files::print(cost(texture, args.view(), &options).in_file(path)?.as_bytes())?;
            }
            picture
        }
        _ => return Err(Failure::Usage("give a texture to draw".into())),
    };
    files::check_extension(&args.output, "png", console);
    files::write(&[(&args.output, &picture.to_png()?)])
}

/// The paper's Table 3, for a point lookup at each pixel.
fn cost(texture: &AnyTexture, view: View, options: &Options) -> crate::Result<String> {
    let AnyTexture::Fbt(fbt) = texture else {
        return Err(Error::Input("--stats counts curves, so it needs a .fbt".into()));
    };
    let cost = fbt.lookup_cost(render::looked_up(texture, view, options)?);
    let per = |count: u64, of: u64| count as f64 / of.max(1) as f64;
    Ok(format!(
        "point lookups             {}\n\
         curves tested per lookup  {:.4}\n\
         share of those solved     {:.4}\n\
         curves solved per lookup  {:.4}\n",
        cost.lookups,
        per(cost.tested, cost.lookups),
        per(cost.solved, cost.tested),
        per(cost.solved, cost.lookups)
    ))
}
