//! Gives a step of a stop continuum its exact burst and its exact first pulse.

use super::{Group, Stop};
use crate::grid::{Aspect, Bank, Grid, Live, Tier, TierId, USUAL_OPEN_PHASE, Unit};

const OFF_DB: f64 = -100.0;
/// How long a source takes to set in.
const EDGE_S: f64 = 0.0005;
/// The copy of a burst has reached its strength within this time, and its noise starts no earlier than that before.
const BURST_S: (f64, f64) = (0.005, 0.025);
/// Prevoicing that neither end has is the vowel with this much less level and more tilt.
const VOICE_BAR_DB: (f64, f64) = (-9.0, 32.0);

/// Prevoicing shorter than this is not yet muffled by the closure: it is up to this part of the way to the vowel.
const SHORT_PREVOICING: (f64, f64) = (0.045, 0.8);

/// Gives a tier one value from one time to another. It keeps its points before and after.
fn hold(tier: &mut Tier, [from_s, to_s]: [f64; 2], value: f64) {
    let edges =
        [from_s - EDGE_S, to_s + EDGE_S].map(|time_s| Some((time_s, tier.value_at(time_s)?)));
    let kept =
        tier.points().iter().filter(|it| it.time_s < from_s - EDGE_S || it.time_s > to_s + EDGE_S);
    let new = edges.into_iter().flatten().chain([(from_s, value), (to_s, value)]);
    *tier = kept.map(|it| (it.time_s, it.value)).chain(new).collect();
}

/// `prevoiced` is an end that has prevoicing, and a time within that.
pub(super) fn impose(grid: &mut Grid<Live>, stop: Stop, prevoiced: Option<(&Grid<Live>, f64)>) {
    let Stop { burst_s, voicing_s, vowel_s } = stop;
    let Some(pitch_hz) = grid.tier(TierId::Pitch).value_at(vowel_s + 0.015).filter(|&it| it > 20.0)
    else {
        return;
    };
    let (period_s, before_s) = (pitch_hz.recip(), grid.start_s - 1.0);
    let settled_s = vowel_s + 1.2 * period_s;
    let ids = Vec::from_iter(grid.tiers().map(|(id, _)| id));
    let step = grid.clone();
    let value = |id: TierId, time_s: f64| step.tier(id).value_at(time_s).unwrap_or(0.0);

    for &id in ids.iter().filter(|&&id| id != TierId::Pitch) {
        let (tier, is_level) = (grid.tier_mut(id), id.properties().unit == Unit::Level);
        if Group::of(id) == Group::Noise {
            if is_level {
                let peak_db = [0.4, 0.7, 1.0]
                    .map(|it| value(id, burst_s + it * BURST_S.0))
                    .into_iter()
                    .fold(OFF_DB, f64::max);
                hold(
                    tier,
                    [before_s, burst_s - EDGE_S],
                    value(id, burst_s - BURST_S.1).min(peak_db - 40.0),
                );
                hold(tier, [burst_s, burst_s + 0.4 * BURST_S.0], peak_db);
            }
            continue;
        }
        // The first pulse has the vowel's strength: a voice starts, and does not fade in.
        let is_frequency =
            matches!(id, TierId::Formant(Bank::Oral | Bank::TrachealAnti, Aspect::Frequency, _));
        if !is_frequency || !is_level && voicing_s < burst_s {
            let from_s = voicing_s.max(burst_s) - 0.25 * period_s;
            let soft_db = if is_level { -3.0 } else { 0.0 };
            hold(tier, [from_s, settled_s - period_s / 2.0], value(id, settled_s) + soft_db);
        }
        if voicing_s < burst_s {
            let bar = match (prevoiced.and_then(|(end, time_s)| end.tier(id).value_at(time_s)), id)
            {
                (Some(own), _) => own,
                (None, TierId::SpectralTilt) => value(id, settled_s) + VOICE_BAR_DB.1,
                (None, _) => value(id, settled_s) + if is_level { VOICE_BAR_DB.0 } else { 0.0 },
            };
            let likeness =
                (1.0 - (burst_s - voicing_s) / SHORT_PREVOICING.0).max(0.0) * SHORT_PREVOICING.1;
            hold(tier, [before_s, burst_s], bar + likeness * (value(id, settled_s) - bar));
        }
        if is_level {
            // A pulse's last swing starts a quarter of its open phase before the glottis closes.
            let open_phase =
                step.tier(TierId::OpenPhase).value_at(settled_s).unwrap_or(USUAL_OPEN_PHASE);
            hold(tier, [before_s, voicing_s - 0.25 * open_phase * period_s - EDGE_S], OFF_DB);
        }
    }

    // The glottis closes half a period into the grid, and then once a period.
    let (early_s, pitch) = (voicing_s - 1.1 * period_s, grid.tier_mut(TierId::Pitch));
    hold(pitch, [before_s, vowel_s.max(voicing_s)], pitch_hz);
    let cycles = (voicing_s - step.start_s) * pitch_hz - 0.5;
    let lacking = cycles.round() - cycles;
    hold(pitch, [before_s, early_s], pitch_hz + lacking / (early_s + EDGE_S / 2.0 - step.start_s));
    for id in ids {
        let tier = grid.tier_mut(id);
        let first = tier.value_at(step.start_s);
        tier.retain(|it| it.time_s > step.start_s);
        first.map(|first| tier.insert(step.start_s, first));
    }
}
