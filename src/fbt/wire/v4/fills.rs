//! Codes a map's fills: first the flat colours, and then the tiles with their lattices.

use rustc_hash::FxHashMap;

use super::File;
use super::colours::{self, Colours, MOST_SLOPE};
use super::placement::Steps;
use crate::container::coder::{Bit, Coder, Number};
use crate::fbt::map::{Fill, FillId, PlanarMap, TILE_STEPS, Tile};
use crate::fbt::members::{Member, RegionNumber};
use crate::fbt::paints::{Paint, Paints, Shade};
use crate::fbt::tints::Blend;
use crate::fbt::wire::MAX_MAGNITUDE;
use crate::geometry::extent::Extent;
use crate::guard::error::require;
use crate::picture::colour::Rgba8;
use crate::{Error, Fbt, Result};

const WHOLE_TEXELS: u32 = TILE_STEPS.ilog2();

#[derive(Default)]
struct TileModels {
    is_tiled: Bit,
    count: Number,
    /// How many times finer than a texel a tile's sides are.
    depth: Number,
    /// By whether it is its fill's first: the way across and down from the last tile.
    way: [[Number; 2]; 2],
    size: [Number; 2],
    /// How many lattices back the same one is, or 0.
    same: Number,
    /// Across, and then down by the count across.
    columns: Number,
    rows: [Number; 4],
    is_on_steps: Bit,
    /// From the tile's first side to the first sample, and from its second to the last.
    margins: [Number; 2],
    last_sides: [u32; 4],
}

impl TileModels {
    fn sides(&mut self, coder: &mut Coder, sides: [u32; 4], is_first: bool) -> [u32; 4] {
        let shift = sides.iter().fold(TILE_STEPS, |all, side| all | side).trailing_zeros();
        let shift =
            WHOLE_TEXELS.saturating_sub(coder.number(&mut self.depth, WHOLE_TEXELS - shift));
        let mut coded = [0; 4];
        // The next tile is mostly east of the last, and level with it.
        for (axis, from) in [self.last_sides[2], self.last_sides[1]].into_iter().enumerate() {
            let (first, second, from) =
                (sides[axis] >> shift, sides[axis + 2] >> shift, from >> shift);
            let model = &mut self.way[usize::from(is_first)][axis];
            let start =
                from.wrapping_add_signed(coder.signed(model, first.wrapping_sub(from) as i32));
            let size = coder.number(&mut self.size[axis], (second - first).saturating_sub(1));
            coded[axis] = start << shift;
            coded[axis + 2] = start.wrapping_add(size).wrapping_add(1) << shift;
        }
        self.last_sides = coded;
        coded
    }

    fn lattice_size(&mut self, coder: &mut Coder, size: Extent) -> Extent {
        let columns = coder.number(&mut self.columns, size[0].saturating_sub(1));
        let model = &mut self.rows[(columns / 2 + 1).ilog2().min(3) as usize];
        Extent(
            [columns, coder.number(model, size[1].saturating_sub(1))].map(|n| n.saturating_add(1)),
        )
    }

    /// Sets the origin and the density of a shade in the latest tile.
    fn place(&mut self, coder: &mut Coder, shade: &mut Shade, steps: Steps) {
        let size = shade.size;
        for axis in (0..2).filter(|&axis| size[axis] > 1) {
            let span = steps.exact_span(shade, axis);
            (shade.origin[axis], shade.density[axis]) = if coder
                .bit(&mut self.is_on_steps, span.is_some())
            {
                let span = [0, 1].map(|end| {
                    let texels = f64::from(self.last_sides[axis + 2 * end]) / f64::from(TILE_STEPS);
                    let side = (texels * steps.per_texel(axis)) as i32;
                    let margin = span.map_or(0, |span| span[end].wrapping_sub(side));
                    side.wrapping_add(coder.signed(&mut self.margins[end], margin))
                });
                steps.placed(span, size[axis], axis)
            } else {
                (coder.float(shade.origin[axis]), coder.float(shade.density[axis]))
            };
        }
    }
}

