//! How loud, how open and how periodic a grid's sound is over time.

use std::f64::consts::PI;
use std::ops::Range;

use super::Span;
use super::syllables::{HOP_S, Measures};
use crate::copy::ramp;
use crate::decibels::db_of_power;
use crate::grid::{Bank, Grid, Tier, TierId};
use crate::melody::{Hop, SungNote, notes_in, semitones_of};

/// Powers are averaged under a Hann window of this many hops to each side.
const REACH: usize = 4;
/// Where vowels are louder than nasals, and far louder than fricatives: centre and width.
const SONORITY_HZ: [f64; 2] = [850.0, 1000.0];
/// Periodicity is the correlation of this much sound with itself a period later.
const CORRELATED_S: f64 = 0.02;
/// This far below the loudest, sound begins to be heard, and is fully heard.
const HEARD_DB: [f32; 2] = [-42.0, -26.0];
/// This far below the peak of its syllable, sound begins to be the vowel, and wholly is.
const VOWEL_DB: [f32; 2] = [-15.0, -8.0];

/// The loudness of a grid's sound, and the syllables and the notes in it.
#[derive(Clone, Debug)]
pub struct Contour {
    start_s: f64,
    pub(super) levels_db: Vec<f32>,
    /// In semitones.
    pub(super) pitches: Vec<f32>,
    notes: Vec<SungNote>,
    peak_db: f32,
    /// The level in the band of [`SONORITY_HZ`].
    sonorities_db: Vec<f32>,
    periodicities: Vec<f32>,
    /// In hops.
    syllables: Vec<Range<usize>>,
}

/// The mean square around each hop, in dB.
fn levels_db(samples: &[f32], hop: f64) -> Vec<f32> {
    let count = (samples.len() as f64 / hop) as usize + 1;
    let edge = |index: usize| (((index as f64 - 0.5) * hop) as usize).min(samples.len());
    let power = |index| samples[edge(index)..edge(index + 1)].iter().map(|x| x * x).sum::<f32>();
    let powers: Vec<f32> = (0..count).map(|index| power(index) / hop as f32).collect();
    smoothed(&powers).into_iter().map(db_of_power).collect()
}

fn smoothed(values: &[f32]) -> Vec<f32> {
    let hann: [f32; REACH + 1] = std::array::from_fn(|away| {
        (PI / 2.0 * away as f64 / (REACH + 1) as f64).cos().powi(2) as f32
    });
    let mean = |centre: usize| {
        let near = centre.saturating_sub(REACH)..values.len().min(centre + REACH + 1);
        let weights = near.clone().map(|index| hann[index.abs_diff(centre)]);
        let sum: f32 =
            weights.clone().zip(&values[near]).map(|(weight, value)| weight * value).sum();
        sum / weights.sum::<f32>()
    };
    (0..values.len()).map(mean).collect()
}

/// Two resonators in series, each with a zero at 0 Hz. Its gain is of no account.
fn sonorant_band(samples: &[f32], rate_hz: f64) -> Vec<f32> {
    let [centre_hz, width_hz] = SONORITY_HZ.map(|hz| hz.min(rate_hz / 4.0));
    let radius = (-PI * width_hz / rate_hz).exp();
    let feedback = [2.0 * radius * (2.0 * PI * centre_hz / rate_hz).cos(), -radius * radius];
    let mut stages = [([0.0; 2], [0.0; 2]); 2];
    let filter = |&sample: &f32| {
        stages.iter_mut().fold(f64::from(sample) + 1e-20, |input, (inputs, outputs)| {
            let fed = (1.0 - radius) * (input - inputs[1]) + 1e-20;
            *outputs = [fed + feedback[0] * outputs[0] + feedback[1] * outputs[1], outputs[0]];
            *inputs = [input, inputs[0]];
            outputs[0]
        }) as f32
    };
    samples.iter().map(filter).collect()
}

fn periodicity(samples: &[f32], centre: usize, period: usize, length: usize) -> f32 {
    let start = centre.saturating_sub((length + period) / 2);
    let Some(later) = samples.get(start + period..) else { return 0.0 };
    let [mut product, mut first, mut second] = [0.0; 3];
    for (a, b) in samples[start..].iter().zip(later).take(length).step_by(4) {
        product += a * b;
        first += a * a;
        second += b * b;
    }
    (product / (first.sqrt() * second.sqrt() + 1e-20)).max(0.0)
}

