//! What a human adds to a note. Each figure is at 100 % of its control, and is chosen unless it is
//! said to be tuned.
//!
//! All randomness is a function of a seed and the time, so a render repeats, at any sample rate.

use super::phrasing::{self, Phrasing, Place};
use super::smoothing::{approach, smoothstep};
use super::value_noise::{Pace, ValueNoise, WANDERS, hash, uniform};
use crate::instrument::knobs::Knobs;
use crate::params::Param;

/// These three are tuned to the medians of recorded singers' held notes (`docs/dev/singer.md`).
const DRIFT_CENTS: [Pace; 2] = [(8.0, 1.5), (9.0, 4.5)];
const JITTER_CENTS: [Pace; 2] = [(2.6, 45.0), (2.0, 160.0)];
const SHIMMER_DB: Pace = (0.34, 55.0);
/// Within a note the rate moves a little, and the depth more.
const VIBRATO_RATE: Pace = (0.05, 2.5);
const VIBRATO_DEPTH: Pace = (0.18, 2.0);
/// The level swings with the pitch.
const VIBRATO_DB_PER_SEMITONE: f32 = 1.6;

/// How far below its pitch a phrase begins, and how long it takes to rise.
const SCOOP_SEMITONES: f32 = 0.8;
const SCOOP_MS: f32 = 140.0;
/// A slur passes its note by this part of the interval, as a second-order system does with a
/// damping of 0.54.
const OVERSHOOT: f32 = 0.13;
const MAX_OVERSHOOT_SEMITONES: f32 = 0.8;
const OVERSHOOT_MS: f32 = 190.0;

/// By `Speaker`, the key that is half way from chest to head voice, and how many
/// semitones that change takes. Full effort carries the chest voice this many higher.
const PASSAGGIO_KEYS: [f32; 3] = [65.0, 69.0, 72.0];
const PASSAGGIO_SEMITONES: f32 = 14.0;
const BELT_SEMITONES: f32 = 6.0;
/// In head voice the glottis stays open longer, and the higher harmonics are weaker.
const HEAD_OPEN_PHASE: f32 = 0.12;
const HEAD_TILT_DB: f32 = 1.5;
/// Fewer harmonics share the power as the pitch rises, and yet singers' stand no further above
/// their breath. So breathiness against voicing grows by this for each 100 Hz above C3. It is tuned.
const BREATHINESS_PER_100_HZ: f32 = 0.021;

/// Aspiration against voicing as a phrase starts and ends, and how long each takes.
const BREATH: f32 = 0.13;
const BREATH_MS: [f32; 2] = [130.0, 60.0];
/// The part of the voicing that turns into breath at the end.
const DEVOICING: f32 = 0.6;

/// The RMS of a held vowel's drift in F1 to F3.
const VOWEL_DRIFT: [f32; 3] = [0.015, 0.018, 0.012];
/// It grows from this far into a note, once the word has been heard, with this time constant.
const VOWEL_DRIFT_MS: (f32, f32) = (400.0, 100.0);

/// The RMS of a choir singer's own error in a note.
const SCATTER_CENTS: f32 = 11.0;
/// The most that a singer is late, and differs in F1 to F3 and in vibrato rate and depth.
pub(crate) const LATENESS_MS: f32 = 55.0;
const OWN_FORMANTS: f32 = 0.045;
const OWN_VIBRATO: [f32; 2] = [0.08, 0.3];
/// Irrational steps round a circle, which spread any number of singers evenly.
const FORMANT_STEPS: [f32; 3] = [0.618, 0.414, 0.732];

/// Independent sources of randomness.
#[derive(Clone, Copy)]
enum Stream {
    SlowDrift,
    FastDrift,
    SlowJitter,
    FastJitter,
    Shimmer,
    VibratoRate,
    VibratoDepth,
    Line,
    VibratoPhase,
    Scoop,
    Scatter,
    Lateness,
}

/// The paces of the first streams, which wander.
pub(crate) const PACES: [Pace; WANDERS] = [
    DRIFT_CENTS[0],
    DRIFT_CENTS[1],
    JITTER_CENTS[0],
    JITTER_CENTS[1],
    SHIMMER_DB,
    VIBRATO_RATE,
    VIBRATO_DEPTH,
    (1.0, 2.3),
];

