//! Fits the Small set's lanes to one instant of a copy.
//!
//! Pitch, F1 to F3, loudness and breath are read off the copy. The colours `c` minimise
//!
//! ```text
//! Σ_bands w·(L(c) − L_copy)²  +  Σ_colours (α·Σw·(c − c_usual)² + β·(c − c_last)²)
//! ```
//!
//! where `L` is a band's level in dB, `α` a colour's prior weight and `β` the continuity weight.
//! The constants were tuned on the corpus's sentences, less those held out.

use crate::copy::measure::envelope::{Envelope, POINTS, Row};
use crate::copy::modify::quality;
use crate::copy::plain_voice::{
    COLOURS, Colour, Colours, FULL_SCALE_DB, PAUSE_DB, Timbre, Trends, Values, steps_of,
};
use crate::copy::sound::{Sound, total};
use crate::decibels::{db_of_power, power_of_db};
use crate::params::{Param, Patch};

/// The bands are triangles, evenly spread over the logarithm of frequency plus a corner.
const BANDS: usize = 20;
const BAND_SPAN_HZ: (f32, f32) = (150.0, 7900.0);
const BAND_CORNER_HZ: f32 = 200.0;
/// The bands above 4 kHz, and how much they count.
const TREBLE: (usize, f32) = (16, 0.15);
/// Errors do not count further than this below the whole sound.
const FLOOR_DB: f32 = -52.0;
/// A band's weight grows as this power of its part of the sound.
const SHARE_EXPONENT: f32 = 0.07;
/// What the weights add up to for a prominent sound.
const EVIDENCE: f32 = 2.0;

/// Frication this far below the voicing is the breath of a vowel, and not worth the hiss's lanes.
const LOUDEST_BREATH_DB: f32 = -16.0;

/// By [`Colour`].
const PRIOR_WEIGHTS: [f32; COLOURS] =
    [0.006, 0.04, 0.018, 0.006, 0.01, 0.0048, 0.0026, 0.004, 0.002, 0.002, 0.04];
/// The cost of a step, which keeps it short where the spectrum says little.
const DAMPING: f32 = 0.0055;
/// Gauss-Newton steps in a hop, the longest of them, and the sweeps that solve each.
const STEPS: usize = 2;
const LONGEST_STEP: f32 = 8.0;
const SWEEPS: usize = 8;
/// The difference that derivatives are taken over.
const NUDGE: f32 = 0.5;

pub(super) type Bands = [f32; BANDS];
/// The second derivatives of the cost by the colours, halved.
pub(super) type Curvature = [Colours; COLOURS];

/// Sums the powers at an envelope's points into bands.
struct Pooling {
    points: Envelope,
    /// Each point's place among the bands.
    places: Row,
}

impl Pooling {
    fn new(points: Envelope) -> Self {
        let height = |hz: f32| ((hz + BAND_CORNER_HZ) / (BAND_SPAN_HZ.0 + BAND_CORNER_HZ)).ln();
        let (last, mut places) = ((BANDS - 1) as f32, [0.0; POINTS]);
        let scale = last / height(BAND_SPAN_HZ.1);
        for (place, &hz) in places.iter_mut().zip(&points.frequency_hz[..points.count]) {
            *place = (scale * height(hz)).clamp(0.0, last - 1e-3);
        }
        Self { points, places }
    }

    fn bands(&self, powers: &Row) -> Bands {
        let mut bands = [0.0; BANDS];
        for (place, power) in self.places.iter().zip(&powers[..self.points.count]) {
            let band = *place as usize;
            let above = place - band as f32;
            bands[band] += (1.0 - above) * power;
            bands[band + 1] += above * power;
        }
        bands
    }

    /// The levels of the lanes' voice, at a total power of 1.
    fn levels_db(&self, trends: &Trends, values: &Values) -> Bands {
        levels_db(self.bands(&Timbre::of(trends, values).mix(values, &self.points).1))
    }
}

fn levels_db(shares: Bands) -> Bands {
    let floor = power_of_db(FLOOR_DB);
    shares.map(|share| db_of_power(share + floor))
}

/// One instant of a copy, as the fit sees it.
pub(super) struct Target {
    pooling: Pooling,
    /// Each band's part of the power.
    pub shares: Bands,
    /// All that is read off the copy, and the usual colours.
    pub values: Values,
}

