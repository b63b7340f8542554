//! Makes a grid that sounds from the tracks that a table or an analysis has.

use super::level;
use crate::copy::{ANCHOR_TIERS, is_anchored};
use crate::grid::{Aspect, Bank, Grid, Point, Tier, TierId};

const PITCH_HZ: f64 = 120.0;
const VOICING_DB: f64 = 90.0;
/// Voicing at this level is not heard, and is near enough for a ramp in dB to be a fade.
const MUTED_DB: f64 = 0.0;
/// Voicing at this level stays unheard under the faintest noise.
const OFF_DB: f64 = -100.0;

/// `levels` are those of the output, in dB re full scale. A pitch of 0 is unvoiced.
pub fn complete(mut grid: Grid, levels: &Tier) -> Grid {
    complete_formants(&mut grid);
    let stated_pitch = grid.tier(TierId::Pitch).clone();
    grid.tier_mut(TierId::Pitch).retain(|point| point.value > 0.0);
    fill(&mut grid, TierId::Pitch, Tier::constant(PITCH_HZ));
    if levels.is_empty() {
        complete_voicing(&mut grid, &stated_pitch);
    } else {
        level::follow(&mut grid, levels, |time_s| is_voiced(&stated_pitch, time_s));
    }
    grid
}

fn fill(grid: &mut Grid, id: TierId, default: Tier) {
    if grid.tier(id).is_empty() {
        *grid.tier_mut(id) = default;
    }
}

fn complete_formants(grid: &mut Grid) {
    let is_copy = is_anchored(grid);
    for bank in Bank::ALL.into_iter().filter(|&bank| bank != Bank::Delta) {
        for number in 1..=grid.slots(bank, Aspect::Frequency) {
            let frequencies = grid.tier(TierId::frequency(bank, number)).points();
            let is_anchor = is_copy && ANCHOR_TIERS.contains(&TierId::frequency(bank, number));
            if frequencies.is_empty() || is_anchor {
                continue;
            }
            let bandwidth = |point: &Point| (point.time_s, 50.0 + point.value / 20.0);
            let bandwidths = frequencies.iter().map(bandwidth).collect();
            fill(grid, TierId::bandwidth(bank, number), bandwidths);
            if bank == Bank::Frication {
                fill(grid, TierId::amplitude(bank, number), Tier::constant(0.0));
            }
        }
    }
}

fn complete_voicing(grid: &mut Grid, stated_pitch: &Tier) {
    let noises = [TierId::AspirationAmplitude, TierId::FricationAmplitude];
    let is_noise_only =
        stated_pitch.is_empty() && noises.iter().any(|&id| !grid.tier(id).is_empty());
    let default_db = if is_noise_only { OFF_DB } else { VOICING_DB };
    fill(grid, TierId::VoicingAmplitude, Tier::constant(default_db));
    if stated_pitch.points().iter().any(|point| point.value == 0.0) {
        let voicing = grid.tier(TierId::VoicingAmplitude);
        let gate = |&Point { time_s, .. }: &Point| {
            let level_db = voicing.value_at(time_s).unwrap_or(VOICING_DB);
            (
                time_s,
                if is_voiced(stated_pitch, time_s) { level_db } else { level_db.min(MUTED_DB) },
            )
        };
        let gated = stated_pitch.points().iter().chain(voicing.points()).map(gate).collect();
        *grid.tier_mut(TierId::VoicingAmplitude) = gated;
    }
}

/// A pitch of 0 means unvoiced.
fn is_voiced(stated_pitch: &Tier, time_s: f64) -> bool {
    stated_pitch.value_at(time_s) != Some(0.0)
}
