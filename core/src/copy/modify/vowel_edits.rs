//! Moves the rest of a copy along with an edit of F1 to F3.
//!
//! A copy's amplitudes, bandwidths and filler formants were fitted around the formants that the
//! speaker made: its *anchors*. Left as they are, they go on spelling the old vowel. So each is
//! taken as a departure from the plain voice at the anchors, and that departure
//! is put back on the plain voice at the new formants. The further the formants move, the more of
//! it fades, since it belonged to the old vowel as much as to the speaker.

use crate::copy::plain_voice::{Timbre, Trends, Values};
use crate::copy::sound::{Peak, Sound, tilt_power_gain};
use crate::copy::tiers::EDITED;
use crate::copy::tiers::{cancel_fillers, ramp};
use crate::params::Patch;

/// An edit is measured as the root of the summed squared log ratios of F1 to F3. Below the first of
/// these nothing follows, and at the second, departures have faded by 63 % of their [`Fade`].
const LEAST_EDIT: f32 = 1e-3;
const FADING_EDIT: f32 = 0.25;
/// F4 and up stay this far above the formant below, or as far as they were.
const LEAST_RATIO: f32 = 1.08;

/// How much of a formant's departure a large edit removes. Tuned on the corpus's vowels.
#[derive(Clone, Copy)]
struct Fade {
    frequency: f32,
    bandwidth: f32,
    amplitude: f32,
}

const FIRST: Fade = Fade { frequency: 0.0, bandwidth: 0.7, amplitude: 0.6 };
const SECOND_AND_THIRD: Fade = Fade { bandwidth: 0.85, ..FIRST };
const FOURTH: Fade = Fade { frequency: 0.6, bandwidth: 0.9, amplitude: 0.7 };
const FILLER: Fade = Fade { frequency: 0.8, bandwidth: 0.8, amplitude: 0.8 };
/// By index in the tract. F5 to F8 are the speaker's own, and only follow F4's level.
const FADES: [(usize, Fade); 7] = [
    (0, FIRST),
    (1, SECOND_AND_THIRD),
    (2, SECOND_AND_THIRD),
    (3, FOURTH),
    (8, FILLER),
    (9, FILLER),
    (10, FILLER),
];
/// The index of the first spare formant.
const SPARE: usize = 11;
/// How much of the gain of those, and of the frication formants of a vowel, a large edit removes.
const SPARE_FADE: f32 = 1.0;
const BREATH_FADE: f32 = 0.9;
const OPEN_PHASE_FADE: f32 = 0.5;
/// Amplitudes fade towards their mean, and this part of their slope across F1 to F4.
const KEPT_SLOPE: f32 = 0.5;
/// Slopes are taken over the logarithm of frequency plus this, which is close to the mel scale.
const SLOPE_CORNER_HZ: f32 = 500.0;

/// Changes `tiers`, which were fitted around `anchors_hz`, to suit the F1 to F3 that they now have.
/// The level stays. Returns whether there was anything to follow.
pub(crate) fn follow(tiers: &mut Patch, anchors_hz: [f32; 3]) -> bool {
    follow_with(&Trends::LEARNED, tiers, anchors_hz)
}

pub(crate) fn follow_with(trends: &Trends, tiers: &mut Patch, anchors_hz: [f32; 3]) -> bool {
    let edited_hz = EDITED.map(|formant| tiers[formant]);
    let squares = edited_hz.iter().zip(anchors_hz).map(|(hz, anchor)| (hz / anchor).ln().powi(2));
    let edit = squares.sum::<f32>().sqrt();
    if edit.is_nan() || edit < LEAST_EDIT {
        return false;
    }
    let mut spoken = Sound::read(tiers);
    for (peak, anchor_hz) in spoken.tract.iter_mut().zip(anchors_hz) {
        peak.frequency_hz = anchor_hz;
    }
    let is_voiced = spoken.voicing > spoken.aspiration;
    let [plain_before, plain_after] = [anchors_hz, edited_hz].map(|formants_hz| {
        Timbre::of(trends, &Values::plain(formants_hz, spoken.pitch_hz, is_voiced)).sound
    });
    // The plain voice knows less of consonants than of vowels.
    let fading = (1.0 - (-(edit / FADING_EDIT).powi(2)).exp()) * if is_voiced { 1.0 } else { 0.5 };
    let mut edited = moved(&spoken, [&plain_before, &plain_after], fading);
    edited.set_glottal_power(spoken.glottal_power());
    edited.write_voice(tiers);
    if is_voiced && edited.frication > 0.0 {
        edited.write_frication(tiers);
    }
    cancel_fillers(tiers);
    true
}

