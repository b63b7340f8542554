//! Changes a tier's values within a stretch, with smooth joins.

use std::f64::consts::FRAC_PI_2;

use super::Span;
use crate::grid::{Grid, Tier};

/// About as long as a quick formant transition.
const JOIN_S: f64 = 0.025;
const JOIN_STEPS: u8 = 4;

/// How much of an edit applies: a raised cosine within each end of the span, and 1 between. An end
/// of the grid needs no join. The first and last points bound all that is changed.
pub(super) fn easing<Levels>(grid: &Grid<Levels>, span: &Span) -> Tier {
    let join_s = JOIN_S.min((span.end - span.start) / 4.0);
    let join = |edge_s: f64, inward_s: f64, is_open: bool| {
        (0..=JOIN_STEPS).filter(move |&step| step == 0 || !is_open).map(move |step| {
            let part = f64::from(step) / f64::from(JOIN_STEPS);
            (edge_s + part * inward_s, if is_open { 1.0 } else { (FRAC_PI_2 * part).sin().powi(2) })
        })
    };
    let start = join(span.start, join_s, span.start <= grid.start_s);
    start.chain(join(span.end, -join_s, span.end >= grid.end_s)).collect()
}

/// `tier` with `change(time_s, value, share)` in the place of its values where `shares` is not 0.
pub(super) fn changed(tier: &Tier, shares: &Tier, change: impl Fn(f64, f64, f64) -> f64) -> Tier {
    let (Some(first), Some(last)) = (shares.points().first(), shares.points().last()) else {
        return tier.clone();
    };
    let inside = first.time_s..=last.time_s;
    let own = tier.points().iter().filter(|point| inside.contains(&point.time_s));
    let edited = own.chain(shares.points()).filter_map(|point| {
        let (value, share) = (tier.value_at(point.time_s)?, shares.value_at(point.time_s)?);
        Some((point.time_s, if share != 0.0 { change(point.time_s, value, share) } else { value }))
    });
    let kept = tier.points().iter().filter(|point| !inside.contains(&point.time_s));
    edited.chain(kept.map(|point| (point.time_s, point.value))).collect()
}

/// `new`, within the limits or at least no further outside them than `old` was.
pub(super) fn kept_within(old: f64, new: f64, [low, high]: [f64; 2]) -> f64 {
    new.max(low.min(old)).min(high.max(old))
}
