//! A copy for the cascade model, which is what Praat's plain "To Sound" plays.
//!
//! A cascade has no amplitude for each formant. So at each instant its frequencies and bandwidths,
//! some pairs of a pole and a zero, and the sources' level are fitted to the parallel tract's response.

use std::f64::consts::{PI, TAU};

use super::measure::envelope::Envelope;
use super::sound::Sound;
use super::thinning::thinned;
use super::{follow_edits, is_anchored, tiers_at};
use crate::exchange::{live_to_praat, praat_to_live};
use crate::grid::{Aspect, Bank, Grid, Tier, TierId};
use crate::params::Param;
use crate::player::RenderError;
use crate::voices::REFERENCE_RATE_HZ;

const STEP_S: f64 = 0.004;
const ITERATIONS: usize = 3;
const TOP_HZ: f32 = 9000.0;
/// These formants are fitted. A few fixed ones keep the treble from falling away; more would ring near 20 kHz.
const ORAL: usize = 8;
const FIXED_HZ: [f64; 3] = [9500.0, 10_800.0, 12_200.0];
const FIXED_BANDWIDTH_HZ: f64 = 1500.0;
/// Formants stay in order, by this ratio at least.
const LEAST_RATIO: f64 = 1.03;
/// Where the pairs rest, cancelling each other.
const PAIRS_HZ: [f64; 3] = [280.0, 1100.0, 2800.0];
const FILTERS: usize = ORAL + 2 * PAIRS_HZ.len();
/// The logarithms of each filter's frequency and bandwidth, and of the gain in power.
const UNKNOWNS: usize = 2 * FILTERS + 1;
/// The weights of staying near the copy's value, and near the last instant's. They are chosen.
const PRIORS: [f64; 3] = [3.0, 0.15, 0.01];
const CONTINUITY: [f64; 2] = [0.5, 0.03];

/// The logarithm of a formant's gain in power.
fn response(frequency_hz: f64, bandwidth_hz: f64, cosines: &[f64]) -> impl Iterator<Item = f64> {
    let radius = (-PI * bandwidth_hz / REFERENCE_RATE_HZ).exp();
    let (b, c) = (2.0 * radius * (TAU * frequency_hz / REFERENCE_RATE_HZ).cos(), -radius * radius);
    let squared =
        move |x: f64| 1.0 + b * b + c * c - 2.0 * b * (1.0 - c) * x - 2.0 * c * (2.0 * x * x - 1.0);
    cosines.iter().map(move |&cosine| ((1.0 - b - c).powi(2) / squared(cosine).max(1e-30)).ln())
}

/// The bank and the number of a filter, and its sign in the logarithm.
fn place(filter: usize) -> (Bank, usize, f64) {
    match filter.checked_sub(ORAL) {
        None => (Bank::Oral, filter + 1, 1.0),
        Some(at) if at % 2 == 0 => (Bank::Nasal, at / 2 + 1, 1.0),
        Some(at) => (Bank::NasalAnti, at / 2 + 1, -1.0),
    }
}

/// Gaussian elimination, for a positive definite matrix with the right side as its last column.
fn solve(mut rows: [[f64; UNKNOWNS + 1]; UNKNOWNS]) -> [f64; UNKNOWNS] {
    for pivot in 0..UNKNOWNS {
        let own = rows[pivot];
        for row in (0..UNKNOWNS).filter(|&row| row != pivot) {
            let factor = rows[row][pivot] / own[pivot];
            rows[row].iter_mut().zip(own).for_each(|(it, own)| *it -= factor * own);
        }
    }
    std::array::from_fn(|at| rows[at][UNKNOWNS] / rows[at][at])
}

fn fit(sound: &Sound, usual: &[f64; UNKNOWNS], last: &[f64; UNKNOWNS]) -> [f64; UNKNOWNS] {
    let points = Envelope::new(if sound.voicing > 0.0 { sound.pitch_hz } else { 120.0 }, TOP_HZ);
    let (tract, [voiced, aspirated]) = (sound.tract_powers(&points), sound.glottal_powers(&points));
    let heard =
        |at: usize| f64::from(voiced[at] * sound.voicing + aspirated[at] * sound.aspiration);
    let loudest = (0..points.count).map(heard).fold(1e-30, f64::max);
    let weights = Vec::from_iter(
        (0..points.count)
            .map(|at| 6.0 * f64::from(points.weight[at]) * (heard(at) / loudest + 1e-5).powf(0.2)),
    );
    let cosines = Vec::from_iter(
        points.frequency_hz[..points.count]
            .iter()
            .map(|&hz| (TAU * f64::from(hz) / REFERENCE_RATE_HZ).cos()),
    );
    let mut wanted =
        Vec::from_iter(tract[..points.count].iter().map(|&it| f64::from(it).max(1e-12).ln()));
    for hz in FIXED_HZ {
        wanted
            .iter_mut()
            .zip(response(hz, FIXED_BANDWIDTH_HZ, &cosines))
            .for_each(|(it, own)| *it -= own);
    }

    let mut now = *last;
    for _ in 0..ITERATIONS {
        let mut errors = Vec::from_iter(wanted.iter().map(|it| it - now[UNKNOWNS - 1]));
        let mut slopes = vec![[1.0; UNKNOWNS]; points.count];
        for filter in 0..FILTERS {
            let ([hz, width_hz], sign) =
                ([0, 1].map(|it| now[2 * filter + it].exp()), place(filter).2);
            let moved = response(hz * 1.0001, width_hz, &cosines).zip(response(
                hz,
                width_hz * 1.0001,
                &cosines,
            ));
            for (at, (own, (higher, wider))) in
                response(hz, width_hz, &cosines).zip(moved).enumerate()
            {
                errors[at] -= sign * own;
                slopes[at][2 * filter] = sign * (higher - own) / 1e-4;
                slopes[at][2 * filter + 1] = sign * (wider - own) / 1e-4;
            }
        }
        let mut rows = [[0.0; UNKNOWNS + 1]; UNKNOWNS];
        for (index, row) in rows.iter_mut().enumerate() {
            for ((slopes, error), weight) in slopes.iter().zip(&errors).zip(&weights) {
                let own = weight * slopes[index];
                row.iter_mut()
                    .zip(slopes.iter().chain([error]))
                    .for_each(|(sum, it)| *sum += own * it);
            }
            let [prior, continuity] = match index {
                _ if index == UNKNOWNS - 1 => [0.0, 1e-6],
                0 | 2 | 4 => [PRIORS[0], CONTINUITY[0]],
                _ => [PRIORS[1 + index % 2], CONTINUITY[index % 2]],
            };
            row[index] += prior + 2.0 * continuity;
            row[UNKNOWNS] +=
                prior * (usual[index] - now[index]) + continuity * (last[index] - now[index]);
        }
        let step = solve(rows);
        let longest = (0..UNKNOWNS - 1)
            .map(|at| step[at].abs() * if at % 2 == 0 { 4.0 } else { 1.0 })
            .fold(0.0, f64::max);
        if !step.iter().all(|it| it.is_finite()) {
            break;
        }
        for (at, value) in now.iter_mut().enumerate() {
            let [least, most]: [f64; 2] = [[80.0, 9000.0], [35.0, 4000.0]][at % 2];
            *value += step[at] * (0.6 / longest).min(1.0);
            *value = if at < UNKNOWNS - 1 { value.clamp(least.ln(), most.ln()) } else { *value };
        }
        for at in (2..2 * ORAL).step_by(2) {
            now[at] = now[at].max(now[at - 2] + LEAST_RATIO.ln());
        }
    }
    now
}

