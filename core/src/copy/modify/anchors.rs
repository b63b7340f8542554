//! Keeps a copy's grid editable.
//!
//! Praat's amplitudes are absolute, so a grid cannot make them follow F1 to F3 by itself. It carries
//! the formants that they were fitted around instead, as the frequencies of three antiformants that
//! have no bandwidth and so never sound. A fourth keeps the sung pitch, once that has been edited.

use std::borrow::Cow;

use super::pitch_shift::shifted;
use super::rework::rework;
use super::vowel_edits::follow;
use crate::copy::fit::tract;
use crate::copy::sound::Sound;
use crate::copy::tiers::EDITED;
use crate::exchange::{live_to_praat, praat_to_live};
use crate::grid::{Bank, Grid, Live, Tier, TierId};
use crate::params::Param;
use crate::player::RenderError;

/// The tiers in which a copy's grid keeps F1 to F3 as they were recorded.
pub const ANCHOR_TIERS: [TierId; 3] = [
    TierId::frequency(Bank::TrachealAnti, 6),
    TierId::frequency(Bank::TrachealAnti, 7),
    TierId::frequency(Bank::TrachealAnti, 8),
];

/// The tier in which it keeps the pitch as it was sung. Until the first edit of that, it is empty.
pub const PITCH_ANCHOR: TierId = TierId::frequency(Bank::TrachealAnti, 5);
/// A project rounds the two apart by less than this, and no harmonic changes its level in it.
const SAME_PITCH_RATIO: f64 = 3e-3;

/// Rounding in another program is not an edit.
const SAME_RATIO: f64 = 5e-4;

fn formant_tier(index: usize) -> TierId {
    TierId::frequency(Bank::Oral, index + 1)
}

/// Whether a grid has the tiers that every copy has in its tract, and nothing else in the anchors' slots.
fn can_be_anchored<Levels>(grid: &Grid<Levels>) -> bool {
    let has = |param: Param| param.spec().tier.is_some_and(|id| !grid.tier(id).is_empty());
    let tiers = tract::FORMANTS.iter().flat_map(|formant| formant.tiers);
    tiers.filter(|tier| !tier.is_parallel_only()).all(has)
        && (5..=8).all(|number| grid.tier(TierId::bandwidth(Bank::TrachealAnti, number)).is_empty())
}

/// Whether a grid is a copy that knows the formants that it was recorded with.
pub fn is_anchored<Levels>(grid: &Grid<Levels>) -> bool {
    can_be_anchored(grid) && ANCHOR_TIERS.iter().all(|&id| !grid.tier(id).is_empty())
}

/// Gives a copy that has no anchors its present F1 to F3 as anchors. Other grids stay as they are.
pub fn anchor<Levels>(grid: &mut Grid<Levels>) {
    if can_be_anchored(grid) && !is_anchored(grid) {
        anchor_here(grid);
    }
}

fn anchor_here<Levels>(grid: &mut Grid<Levels>) {
    for (index, id) in ANCHOR_TIERS.into_iter().enumerate() {
        *grid.tier_mut(id) = grid.tier(formant_tier(index)).clone();
    }
}

/// A copy's grid in which all that depends on F1 to F3 and the pitch has followed their edits, so
/// that Praat renders the edited vowels. A grid with no edits or no anchors comes back borrowed.
///
/// ```
/// use klattice_core::copy;
/// use klattice_core::grid::{Bank, Tier, TierId};
///
/// let buzz: Vec<f32> = (0..4000).map(|index| (index % 128) as f32 / 640.0 - 0.1).collect();
/// let grid = copy::to_grid(&buzz, 16_000.0)?;
/// let edited = grid.with(TierId::frequency(Bank::Oral, 2), Tier::constant(2200.0));
/// let followed = copy::follow_edits(&edited)?;
/// let a2 = TierId::amplitude(Bank::Oral, 2);
/// assert_ne!(followed.tier(a2), edited.tier(a2));
/// # Ok::<(), klattice_core::player::RenderError>(())
/// ```
pub fn follow_edits(grid: &Grid) -> Result<Cow<'_, Grid>, RenderError> {
    if !is_anchored(grid) || !has_edits(grid) {
        return Ok(Cow::Borrowed(grid));
    }
    let mut live = praat_to_live(grid)?;
    follow_live_edits(&mut live);
    live_to_praat(&live).map(Cow::Owned)
}

fn has_edits(grid: &Grid) -> bool {
    !grid.tier(PITCH_ANCHOR).is_empty()
        || ANCHOR_TIERS.into_iter().enumerate().any(|(index, anchor)| {
            let tiers = [formant_tier(index), anchor].map(|id| grid.tier(id));
            tiers.iter().flat_map(|tier| tier.points()).any(|point| {
                let [hz, anchor_hz] = tiers.map(|tier| tier.value_at(point.time_s).unwrap_or(0.0));
                (hz - anchor_hz).abs() > SAME_RATIO * anchor_hz.abs()
            })
        })
}

/// [`follow_edits`] for an anchored grid of live values.
pub(crate) fn follow_live_edits(live: &mut Grid<Live>) {
    let read = |grid: &Grid<Live>, id, time_s| grid.tier(id).value_at(time_s).unwrap_or(0.0) as f32;
    let sung_pitch_hz = |grid: &Grid<Live>, time_s| {
        let [sung_hz, hz] = [PITCH_ANCHOR, TierId::Pitch].map(|id| grid.tier(id).value_at(time_s));
        let is_edited = (hz? / sung_hz? - 1.0).abs() > SAME_PITCH_RATIO;
        is_edited.then_some(Param::Pitch.spec().constrain(sung_hz? as f32))
    };
    let is_edited = |grid: &Grid<Live>, time_s| {
        sung_pitch_hz(grid, time_s).is_some()
            || (0..3).any(|index| {
                read(grid, formant_tier(index), time_s) != read(grid, ANCHOR_TIERS[index], time_s)
            })
    };
    rework(live, is_edited, |grid, time_s, tiers| {
        let anchor_hz =
            |index: usize| EDITED[index].spec().constrain(read(grid, ANCHOR_TIERS[index], time_s));
        let (pitch_hz, sung_hz) = (tiers[Param::Pitch], sung_pitch_hz(grid, time_s));
        tiers.set(Param::Pitch, sung_hz.unwrap_or(pitch_hz));
        follow(tiers, std::array::from_fn(anchor_hz));
        if sung_hz.is_some() {
            shifted(&Sound::read(tiers), pitch_hz, 1.0).write_voice(tiers);
        }
    });
    *live.tier_mut(PITCH_ANCHOR) = Tier::new();
    anchor_here(live);
}