/// `spoken`, moved as the plain voice moves from `before` to `after`. `fading` runs from 0 to 1.
fn moved(spoken: &Sound, [before, after]: [&Sound; 2], fading: f32) -> Sound {
    let carry = |own: f32, before: f32, after: f32, fade: f32| {
        after * (own / before).powf(1.0 - fading * fade)
    };
    // Aspiration skips the tilt.
    let own_tilt_db = if spoken.voicing > spoken.aspiration { spoken.tilt_db } else { 0.0 };
    let departure = |index: usize| {
        log_area(spoken.tract[index], own_tilt_db) - log_area(before.tract[index], before.tilt_db)
    };
    let broad = line_through([0, 1, 2, 3].map(|index| (spoken.tract[index], departure(index))));

    let mut edited = *spoken;
    edited.open_phase =
        carry(spoken.open_phase, before.open_phase, after.open_phase, OPEN_PHASE_FADE);
    for (index, fade) in FADES {
        let [own, old, new] = [spoken, before, after].map(|sound| sound.tract[index]);
        let peak = &mut edited.tract[index];
        peak.frequency_hz =
            carry(own.frequency_hz, old.frequency_hz, new.frequency_hz, fade.frequency);
        peak.bandwidth_hz =
            carry(own.bandwidth_hz, old.bandwidth_hz, new.bandwidth_hz, fade.bandwidth);
        let kept = departure(index)
            + fading * fade.amplitude * (broad(peak.frequency_hz) - departure(index));
        peak.gain *= (log_area(new, after.tilt_db) + kept - log_area(*peak, own_tilt_db)).exp();
    }
    let [old_f4, new_f4] = [spoken, &edited].map(|sound| log_area(sound.tract[3], own_tilt_db));
    for index in 3..8 {
        let old_ratio = spoken.tract[index].frequency_hz / spoken.tract[index - 1].frequency_hz;
        let lowest_hz = edited.tract[index - 1].frequency_hz * old_ratio.min(LEAST_RATIO);
        let peak = &mut edited.tract[index];
        peak.frequency_hz = peak.frequency_hz.max(lowest_hz);
        if index > 3 {
            peak.gain *= (new_f4 - old_f4).exp();
        }
    }
    let oral = edited.tract;
    // The spare formants and the breath draw ripples around the oral formants, and go with them.
    let (spare, frication) = (&mut edited.tract[SPARE..], &mut edited.frication_peaks[..]);
    for (peaks, fade) in [(spare, SPARE_FADE), (frication, BREATH_FADE)] {
        for peak in peaks {
            let (ratio, nearness) = warp(peak.frequency_hz, [&spoken.tract, &oral]);
            peak.frequency_hz *= ratio;
            peak.gain *= 1.0 - fading * fade * nearness;
        }
    }
    edited
}

/// The ratio by which a frequency moves with the formants on either side of it, and how much it is
/// among F1 to F4: 1 there, and 0 from F6 up.
fn warp(frequency_hz: f32, [old, new]: [&[Peak]; 2]) -> (f32, f32) {
    let above = old[..5].iter().position(|peak| peak.frequency_hz > frequency_hz).unwrap_or(5);
    let [lower, upper] = [above.saturating_sub(1), above]
        .map(|index| (old[index].frequency_hz, new[index].frequency_hz / old[index].frequency_hz));
    let share = ramp(frequency_hz, lower.0, upper.0.max(lower.0 + 1.0));
    let lowest_hz = old[3].frequency_hz;
    let nearness = 1.0 - ramp(frequency_hz, lowest_hz, old[5].frequency_hz.max(lowest_hz + 1.0));
    (lower.1 + share * (upper.1 - lower.1), nearness)
}

/// The logarithm of a peak's height times its width, which sets the level of its skirts.
fn log_area(peak: Peak, tilt_db: f32) -> f32 {
    let passed = tilt_power_gain(tilt_db)(peak.frequency_hz).sqrt();
    (peak.gain.max(1e-4) * peak.bandwidth_hz * passed).ln()
}

/// The least-squares line through values at peaks, with [`KEPT_SLOPE`] of its slope.
fn line_through(values: [(Peak, f32); 4]) -> impl Fn(f32) -> f32 {
    let place = |frequency_hz: f32| (frequency_hz + SLOPE_CORNER_HZ).ln();
    let points = values.map(|(peak, value)| (place(peak.frequency_hz), value));
    let mean =
        |of: &dyn Fn(f32, f32) -> f32| points.iter().map(|&(x, y)| of(x, y)).sum::<f32>() / 4.0;
    let (centre, level) = (mean(&|x, _| x), mean(&|_, y| y));
    let slope = mean(&|x, y| (x - centre) * y) / (mean(&|x, _| (x - centre).powi(2)) + 1e-3);
    move |frequency_hz| level + KEPT_SLOPE * slope * (place(frequency_hz) - centre)
}
