//! Version 4 of `.fbt` for the second reader, from `formats/fbt.md` alone.

use std::collections::HashMap;

use crate::spec::{Colour, Lookup, bilinear};

struct Decoder<'a> {
    low: u32,
    high: u32,
    code: u32,
    rest: &'a [u8],
    models: HashMap<String, (u32, u32)>,
}

impl Decoder<'_> {
    fn with_chance(&mut self, chance: u32) -> bool {
        let middle =
            self.low + (u64::from(self.high - self.low) * u64::from(chance) / 32_768) as u32;
        let bit = self.code <= middle;
        (self.low, self.high) = if bit { (self.low, middle) } else { (middle + 1, self.high) };
        while self.low >> 24 == self.high >> 24 {
            (self.low, self.high) = (self.low << 8, self.high << 8 | 255);
            self.code = self.code << 8 | u32::from(*self.rest.split_off_first().unwrap());
        }
        bit
    }

    fn bit(&mut self, model: &str) -> bool {
        let (chance, count) = self.models.get(model).copied().unwrap_or((16_384, 2));
        let (bit, shift) = (self.with_chance(chance), count.ilog2());
        let chance =
            if bit { chance + ((32_768 - chance) >> shift) } else { chance - (chance >> shift) };
        self.models.insert(model.into(), (chance, (count + 1).min(64)));
        bit
    }

    fn raw(&mut self, count: i64) -> i64 {
        (0..count).fold(0, |sum, _| 2 * sum + i64::from(self.with_chance(16_384)))
    }

    fn float(&mut self) -> f64 {
        f32::from_bits(self.raw(32) as u32).into()
    }

    fn number(&mut self, model: &str) -> i64 {
        let k = (0..31).take_while(|i| self.bit(&format!("{model}.longer{i}"))).count() as i64;
        if k == 0 {
            return 0;
        }
        let top = 2 + i64::from(self.bit(&format!("{model}.top{k}")));
        (top << (k - 1)) + self.raw(k - 1) - 1
    }

    fn signed(&mut self, model: &str) -> i64 {
        let size = self.number(model);
        if size != 0 && self.bit(&format!("{model}.negative")) { -size } else { size }
    }

    fn sized(&mut self, k: i64) -> i64 {
        if k == 0 { 0 } else { (1 << (k - 1)) + self.raw(k - 1) }
    }

    fn text(&mut self) -> Vec<i64> {
        (0..self.number("header")).map(|_| self.raw(8)).collect()
    }
}

fn to_front<T: PartialEq>(recent: &mut Vec<T>, value: T, most: usize) {
    recent.retain(|known| *known != value);
    recent.insert(0, value);
    recent.truncate(most);
}

#[derive(Default)]
struct Legs {
    latest: [i64; 2],
    was_ahead: bool,
    side: bool,
}

impl Legs {
    fn read(&mut self, d: &mut Decoder, role: &str) -> [i64; 2] {
        let l = self.latest;
        let a = usize::from(l[1].abs() > l[0].abs());
        let ahead = d.bit(&format!("{role}.ahead{}", self.was_ahead));
        let (axis, backward) = if ahead {
            (a, l[a] < 0)
        } else {
            (d.bit(&format!("{role}.axis{a}")).into(), d.raw(1) == 1)
        };
        let k = d.signed(&format!("{role}.growth")) + i64::from(64 - l[a].abs().leading_zeros());
        let run = d.sized(k);
        let offset = if d.bit(&format!("{role}.small{ahead}")) {
            d.signed(&format!("{role}.little{ahead}"))
        } else {
            let shortfall = d.number(&format!("{role}.shortfall{ahead}"));
            let size = d.sized(k - shortfall);
            self.side = d.bit(&format!("{role}.side{ahead}{}", self.side));
            if self.side { size } else { -size }
        };
        self.was_ahead = ahead;
        let mut leg = [0; 2];
        leg[axis] = if backward { -run } else { run };
        leg[1 - axis] = if backward == (axis == 1) { -offset } else { offset };
        if ahead {
            leg[1 - axis] +=
                ((run * l[1 - a]) as f64 / l[a].abs().max(1) as f64 + 0.5).floor() as i64;
        }
        leg
    }
}

/// Control points in units, and the fills to the left and the right.
type Curve = (Vec<[i64; 2]>, [usize; 2]);

