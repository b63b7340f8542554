//! Thins the tiers of a copy.

use crate::grid::{Tier, TierId, Tolerance};

/// Thins a tier as far as is hard to hear, and rounds its values for those who read them.
pub(super) fn thinned(id: TierId, tier: &Tier, coarseness: f64) -> Tier {
    let (Tolerance::Absolute(tolerance) | Tolerance::Relative(tolerance)) =
        id.properties().grid_tolerance;
    let is_ratio = matches!(id.properties().grid_tolerance, Tolerance::Relative(_));
    let thin = |tier: &Tier| finer_where_moving(tier, [tolerance, tolerance * coarseness]);
    let mapped = |tier: &Tier, map: &dyn Fn(f64) -> f64| -> Tier {
        tier.points().iter().map(|point| (point.time_s, map(point.value))).collect()
    };
    let thin =
        if is_ratio { mapped(&thin(&mapped(tier, &f64::ln)), &f64::exp) } else { thin(tier) };
    mapped(&thin, &|value| (value * 1000.0).round() / 1000.0)
}

/// Thins to the first tolerance where that leaves long lines, and to the second elsewhere.
fn finer_where_moving(tier: &Tier, [coarse, fine]: [f64; 2]) -> Tier {
    const RESTING_S: f64 = 0.1;
    let outline = tier.thinned(coarse);
    if fine >= coarse {
        return outline;
    }
    let is_moving = |time_s: f64| {
        let next = outline.points().partition_point(|point| point.time_s < time_s);
        let around = outline.points().get(next.saturating_sub(1)..=next);
        around.is_some_and(|ends| ends[ends.len() - 1].time_s - ends[0].time_s < RESTING_S)
    };
    let detail = tier.thinned(fine);
    let details = detail.points().iter().filter(|point| is_moving(point.time_s));
    details.chain(outline.points()).map(|point| (point.time_s, point.value)).collect()
}
