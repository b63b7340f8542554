//! What a human adds to a note. Each figure is that of a typical singer, at 100 % of its control.
//!
//! All randomness is a function of a seed and the time, so a render repeats, at any sample rate.

use super::knobs::Knobs;
use super::voice::approach;
use crate::decibels::gain_of_db;
use crate::params::Param;

/// A smooth random movement: its RMS size, and how many new values it takes in a second.
type Wander = (f32, f64);

/// These three are tuned to the medians of recorded singers' held notes (`docs/dev/singer.md`).
const DRIFT_CENTS: [Wander; 2] = [(8.0, 1.5), (9.0, 4.5)];
const JITTER_CENTS: [Wander; 2] = [(2.6, 45.0), (2.0, 160.0)];
const SHIMMER_DB: Wander = (0.34, 55.0);
/// Within a note the rate moves by up to about 10 % (Prame 1994), and the depth by more (Prame 1997).
const VIBRATO_RATE: Wander = (0.05, 2.5);
const VIBRATO_DEPTH: Wander = (0.18, 2.0);
/// The level swings with the pitch (Sundberg 1995).
const VIBRATO_DB_PER_SEMITONE: f32 = 1.6;

/// How far below its pitch a phrase begins, and how long it takes to rise. Both are chosen.
const SCOOP_SEMITONES: f32 = 0.8;
const SCOOP_MS: f32 = 140.0;
/// The step response of Saitou, Unoki and Akagi's (2005) second-order model, with its damping of
/// 0.54, passes the new note by this part of the interval.
const OVERSHOOT: f32 = 0.13;
const MOST_OVERSHOOT_SEMITONES: f32 = 0.8;
const OVERSHOOT_MS: f32 = 190.0;

/// By `Speaker`, the key that is half way from chest to head voice (Sundberg 1987), and how many
/// semitones that change takes. Full effort carries the chest voice this many higher.
const PASSAGGIO_KEYS: [f32; 3] = [65.0, 69.0, 72.0];
const PASSAGGIO_SEMITONES: f32 = 14.0;
const BELT_SEMITONES: f32 = 6.0;
/// In head voice the glottis stays open longer (Henrich, d'Alessandro, Doval and Castellengo 2005),
/// and the higher harmonics are weaker.
const HEAD_OPEN_PHASE: f32 = 0.12;
const HEAD_TILT_DB: f32 = 1.5;
/// Fewer harmonics share the power as the pitch rises, and yet singers' stand no further above
/// their breath. So breathiness against voicing grows by this for each 100 Hz above C3. It is tuned.
const BREATHINESS_PER_100_HZ: f32 = 0.021;

/// Aspiration against voicing as a phrase starts and ends, and how long each takes. They are chosen.
const BREATH: f32 = 0.13;
const BREATH_MS: [f32; 2] = [130.0, 60.0];
/// The part of the voicing that turns into breath at the end.
const DEVOICING: f32 = 0.6;

/// The RMS of a choir singer's own error in a note. With drift and detune, that gives the scatter of
/// 16 to 30 cents that real choirs have (Ternström and Sundberg 1988; Jers and Ternström 2005).
const SCATTER_CENTS: f32 = 11.0;
/// The most that a singer is late, and differs in F1 to F3 and in vibrato rate and depth.
pub(super) const LATENESS_MS: f32 = 55.0;
const OWN_FORMANTS: f32 = 0.045;
const OWN_VIBRATO: [f32; 2] = [0.08, 0.3];
/// Irrational steps round a circle, which spread any number of singers evenly.
const FORMANT_STEPS: [f32; 3] = [0.618, 0.414, 0.732];

/// Independent sources of randomness.
#[derive(Clone, Copy)]
enum Stream {
    Drift,
    Jitter = 2,
    Shimmer = 4,
    VibratoRate,
    VibratoDepth,
    VibratoPhase,
    Scoop,
    Scatter,
    Lateness,
}

