//! The tiers of a voice that is given in few numbers.
//!
//! With every colour at 0 it is the *plain voice*: parallel formants at the levels that a cascade of
//! the same frequencies gives, corrected by what real vowels do (`trends`). The colours
//! are offsets from that. The constants were tuned on the corpus's sentences, less those held out.

use super::trends::{Trend, Trends};
use super::{Colour, FULL_SCALE_DB, LOG_RATIO_PER_STEP, Values, value_of};
use crate::copy::fit::tract;
use crate::copy::measure::envelope::{Envelope, Row};
use crate::copy::sound::{Peak, Sound, feed_gain, tilt_power_gain, total};
use crate::decibels::{amplitude_of_db, db_of_power, power_of_db};
use crate::params::Param;
use crate::signal::{Probe, Resonator};

const F4_HZ: f32 = 3520.0;
/// F4 yields to an F3 that comes within this ratio of it.
const LEAST_F4_RATIO: f32 = 1.07;
/// F5 to F8, each over the one before.
const HIGH_RATIOS: [f32; 4] = [1.15, 1.22, 1.22, 1.25];
const BANDWIDTHS_HZ: [f32; 8] = [100.0, 150.0, 220.0, 235.0, 330.0, 1000.0, 1400.0, 2000.0];
/// A narrower F1 than this part of the pitch could hide between two harmonics.
const LEAST_WIDTH: f32 = 0.2;
/// B2 and B3 level off at these, or they would ring on into the next sound.
const LEAST_WIDTHS_HZ: [f32; 2] = [85.0, 120.0];
/// The logarithm of a bandwidth per step: of Nasality in B1, of Nasality in B2 and B3, and of Softness.
const WIDENING: [f32; 3] = [0.065, 0.031, 0.06];
/// The formants that are missing from the cascade would lift F5 by this much (Fant's higher-pole
/// correction, which grows with the square of frequency).
const HIGHER_POLES_DB: f32 = 52.0;
/// F5 over its level in the cascade, and the levels of F6 to F8.
const HIGH_LEVELS_DB: [f32; 4] = [6.0, -6.0, -10.0, -16.0];
const TILT_PER_STEP_DB: f32 = 0.5;

const OPEN_PHASE: f32 = 0.58;
/// The logarithm of the open phase per step of Bass.
const BASS_OPENING: f32 = 0.038;
/// The formant for the first harmonics, and the one that fills the gap between F1 and F2.
const LOW: Peak = Peak { frequency_hz: 250.0, bandwidth_hz: 160.0, gain: 1.0 };
/// The first is where it is at this pitch, and moves as this power of the pitch.
const LOW_PITCH: (f32, f32) = (170.0, 0.16);
const MIDDLE: Peak = Peak { frequency_hz: 780.0, bandwidth_hz: 400.0, gain: 1.0 };
/// What a whisper adds to the levels of those two.
const WHISPERED_DB: [f32; 2] = [-16.0, 5.0];
/// The amplitude tiers end at 60 dB, and extreme lanes must not be cut off there.
const MAX_GAIN: f32 = 300.0;

/// The formants of the frication: frequency over Hiss Pitch, and gain. They share one relative width.
const FRICATION: [(f32, f32); 3] = [(0.77, 0.7), (1.0, 1.0), (1.3, 0.8)];
const FRICATION_WIDTH: f32 = 0.22;
const FRICATION_BYPASS_GAIN: f32 = 0.01;

/// The tiers of the lanes' voice. Each source that sounds at all has a power of 1.
pub(crate) struct Timbre {
    pub sound: Sound,
}

impl Timbre {
    pub fn of(trends: &Trends, values: &Values) -> Self {
        let trend = trends.at(values.formants_hz);
        let whisper = values.whisper();
        let bass = values.colour(Colour::Bass) + trend(Trend::Bass);
        let middle = values.colour(Colour::Middle) + trend(Trend::Middle);
        let mut tract = [Peak::SILENT; tract::FORMANTS.len()];
        tract[..8].copy_from_slice(&oral_formants(values, &trend));
        let low_hz = LOW.frequency_hz * (values.pitch_hz / LOW_PITCH.0).powf(LOW_PITCH.1);
        tract[8] = Peak {
            frequency_hz: low_hz,
            gain: amplitude_of_db(bass + WHISPERED_DB[0] * whisper),
            ..LOW
        };
        tract[10] = Peak { gain: amplitude_of_db(middle + WHISPERED_DB[1] * whisper), ..MIDDLE };
        // The skirts of the low formants would fill in a dull top, so the source is tilted too.
        let treble = (values.colour(Colour::Presence) + values.colour(Colour::Air)) / 2.0;
        let tilt_db = (-TILT_PER_STEP_DB * treble).max(0.0);
        let tilt = tilt_power_gain(tilt_db);
        for peak in &mut tract {
            peak.gain *= tilt(peak.frequency_hz).powf((whisper - 1.0) / 2.0);
        }

        let frication_hz = value_of(Param::LaneHissPitch, values.colour(Colour::HissPitch));
        let frication_peaks = std::array::from_fn(|index| match FRICATION.get(index) {
            Some(&(ratio, gain)) => Peak {
                frequency_hz: ratio * frication_hz,
                bandwidth_hz: FRICATION_WIDTH * ratio * frication_hz,
                gain,
            },
            None => Peak::SILENT,
        });
        let sound = Sound {
            tract,
            frication_peaks,
            bypass_gain: FRICATION_BYPASS_GAIN,
            pitch_hz: values.pitch_hz,
            open_phase: (OPEN_PHASE * (BASS_OPENING * bass).exp()).clamp(0.2, 0.95),
            tilt_db,
            voicing: f32::from(whisper < 1.0),
            breathiness: power_of_db(values.breathiness_db()),
            aspiration: f32::from(whisper > 0.0),
            frication: f32::from(values.has_frication()),
        };
        Self { sound }
    }

