//! Joins tiles into one sketch, with paints in place of their inks.

use rustc_hash::FxHashMap;

use super::tile::Tile;
use crate::fbt::map::sketch::Sketch;
use crate::fbt::paints::{Paint, Paints, Shade};
use crate::fbt::wire::v4::placement::Steps;
use crate::picture::colour::Rgba8;
use crate::source::{Ink, Lattice};

struct Assembler {
    samples: Vec<Rgba8>,
    shades: Vec<Shade>,
    /// The colours of all flat inks.
    flats: FxHashMap<Rgba8, Paint>,
    steps: Steps,
}

pub(super) fn assemble(tiles: Vec<Tile>, steps: Steps) -> (Sketch<Paint>, Paints) {
    let flat = |ink| if let Ink::Flat(colour) = ink { Some(colour) } else { None };
    let mut samples: Vec<Rgba8> =
        tiles.iter().flat_map(|tile| tile.sketch.paints()).filter_map(flat).collect();
    samples.sort_unstable();
    samples.dedup();
    let flats = samples.iter().copied().zip((0..).map(Paint::Flat)).collect();
    let mut assembler = Assembler { samples, shades: Vec::new(), flats, steps };

    let mut whole = Sketch::default();
    for Tile { sketch, lattices } in tiles {
        let mut is_shown = vec![false; lattices.len()];
        for ink in sketch.paints() {
            if let Ink::Shaded(lattice) = ink {
                is_shown[lattice as usize] = true;
            }
        }
        let paint =
            |(lattice, is_shown)| if is_shown { assembler.paint(lattice) } else { Paint::Flat(0) };
        let paints: Vec<Paint> = lattices.into_iter().zip(is_shown).map(paint).collect();
        whole.append(sketch, |ink| match ink {
            Ink::Flat(colour) => assembler.flats[&colour],
            Ink::Shaded(lattice) => paints[lattice as usize],
        });
    }
    let Assembler { samples, shades, .. } = assembler;
    (whole, Paints { samples: samples.into(), shades: shades.into(), ..Paints::default() })
}

impl Assembler {
    /// A lattice of one colour is that flat ink if there is one, and else a shade of one sample.
    fn paint(&mut self, Lattice { samples, origin, density }: Lattice) -> Paint {
        let (mut size, mut colours) = (samples.size.map(|side| side as u16), &samples.pixels[..]);
        if colours.iter().all(|colour| *colour == colours[0]) {
            if let Some(&flat) = self.flats.get(&colours[0]) {
                return flat;
            }
            (size, colours) = ([1, 1], &colours[..1]);
        }
        let first_sample = self.samples.len() as u32;
        self.samples.extend(colours);
        self.shades.push(self.steps.snapped(Shade { first_sample, size, origin, density }));
        Paint::Shaded(self.shades.len() as u32 - 1)
    }
}