/// Where a voice is in its note. Times are in samples.
pub(super) struct NoteState {
    /// From 0 for a plain KlattGrid voice.
    pub humanity: f32,
    pub time: u64,
    pub key: f32,
    pub effort: f32,
    pub since_start: f32,
    pub has_words: bool,
    /// The interval in semitones that it last glided, and the time since that glide was half done.
    pub leap: (f32, f32),
    pub since_release: Option<f32>,
}

/// What the singer does to one block.
#[derive(Clone, Copy)]
pub(super) struct Life {
    pub semitones: f32,
    /// Factors on the vibrato, and how far that moves the level.
    pub vibrato_rate: f32,
    pub vibrato_depth: f32,
    pub vibrato_db_per_semitone: f32,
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

impl Life {
    pub const NONE: Self = Self {
        semitones: 0.0,
        vibrato_rate: 1.0,
        vibrato_depth: 1.0,
        vibrato_db_per_semitone: 0.0,
        voicing_gain: 1.0,
        breathiness: 0.0,
        aspiration: 0.0,
        tilt_db: 0.0,
        open_phase: 0.0,
        formant_ratios: [1.0; 3],
        air: 0.0,
    };
}

#[derive(Clone, Copy)]
pub(super) struct Singer {
    /// New for each note.
    seed: u32,
    /// Which singer of a unison it is, who keeps the same tract from note to note.
    place: Option<u32>,
    /// The scoop and the overshoot, smoothed so that a new note cannot make them jump.
    gesture_semitones: f32,
    /// How many samples after the key it starts, moves and stops.
    pub lateness: u64,
}

impl Singer {
    pub const NONE: Self = Self { seed: 0, place: None, gesture_semitones: 0.0, lateness: 0 };