/// And the count of fills.
fn read_chains(d: &mut Decoder) -> (Vec<Curve>, usize) {
    let (mut curves, mut junctions, mut recent, mut fills) = (Vec::new(), Vec::new(), vec![0], 1);
    let (mut at, mut shift, mut closed, mut degree, mut legs) =
        ([0i64; 2], 0, false, 1, Legs::default());
    for _ in 0..d.number("header") {
        shift += d.signed("shift");
        let moved =
            |at: [i64; 2], leg: [i64; 2]| [0, 1].map(|i| ((at[i] >> shift) + leg[i]) << shift);
        let kind =
            if d.bit(&format!("stays{closed}")) { 0 } else { 2 - usize::from(d.bit("returns")) };
        if kind == 1 {
            at = junctions[junctions.len() - 1 - d.number("back0") as usize];
        } else if kind == 2 {
            at = moved(at, [d.signed("way0"), d.signed("way1")]);
            junctions.push(at);
        }
        closed = d.bit(&format!("closes{kind}"));
        let end = closed.then(|| junctions[junctions.len() - 1 - d.number("back1") as usize]);
        let count = 1 + d.number(&format!("curves{}", kind == 2));
        let sides = [0, 1].map(|side| match d.number(&format!("fill{side}{}", kind == 0)) {
            0 => {
                fills += 1;
                fills - 1
            }
            1 => fills - 1 - d.number("old") as usize,
            code => recent[code as usize - 2],
        });
        to_front(&mut recent, sides[1], 32);
        to_front(&mut recent, sides[0], 32);
        for curve in 1..=count {
            degree = 1 + d.number(&format!("degree{degree}"));
            let roles = [&["line"][..], &["first", "last"], &["first", "middle", "last"]];
            let mut points = vec![at];
            for (role, i) in roles[degree as usize - 1].iter().zip(1..) {
                let leg = match end.filter(|_| curve == count && i == degree) {
                    Some(end) => [0, 1].map(|i| (end[i] >> shift) - (at[i] >> shift)),
                    None => legs.read(d, role),
                };
                legs.latest = if leg == [0, 0] { legs.latest } else { leg };
                at = moved(at, leg);
                points.push(at);
            }
            curves.push((points, sides));
        }
        junctions.extend((!closed).then_some(at));
    }
    (curves, fills)
}

#[derive(Default)]
struct Plane {
    first: [i64; 4],
    recent: Vec<[i64; 4]>,
}

impl Plane {
    fn read(
        &mut self,
        d: &mut Decoder,
        name: usize,
        [w, h]: [usize; 2],
        slope: i64,
        nearest: bool,
    ) -> Vec<[i64; 4]> {
        let (mut all, mut sizes): (Vec<[i64; 4]>, Vec<[i64; 4]>) = Default::default();
        for i in 0..w * h {
            let places = match (i % w, i / w) {
                (0, 0) => None,
                (_, 0) => Some([i - 1; 3]),
                (0, _) => Some([i - w; 3]),
                _ => Some([i - 1, i - w, i - w - 1]),
            };
            let [west, north, corner] =
                places.map_or([self.first; 3], |places| places.map(|j| all[j]));
            let e = usize::from(west == north)
                + 2 * usize::from(west == corner)
                + 4 * usize::from(north == corner);
            let known = if !nearest {
                None
            } else if d.bit(&format!("{name}left{e}")) {
                Some(west)
            } else if west != north && d.bit(&format!("{name}above{e}")) {
                Some(north)
            } else {
                (d.number(&format!("{name}rank")) as usize)
                    .checked_sub(1)
                    .map(|rank| self.recent[rank])
            };
            let (mut own, mut size, mut green, mut before) =
                (known.unwrap_or_default(), [0; 4], 0, 0);
            for c in [3, 1, 0, 2].into_iter().filter(|_| known.is_none()) {
                let sum = west[c] + north[c];
                let plain = ((4 * sum + slope * (sum - 2 * corner[c]) + 4) >> 3).clamp(0, 255);
                let predicted = (plain + green).clamp(0, 255);
                let t = places.map(|[west, north, _]| sizes[west][c] + sizes[north][c] + before);
                let class = t.map_or(9, |t: i64| ((t + 1).ilog2() + u32::from(t > 1)).min(8));
                let error = d.signed(&format!("{name}error{c}.{class}"));
                (own[c], size[c], before) =
                    ((predicted + error).rem_euclid(256), error.abs(), error.abs());
                green = if c == 1 { own[c] - predicted } else { green };
            }
            to_front(&mut self.recent, own, 256);
            all.push(own);
            sizes.push(size.map(|size| if i == 0 { size / 4 } else { size }));
        }
        self.first = all[0];
        all
    }
}