impl Contour {
    /// Measures `samples`, which are the [sound](super::render) of `grid`.
    pub fn of(grid: &Grid, samples: &[f32], rate_hz: f64) -> Self {
        let hop = HOP_S * rate_hz;
        let (levels_db, sonorities_db) =
            (levels_db(samples, hop), levels_db(&sonorant_band(samples, rate_hz), hop));
        let periodicity = |index: usize| {
            let pitch_hz = grid.tier(TierId::Pitch).value_at(grid.start_s + index as f64 * HOP_S);
            let period = pitch_hz.map(|hz| (rate_hz / hz.max(20.0)).round() as usize);
            let (centre, length) =
                ((index as f64 * hop) as usize, (CORRELATED_S * rate_hz) as usize);
            period.map_or(0.0, |period| periodicity(samples, centre, period, length))
        };
        let periodicities = smoothed(&(0..levels_db.len()).map(periodicity).collect::<Vec<_>>());
        let in_semitones = |id: TierId| -> Vec<f32> {
            let hz =
                |index| grid.tier(id).value_at(grid.start_s + index as f64 * HOP_S).unwrap_or(1.0);
            (0..levels_db.len()).map(|index| semitones_of(hz(index).max(1.0) as f32)).collect()
        };
        let [f1, f2] = [1, 2].map(|it| smoothed(&in_semitones(TierId::frequency(Bank::Oral, it))));
        let pitches = in_semitones(TierId::Pitch);
        let measures = Measures {
            levels_db: &levels_db,
            sonorities_db: &sonorities_db,
            periodicities: &periodicities,
            pitches: &pitches,
            formants: [&f1, &f2],
        };
        let mut contour = Self {
            start_s: grid.start_s,
            peak_db: levels_db.iter().copied().fold(-100.0, f32::max),
            syllables: measures.syllables(),
            levels_db,
            sonorities_db,
            periodicities,
            pitches,
            notes: Vec::new(),
        };
        let hops = (0..contour.pitches.len()).map(|hop| Hop {
            semitones: (contour.voicing(contour.time_s(hop)) > 0.5).then_some(contour.pitches[hop]),
            level_db: contour.levels_db[hop],
            sonority_db: contour.sonorities_db[hop],
        });
        contour.notes = notes_in(&Vec::from_iter(hops), grid.start_s, HOP_S);
        contour
    }

    /// The notes of its melody, in order.
    pub fn notes(&self) -> &[SungNote] {
        &self.notes
    }

    pub(super) fn hop_at(&self, time_s: f64) -> usize {
        (((time_s - self.start_s) / HOP_S).round() as usize).min(self.levels_db.len() - 1)
    }

    pub(super) fn time_s(&self, hop: usize) -> f64 {
        self.start_s + hop as f64 * HOP_S
    }

    /// The level at a time, in dB re full scale.
    pub fn level_db(&self, time_s: f64) -> f32 {
        self.levels_db[self.hop_at(time_s)]
    }

    /// The highest level in a stretch.
    pub fn peak_db(&self, span: &Span) -> f32 {
        let hops = self.hop_at(span.start)..=self.hop_at(span.end.max(span.start));
        self.levels_db[hops].iter().copied().fold(f32::MIN, f32::max)
    }

    /// From 0 in a pause to 1 where there is clearly a sound.
    pub fn audibility(&self, time_s: f64) -> f32 {
        ramp(self.level_db(time_s) - self.peak_db, HEARD_DB[0], HEARD_DB[1])
    }

    /// From 0 to 1, how clearly a pitch is heard.
    pub fn voicing(&self, time_s: f64) -> f32 {
        self.audibility(time_s) * ramp(self.periodicities[self.hop_at(time_s)], 0.35, 0.6)
    }

    /// The stretches that each have one peak of loudness, in order. A syllable that is sung on
    /// several notes is cut into them.
    pub fn syllables(&self) -> impl Iterator<Item = Span> {
        self.syllables.iter().map(|hops| self.time_s(hops.start)..self.time_s(hops.end - 1))
    }

    /// Within a stretch, 1 in the vowels and 0 in consonants and pauses. A stretch with no vowel is
    /// taken whole, as far as it is heard.
    pub fn vowels(&self, span: &Span) -> Tier {
        let hops = self.hop_at(span.start)..self.hop_at(span.end.max(span.start)) + 1;
        let mut shares = vec![0.0; hops.len()];
        let mut has_nucleus = false;
        for syllable in
            self.syllables.iter().filter(|it| it.start < hops.end && it.end > hops.start)
        {
            let peak_db =
                self.sonorities_db[syllable.clone()].iter().copied().fold(f32::MIN, f32::max);
            for hop in syllable.start.max(hops.start)..syllable.end.min(hops.end) {
                has_nucleus |= self.sonorities_db[hop] == peak_db;
                shares[hop - hops.start] =
                    ramp(self.sonorities_db[hop] - peak_db, VOWEL_DB[0], VOWEL_DB[1]);
            }
        }
        // A soft vowel straight after a loud one shares its syllable, and only its edge would count.
        let is_only_edge = !has_nucleus && shares.iter().sum::<f32>() < 0.25 * shares.len() as f32;
        if is_only_edge || shares.iter().all(|&share| share < 1.0) {
            shares = hops.clone().map(|hop| self.audibility(self.time_s(hop))).collect();
        }
        let points = hops.zip(smoothed(&shares)).map(|(hop, it)| (self.time_s(hop), f64::from(it)));
        points.collect::<Tier>().thinned(0.01)
    }
}
