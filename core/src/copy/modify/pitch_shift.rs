//! Keeps a copy's level and spectral envelope when its harmonics or its formants move.
//!
//! A copy is fitted at the singer's harmonics. Others can fall into its valleys, and a higher voice
//! has none where the singer's strongest was. The constants were chosen by shifting songs there and
//! back.

use crate::copy::fit::tract;
use crate::copy::measure::envelope::{Envelope, POINTS, Row};
use crate::copy::sound::{Response, Sound, total};
use crate::copy::tiers::ramp;
use crate::signal::Place;
use crate::simd::{larger, sum_of, vectorized};
use crate::voices::parallel_place;

/// Between these moves of the harmonics against the formants, in semitones, the amplitudes begin to
/// be fitted anew. Below, the harmonics stay on the parts of the envelope that were fitted.
const REFIT_SEMITONES: (f32, f32) = (0.8, 1.6);
/// The eighth root of the density below the singer's first harmonic, over that at it: 3.5 dB less.
const BELOW_VOICE: f32 = 0.9;
/// The least that a new first harmonic gets of the singer's power up to its band's top.
const FIRST_HARMONIC_SHARE: f32 = 0.8;
/// What holds each formant to its amplitude, where all harmonics together weigh 1.
const PRIOR_WEIGHT: f32 = 0.003;
const SWEEPS: usize = 4;
/// The most that a formant's amplitude is multiplied or divided by, and the same for the voicing.
const MAX_FORMANT_GAIN: f32 = 8.0;
const MAX_VOICING_GAIN: f32 = 30.0;

/// The glottis and the tract of `sung` at another pitch, with every formant times `formant_ratio`.
pub(crate) fn shifted(sung: &Sound, pitch_hz: f32, formant_ratio: f32) -> Sound {
    let mut sound = Sound { pitch_hz, aspiration: sung.aspiration / formant_ratio, ..*sung };
    // Pulses that come faster are stronger at each frequency, and their breath is not.
    sound.breathiness *= pitch_hz / sung.pitch_hz / formant_ratio.powi(2);
    for (peak, formant) in sound.tract.iter_mut().zip(&tract::FORMANTS) {
        peak.scale(formant_ratio);
        if parallel_place(formant.id.0, formant.id.1).0 == Place::Sloped {
            peak.gain /= formant_ratio;
        }
    }
    if sung.voicing > 0.0 {
        vectorized(
            #[inline(always)]
            || refit(&mut sound, sung, formant_ratio),
        );
    }
    sound
}

#[inline(always)]
fn refit(sound: &mut Sound, sung: &Sound, formant_ratio: f32) {
    let (sung_points, points) = (sung.points(), sound.points());
    let sung_powers = sung.voiced_powers(&sung_points);
    let moved = 12.0 * (sound.pitch_hz / (sung.pitch_hz * formant_ratio)).log2().abs();
    let strength = ramp(moved, REFIT_SEMITONES.0, REFIT_SEMITONES.1);
    let powers = if strength > 0.0 {
        let wanted = wanted_powers(
            (&sung_points, &sung_powers),
            formant_ratio,
            (&points, &sound.voiced_powers(&points)),
        );
        tune_first_formant(sound, sung.pitch_hz * formant_ratio, strength);
        fit_amplitudes(sound, &points, &wanted, strength)
    } else {
        sound.voiced_powers(&points)
    };
    let gain = (total(&sung_powers) / total(&powers)).sqrt();
    sound.voicing *= gain.clamp(MAX_VOICING_GAIN.recip(), MAX_VOICING_GAIN).powi(2);
}

/// It stands in for a logarithm, and is far quicker.
#[inline(always)]
fn eighth_root(value: f32) -> f32 {
    value.sqrt().sqrt().sqrt()
}