/// Whether a grid is the copy of a voice, for either model.
pub fn is_copy(grid: &Grid) -> bool {
    let has =
        |(number, hz)| grid.tier(TierId::frequency(Bank::Oral, number)).value_at(0.0) == Some(hz);
    is_anchored(grid) || (ORAL + 1..).zip(FIXED_HZ).all(has)
}

/// The same voice as a grid for the cascade. It is a little further from the recording, and has no anchors.
pub fn for_cascade(copy: &Grid) -> Result<Grid, RenderError> {
    use Param::*;
    let live = praat_to_live(&*follow_edits(copy)?)?;
    let (mut tracks, mut last) = (vec![Vec::new(); UNKNOWNS], None);
    for step in 0..=(live.duration_s() / STEP_S) as usize {
        let time_s = live.start_s + step as f64 * STEP_S;
        let tiers = tiers_at(&live, time_s);
        let oral = [[F1, B1], [F2, B2], [F3, B3], [F4, B4], [F5, B5], [F6, B6], [F7, B7], [F8, B8]];
        let oral = oral.map(|pair| pair.map(|it| f64::from(tiers[it])));
        let pairs = PAIRS_HZ.into_iter().flat_map(|hz| [[hz, 200.0 + 0.3 * hz]; 2]);
        let mut usual = [0.0; UNKNOWNS];
        usual
            .iter_mut()
            .zip(oral.into_iter().chain(pairs).flatten())
            .for_each(|(it, hz)| *it = hz.clamp(80.0, 9000.0).ln());
        let sound = Sound::read(&tiers);
        if last.is_none() || sound.voicing + sound.aspiration > 0.0 {
            let start =
                last.unwrap_or_else(|| (0..4).fold(usual, |it, _| fit(&sound, &usual, &it)));
            let found = *last.insert(fit(&sound, &usual, &start));
            tracks.iter_mut().zip(found).for_each(|(track, value)| track.push((time_s, value)));
        }
    }

    let mut grid = Grid::new(live.start_s, live.end_s).relabelled();
    let gain_db = Tier::from_iter(
        tracks[UNKNOWNS - 1].iter().map(|&(time_s, it)| (time_s, 10.0 * it / 10f64.ln())),
    );
    for (id, tier) in live.tiers() {
        *grid.tier_mut(id) = match id {
            TierId::Formant(bank, ..) if bank != Bank::Frication => continue,
            TierId::VoicingAmplitude
            | TierId::BreathinessAmplitude
            | TierId::AspirationAmplitude => {
                let times_s = tier.points().iter().chain(gain_db.points()).map(|it| it.time_s);
                let level = |time_s| {
                    let own_db = tier.value_at(time_s)?;
                    // A source at 0 dB or less is off, and must stay so.
                    Some((
                        time_s,
                        own_db + gain_db.value_at(time_s)? * (own_db / 20.0).clamp(0.0, 1.0),
                    ))
                };
                times_s.filter_map(level).collect::<Tier>().thinned(0.1)
            }
            _ => tier.clone(),
        };
    }
    for (index, track) in tracks[..UNKNOWNS - 1].iter().enumerate() {
        let (bank, number, _) = place(index / 2);
        let id = TierId::Formant(bank, [Aspect::Frequency, Aspect::Bandwidth][index % 2], number);
        *grid.tier_mut(id) =
            thinned(id, &track.iter().map(|&(time_s, it)| (time_s, it.exp())).collect(), 0.25);
    }
    for (number, hz) in (ORAL + 1..).zip(FIXED_HZ) {
        *grid.tier_mut(TierId::frequency(Bank::Oral, number)) = Tier::constant(hz);
        *grid.tier_mut(TierId::bandwidth(Bank::Oral, number)) = Tier::constant(FIXED_BANDWIDTH_HZ);
    }
    live_to_praat(&grid)
}
