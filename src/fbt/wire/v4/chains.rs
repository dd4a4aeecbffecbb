//! Codes a map's chains. A *junction* is a place where one has started or ended, and is named again
//! by how many newer ones there are.

use rustc_hash::FxHashMap;

use super::legs::{Leg, Legs, Role};
use super::{File, Recent};
use crate::container::coder::{Bit, Coder, Number};
use crate::fbt::map::{Chain, FARTHEST_SITE, FillId, Sides, Site, UNIT_BITS};
use crate::guard::error::require;
use crate::{Error, Result};

const RECENT_FILLS: usize = 32;
// The codes of fills. From the last on, they are ranks among the recent ones.
const NEW_FILL: u32 = 0;
const OLD_FILL: u32 = 1;
const RECENT_FILL: u32 = 2;
const OUT_OF_RANGE: Error = Error::Corrupt("an index is out of range");

/// Where a chain starts.
#[derive(Clone, Copy)]
enum Start {
    LastEnd,
    /// So many before the newest.
    Junction(u32),
    /// So many steps from the last end.
    New(Leg),
}

/// All of a chain but its curves.
#[derive(Clone, Copy)]
struct Head {
    shift: u32,
    start: Start,
    /// The junction at which it ends, so many before the newest. None for a new one.
    end: Option<u32>,
    curves: u32,
}

struct Models {
    shift: Number,
    is_at_last_end: [Bit; 2],
    is_at_junction: Bit,
    /// Of a start, and of an end.
    back: [Number; 2],
    way: [Number; 2],
    /// By the kind of start.
    ends_at_junction: [Bit; 3],
    curves: [Number; 2],
    /// By the side, and by whether the chain starts at the last one's end.
    fill: [[Number; 2]; 2],
    old_fill: Number,
    /// By the degree before.
    degree: [Number; 3],
    legs: Legs,
    recent_fills: Recent<FillId>,
    fill_count: u32,
    last: Head,
    last_degree: u8,
}

impl Models {
    fn new() -> Box<Self> {
        let (shift, is_at_last_end, is_at_junction, back, way, ends_at_junction) =
            Default::default();
        let (curves, fill, old_fill, degree, legs) = Default::default();
        let mut recent_fills = Recent::new(RECENT_FILLS);
        recent_fills.note(FillId::OUTSIDE);
        let last = Head { shift: 0, start: Start::LastEnd, end: None, curves: 1 };
        Box::new(Self {
            shift,
            is_at_last_end,
            is_at_junction,
            back,
            way,
            ends_at_junction,
            curves,
            fill,
            old_fill,
            degree,
            legs,
            recent_fills,
            fill_count: 1,
            last,
            last_degree: 1,
        })
    }

    fn head(&mut self, coder: &mut Coder, head: Head) -> Head {
        let change = coder.signed(&mut self.shift, head.shift as i32 - self.last.shift as i32);
        let shift = self.last.shift.wrapping_add_signed(change).min(UNIT_BITS);
        let model = &mut self.is_at_last_end[usize::from(self.last.end.is_some())];
        let (back, way) = match head.start {
            Start::LastEnd => (None, [0; 2]),
            Start::Junction(back) => (Some(back), [0; 2]),
            Start::New(way) => (None, way),
        };
        let (start, kind) = if coder.bit(model, matches!(head.start, Start::LastEnd)) {
            (Start::LastEnd, 0)
        } else if coder.bit(&mut self.is_at_junction, back.is_some()) {
            (Start::Junction(coder.number(&mut self.back[0], back.unwrap_or(0))), 1)
        } else {
            (Start::New([0, 1].map(|i| coder.signed(&mut self.way[i], way[i]))), 2)
        };
        let is_known = coder.bit(&mut self.ends_at_junction[kind], head.end.is_some());
        let end = is_known.then(|| coder.number(&mut self.back[1], head.end.unwrap_or(0)));
        let curves = coder.number(&mut self.curves[kind / 2], head.curves - 1).saturating_add(1);
        self.last = Head { shift, start, end, curves };
        self.last
    }

    /// Those of the chain whose head was coded last.
    fn sides(&mut self, coder: &mut Coder, sides: Sides) -> Result<Sides> {
        let left = self.fill(coder, 0, sides.left)?;
        let right = self.fill(coder, 1, sides.right)?;
        [right, left].into_iter().for_each(|fill| self.recent_fills.note(fill));
        Ok(Sides { left, right })
    }

    fn fill(&mut self, coder: &mut Coder, side: usize, fill: FillId) -> Result<FillId> {
        let unlisted = if fill.0 == self.fill_count { NEW_FILL } else { OLD_FILL };
        let code = self.recent_fills.rank(fill).map_or(unlisted, |rank| RECENT_FILL + rank);
        let goes_on = matches!(self.last.start, Start::LastEnd);
        let newest = self.fill_count - 1;
        let found = match coder.number(&mut self.fill[side][usize::from(goes_on)], code) {
            NEW_FILL => {
                self.fill_count += 1;
                Some(FillId(newest + 1))
            }
            OLD_FILL => {
                let back = coder.number(&mut self.old_fill, newest.saturating_sub(fill.0));
                newest.checked_sub(back).map(FillId)
            }
            code => self.recent_fills.get(code - RECENT_FILL),
        };
        found.ok_or(OUT_OF_RANGE)
    }