#[derive(Clone, Default)]
struct Tile {
    sides: [f64; 4],
    size: [usize; 2],
    colours: Vec<Colour>,
    origin: [f64; 2],
    density: [f64; 2],
}

/// The wrapping, and a lookup of folded coordinates.
pub fn read(payload: &[u8]) -> ([usize; 2], Lookup) {
    let code = u32::from_be_bytes(payload[..4].try_into().unwrap());
    let d =
        &mut Decoder { low: 0, high: u32::MAX, code, rest: &payload[4..], models: HashMap::new() };
    let header = [(); 16].map(|()| d.number("header"));
    let (grid, steps, nearest) = ([header[5], header[6]], [header[9], header[10]], header[14] == 1);
    (0..2 * header[15]).for_each(|_| _ = d.float());
    let tints: Vec<[i64; 3]> =
        (0..d.number("header")).map(|_| (d.text(), [(); 3].map(|()| d.raw(8))).1).collect();
    // The colour that each region shows, after one for no region.
    let mut palette: Vec<Option<[i64; 3]>> = vec![None];
    for _ in 0..d.number("header") {
        _ = (d.number("shared"), d.text());
        let back = d.number("parent") as usize;
        let own = d.bit("coloured").then(|| [(); 3].map(|()| d.raw(8)));
        palette.push(own.or(palette[if back == 0 { 0 } else { palette.len() - back }]));
    }
    let (curves, fill_count) = read_chains(d);

    let slope = d.number("header");
    let mut planes = [Plane::default(), Plane::default()];
    let mut region = 0;
    let mut lattice = |d: &mut Decoder, size: [usize; 2]| {
        let bases = planes[0].read(d, 0, size, slope, nearest);
        let has_regions = palette.len() > 1;
        let weights =
            (!tints.is_empty() || has_regions).then(|| planes[1].read(d, 1, size, slope, nearest));
        if has_regions {
            region = (region + d.signed("region")).rem_euclid(1 << 16);
        }
        let colour = |(i, base): (usize, &[i64; 4])| {
            if let (Some(chosen), Some(responses)) = (palette[region as usize], &weights) {
                let mixed = |c: usize| {
                    responses[i][c] as f64 + (chosen[c] * responses[i][3]) as f64 / 255.0
                };
                let level =
                    |c: usize| if c == 3 { base[3] as f64 } else { mixed(c).min(base[3] as f64) };
                return std::array::from_fn(|c| level(c).round() / 255.0);
            }
            let added = |c: usize| {
                tints
                    .iter()
                    .zip(0..)
                    .map(|(t, k)| t[c] * weights.as_ref().unwrap()[i][k])
                    .sum::<i64>()
            };
            let mixed =
                |c: usize| (base[c] as f64 + added(c) as f64 / 255.0).min(base[3] as f64).round();
            std::array::from_fn(
                |c| if c == 3 || tints.is_empty() { base[c] as f64 } else { mixed(c) } / 255.0,
            )
        };
        Tile { size, colours: bases.iter().enumerate().map(colour).collect(), ..Tile::default() }
    };
    let mut fills: Vec<Vec<Tile>> = (0..fill_count)
        .map(|_| if d.bit("tiled") { vec![] } else { vec![lattice(d, [1, 1])] })
        .collect();
    let (mut last, mut lattices) = ([0i64; 4], Vec::<Tile>::new());
    for tiles in fills.iter_mut().filter(|tiles| tiles.is_empty()) {
        for i in 0..=d.number("tiles") {
            let (shift, from) = (8 - d.number("depth"), [last[2], last[1]]);
            for axis in 0..2 {
                let first = (from[axis] >> shift) + d.signed(&format!("step{}{axis}", i == 0));
                (last[axis], last[axis + 2]) =
                    (first << shift, (first + 1 + d.number(&format!("size{axis}"))) << shift);
            }
            let mut tile = match d.number("same") as usize {
                0 => {
                    let w = 1 + d.number("columns") as usize;
                    let h = 1 + d.number(&format!("rows{}", w.div_ceil(2).ilog2().min(3))) as usize;
                    let tile = lattice(d, [w, h]);
                    lattices.extend((w * h > 1).then(|| tile.clone()));
                    tile
                }
                back => lattices[lattices.len() - back].clone(),
            };
            tile.sides = last.map(|side| side as f64 / 256.0);
            for axis in 0..2 {
                let per_texel = steps[axis] as f64 / grid[axis] as f64;
                (tile.origin[axis], tile.density[axis]) = if tile.size[axis] == 1 {
                    (0.0, 0.0)
                } else if d.bit("stepped") {
                    let side = |end: usize| last[axis + 2 * end] * steps[axis] / (256 * grid[axis]);
                    let [a, b] = [0, 1].map(|end| {
                        (side(end) + d.signed(&format!("margin{end}"))) as f64 / per_texel
                    });
                    (a, (tile.size[axis] - 1) as f64 / (b - a))
                } else {
                    (d.float(), d.float())
                };
            }
            tiles.push(tile);
        }
    }
    (0..4 * d.number("header")).for_each(|_| _ = d.float());
    assert!(d.rest.is_empty());

    let unit = (grid[0].max(grid[1]) as u32).next_power_of_two() as f64 / f64::from(1 << 24);
    let chords = chords(&curves, unit);
    let lookup = move |uv: [f64; 2]| {
        let p = [0, 1].map(|i| uv[i] * grid[i] as f64);
        let mut counts = HashMap::from([(0, 1)]);
        for ([a, b], [left, right]) in chords.get(&((p[1] * 16.0) as i64)).into_iter().flatten() {
            if (a[1] <= p[1]) != (b[1] <= p[1])
                && a[0] + (p[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0]) <= p[0]
            {
                let (entered, quitted) = if a[1] < b[1] { (left, right) } else { (right, left) };
                *counts.entry(*entered).or_default() += 1;
                *counts.entry(*quitted).or_default() -= 1;
            }
        }
        let fill = counts.into_iter().max_by_key(|count| count.1).unwrap().0;
        let distance = |tile: &&Tile| {
            (0..2)
                .map(|i| {
                    (p[i].clamp(tile.sides[i], tile.sides[i + 2] - 1e-12 * tile.sides[i + 2])
                        - p[i])
                        .powi(2)
                })
                .sum::<f64>()
        };
        let tile = fills[fill].iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap();
        let at = [0, 1].map(|i| {
            ((p[i] - tile.origin[i]) * tile.density[i]).clamp(0.0, (tile.size[i] - 1) as f64)
        });
        bilinear(if nearest { at.map(f64::round) } else { at }, |x, y| {
            tile.colours[(y as usize).min(tile.size[1] - 1) * tile.size[0]
                + (x as usize).min(tile.size[0] - 1)]
        })
    };
    ([header[2] as usize, header[3] as usize], Box::new(lookup))
}

type Chord = ([[f64; 2]; 2], [usize; 2]);

/// The curves as short lines in texels, by the sixteenths of a row that they pass.
fn chords(curves: &[Curve], unit: f64) -> HashMap<i64, Vec<Chord>> {
    let mut rows: HashMap<i64, Vec<Chord>> = HashMap::new();
    for (points, sides) in curves {
        let points: Vec<[f64; 2]> = points.iter().map(|p| p.map(|v| v as f64 * unit)).collect();
        let count = if points.len() == 2 { 1 } else { 512 };
        let at = |i: u32| {
            let t = f64::from(i) / f64::from(count);
            let between = |w: &[[f64; 2]]| [0, 1].map(|k| w[0][k] * (1.0 - t) + w[1][k] * t);
            (1..points.len()).fold(points.clone(), |p, _| p.windows(2).map(between).collect())[0]
        };
        for [a, b] in (0..count).map(|i| [at(i), at(i + 1)]) {
            for row in (a[1].min(b[1]) * 16.0) as i64..=(a[1].max(b[1]) * 16.0) as i64 {
                rows.entry(row).or_default().push(([a, b], *sides));
            }
        }
    }
    rows
}