impl Target {
    pub fn of(tiers: &Patch) -> Self {
        let sound = Sound::read(tiers);
        let points = sound.points();
        let [voiced, aspirated] = sound.glottal_powers(&points);
        let fricated =
            if sound.frication > 0.0 { sound.frication_powers(&points) } else { [0.0; _] };
        let voicing = sound.voicing * quality::power_with_creak(tiers);
        let sources =
            [(voicing, &voiced), (sound.aspiration, &aspirated), (sound.frication, &fricated)];
        let [voice, whisper, frication] = sources.map(|(level, powers)| level * total(powers));
        let power = voice + whisper + frication + 1e-30;
        let shares = std::array::from_fn(|point| {
            sources.iter().map(|(level, powers)| level * powers[point]).sum::<f32>() / power
        });

        let formants_hz = std::array::from_fn(|index| sound.tract[index].frequency_hz);
        let mut values = Values::plain(formants_hz, sound.pitch_hz, true);
        values.loudness_db = (db_of_power(power) - FULL_SCALE_DB).max(PAUSE_DB);
        values.creak = quality::creak(tiers);
        let is_breath = frication < voice * power_of_db(LOUDEST_BREATH_DB);
        values.set_breath([voice, whisper], sound.breathiness);
        if frication > 0.0 && !is_breath {
            let place = |hz: f32| steps_of(Param::LaneHissPitch, hz);
            let places = points.frequency_hz.iter().map(|&hz| place(hz));
            let centre = places.zip(fricated).map(|(place, power)| place * power).sum::<f32>();
            values.colours[Colour::Hiss as usize] =
                db_of_power(frication / (voice + whisper + 1e-3 * frication));
            values.colours[Colour::HissPitch as usize] = centre / total(&fricated);
        }
        let pooling = Pooling::new(points);
        Self { shares: pooling.bands(&shares), pooling, values }
    }

    /// Weights that add up to [`EVIDENCE`]. A band between two harmonics has none.
    pub fn weights(&self) -> Bands {
        let weights: Bands = std::array::from_fn(|band| {
            let weight = (self.shares[band] + power_of_db(FLOOR_DB)).powf(SHARE_EXPONENT);
            weight
                * f32::from(self.shares[band] > 0.0)
                * if band < TREBLE.0 { 1.0 } else { TREBLE.1 }
        });
        let sum = weights.iter().sum::<f32>() + 1e-20;
        weights.map(|weight| EVIDENCE * weight / sum)
    }

    /// Moves the colours of `values` towards the copy. Returns the curvature of the cost.
    pub fn fit(
        &self,
        trends: &Trends,
        weights: &Bands,
        continuity_weight: f32,
        values: &mut Values,
    ) -> Curvature {
        let (wanted, before) = (levels_db(self.shares), values.colours);
        let mut levels = self.pooling.levels_db(trends, values);
        let first_free = values.first_free_colour();
        let mut slopes = [[0.0; BANDS]; COLOURS];
        for (colour, slopes) in slopes.iter_mut().enumerate().skip(first_free) {
            let mut nudged = *values;
            nudged.colours[colour] += NUDGE;
            let nudged = self.pooling.levels_db(trends, &nudged);
            *slopes = std::array::from_fn(|band| (nudged[band] - levels[band]) / NUDGE);
        }
        let weighted = |a: &Bands, b: &Bands| {
            (0..BANDS).map(|band| weights[band] * a[band] * b[band]).sum::<f32>()
        };
        let prior_weights =
            PRIOR_WEIGHTS.map(|prior_weight| prior_weight * weights.iter().sum::<f32>());
        let mut curvature = slopes.map(|row| slopes.map(|column| weighted(&row, &column)));
        for (colour, row) in curvature.iter_mut().enumerate() {
            row[colour] += prior_weights[colour] + continuity_weight + DAMPING;
        }

        for step in 0..STEPS {
            if step > 0 {
                levels = self.pooling.levels_db(trends, values);
            }
            let errors =
                std::array::from_fn(|band| (wanted[band] - levels[band]).clamp(-20.0, 20.0));
            let now = values.colours;
            let descent: Colours = std::array::from_fn(|colour| {
                weighted(&slopes[colour], &errors)
                    + prior_weights[colour] * (self.values.colours[colour] - now[colour])
                    + continuity_weight * (before[colour] - now[colour])
            });
            // Gauss-Seidel, which keeps within the lanes' ranges as it goes.
            let mut moves = [0.0; COLOURS];
            for colour in (0..SWEEPS).flat_map(|_| first_free..COLOURS) {
                let row = &curvature[colour];
                let moved = moves[colour] + (descent[colour] - dot(row, &moves)) / row[colour];
                values.colours[colour] =
                    within_range(colour, now[colour] + moved.clamp(-LONGEST_STEP, LONGEST_STEP));
                moves[colour] = values.colours[colour] - now[colour];
            }
        }
        curvature
    }
}

pub(super) fn dot(a: &Colours, b: &Colours) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The nearest steps that a colour's lane can hold, short of those that switch the hiss off.
pub(super) fn within_range(colour: usize, steps: f32) -> f32 {
    const MAX_STEPS: f32 = 38.0;
    const MAX_F4_STEPS: f32 = 34.0;
    let most = if colour == Colour::F4Shift as usize { MAX_F4_STEPS } else { MAX_STEPS };
    steps.max(-most).min(most)
}

/// The lanes of a steady sound.
#[cfg(feature = "training")]
pub(crate) fn settle(trends: &Trends, tiers: &Patch) -> Values {
    let target = Target::of(tiers);
    let (weights, mut values) = (target.weights(), target.values);
    for _ in 0..3 {
        target.fit(trends, &weights, 0.0, &mut values);
    }
    values
}