    /// The factors on the powers of voicing, aspiration and frication that give the lanes' mix at a
    /// total power of 1, and the power that each point then has.
    pub fn mix(&self, values: &Values, points: &Envelope) -> ([f32; 3], Row) {
        let [voiced, aspirated] = self.sound.glottal_powers(points);
        let (fricated, frication) = match values.has_frication() {
            true => (self.sound.frication_powers(points), power_of_db(values.colour(Colour::Hiss))),
            false => ([0.0; _], 0.0),
        };
        let whisper = values.whisper();
        let factors = [(1.0 - whisper, &voiced), (whisper, &aspirated), (frication, &fricated)]
            .map(|(share, powers)| share / (1.0 + frication) / total(powers));
        let mixed = std::array::from_fn(|point| {
            factors[0] * voiced[point]
                + factors[1] * aspirated[point]
                + factors[2] * fricated[point]
        });
        (factors, mixed)
    }

    /// The sound with its sources at the lanes' mix and loudness.
    pub fn at_level(mut self, values: &Values) -> Sound {
        let highest = self.sound.tract.iter().map(|peak| peak.gain).fold(MAX_GAIN, f32::max);
        self.sound.scale_tract(MAX_GAIN / highest);
        let power = power_of_db(FULL_SCALE_DB + values.loudness_db);
        let (factors, _) = self.mix(values, &self.sound.points());
        let [voicing, aspiration, frication] = factors.map(|factor| factor * power);
        Sound { voicing, aspiration, frication, ..self.sound }
    }
}

fn oral_formants(values: &Values, trend: &impl Fn(Trend) -> f32) -> [Peak; 8] {
    let mut frequencies_hz = [0.0; 8];
    frequencies_hz[..3].copy_from_slice(&values.formants_hz);
    let shift = values.colour(Colour::F4Shift) + trend(Trend::F4);
    let (f4_hz, least_hz) = (
        F4_HZ * (LOG_RATIO_PER_STEP * shift).exp(),
        LEAST_F4_RATIO * frequencies_hz[2].max(frequencies_hz[1]),
    );
    // A smooth maximum of the two.
    frequencies_hz[3] = least_hz * (1.0 + (f4_hz / least_hz).powi(16)).powf(1.0 / 16.0);
    for (index, ratio) in (4..).zip(HIGH_RATIOS) {
        frequencies_hz[index] = ratio * frequencies_hz[index - 1];
    }

    let nasality = values.colour(Colour::Nasality) + trend(Trend::Nasality);
    let widened = |trend: f32| {
        (WIDENING[1] * nasality + WIDENING[2] * (values.colour(Colour::Softness) + trend)).exp()
    };
    let mut bandwidths_hz = BANDWIDTHS_HZ;
    bandwidths_hz[0] =
        (bandwidths_hz[0] * (WIDENING[0] * nasality).exp()).max(LEAST_WIDTH * values.pitch_hz);
    for (index, own_trend) in [(1, Trend::B2), (2, Trend::B3)] {
        let width_hz = bandwidths_hz[index] * widened(trend(own_trend));
        bandwidths_hz[index] = width_hz.hypot(LEAST_WIDTHS_HZ[index - 1]);
    }

    let (presence, air) = (values.colour(Colour::Presence), values.colour(Colour::Air));
    let offsets_db = [
        0.0,
        values.colour(Colour::F2Level) + trend(Trend::A2),
        values.colour(Colour::F3Level) + trend(Trend::A3),
        presence + trend(Trend::A4),
        (presence + air) / 2.0 + trend(Trend::A4) + HIGH_LEVELS_DB[0],
    ];
    let cascade_hz: [f32; 5] = std::array::from_fn(|index| frequencies_hz[index]);
    std::array::from_fn(|index| {
        let (frequency_hz, bandwidth_hz) = (frequencies_hz[index], bandwidths_hz[index]);
        let gain = match offsets_db.get(index) {
            Some(offset_db) => {
                let own_gain = frequency_hz / bandwidth_hz;
                own_gain * amplitude_of_db(lift_db(index, cascade_hz) + offset_db)
                    / feed_gain(&tract::FORMANTS[index], frequency_hz)
            }
            None => amplitude_of_db(air + HIGH_LEVELS_DB[index - 4]),
        };
        Peak { frequency_hz, bandwidth_hz, gain }
    })
}

/// What the other formants of a cascade do to the level of one.
fn lift_db(index: usize, cascade_hz: [f32; 5]) -> f32 {
    let at = Probe::analogue(cascade_hz[index]);
    // Twice a usual bandwidth, so that formants that meet do not shoot up.
    let damped = |hz: f32| Resonator::analogue(hz, 97.0 + 0.125 * hz);
    let others = cascade_hz.iter().enumerate().filter(|&(other, _)| other != index);
    let power_gain = others.map(|(_, &hz)| damped(hz).power_gain(at)).product();
    db_of_power(power_gain) + HIGHER_POLES_DB * (cascade_hz[index] / cascade_hz[4]).min(1.0).powi(2)
}
