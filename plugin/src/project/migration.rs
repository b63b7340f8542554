//! Brings what an earlier release saved up to date.

use klattice_core::copy;
use klattice_core::grid::Grid;
use klattice_core::params::Param;
use serde_json::{Map, Value, json};

use super::fields::{CLIP, CLIP_NAME, Fields};
use super::packing;
use super::takes::TAKE_NAME;

/// The copy's latency, by which a take was stamped late unless `compensate_latency` was on.
const TAKE_LATENESS_S: f64 = 0.015;

/// `params` is all that a state of format 1 has.
pub(crate) fn migrate(params: &mut Map<String, Value>, fields: &mut Fields) {
    let human = Param::Human.spec().id;
    params.remove("rpn_and_pedals");
    // The first release had neither of these two.
    let was_compensated = match params.remove("compensate_latency") {
        Some(switch) => switch["bool"] != false,
        None => params.contains_key(human),
    };
    params.entry(human).or_insert(json!({"f32": 0.0}));

    if !was_compensated
        && fields.get(CLIP_NAME).is_some_and(|name| name == TAKE_NAME)
        && let Some(clip) = fields.get_mut(CLIP)
        && let Ok(take) = packing::unpack(clip)
        && let Ok(on_time) = packing::pack(&take.shifted(-TAKE_LATENESS_S))
    {
        *clip = on_time;
    }
}

/// A copy from the first release has no anchors, and needs them to follow an edit.
pub(crate) fn with_anchors(mut clip: Grid) -> Grid {
    copy::anchor(&mut clip);
    clip
}
