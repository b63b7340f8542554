//! The tiers that words move, at one instant.

use std::ops::Range;

/// The values are relative to a patch, so that any voice can sing them. The constants index them.
pub(crate) type Posture = [f32; 16];

/// F1 to F3 of a man, in Hz.
pub(crate) const FORMANTS: Range<usize> = 0..3;
/// How far the nasal antiformant is moved up, in Hz.
pub(crate) const NASALITY: usize = 3;
/// Factors on B1 to B3.
pub(crate) const BANDWIDTHS: Range<usize> = 4..7;
/// Added to the spectral tilt, in dB.
pub(crate) const TILT: usize = 7;
/// A factor on the patch's glottal source. The amplitudes below are parts of that source's.
pub(crate) const VOICING: usize = 8;
pub(crate) const ASPIRATION: usize = 9;
/// Frication through its formants 2 to 6, and then through the bypass.
pub(crate) const FRICATION: Range<usize> = 10..16;

/// The tiers that follow the tongue and the velum, which are slow. The others switch with the source.
pub(super) const SLOW: Range<usize> = 0..4;

/// A schwa.
pub(crate) const NEUTRAL: Posture =
    [500.0, 1500.0, 2500.0, 0.0, 1.0, 1.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];

#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub time_s: f32,
    pub posture: Posture,
}

/// Straight between points, and level beyond their ends.
pub(crate) fn posture_at(points: &[Point], time_s: f32) -> Option<Posture> {
    posture_near(points, time_s, &mut points.partition_point(|point| point.time_s <= time_s))
}

/// The same, and quick if `cursor` is left from a time close by.
#[inline(always)]
pub(crate) fn posture_near(points: &[Point], time_s: f32, cursor: &mut usize) -> Option<Posture> {
    let is_past = |index: usize| points.get(index).map(|point| point.time_s <= time_s);
    if is_past(*cursor) == Some(true) || (*cursor > 0 && is_past(*cursor - 1) != Some(true)) {
        *cursor = points.partition_point(|point| point.time_s <= time_s);
    }
    let next = *cursor;
    let before = points.get(next.saturating_sub(1))?;
    let Some(after) = points.get(next).filter(|_| next > 0) else { return Some(before.posture) };
    let share = (time_s - before.time_s) / (after.time_s - before.time_s);
    let [from, to] = [&before.posture, &after.posture];
    Some(std::array::from_fn(|tier| from[tier] + share * (to[tier] - from[tier])))
}
