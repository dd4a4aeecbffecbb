//! An umbrella texture in which a cell's list alone rules out the umbrellas that miss a pixel.

use std::collections::HashMap;

use super::constants::{IS_SHARP, LAST_LEVEL_SHIFT, LOD_OFFSET, LOD_SHIFT, LOD_STEPS, PAIR_MAX};
use super::data::{Address, Channel, Texel, signed_unit};
use super::fbt::{PackedCells, pack_patch};
use super::packer::{MipChain, Packed, Packer};
use super::sheet::PORTABLE_SIDE;
use super::variant::Variant;
use crate::geometry::extent::Extent;
use crate::guard::limits;
use crate::umb::{BaseUmbrella, ExactPatch, Level, Umbrella};
use crate::{Levels, Result, Umb};

/// Patches filter themselves well until their radius is this many pixels.
const LEAST_RADIUS_TEXELS: f32 = 2.5;

pub(super) fn pack(umb: &Umb, packer: &mut Packer) -> Result<Packed> {
    let mut variant = Variant::UMB | Variant::MERGED.when(umb.levels.len() > 1);
    let mut pictures = Vec::new();
    for patch in &umb.patches {
        if let Some(exact) = &patch.exact {
            variant = variant | Variant::SHARP | pack_exact(exact, patch, packer)?;
        }
        pictures.push(packer.bordered(&patch.picture));
    }
    let ground = packer.bordered(&umb.ground);
    let far = packer.far_raster(&umb.mips.levels[first_far_level(umb)..], umb.mips.layout);
    let offsets = umb.patches.iter().flat_map(|patch| {
        (0..umb.vertices()).flat_map(move |i| vertex_offset(umb, patch, i)).chain(patch.centre)
    });
    let mut writer = UmbWriter {
        umb,
        packer,
        pictures,
        radius_unit: signed_unit(umb.radii.iter().copied()),
        picture_unit: signed_unit(offsets),
        outlines: HashMap::new(),
        colourings: HashMap::new(),
    };
    let records: Result<Vec<Address>> = umb.umbrellas.iter().map(|u| writer.umbrella(u)).collect();
    let records = records?;
    let levels: Result<Vec<[f32; 4]>> =
        umb.levels.iter().map(|&level| writer.level(level, &records)).collect();
    let levels = levels?;
    let table = writer.packer.data.extend(levels.iter().map(|level| level.map(Channel::float)));
    let appearance = umb.appearance;
    let ground_side = ground.size.longer() as f32;
    Ok(Packed {
        variant,
        far,
        palette: None,
        header: vec![
            levels[0],
            [appearance.light[0], appearance.light[1], appearance.shadow, umb.vertices() as f32],
            [writer.radius_unit, writer.picture_unit, appearance.height, appearance.radius],
            [ground.levels.float(), ground_side, appearance.ground_repeat, 0.0],
            [table.float(), levels.len() as f32, (umb.far == Levels::Morph).into(), 0.0],
        ],
    })
}

/// Ends with the three records that lie before the picture's.
fn pack_exact(exact: &ExactPatch, patch: &BaseUmbrella, packer: &mut Packer) -> Result<Variant> {
    let PackedCells { variant, raster, record } = pack_patch(&exact.fbt, packer)?;
    let per_texel = exact.box_size(patch, 1.0 / (patch.scale[0] * patch.picture.size()[0] as f32));
    let sizes = [raster[0] as f32, raster[1] as f32, per_texel[0], per_texel[1]];
    let place = [exact.origin[0], exact.origin[1], exact.span[0], exact.span[1]];
    packer.data.extend([sizes, record, place].map(|texel| texel.map(Channel::float)));
    Ok(variant)
}

/// A level that would fill a portable sheet by itself is left out, where umbrellas can stand in.
fn first_far_level(umb: &Umb) -> usize {
    let is_spare = |side: u32| {
        side >= PORTABLE_SIDE && 0.5 * side as f32 * umb.appearance.radius >= LEAST_RADIUS_TEXELS
    };
    umb.mips.levels.iter().take_while(|level| is_spare(level.size[0])).count()
}

/// From a patch's centre to a vertex of its own outline, in its picture.
fn vertex_offset(umb: &Umb, patch: &BaseUmbrella, vertex: usize) -> [f32; 2] {
    let radius = umb.radii[patch.outline as usize + vertex];
    [0, 1].map(|axis| radius * umb.spokes[vertex][axis] * patch.scale[axis])
}

struct UmbWriter<'a> {
    umb: &'a Umb,
    packer: &'a mut Packer,
    pictures: Vec<MipChain>,
    radius_unit: f32,
    picture_unit: f32,
    /// By first radius and patch.
    outlines: HashMap<(u32, u8), Address>,
    /// By first colour.
    colourings: HashMap<u32, Address>,
}

