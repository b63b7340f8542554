//! Brings a state of format 1 up to date.

use std::collections::BTreeMap;

use klattice_core::copy;
use klattice_core::grid::Grid;
use klattice_core::lyrics::with_hyphens_as_holds;
use klattice_core::params::Param;
use klattice_core::player::{Model, RenderOptions};
use klattice_core::voices::REFERENCE_RATE_HZ;
use serde_json::{Map, Value};

use super::packing::{self, Packing};
use super::takes::{Origin, StoredTake, TAKE_NAME};

/// The fields of its one clip, and of the notes that had been sung.
pub(super) const CLIP_FIELDS: [&str; 3] = ["clip", "clip_name", "clip_levels"];
pub(super) const PLACES: &str = "lyrics_places";

/// The field of the words, in every format.
pub(super) const LYRICS: &str = "lyrics";

const COPY_LATENCY_S: f64 = 0.015;
const LEAD_S: f64 = 0.4;

/// How much later the take and the notes of an old state belong than it says, in seconds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Delays {
    pub take_s: f64,
    pub notes_s: f64,
}

/// `params` is all that the state has. In a host whose position `trails`, format 1 stamped everything
/// early by the latency.
pub(crate) fn migrate(
    (params, fields): (&mut Map<String, Value>, &mut BTreeMap<String, String>),
    is_effect: bool,
    trails: bool,
) -> Delays {
    // Format 1 joined no words across a spaced hyphen.
    fields.entry(LYRICS.into()).and_modify(|text| *text = with_hyphens_as_holds(text));
    let human = Param::Human.spec().id;
    params.remove("rpn_and_pedals");
    // The first release had neither of these two, and stamped a take late by the copy's latency.
    let was_compensated = match params.remove("compensate_latency") {
        Some(switch) => switch["bool"] != false,
        None => params.contains_key(human),
    };

    let has_lead = params.get(Param::LyricsLead.spec().id).is_some_and(|it| it["bool"] == true);
    let latency_s =
        f64::from(has_lead) * LEAD_S + f64::from(is_effect && was_compensated) * COPY_LATENCY_S;
    let notes_s = if trails { latency_s } else { 0.0 };
    Delays { take_s: notes_s - f64::from(!was_compensated) * COPY_LATENCY_S, notes_s }
}

/// The clip in [`CLIP_FIELDS`], if there is one.
pub(super) fn clip(
    fields: &BTreeMap<String, String>,
    delay_s: f64,
    has_lyrics: bool,
) -> Result<Option<StoredTake>, String> {
    let [packed, name, levels] = CLIP_FIELDS.map(|key| fields.get(key).map(String::as_str));
    let (Some(packed), name) = (packed, name.unwrap_or_default()) else { return Ok(None) };
    let grid = with_anchors(packing::unpack(packed, Packing::Praat)?);
    // They say whose they are, since the first release changed the clip and kept them.
    let fingerprint =
        format!("{}:{} ", packed.len(), packed.get(packed.len().saturating_sub(8)..).unwrap_or(""));
    let levels = levels.and_then(|levels| levels.strip_prefix(&fingerprint)?.parse().ok());
    if name != TAKE_NAME {
        return StoredTake::new(name, Origin::File, grid, levels).map(Some);
    }
    // A copy of a voice is parallel.
    let is_sung =
        has_lyrics && RenderOptions::suiting(&grid, REFERENCE_RATE_HZ).model != Model::Parallel;
    let origin = if is_sung { Origin::Words } else { Origin::Voice };
    StoredTake::new(&format!("{TAKE_NAME} 1"), origin, grid.shifted(delay_s), levels).map(Some)
}

/// A copy from the first release has no anchors, and needs them to follow an edit.
pub(crate) fn with_anchors(mut clip: Grid) -> Grid {
    copy::anchor(&mut clip);
    clip
}