/// The colours, or else the two planes that they are mixed from, each with models of its own.
struct Planes {
    each: Vec<(Box<Colours>, Vec<Rgba8>)>,
    region_count: usize,
    /// From the region of one lattice to that of the next.
    region_step: Number,
    latest_region: RegionNumber,
    /// That of each sample that has been read, if there are regions.
    regions: Vec<RegionNumber>,
}

impl Planes {
    fn new(paints: &Paints, slope: u32) -> Self {
        let count = if paints.can_change() { 2 } else { 1 };
        Self {
            each: (0..count).map(|_| (Colours::new(slope, paints.nearest), Vec::new())).collect(),
            region_count: paints.regions.len(),
            region_step: Number::default(),
            latest_region: RegionNumber::NONE,
            regions: Vec::new(),
        }
    }

    fn region(&mut self, coder: &mut Coder, region: RegionNumber) -> RegionNumber {
        let step = region.0.wrapping_sub(self.latest_region.0) as i16;
        let step = coder.signed(&mut self.region_step, step.into()) as i16;
        self.latest_region = RegionNumber(self.latest_region.0.wrapping_add_signed(step));
        self.latest_region
    }

    fn write(&mut self, coder: &mut Coder, paints: &Paints, paint: Paint, width: usize) {
        let own = paints.samples_of(paint);
        for (plane, (models, samples)) in self.each.iter_mut().enumerate() {
            samples.clear();
            samples.extend(own.clone().map(|i| paints.planes(i)[plane]));
            let mut sizes = vec![[0; 4]; width];
            for end in (width..=own.len()).step_by(width) {
                models.code_row(coder, &mut samples[..end], &mut sizes);
            }
        }
        if self.region_count > 0 {
            self.region(coder, paints.region_of(paint));
        }
    }

    /// Adds a lattice to each plane, and returns its first sample.
    fn read(&mut self, file: &mut File, size: Extent) -> Result<u32> {
        let (first, width) = (self.each[0].1.len(), size.width() as usize);
        for (models, samples) in &mut self.each {
            let mut sizes = vec![[0; 4]; width];
            for _ in 0..size.height() {
                file.claim::<Rgba8>(width)?;
                samples.resize(samples.len() + width, Rgba8(0));
                models.code_row(&mut file.coder, &mut samples[first..], &mut sizes);
            }
        }
        if self.region_count > 0 {
            let region = self.region(&mut file.coder, RegionNumber::NONE);
            require(usize::from(region.0) <= self.region_count, "a region is out of range")?;
            file.claim::<Member>(size.count())?;
            self.regions.resize(first + size.count(), region);
        }
        Ok(first as u32)
    }

    fn move_into(self, paints: &mut Paints) {
        let [(_, first), (_, second)] = &self.each[..] else {
            return paints.samples = self.each[0].1[..].into();
        };
        let pairs = first.iter().zip(second);
        if self.region_count > 0 {
            let member = |((&baked, &response), region)| Member { region, baked, response };
            paints.members = pairs.zip(self.regions).map(member).collect();
        } else {
            paints.blends = pairs.map(|(&base, &weights)| Blend { base, weights }).collect();
        }
        paints.mix_samples();
    }
}

pub(super) fn write(file: &mut File, fbt: &Fbt) {
    let (map, paints) = (&*fbt.map, &fbt.paints);
    let baked = paints.as_baked();
    let lattice = |shade: &Shade| (&baked.samples[shade.samples()], usize::from(shade.size[0]));
    let [slope] = file.numbers([colours::best_slope(paints.shades.iter().map(lattice))]);
    let coder = &mut file.coder;
    let (mut models, mut planes) = (Box::<TileModels>::default(), Planes::new(paints, slope));
    for fill in &map.fills {
        coder.bit(&mut models.is_tiled, fill.flat_paint().is_none());
        fill.flat_paint().into_iter().for_each(|paint| planes.write(coder, paints, paint, 1));
    }

    let steps = Steps { grid: map.grid, count: fbt.settings.lattice_steps };
    // The number of each lattice, by its first sample.
    let mut lattices: FxHashMap<u32, u32> = FxHashMap::default();
    for tiles in map.tiles.chunk_by(|a, b| a.fill == b.fill) {
        coder.number(&mut models.count, tiles.len() as u32 - 1);
        for (i, tile) in tiles.iter().enumerate() {
            models.sides(coder, tile.sides, i == 0);
            let shade = match tile.paint {
                Paint::Flat(_) => None,
                Paint::Shaded(shade) => Some(paints.shades[shade as usize]),
            };
            let count = lattices.len() as u32;
            let number = shade.map_or(count, |s| *lattices.entry(s.first_sample).or_insert(count));
            if coder.number(&mut models.same, count - number) == 0 {
                let size =
                    models.lattice_size(coder, shade.map_or(Extent::square(1), |s| s.extent()));
                planes.write(coder, paints, tile.paint, size.width() as usize);
            }
            shade.into_iter().for_each(|mut shade| models.place(coder, &mut shade, steps));
        }
    }
}