    /// Singer `place` of `count`, for the note with this serial number and key. `samples_per_ms` is
    /// scaled by how loose the ensemble is.
    pub fn new(serial: u64, key: f32, (place, count): (usize, usize), samples_per_ms: f32) -> Self {
        let seed = hash(hash(serial as u32 ^ key.to_bits()) ^ place as u32);
        let mut singer = Self { seed, place: (count > 1).then_some(place as u32), ..Self::NONE };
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

    /// Value noise: random points, joined by smoothsteps. Such a curve has an RMS of 0.5.
    fn wander(&self, stream: u32, (size, per_s): Wander, time_s: f64) -> f32 {
        let seed = hash(self.seed.wrapping_add(stream));
        let position = time_s * per_s + f64::from(seed >> 16) / 65_536.0;
        let point = position as i64;
        let share = smoothstep((position - point as f64) as f32);
        let [from, to] = [point, point + 1].map(|point| uniform(seed.wrapping_add(point as u32)));
        2.0 * size * (from + share * (to - from))
    }

    /// `smoothing` is the share of the way that a gesture moves in this block.
    pub fn next(&mut self, knobs: &Knobs, note: &NoteState, smoothing: f32) -> Life {
        if note.humanity <= 0.0 {
            return Life::NONE;
        }
        let amount = |control: Param| note.humanity * knobs[control] / 100.0;
        let gesture = amount(Param::HumanScoop) * self.gesture(knobs, note);
        approach(&mut self.gesture_semitones, gesture, smoothing);

        let time_s = note.time as f64 / f64::from(knobs.samples_in(1000.0));
        let wander = |stream: Stream, wander| self.wander(stream as u32, wander, time_s);
        let both = |stream: Stream, [slow, fast]: [Wander; 2]| {
            wander(stream, slow) + self.wander(stream as u32 + 1, fast, time_s)
        };
        let ensemble = if self.place.is_some() { amount(Param::HumanEnsemble) } else { 0.0 };
        let cents = amount(Param::HumanDrift) * both(Stream::Drift, DRIFT_CENTS)
            + amount(Param::HumanJitter) * both(Stream::Jitter, JITTER_CENTS)
            + ensemble * SCATTER_CENTS * 3f32.sqrt() * self.draw(Stream::Scatter);
        let vibrato = |stream: Stream, within_note: Wander, own: f32| {
            let within_note = amount(Param::HumanVibrato) * wander(stream, within_note);
            (1.0 + within_note + ensemble * own * self.draw(stream)).max(0.0)
        };
        let own_formant = |index: usize| {
            let turns = (self.place.unwrap_or(0) + 1) as f32 * FORMANT_STEPS[index];
            1.0 + ensemble * OWN_FORMANTS * (2.0 * turns.fract() - 1.0)
        };

        let passaggio = PASSAGGIO_KEYS[knobs.patch.choice(Param::Speaker) % PASSAGGIO_KEYS.len()];
        let height = (note.key - passaggio - BELT_SEMITONES * note.effort) / PASSAGGIO_SEMITONES;
        let head = amount(Param::HumanRegister) * smoothstep(height + 0.5);
        let above_c3_hz = 130.8 * (((note.key.min(96.0) - 48.0) / 12.0).exp2() - 1.0).max(0.0);

        let [start_breath, end_breath] = BREATH_MS.map(|ms| knobs.samples_in(ms));
        // Before a word, breath would be heard as a consonant.
        let starting =
            f32::from(!note.has_words) * (1.0 - smoothstep(note.since_start / start_breath));
        let ending = note.since_release.map_or(0.0, |since| smoothstep(since / end_breath));
        let breath = amount(Param::HumanBreath);
        let shimmer_db = amount(Param::HumanShimmer) * wander(Stream::Shimmer, SHIMMER_DB);
        Life {
            semitones: cents / 100.0 + self.gesture_semitones,
            vibrato_rate: vibrato(Stream::VibratoRate, VIBRATO_RATE, OWN_VIBRATO[0]),
            vibrato_depth: vibrato(Stream::VibratoDepth, VIBRATO_DEPTH, OWN_VIBRATO[1]),
            vibrato_db_per_semitone: amount(Param::HumanVibrato) * VIBRATO_DB_PER_SEMITONE,
            voicing_gain: gain_of_db(shimmer_db) * (1.0 - DEVOICING * breath.min(1.0) * ending),
            breathiness: amount(Param::HumanRegister) * BREATHINESS_PER_100_HZ * above_c3_hz
                / 100.0,
            aspiration: BREATH * breath * starting.max(ending),
            tilt_db: HEAD_TILT_DB * head,
            open_phase: HEAD_OPEN_PHASE * head,
            formant_ratios: std::array::from_fn(own_formant),
            air: amount(Param::HumanAir),
        }
    }

    /// The scoop into a phrase and the overshoot after a leap, in semitones.
    fn gesture(&self, knobs: &Knobs, note: &NoteState) -> f32 {
        let left = (1.0 - note.since_start / knobs.samples_in(SCOOP_MS)).max(0.0);
        let scoop = SCOOP_SEMITONES * (1.0 + 0.4 * self.draw(Stream::Scoop)) * left * left;
        let (interval, since) = note.leap;
        let share = (since / knobs.samples_in(OVERSHOOT_MS)).clamp(0.0, 1.0);
        // It peaks at 1, a third of the way through, and settles without a corner.
        let bump = 6.75 * share * (1.0 - share).powi(2);
        let most = MOST_OVERSHOOT_SEMITONES;
        (OVERSHOOT * interval).clamp(-most, most) * bump - scoop
    }
}

fn smoothstep(share: f32) -> f32 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// Mixes the bits of a counter, with the constants of MurmurHash3's finaliser.
fn hash(bits: u32) -> u32 {
    let fold = |bits: u32, shift: u32| bits ^ (bits >> shift);
    fold(fold(fold(bits, 16).wrapping_mul(0x85eb_ca6b), 13).wrapping_mul(0xc2b2_ae35), 16)
}

/// From -1 to 1.
fn uniform(seed: u32) -> f32 {
    hash(seed).cast_signed() as f32 / 2_147_483_648.0
}