/// Where a voice is in its note. Times are in samples.
pub(crate) struct NoteState {
    /// From 0, which would be a plain KlattGrid voice.
    pub humanity: f32,
    pub key: f32,
    pub effort: f32,
    pub since_start: f32,
    /// Since the key or the syllable last changed.
    pub since_note: f32,
    /// The same for the same note of a song.
    pub note_seed: u32,
    pub has_words: bool,
    /// How far a consonant has closed the mouth, from 0 to 1.
    pub constriction: f32,
    /// The interval in semitones that it last glided, and the time since that glide was half done.
    pub leap: (f32, f32),
    pub since_release: Option<f32>,
}

/// What the singer does to one block.
#[derive(Clone, Copy)]
pub(crate) struct SingerModulation {
    pub semitones: f32,
    /// Factors on the vibrato, and how far that moves the level.
    pub vibrato_rate: f32,
    pub vibrato_depth: f32,
    pub vibrato_db_per_semitone: f32,
    /// Both change the voicing.
    pub voicing_db: f32,
    pub voicing_gain: f32,
    /// Added to their tiers; the first two are parts of the voicing.
    pub breathiness: f32,
    pub aspiration: f32,
    pub tilt_db: f32,
    pub open_phase: f32,
    /// Factors on F1 to F3, and on the higher formants.
    pub formant_ratios: [f32; 3],
    pub air: f32,
}

impl SingerModulation {
    pub const NONE: Self = Self {
        semitones: 0.0,
        vibrato_rate: 1.0,
        vibrato_depth: 1.0,
        vibrato_db_per_semitone: 0.0,
        voicing_db: 0.0,
        voicing_gain: 1.0,
        breathiness: 0.0,
        aspiration: 0.0,
        tilt_db: 0.0,
        open_phase: 0.0,
        formant_ratios: [1.0; 3],
        air: 0.0,
    };
}

/// What the controls and the key make of a singer. The first are how much it does of each thing.
#[derive(Clone, Copy)]
struct Manner {
    key: f32,
    scoop: f32,
    drift: f32,
    jitter: f32,
    shimmer: f32,
    vibrato: f32,
    register: f32,
    breath: f32,
    phrasing: f32,
    vowel_drift: f32,
    scoop_semitones: f32,
    scatter_cents: f32,
    /// Added to the factors on the vibrato's rate and depth.
    own_vibrato: [f32; 2],
    /// Those of its values that do not move.
    singer_modulation: SingerModulation,
}

#[derive(Clone, Copy)]
pub(crate) struct Singer {
    /// New for each note.
    seed: u32,
    /// Which singer of a unison it is, who keeps the same tract from note to note.
    place: Option<u32>,
    /// The scoop and the overshoot, smoothed so that a new note cannot make them jump.
    gesture_semitones: f32,
    /// How many samples after the key it starts, moves and stops.
    pub lateness: u64,
    pub value_noise: ValueNoise,
    phrasing: Phrasing,
    /// How much of the vowel's drift has grown, from 0 to 1.
    held: f32,
    manner: Option<Manner>,
}

impl Singer {
    pub const NONE: Self = Self {
        seed: 0,
        place: None,
        gesture_semitones: 0.0,
        lateness: 0,
        value_noise: ValueNoise::new(0),
        phrasing: Phrasing::NONE,
        held: 0.0,
        manner: None,
    };

    /// Singer `place` of `count`, for the note with this serial number and key. `samples_per_ms` is
    /// scaled by how loose the ensemble is.
    pub fn new(serial: u64, key: f32, (place, count): (usize, usize), samples_per_ms: f32) -> Self {
        let seed = hash(hash(serial as u32 ^ key.to_bits()) ^ place as u32);
        let value_noise = ValueNoise::new(seed);
        let mut singer =
            Self { seed, place: (count > 1).then_some(place as u32), value_noise, ..Self::NONE };
        // The singer in the middle keeps the beat.
        if place != count / 2 {
            let share = 0.5 + 0.5 * singer.draw(Stream::Lateness);
            singer.lateness = (share * LATENESS_MS * samples_per_ms) as u64;
        }
        singer
    }