pub(super) fn read(
    file: &mut File,
    count: usize,
    lattice_steps: Extent,
    map: &mut PlanarMap,
    paints: &mut Paints,
) -> Result<()> {
    let [slope] = file.numbers([0]);
    require(slope <= MOST_SLOPE, "a mode is unknown")?;
    let mut reader = TileReader {
        models: Box::default(),
        planes: Planes::new(paints, slope),
        steps: Steps { grid: map.grid, count: lattice_steps },
        shades: Vec::new(),
        lattices: Vec::new(),
    };
    for _ in 0..count {
        map.fills.push(match file.coder.bit(&mut reader.models.is_tiled, false) {
            true => Fill::Tiled(0..0),
            false => Fill::Flat(reader.planes.read(file, Extent::square(1))?),
        });
    }
    for (fill, id) in map.fills.iter_mut().zip(0..) {
        let Fill::Tiled(range) = fill else { continue };
        let first = map.tiles.len() as u32;
        for i in 0..=file.coder.number(&mut reader.models.count, 0) {
            map.tiles.push(reader.tile(file, FillId(id), i == 0)?);
        }
        *range = first..map.tiles.len() as u32;
    }
    paints.shades = reader.shades.into();
    reader.planes.move_into(paints);
    Ok(())
}

struct TileReader {
    models: Box<TileModels>,
    planes: Planes,
    steps: Steps,
    shades: Vec<Shade>,
    /// Each that has more than one sample, with no place.
    lattices: Vec<Shade>,
}

impl TileReader {
    fn tile(&mut self, file: &mut File, fill: FillId, is_first: bool) -> Result<Tile> {
        file.claim::<(Tile, Shade)>(1)?;
        let sides = self.models.sides(&mut file.coder, [0; 4], is_first);
        let fits =
            |i: usize| sides[i] < sides[i + 2] && sides[i + 2] <= self.steps.grid[i] * TILE_STEPS;
        require(fits(0) && fits(1), "a tile is out of range")?;
        let mut shade = match file.coder.number(&mut self.models.same, 0).checked_sub(1) {
            Some(back) => self.lattices.iter().rev().nth(back as usize).copied(),
            None => self.lattice(file)?,
        }
        .ok_or(Error::Corrupt("a shade is out of range"))?;
        if shade.size == [1, 1] {
            return Ok(Tile { fill, sides, paint: Paint::Flat(shade.first_sample) });
        }
        self.models.place(&mut file.coder, &mut shade, self.steps);
        let is_sane =
            [shade.origin, shade.density].as_flattened().iter().all(|v| v.abs() <= MAX_MAGNITUDE);
        require(is_sane, "a shade is out of range")?;
        self.shades.push(shade);
        Ok(Tile { fill, sides, paint: Paint::Shaded(self.shades.len() as u32 - 1) })
    }

    /// None if it is too large.
    fn lattice(&mut self, file: &mut File) -> Result<Option<Shade>> {
        let size = self.models.lattice_size(&mut file.coder, Extent::default());
        let [Ok(width), Ok(height)] = size.map(u16::try_from) else { return Ok(None) };
        let first_sample = self.planes.read(file, size)?;
        let shade =
            Shade { first_sample, size: [width, height], origin: [0.0; 2], density: [0.0; 2] };
        self.lattices.extend((size.count() > 1).then_some(shade));
        Ok(Some(shade))
    }
}