/// For each point: in dB, halfway between what the formants make and the mean of the singer's
/// harmonics around it. Either alone is further from the voice.
#[inline(always)]
fn wanted_powers(
    (sung, sung_powers): (&Envelope, &Row),
    ratio: f32,
    (points, powers): (&Envelope, &Row),
) -> Row {
    let densities: Row = std::array::from_fn(|point| {
        eighth_root(sung_powers[point] / (sung.width_hz[point] * ratio + 1e-9) + 1e-30)
    });
    // The singer's bands, which tile the spectrum from one below the first harmonic.
    let (mut edges_hz, mut roots, mut count) = ([0.0; POINTS + 2], [1.0; POINTS + 2], 1);
    let first = usize::from(points.width_hz[0] == 0.0);
    let (mut below_first, top_hz) =
        (0.0, points.frequency_hz[first] + points.width_hz[first] / 2.0);
    for point in (0..sung.count).filter(|&point| sung.width_hz[point] > 0.0) {
        let (hz, width_hz) = (sung.frequency_hz[point] * ratio, sung.width_hz[point] * ratio);
        (edges_hz[count], edges_hz[count + 1]) = (hz - width_hz / 2.0, hz + width_hz / 2.0);
        roots[count] = densities[point];
        below_first += ((top_hz - hz) / width_hz + 0.5).clamp(0.0, 1.0) * sung_powers[point];
        count += 1;
    }
    (roots[0], roots[count]) = (roots[1], roots[count - 1]);
    // A mean blurs peaks and valleys, so they are sharpened first.
    let sharpened: Row = std::array::from_fn(|at| {
        roots[at + 1] * eighth_root(roots[at + 1].powi(2) / (roots[at] * roots[at + 2]))
    });
    roots[1..=POINTS].copy_from_slice(&sharpened);
    roots[0] = roots[1] * BELOW_VOICE;
    let mut sums = [0.0; POINTS + 2];
    for band in 0..count {
        sums[band + 1] = sums[band] + roots[band] * (edges_hz[band + 1] - edges_hz[band]);
    }

    let (mut means, mut bands, spacing_hz) = ([0.0; POINTS], [0; 2], edges_hz[2] - edges_hz[1]);
    for point in (0..points.count).filter(|&point| points.width_hz[point] > 0.0) {
        let width_hz = larger(points.width_hz[point], spacing_hz);
        let [low, high] = [0, 1].map(|side| {
            let (hz, band) =
                (points.frequency_hz[point] + (side as f32 - 0.5) * width_hz, &mut bands[side]);
            while *band + 1 < count && edges_hz[*band + 1] <= hz {
                *band += 1;
            }
            sums[*band] + roots[*band] * (hz - edges_hz[*band])
        });
        means[point] = (high - low) / width_hz;
    }
    let mut wanted: Row = std::array::from_fn(|point| {
        means[point].powi(4) * points.width_hz[point].sqrt() * powers[point].sqrt()
    });
    wanted[first] = larger(wanted[first], FIRST_HARMONIC_SHARE * below_first);
    wanted
}

/// A pitch that rises past F1 takes it along, as singers do, or no formant would carry the first
/// harmonic.
fn tune_first_formant(sound: &mut Sound, from_hz: f32, strength: f32) {
    let first = &mut sound.tract[0];
    first.scale(1.0 + strength * (sound.pitch_hz / first.frequency_hz.max(from_hz) - 1.0).max(0.0));
}

/// Least squares in the response's relative error. Each sweep aims at the phases that the last one
/// left, which makes it linear, and calm beside a notch. Returns the powers that it reaches.
#[inline(always)]
fn fit_amplitudes(sound: &mut Sound, points: &Envelope, wanted: &Row, strength: f32) -> Row {
    let (responses, source) = (sound.tract_responses(points), sound.source_powers(points));
    let (mut sum, len) = (Response::ZERO, points.padded());
    responses.iter().for_each(|response| sum.add(response, 1.0, len));
    let magnitudes: Row =
        std::array::from_fn(|point| (wanted[point] / (source[point] + 1e-30)).sqrt());
    // Loud harmonics count for more.
    let weights: Row =
        std::array::from_fn(|point| points.weight[point] * wanted[point].sqrt().sqrt());
    let all = total(&weights);
    let weights: Row =
        std::array::from_fn(|point| weights[point] / all / (magnitudes[point].powi(2) + 1e-12));
    let mut terms = [0.0; POINTS];
    let mut curvatures = [0.0; tract::FORMANTS.len()];
    for (curvature, response) in curvatures.iter_mut().zip(&responses) {
        (0..len).for_each(|point| terms[point] = weights[point] * response.power(point));
        *curvature = PRIOR_WEIGHT + sum_of(&terms[..len]);
    }

    let mut gains = [1.0; tract::FORMANTS.len()];
    for _ in 0..SWEEPS {
        let mut aim = Response::ZERO;
        for (point, magnitude) in magnitudes[..len].iter().enumerate() {
            let scale = magnitude / (sum.power(point).sqrt() + 1e-12);
            (aim.real[point], aim.imaginary[point]) =
                (sum.real[point] * scale, sum.imaginary[point] * scale);
        }
        for ((gain, response), curvature) in gains.iter_mut().zip(&responses).zip(curvatures) {
            for point in 0..len {
                let real = (aim.real[point] - sum.real[point]) * response.real[point];
                let imaginary =
                    (aim.imaginary[point] - sum.imaginary[point]) * response.imaginary[point];
                terms[point] = weights[point] * (real + imaginary);
            }
            let best = *gain + (PRIOR_WEIGHT * (1.0 - *gain) + sum_of(&terms[..len])) / curvature;
            let step = best.clamp(MAX_FORMANT_GAIN.recip(), MAX_FORMANT_GAIN) - *gain;
            *gain += step;
            sum.add(response, step, len);
        }
    }
    for ((peak, gain), response) in sound.tract.iter_mut().zip(gains).zip(&responses) {
        peak.gain *= 1.0 + strength * (gain - 1.0);
        sum.add(response, (1.0 - strength) * (1.0 - gain), len);
    }
    std::array::from_fn(|point| sum.power(point) * source[point])
}