    /// Where in its cycle the vibrato starts, from 0 to 1.
    pub fn vibrato_phase(&self) -> f32 {
        0.5 + 0.5 * self.draw(Stream::VibratoPhase)
    }

    /// From -1 to 1, and the same all through the note.
    fn draw(&self, stream: Stream) -> f32 {
        uniform(self.seed ^ hash(!(stream as u32)))
    }

    /// Call it when a parameter has moved.
    pub fn forget_controls(&mut self) {
        self.manner = None;
    }

    #[cold]
    fn manner(&self, knobs: &Knobs, note: &NoteState) -> Manner {
        let amount = |control: Param| note.humanity * knobs[control] / 100.0;
        let ensemble = if self.place.is_some() { amount(Param::HumanEnsemble) } else { 0.0 };
        let own_formant = |index: usize| {
            let turns = (self.place.unwrap_or(0) + 1) as f32 * FORMANT_STEPS[index];
            1.0 + ensemble * OWN_FORMANTS * (2.0 * turns.fract() - 1.0)
        };
        let above_c3_hz = 130.8 * (((note.key.min(96.0) - 48.0) / 12.0).exp2() - 1.0).max(0.0);
        let (vibrato, register) = (amount(Param::HumanVibrato), amount(Param::HumanRegister));
        Manner {
            key: note.key,
            scoop: amount(Param::HumanScoop),
            drift: amount(Param::HumanDrift),
            jitter: amount(Param::HumanJitter),
            shimmer: amount(Param::HumanShimmer),
            vibrato,
            register,
            breath: amount(Param::HumanBreath),
            phrasing: amount(Param::HumanPhrasing),
            // Filters that move cost more, and in a choir nobody would hear one singer's drift.
            vowel_drift: if self.place.is_none() { amount(Param::HumanArticulation) } else { 0.0 },
            scoop_semitones: SCOOP_SEMITONES * (1.0 + 0.4 * self.draw(Stream::Scoop)),
            scatter_cents: ensemble * SCATTER_CENTS * 3f32.sqrt() * self.draw(Stream::Scatter),
            own_vibrato: [
                ensemble * OWN_VIBRATO[0] * self.draw(Stream::VibratoRate),
                ensemble * OWN_VIBRATO[1] * self.draw(Stream::VibratoDepth),
            ],
            singer_modulation: SingerModulation {
                vibrato_db_per_semitone: vibrato * VIBRATO_DB_PER_SEMITONE,
                breathiness: register * BREATHINESS_PER_100_HZ * above_c3_hz / 100.0,
                formant_ratios: std::array::from_fn(own_formant),
                air: amount(Param::HumanAir),
                ..SingerModulation::NONE
            },
        }
    }

