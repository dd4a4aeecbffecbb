//! Codes a *leg*: the way from one control point to the next, in whole steps.
//!
//! A leg has a *run* along one axis and an *offset* along the other. Where it goes on in about the
//! direction of the leg before, the offset is from that direction, so a smooth join costs little.

use crate::container::coder::{Bit, Coder, Number};

/// Offsets with no more bits than this are rounding, or nothing, and have a model of their own.
const SMALL_BITS: u32 = 3;
/// The bits in the longest run.
const MOST_BITS: i32 = 30;

pub(super) type Leg = [i32; 2];

/// What a leg is of its curve.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Line,
    First,
    Middle,
    Last,
}

#[derive(Default)]
struct OffsetModels {
    is_small: Bit,
    small: Number,
    /// How many bits fewer than the run it has.
    shortfall: Number,
    /// By the side to which the last offset went.
    side: [Bit; 2],
}

#[derive(Default)]
struct RoleModels {
    /// By whether the leg before was.
    is_ahead: [Bit; 2],
    /// By the axis of the leg before.
    axis: [Bit; 2],
    growth: Number,
    /// By whether the leg is ahead.
    offsets: [OffsetModels; 2],
}

#[derive(Default)]
pub(super) struct Legs {
    roles: [RoleModels; 4],
    /// The latest leg that had a length.
    last: Leg,
    last_bits: u32,
    was_ahead: bool,
    went_left: bool,
}

fn bits(magnitude: u32) -> u32 {
    u32::BITS - magnitude.leading_zeros()
}

fn longer_axis(leg: Leg) -> usize {
    usize::from(leg[1].unsigned_abs() > leg[0].unsigned_abs())
}

/// A magnitude of so many bits. The leading one goes without saying.
fn mantissa(coder: &mut Coder, bits: u32, value: u32) -> u32 {
    bits.checked_sub(1).map_or(0, |rest| 1 << rest | coder.raw(rest, value))
}

impl Legs {
    /// Takes a leg that was not coded as the one to go on from.
    pub fn note(&mut self, leg: Leg) {
        if leg != [0, 0] {
            self.last = leg;
            self.last_bits = bits(leg[longer_axis(leg)].unsigned_abs());
        }
    }

    /// How far the last leg's direction goes across, in a run along its longer axis.
    fn drift(&self, run: u32) -> i32 {
        let axis = longer_axis(self.last);
        let (along, across) =
            (i64::from(self.last[axis]).abs().max(1), i64::from(self.last[1 - axis]));
        (2 * i64::from(run) * across + along).div_euclid(2 * along) as i32
    }

    /// Whether a leg is cheaper as going on from the last.
    fn goes_on(&self, leg: Leg) -> bool {
        let axis = longer_axis(self.last);
        let run = leg[axis].unsigned_abs();
        let offset = leg[1 - axis].wrapping_sub(self.drift(run)).unsigned_abs();
        // The axis and the sign that it saves are worth this much more offset.
        const SAVED: u32 = 2;
        run > 0
            && leg[axis].signum() == self.last[axis].signum()
            && offset <= run
            && offset / SAVED <= run.min(leg[1 - axis].unsigned_abs())
            && (offset == 0 || leg[1 - axis] != 0)
    }

    pub fn code(&mut self, coder: &mut Coder, role: Role, leg: Leg) -> Leg {
        let (goes_on, last_axis) = (self.goes_on(leg), longer_axis(self.last));
        let models = &mut self.roles[role as usize];
        let is_ahead = coder.bit(&mut models.is_ahead[usize::from(self.was_ahead)], goes_on);
        let (mut axis, mut is_backward) = (last_axis, self.last[last_axis] < 0);
        if !is_ahead {
            axis = coder.bit(&mut models.axis[last_axis], longer_axis(leg) == 1).into();
            is_backward = coder.raw(1, (leg[axis] < 0).into()) == 1;
        }

        let (run, last_bits) = (leg[axis].unsigned_abs(), self.last_bits as i32);
        let growth = coder.signed(&mut models.growth, bits(run) as i32 - last_bits);
        let run_bits = last_bits.saturating_add(growth).clamp(0, MOST_BITS) as u32;
        let run = mantissa(coder, run_bits, run);

        // With this sign an offset goes to the left of the run, so that a curve keeps its side.
        let leftward = if is_backward == (axis == 0) { 1 } else { -1 };
        let drift = if is_ahead { self.drift(run) } else { 0 };
        let offset = leg[1 - axis].wrapping_sub(drift).wrapping_mul(leftward);
        let models = &mut self.roles[role as usize].offsets[usize::from(is_ahead)];
        let offset = models.code(coder, offset, run_bits, &mut self.went_left);

        let mut leg = [0; 2];
        leg[axis] = if is_backward { -(run as i32) } else { run as i32 };
        leg[1 - axis] = offset.wrapping_mul(leftward).wrapping_add(drift);
        self.was_ahead = is_ahead;
        self.note(leg);
        leg
    }
}

impl OffsetModels {
    fn code(&mut self, coder: &mut Coder, offset: i32, run_bits: u32, went_left: &mut bool) -> i32 {
        let mut magnitude = offset.unsigned_abs();
        if coder.bit(&mut self.is_small, bits(magnitude) <= SMALL_BITS) {
            return coder.signed(&mut self.small, offset);
        }
        let shortfall = coder.number(&mut self.shortfall, run_bits.saturating_sub(bits(magnitude)));
        magnitude = mantissa(coder, run_bits.saturating_sub(shortfall), magnitude);
        *went_left = coder.bit(&mut self.side[usize::from(*went_left)], offset > 0);
        if *went_left { magnitude as i32 } else { -(magnitude as i32) }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn coded(legs: &[Leg]) -> Vec<u8> {
        let (mut encoder, mut models) = (Coder::encoder(), Legs::default());
        legs.iter().for_each(|&leg| assert_eq!(models.code(&mut encoder, Role::Line, leg), leg));
        encoder.into_bytes()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]
        #[test]
        fn any_legs_come_back(parts in prop::collection::vec((any::<[i32; 2]>(), 2..32u32, 2..32u32), 0..40)) {
            let legs: Vec<Leg> = parts.iter().map(|&([x, y], a, b)| [x >> a, y >> b]).collect();
            let bytes = coded(&legs);
            let (mut decoder, mut models) = (Coder::decoder(&bytes), Legs::default());
            for leg in legs {
                prop_assert_eq!(models.code(&mut decoder, Role::Line, [0; 2]), leg);
            }
        }
    }

    #[test]
    fn legs_in_one_direction_cost_only_their_runs() {
        let legs: Vec<Leg> =
            (0..800).map(|i| 342 + i * 37 % 300).map(|n| [3 * n, -2 * n]).collect();
        // Each run has ten bits after its leading one.
        assert!((1000..1040).contains(&coded(&legs).len()));
    }
}
