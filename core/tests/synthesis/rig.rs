//! Patches, and ways to play them.

use klattice_core::instrument::{Event, Instrument, Note};
use klattice_core::params::Param::{self, *};
use klattice_core::params::Patch;

pub const RATE_HZ: f64 = 48_000.0;
/// The velocity at which the tiers sound as they are set.
pub const NEUTRAL: f32 = 100.0 / 127.0;

/// The default vowel with no noise, flutter or key balance.
pub fn steady() -> Patch {
    Patch::default().with([(Flutter, 0.0), (BreathinessAmplitude, 0.0), (KeyBalance, 0.0)])
}

/// A steady vowel that sounds at `pitch_hz` without a note.
pub fn drone(pitch_hz: f32) -> Patch {
    steady().with([(Drone, 1.0), (Pitch, pitch_hz)])
}

/// Every deterministic part of the grid.
pub const COUPLED: [(Param, f32); 12] = [
    (OpenPhase, 0.6),
    (Power1, 2.5),
    (CollisionPhase, 0.03),
    (SpectralTilt, 8.0),
    (NasalAntiF1, 400.0),
    (NasalAntiF2, 1200.0),
    (TrachealAntiF1, 1450.0),
    (NasalA1, 0.0),
    (TrachealA1, 5.0),
    (DeltaF1, 50.0),
    (DeltaB1, 100.0),
    (DeltaF2, -60.0),
];

pub const NOISY: [(Param, f32); 4] = [
    (AspirationAmplitude, 55.0),
    (BreathinessAmplitude, 65.0),
    (FricationAmplitude, 55.0),
    (FricationBypass, -6.0),
];

pub fn instrument(patch: &Patch, rate_hz: f64) -> Instrument {
    let mut instrument = Instrument::new(rate_hz);
    instrument.set_patch(patch);
    instrument
}

pub fn press(instrument: &mut Instrument, key: u8) {
    instrument.handle(Event::NoteOn(Note::key(key), NEUTRAL));
}

/// The next samples of the left channel.
pub fn listen(instrument: &mut Instrument, samples: usize) -> Vec<f64> {
    let (mut left, mut right) = (vec![0.0; samples], vec![0.0; samples]);
    instrument.render(&mut left, &mut right);
    left.into_iter().map(f64::from).collect()
}

/// A drone's sound after it has settled.
pub fn settled(patch: &Patch, rate_hz: f64, duration_s: f64) -> Vec<f64> {
    let mut instrument = instrument(patch, rate_hz);
    listen(&mut instrument, rate_hz as usize / 5);
    listen(&mut instrument, (duration_s * rate_hz) as usize)
}

pub fn midi(instrument: &mut Instrument, message: [u8; 3]) {
    instrument.handle(Event::from_midi(message).unwrap());
}

/// The pitches of the voices that sound `samples` from now, in rising order and rounded.
pub fn pitches_after(instrument: &mut Instrument, samples: usize) -> Vec<i32> {
    listen(instrument, samples);
    let mut pitches: Vec<i32> =
        instrument.voices().map(|voice| voice.pitch_hz.round() as i32).collect();
    pitches.sort();
    pitches
}

/// Longer than the default release.
pub const LATER: usize = 12_000;

pub fn with(changes: impl IntoIterator<Item = (Param, f32)>) -> Instrument {
    instrument(&steady().with(changes), RATE_HZ)
}

pub fn lift(instrument: &mut Instrument, key: u8) {
    instrument.handle(Event::NoteOff(Note::key(key)));
}

pub fn formants(instrument: &Instrument) -> Vec<[i32; 3]> {
    instrument.voices().map(|voice| voice.formants_hz.map(|hz| hz.round() as i32)).collect()
}