    /// `smoothing` is the share of the way that a gesture moves in this block. The wanders have moved.
    #[inline(always)]
    pub fn next(
        &mut self,
        knobs: &Knobs,
        note: &NoteState,
        [smoothing, block_s]: [f32; 2],
    ) -> SingerModulation {
        let manner = match &self.manner {
            Some(manner) if manner.key == note.key => manner,
            _ => self.manner.insert(self.manner(knobs, note)),
        };
        let dip = phrasing::DIP_SEMITONES * manner.phrasing * note.constriction;
        let gesture = manner.scoop * manner.gesture(knobs, note) - dip;
        approach(&mut self.gesture_semitones, gesture, smoothing);

        let wander = |stream: Stream| self.value_noise.values[stream as usize];
        let cents = manner.drift * (wander(Stream::SlowDrift) + wander(Stream::FastDrift))
            + manner.jitter * (wander(Stream::SlowJitter) + wander(Stream::FastJitter))
            + manner.scatter_cents;
        let shimmer_db = manner.shimmer * wander(Stream::Shimmer);
        let vibrato = |stream, own: f32| (1.0 + manner.vibrato * wander(stream) + own).max(0.0);

        let passaggio = PASSAGGIO_KEYS[knobs.patch.choice(Param::Speaker) % PASSAGGIO_KEYS.len()];
        let height = (note.key - passaggio - BELT_SEMITONES * note.effort) / PASSAGGIO_SEMITONES;
        let head = manner.register * smoothstep(height + 0.5);

        let [start_breath, end_breath] = BREATH_MS.map(|ms| knobs.samples_in(ms));
        // Before a word, breath would be heard as a consonant.
        let starting =
            if note.has_words { 0.0 } else { 1.0 - smoothstep(note.since_start / start_breath) };
        let ending = note.since_release.map_or(0.0, |since| smoothstep(since / end_breath));
        let mut modulation = SingerModulation {
            semitones: cents / 100.0 + self.gesture_semitones,
            vibrato_rate: vibrato(Stream::VibratoRate, manner.own_vibrato[0]),
            vibrato_depth: vibrato(Stream::VibratoDepth, manner.own_vibrato[1]),
            voicing_db: shimmer_db,
            voicing_gain: 1.0 - DEVOICING * manner.breath.min(1.0) * ending,
            aspiration: BREATH * manner.breath * starting.max(ending),
            tilt_db: HEAD_TILT_DB * head,
            open_phase: HEAD_OPEN_PHASE * head,
            ..manner.singer_modulation
        };
        if manner.phrasing > 0.0 {
            let ms_per_sample = knobs.samples_in(1.0).recip();
            let place = Place {
                in_note_ms: note.since_note * ms_per_sample,
                in_phrase_ms: note.since_start * ms_per_sample,
                block_ms: 1000.0 * block_s,
                key: note.key,
                accent: uniform(note.note_seed),
                wander: wander(Stream::Line),
            };
            self.phrasing.follow(&place, smoothing == 1.0);
            let level_db = manner.phrasing * self.phrasing.level_db;
            modulation.voicing_db += level_db - manner.phrasing * phrasing::USUAL_PEAK_DB;
            modulation.tilt_db += phrasing::TILT_DB_PER_DB * level_db;
            modulation.open_phase += phrasing::OPEN_PHASE_PER_DB * level_db;
            modulation.vibrato_depth *=
                1.0 - manner.phrasing.min(1.0) * (1.0 - self.phrasing.vibrato);
        }
        if manner.vowel_drift > 0.0 {
            let is_held = note.since_note > knobs.samples_in(VOWEL_DRIFT_MS.0);
            let share = if smoothing == 1.0 { 1.0 } else { 1000.0 * block_s / VOWEL_DRIFT_MS.1 };
            // The floor keeps it from fading into subnormal numbers.
            self.held += (f32::from(is_held).max(1e-6) - self.held) * share;
            let drifts = [
                wander(Stream::Line),
                wander(Stream::VibratoRate) / VIBRATO_RATE.0,
                wander(Stream::VibratoDepth) / VIBRATO_DEPTH.0,
            ];
            for ((ratio, size), drift) in
                modulation.formant_ratios.iter_mut().zip(VOWEL_DRIFT).zip(drifts)
            {
                *ratio += manner.vowel_drift * size * drift * self.held;
            }
            modulation.formant_ratios[0] +=
                manner.vowel_drift * phrasing::F1_PER_DB * self.phrasing.level_db;
        }
        modulation
    }
}

impl Manner {
    /// The scoop into a phrase and the overshoot after a leap, in semitones.
    fn gesture(&self, knobs: &Knobs, note: &NoteState) -> f32 {
        let (interval, since) = note.leap;
        let has_settled = interval == 0.0 || since >= knobs.samples_in(OVERSHOOT_MS);
        if has_settled && note.since_start >= knobs.samples_in(SCOOP_MS) {
            return 0.0;
        }
        let left = (1.0 - note.since_start / knobs.samples_in(SCOOP_MS)).max(0.0);
        let scoop = self.scoop_semitones * left * left;
        let share = (since / knobs.samples_in(OVERSHOOT_MS)).clamp(0.0, 1.0);
        // It peaks at 1, a third of the way through, and settles without a corner.
        let bump = 6.75 * share * (1.0 - share).powi(2);
        let most = MAX_OVERSHOOT_SEMITONES;
        (OVERSHOOT * interval).clamp(-most, most) * bump - scoop
    }
}