impl UmbWriter<'_> {
    /// Two texels: what painting needs, and then what only morphing and relief need.
    fn umbrella(&mut self, umbrella: &Umbrella) -> Result<Address> {
        let patch = usize::from(umbrella.patch);
        let picture = self.pictures.get(patch).map_or(Address::default(), |chain| chain.levels);
        let detail = self.umb.patches.get(patch).map_or(0, |patch| {
            let texels = umbrella.density() * patch.scale[0] * patch.picture.size()[0] as f32;
            let lod = ((libm::log2f(texels) + LOD_OFFSET) * LOD_STEPS).round() as u32;
            lod.min(PAIR_MAX) << LOD_SHIFT
                | (patch.picture.levels.len() as u32 - 1) << LAST_LEVEL_SHIFT
                | (IS_SHARP * u32::from(patch.exact.is_some()))
        });
        let paint = [
            self.outline(umbrella.outline, umbrella.patch).channel(),
            self.colouring(umbrella.colours).channel(),
            picture.channel(),
            Channel::bits(u32::from(umbrella.tint) | detail),
        ];
        let shape = [
            self.outline(umbrella.grown, umbrella.patch).channel(),
            Channel::pair([umbrella.dome.max(1).into(), umbrella.lift.into()]),
            Channel::default(),
            Channel::default(),
        ];
        limits::EXPORT_TEXELS.check(self.packer.data.len() as u64)?;
        Ok(self.packer.data.extend([paint, shape]))
    }

    /// A texel for each sector: its two radii, the same two vertices in the picture, and the centre.
    fn outline(&mut self, first: u32, patch: u8) -> Address {
        let (umb, radius_unit, picture_unit) = (self.umb, self.radius_unit, self.picture_unit);
        let sector = |i: usize| {
            let vertices = [i, (i + 1) % umb.vertices()];
            let radii = vertices.map(|vertex| umb.radii[first as usize + vertex].max(radius_unit));
            let in_picture = umb.patches.get(usize::from(patch)).map_or([[0.0; 2]; 3], |patch| {
                let [a, b] = vertices.map(|vertex| vertex_offset(umb, patch, vertex));
                [a, b, patch.centre]
            });
            let [a, b, centre] = in_picture.map(|p| Channel::signed_pair(p, picture_unit));
            [Channel::signed_pair(radii, radius_unit), a, b, centre]
        };
        let write = || self.packer.data.extend((0..umb.vertices()).map(sector));
        *self.outlines.entry((first, patch)).or_insert_with(write)
    }

    /// A texel for each sector: the colours of the centre and its two vertices, then their alphas.
    fn colouring(&mut self, first: u32) -> Address {
        let (colours, vertices) = (&self.umb.colours[first as usize..], self.umb.vertices());
        let sector = |i: usize| {
            let [centre, a, b] = [0, 1 + i, 1 + (i + 1) % vertices].map(|at| colours[at].0);
            let alphas = centre >> 24 | a >> 24 << 8 | b >> 24 << 16;
            [centre, a, b, alphas].map(|bits| Channel::bits(bits & 0xff_ffff))
        };
        let write = || self.packer.data.extend((0..vertices).map(sector));
        *self.colourings.entry(first).or_insert_with(write)
    }

    /// Writes a grid's lists, and their addresses four to a texel. Returns the level's record.
    fn level(&mut self, level: Level, records: &[Address]) -> Result<[f32; 4]> {
        let umb = self.umb;
        let lists = || Extent::square(level.side).positions().map(|cell| umb.cell(level, cell));
        let entries = lists().map(<[u32]>::len).sum::<usize>();
        limits::EXPORT_TEXELS.check((self.packer.data.len() + entries) as u64)?;
        let axis_unit =
            signed_unit(lists().flatten().flat_map(|&i| umb.umbrellas[i as usize].axis));
        let entry = |index: u32, is_followed: bool| -> Texel {
            let Umbrella { centre: [x, y], axis, .. } = umb.umbrellas[index as usize];
            let link = Channel::bits(records[index as usize].0 << 1 | u32::from(is_followed));
            [Channel::float(x), Channel::float(y), Channel::signed_pair(axis, axis_unit), link]
        };
        let cells = self.packer.data.reserve((level.side as usize).pow(2).div_ceil(4));
        for (cell, list) in lists().enumerate().filter(|(_, list)| !list.is_empty()) {
            let entries = list.iter().zip(1..).map(|(&index, n)| entry(index, n < list.len()));
            let first = self.packer.data.extend(entries);
            self.packer.data.texel(cells.offset(cell / 4))[cell % 4] = first.channel();
        }
        Ok([level.side as f32, cells.float(), axis_unit, umb.most_parts() as f32])
    }
}
