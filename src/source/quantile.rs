//! A statistic that specks do not move.

/// The value that a share of the others lie below. None if there are none.
pub(super) fn quantile(values: impl Iterator<Item = f32>, share: f32) -> Option<f32> {
    let mut values: Vec<f32> = values.collect();
    let place = (share * values.len().checked_sub(1)? as f32) as usize;
    Some(*values.select_nth_unstable_by(place, f32::total_cmp).1)
}
