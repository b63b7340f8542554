//! Changes a copy's grid an instant at a time, as the controls change a live copy.

use crate::copy::thinning::thinned;
use crate::copy::tiers::{TIERS, silence};
use crate::exchange::cancel_spare_formants;
use crate::grid::{Grid, Live, Tier, TierId};
use crate::params::{Param, Patch};

/// The instants are a hop of the copy apart, or there are this many if that makes fewer.
const STEP_S: f64 = 0.004;
const MAX_STEPS: f64 = 1e6;
/// A smaller change than this, in a tier's own unit, is rounding.
const LEAST_CHANGE: f32 = 1e-3;

/// The tiers of a copy's grid of live values at one time.
pub(crate) fn tiers_at(live: &Grid<Live>, time_s: f64) -> Patch {
    let read =
        |&param: &Param| Some((param, live.tier(param.spec().tier?).value_at(time_s)? as f32));
    silence().with(TIERS.iter().filter_map(read))
}

/// Lets `change` alter the tiers at each instant that `is_wanted`. A tier keeps its points wherever
/// it is left alone, and an empty one stays empty.
pub(crate) fn rework(
    live: &mut Grid<Live>,
    is_wanted: impl Fn(&Grid<Live>, f64) -> bool,
    change: impl Fn(&Grid<Live>, f64, &mut Patch),
) {
    let steps = (live.duration_s() / STEP_S).ceil().clamp(1.0, MAX_STEPS);
    let (start_s, step_s) = (live.start_s, live.duration_s() / steps);
    let time_of = |step: usize| start_s + step as f64 * step_s;

    // For each tier, the steps at which it changes, and by how much.
    let mut changes = vec![Vec::new(); TIERS.len()];
    for step in (0..=steps as usize).filter(|&step| is_wanted(live, time_of(step))) {
        let before = tiers_at(live, time_of(step));
        let mut after = before.clone();
        change(live, time_of(step), &mut after);
        for (changes, &tier) in changes.iter_mut().zip(TIERS) {
            let by = after[tier] - before[tier];
            if by.abs() > LEAST_CHANGE {
                changes.push((step, f64::from(by)));
            }
        }
    }
    for (tier, changes) in TIERS.iter().zip(changes).filter(|(_, changes)| !changes.is_empty()) {
        if let Some(id) = tier.spec().tier.filter(|&id| !live.tier(id).is_empty()) {
            *live.tier_mut(id) = with_changes(id, live.tier(id), &changes, &time_of);
        }
    }
    cancel_spare_formants(live);
}

/// A tier plus changes at some steps. Away from those it keeps its points.
fn with_changes(
    id: TierId,
    tier: &Tier,
    changes: &[(usize, f64)],
    time_of: &dyn Fn(usize) -> f64,
) -> Tier {
    let (mut points, mut kept) = (Vec::new(), tier.points());
    for run in changes.chunk_by(|earlier, later| earlier.0 + 1 == later.0) {
        let [first, last] = [run[0].0, run[run.len() - 1].0];
        let ends = [(first.saturating_sub(1), 0.0), (last + 1, 0.0)];
        let added: Tier = run.iter().chain(&ends).map(|&(step, by)| (time_of(step), by)).collect();
        let [start, end] =
            ends.map(|(step, _)| kept.partition_point(|point| point.time_s < time_of(step)));
        let changed = |time_s: f64| {
            let [value, by] = [tier, &added].map(|tier| tier.value_at(time_s).unwrap_or(0.0));
            (time_s, value + by)
        };
        let times_s = added.points().iter().chain(&kept[start..end]).map(|point| point.time_s);
        points.extend_from_slice(&kept[..start]);
        points.extend_from_slice(thinned(id, &times_s.map(changed).collect(), 1.0).points());
        kept = &kept[end..];
    }
    points.iter().chain(kept).map(|point| (point.time_s, point.value)).collect()
}
