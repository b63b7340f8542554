//! Keeps a copy's level and spectral envelope when its harmonics move.
//!
//! A copy is fitted at the singer's harmonics. Others can fall into its valleys, and a higher voice
//! has none where the singer's strongest was. The constants were chosen by shifting songs there and
//! back.

use rustfft::num_complex::Complex32;

use super::sound::{Sound, total};
use crate::copy::fit::tract;
use crate::copy::measure::envelope::{Envelope, POINTS, Row};
use crate::params::Patch;

/// A harmonic's weight in the fit grows as this power of its power.
const LOUDNESS_POWER: f32 = 0.3;
/// What holds each formant to its amplitude, where all harmonics together weigh 1.
const PRIOR_WEIGHT: f32 = 0.003;
const SWEEPS: usize = 4;
/// The most that a formant's amplitude is multiplied or divided by, and the same for the voicing.
const MAX_FORMANT_GAIN: f32 = 8.0;
const MAX_VOICING_GAIN: f32 = 30.0;

/// Changes `tiers` to suit their pitch and formants. They were made from `sung`,
/// whose formants have been multiplied by `formant_ratio` since.
pub(crate) fn follow_pitch(tiers: &mut Patch, sung: &Sound, formant_ratio: f32) {
    let mut sound = Sound::read(tiers);
    if sung.voicing == 0.0 || sound.voicing == 0.0 {
        return;
    }
    let (sung_points, points) = (sung.points(), sound.points());
    let ([sung_powers, _], [powers, _]) =
        (sung.glottal_powers(&sung_points), sound.glottal_powers(&points));
    let wanted = wanted_powers((&sung_points, &sung_powers), formant_ratio, (&points, &powers));
    tune_first_formant(&mut sound, sung.pitch_hz * formant_ratio);
    fit_amplitudes(&mut sound, &points, &wanted);
    sound.voicing = sung.voicing * voicing_gain(total(&sung_powers), &sound).powi(2);
    sound.write_voice(tiers);
}

/// The factor on a copy's voicing that keeps its level at another pitch. `None` if it is unvoiced.
pub(crate) fn gain_at_pitch(tiers: &Patch) -> Option<impl Fn(f32) -> f32 + use<>> {
    let sung = Some(Sound::read(tiers)).filter(|sung| sung.voicing > 0.0)?;
    let power = voiced_power(&sung);
    Some(move |pitch_hz| {
        // `Sound { pitch_hz, ..sung }` in this closure crashes rustc 1.95.
        let mut sound = sung;
        sound.pitch_hz = pitch_hz;
        voicing_gain(power, &sound)
    })
}

fn voiced_power(sound: &Sound) -> f32 {
    total(&sound.glottal_powers(&sound.points())[0])
}

fn voicing_gain(wanted_power: f32, sound: &Sound) -> f32 {
    (wanted_power / voiced_power(sound)).sqrt().clamp(MAX_VOICING_GAIN.recip(), MAX_VOICING_GAIN)
}

fn harmonics(points: &Envelope) -> impl Iterator<Item = usize> {
    (0..points.count).filter(|&point| points.width_hz[point] > 0.0)
}

/// In dB, halfway between what the formants make and the line through the singer's harmonics.
/// Either alone is further from the voice. The first harmonic gets all the power up to its band's top.
fn wanted_powers(
    (sung, sung_powers): (&Envelope, &Row),
    ratio: f32,
    (points, powers): (&Envelope, &Row),
) -> Row {
    let log_density = |point: usize| {
        let density = sung_powers[point] / (sung.width_hz[point] * ratio);
        (sung.frequency_hz[point] * ratio, (density + 1e-30).ln())
    };
    let mut line = harmonics(sung).map(log_density).peekable();
    let mut wanted = [0.0; POINTS];
    let Some(mut below) = line.next() else { return *powers };
    for point in harmonics(points) {
        let hz = points.frequency_hz[point];
        while let Some(passed) = line.next_if(|next| next.0 <= hz) {
            below = passed;
        }
        let slope = line.peek().map_or(0.0, |above| (above.1 - below.1) / (above.0 - below.0));
        let density = (below.1 + slope * (hz - below.0).max(0.0)).exp();
        wanted[point] = (density * points.width_hz[point]).sqrt() * powers[point].sqrt();
    }
    if let Some(first) = harmonics(points).next() {
        let top_hz = (points.frequency_hz[first] + points.width_hz[first] / 2.0) / ratio;
        let part_below = |point: usize| {
            let share = (top_hz - sung.frequency_hz[point]) / sung.width_hz[point] + 0.5;
            share.clamp(0.0, 1.0) * sung_powers[point]
        };
        wanted[first] = wanted[first].max(harmonics(sung).map(part_below).sum());
    }
    wanted
}

/// A pitch that rises past F1 takes it along, as singers do, or no formant would carry the first
/// harmonic.
fn tune_first_formant(sound: &mut Sound, from_hz: f32) {
    let first = &mut sound.tract[0];
    let factor = (sound.pitch_hz / first.frequency_hz.max(from_hz)).max(1.0);
    first.frequency_hz *= factor;
    first.bandwidth_hz *= factor;
}

/// Least squares in the response's relative error. Each sweep aims at the phases that the last one
/// left, which makes it linear, and calm beside a notch.
fn fit_amplitudes(sound: &mut Sound, points: &Envelope, wanted: &Row) {
    let ([powers, _], responses) = (sound.glottal_powers(points), sound.tract_responses(points));
    let mut sum: [Complex32; POINTS] =
        std::array::from_fn(|point| responses.iter().map(|response| response[point]).sum());
    let magnitude = |response: Complex32| response.norm_sqr().sqrt();
    let (mut magnitudes, mut weights) = ([0.0; POINTS], [0.0; POINTS]);
    for point in harmonics(points).filter(|&point| powers[point] > 0.0) {
        magnitudes[point] = magnitude(sum[point]) * wanted[point].sqrt() / powers[point].sqrt();
        weights[point] = points.weight[point] * wanted[point].powf(LOUDNESS_POWER);
    }
    let all = total(&weights);
    let weights: Row =
        std::array::from_fn(|point| weights[point] / all / (magnitudes[point].powi(2) + 1e-12));

    let mut gains = [1.0; tract::FORMANTS.len()];
    for _ in 0..SWEEPS {
        let aims: [Complex32; POINTS] = std::array::from_fn(|point| {
            sum[point] / (magnitude(sum[point]) + 1e-12) * magnitudes[point]
        });
        for (gain, response) in gains.iter_mut().zip(&responses) {
            let (mut slope, mut curvature) = (PRIOR_WEIGHT * (1.0 - *gain), PRIOR_WEIGHT);
            for point in 0..points.count {
                slope += weights[point] * ((aims[point] - sum[point]) * response[point].conj()).re;
                curvature += weights[point] * response[point].norm_sqr();
            }
            let best = *gain + slope / curvature;
            let step = best.clamp(MAX_FORMANT_GAIN.recip(), MAX_FORMANT_GAIN) - *gain;
            *gain += step;
            sum.iter_mut().zip(response).for_each(|(sum, part)| *sum += part * step);
        }
    }
    sound.tract.iter_mut().zip(gains).for_each(|(peak, gain)| peak.gain *= gain);
}