    fn degree(&mut self, coder: &mut Coder, degree: u8) -> u8 {
        let model = &mut self.degree[usize::from(self.last_degree - 1)];
        self.last_degree = coder.number(model, u32::from(degree - 1)).min(2) as u8 + 1;
        self.last_degree
    }
}

fn role(degree: u8, leg: u8) -> Role {
    match (degree, leg) {
        (1, _) => Role::Line,
        (_, 0) => Role::First,
        (3, 1) => Role::Middle,
        _ => Role::Last,
    }
}

/// In steps of two to the power of `shift`.
fn leg_between(from: Site, to: Site, shift: u32) -> Leg {
    [0, 1].map(|i| (to[i] >> shift) - (from[i] >> shift))
}

fn site_after(from: Site, leg: Leg, shift: u32) -> Result<Site> {
    let site = [0, 1].map(|i| (i64::from(from[i] >> shift) + i64::from(leg[i])) << shift);
    require(site.iter().all(|v| v.abs() <= FARTHEST_SITE.into()), "a point is out of range")?;
    Ok(site.map(|v| v as i32))
}

/// Returns the count of fills.
pub(super) fn write(file: &mut File, chains: &[Chain]) -> usize {
    file.numbers([chains.len() as u32]);
    let (coder, mut models) = (&mut file.coder, Models::new());
    let mut junctions: FxHashMap<Site, u32> = FxHashMap::default();
    // How many newer junctions there are, unless it is a new one.
    let mut back_to = |site: Site| {
        let count = junctions.len() as u32;
        let number = *junctions.entry(site).or_insert(count);
        (number < count).then(|| count - 1 - number)
    };
    let mut last_end = None;
    for chain in chains {
        let (first, last) = (chain.points[0], chain.points[chain.points.len() - 1]);
        let shift = chain.shift.into();
        let start = match back_to(first) {
            _ if last_end == Some(first) => Start::LastEnd,
            Some(back) => Start::Junction(back),
            None => Start::New(leg_between(last_end.unwrap_or_default(), first, shift)),
        };
        let end = back_to(last);
        models.head(coder, Head { shift, start, end, curves: chain.degrees.len() as u32 });
        // An encoder names no fill that is out of range.
        _ = models.sides(coder, chain.sides);

        let mut legs = chain.points.windows(2).map(|pair| leg_between(pair[0], pair[1], shift));
        for &degree in &chain.degrees {
            models.degree(coder, degree);
            for i in 0..degree {
                let leg = legs.next().unwrap_or_default();
                match legs.len() == 0 && end.is_some() {
                    true => models.legs.note(leg),
                    false => _ = models.legs.code(coder, role(degree, i), leg),
                }
            }
        }
        last_end = Some(last);
    }
    models.fill_count as usize
}

/// Returns the count of fills too.
pub(super) fn read(file: &mut File) -> Result<(Vec<Chain>, usize)> {
    let [count] = file.numbers([0]);
    let (mut chains, mut models) = (Vec::new(), Models::new());
    let mut junctions: Vec<Site> = Vec::new();
    let known = |junctions: &[Site], back: u32| {
        junctions.iter().rev().nth(back as usize).copied().ok_or(OUT_OF_RANGE)
    };
    let mut at = Site::default();
    for _ in 0..count {
        file.claim::<[Chain; 2]>(1)?;
        let Head { shift, start, end, curves } = models.head(&mut file.coder, models.last);
        let unknown = Sides { left: FillId::OUTSIDE, right: FillId::OUTSIDE };
        let sides = models.sides(&mut file.coder, unknown)?;
        match start {
            Start::LastEnd => {}
            Start::Junction(back) => at = known(&junctions, back)?,
            Start::New(way) => {
                at = site_after(at, way, shift)?;
                junctions.push(at);
            }
        }
        let end = end.map(|back| known(&junctions, back)).transpose()?;

        let mut chain = Chain { sides, shift: shift as u8, degrees: Vec::new(), points: vec![at] };
        for curve in 1..=curves {
            file.claim::<[Site; 4]>(1)?;
            let degree = models.degree(&mut file.coder, 1);
            chain.degrees.push(degree);
            for i in 0..degree {
                if let Some(end) = end.filter(|_| curve == curves && i + 1 == degree) {
                    models.legs.note(leg_between(at, end, shift));
                    at = end;
                } else {
                    let leg = models.legs.code(&mut file.coder, role(degree, i), [0; 2]);
                    at = site_after(at, leg, shift)?;
                }
                chain.points.push(at);
            }
        }
        junctions.extend(end.is_none().then_some(at));
        chains.push(chain);
    }
    Ok((chains, models.fill_count as usize))
}
