//! Source levels that give the cascade a wanted output level.
//!
//! The gain of a cascade swings by tens of dB with its formants, so a measured level cannot be used
//! as the source's. This predicts the gain of the oral formants for the default pulse at 44.1 kHz.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use crate::grid::{Aspect, Bank, Grid, Tier, TierId};
use crate::signal::{Probe, Resonator};

const RATE_HZ: f64 = 44_100.0;
/// This far above its highest formant, a cascade passes next to no power.
const SKIRT_HZ: f64 = 2000.0;
const MAX_HARMONICS: usize = 256;
const NOISE_STEP_HZ: f64 = 40.0;
/// Keeps the peak of a very narrow formant finite, and wide enough for the steps to find.
const MIN_BANDWIDTH_HZ: f64 = 30.0;
const OPEN_PHASE: f64 = 0.7;
/// The source level, in dB SPL, whose amplitude is 1.
pub const FULL_SCALE_DB: f64 = 93.979;
/// How far below its own level the source that is not in use lies.
const UNUSED_DB: f64 = 60.0;

/// Sets voicing and aspiration so that the output has `levels`, in dB re full scale.
pub(super) fn follow(grid: &mut Grid, levels: &Tier, is_voiced: impl Fn(f64) -> bool) {
    let harmonic_powers: Vec<f64> = (1..=MAX_HARMONICS).map(harmonic_power).collect();
    let pitch = grid.tier(TierId::Pitch);
    let top_pitch_hz = pitch.points().iter().map(|point| point.value).fold(0.0, f64::max);
    let slots = 1..=grid.slots(Bank::Oral, Aspect::Frequency);
    let tiers = |n| [TierId::frequency, TierId::bandwidth].map(|id| grid.tier(id(Bank::Oral, n)));
    let formants: Vec<[&Tier; 2]> = slots.map(tiers).filter(|[f, _]| !f.is_empty()).collect();

    let (mut voicing, mut aspiration, mut tract) = (Vec::new(), Vec::new(), Vec::new());
    for point in levels.points() {
        let time_s = point.time_s;
        let shapes_hz = formants.iter().filter_map(|[frequency, bandwidth]| {
            Some((frequency.value_at(time_s)?, bandwidth.value_at(time_s)?.max(MIN_BANDWIDTH_HZ)))
        });
        let highest_hz = shapes_hz.clone().map(|(hz, _)| hz).reduce(f64::max);
        tract.clear();
        tract.extend(
            shapes_hz.map(|(hz, width_hz)| Resonator::digital(hz / RATE_HZ, width_hz / RATE_HZ)),
        );
        let top_hz = highest_hz.map_or(RATE_HZ, |hz| hz + SKIRT_HZ).min(RATE_HZ / 2.0);
        let pitch_hz = pitch.value_at(time_s).unwrap_or(top_pitch_hz);
        // The steepest pulse of the whole sound peaks at 1, and the others in proportion.
        let voice_power = (pitch_hz / top_pitch_hz).powi(2)
            * (cosines(pitch_hz, top_hz).zip(&harmonic_powers))
                .map(|(cosine, power)| power * gain(&tract, cosine))
                .sum::<f64>();
        let noise_power = NOISE_STEP_HZ / (RATE_HZ / 2.0)
            * cosines(NOISE_STEP_HZ, top_hz)
                .map(|c| noise_density(c) * gain(&tract, c))
                .sum::<f64>();
        let source_db = |power: f64, is_used: bool| {
            let gain_db = 10.0 * power.max(1e-10).log10().min(20.0);
            let level_db = point.value + FULL_SCALE_DB - gain_db;
            (time_s, level_db.clamp(-300.0, 300.0) - if is_used { 0.0 } else { UNUSED_DB })
        };
        voicing.push(source_db(voice_power, is_voiced(time_s)));
        aspiration.push(source_db(noise_power, !is_voiced(time_s)));
    }
    *grid.tier_mut(TierId::VoicingAmplitude) = Tier::from_iter(voicing);
    *grid.tier_mut(TierId::AspirationAmplitude) = Tier::from_iter(aspiration);
}

/// The mean square of one harmonic of the flow derivative 3u² − 4u³, whose peak is 1.
fn harmonic_power(harmonic: usize) -> f64 {
    // Integration by parts ends at the third derivative. Each pair is its value at u = 0 and 1.
    let derivatives = [(0.0, -1.0), (0.0, -6.0), (6.0, -18.0), (-24.0, -24.0)];
    let s = Complex64::new(0.0, TAU * harmonic as f64 * OPEN_PHASE);
    let term =
        |(order, (open, closed)): (i32, (f64, f64))| (open - closed * (-s).exp()) / s.powi(order);
    let integral: Complex64 = (1..).zip(derivatives).map(term).sum();
    2.0 * (OPEN_PHASE * integral).norm_sqr()
}

/// The spectrum of aspiration: uniform noise through z[n] = 1.75 w[n] + 0.5625 z[n − 1].
fn noise_density(cosine: f64) -> f64 {
    const POLE: f64 = 0.5625;
    1.75 * 1.75 / 3.0 / (1.0 + POLE * POLE - 2.0 * POLE * cosine)
}

/// cos ω at each multiple of `step_hz` up to the top, and at least at the first.
fn cosines(step_hz: f64, top_hz: f64) -> impl Iterator<Item = f64> {
    let first = (TAU * step_hz / RATE_HZ).cos();
    let next = move |&(before, now): &(f64, f64)| Some((now, 2.0 * first * now - before));
    let count = ((top_hz / step_hz) as usize).max(1);
    std::iter::successors(Some((1.0, first)), next).map(|pair| pair.1).take(count)
}

/// The power gain of a cascade at the frequency with this cos ω.
fn gain(tract: &[Resonator<f64>], cosine: f64) -> f64 {
    let at = Probe { versine: 1.0 - cosine, sine: (1.0 - cosine * cosine).max(0.0).sqrt() };
    tract.iter().map(|formant| formant.power_gain(at)).product()
}
