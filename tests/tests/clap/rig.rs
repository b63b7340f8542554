//! The plugin in the embedded host, and measurements of what comes out.

use clack_host::entry::EntryDescriptor;
use klattice_core::analysis::{Frame, Tracker};
use klattice_tests::{Entry, Host, Kind, Message, Timed};
use serde_json::Value;
// Linked in, and not loaded from a file, so that its allocator is the one that the guard watches.
use klattice_plugin as _;

pub const RATE_HZ: f64 = 48_000.0;

#[expect(unsafe_code, reason = "this is how a host finds a plugin")]
pub fn entry() -> Entry {
    unsafe extern "C" {
        static clap_entry: EntryDescriptor;
    }
    // SAFETY: the symbol is the plugin's own entry point, which lives as long as the program.
    unsafe { Entry::load_from_raw(&clap_entry, c"Klattice.clap") }.unwrap()
}

/// A host in which an allocation on the audio thread aborts the test run.
pub fn host(kind: Kind) -> Host {
    let mut host = Host::new(&entry(), kind, RATE_HZ).unwrap();
    host.guard = |call| nice_assert_no_alloc::assert_no_alloc(call);
    host
}

pub fn silence(duration_s: f64) -> Vec<f32> {
    vec![0.0; (duration_s * RATE_HZ) as usize]
}

pub fn phrase() -> Vec<f32> {
    klattice_tests::spoken_phrase(RATE_HZ).unwrap()
}

/// Messages at time 0 that type values into parameters.
pub fn typed(host: &mut Host, values: &[(&str, &str)]) -> Vec<Timed> {
    values.iter().map(|(name, text)| (0, host.typed(name, text).unwrap())).collect()
}

/// Types values in, in a run of one sample.
pub fn set(host: &mut Host, values: &[(&str, &str)]) {
    let messages = typed(host, values);
    host.run(&[0.0], &messages).unwrap();
}

pub fn shown(host: &mut Host, name: &str) -> String {
    let id = host.id(name).unwrap();
    host.text(id, None).unwrap()
}

/// A length stands before the JSON.
pub fn load(host: &mut Host, state: &Value) -> anyhow::Result<()> {
    let text = state.to_string();
    host.load(&[&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat())
}

pub fn saved(host: &mut Host) -> Value {
    serde_json::from_slice(&host.save().unwrap()[8..]).unwrap()
}

/// The saved takes, from the bottom up.
pub fn takes(host: &mut Host) -> Vec<Value> {
    saved(host)["fields"]["takes"].as_str().map_or(vec![], |it| serde_json::from_str(it).unwrap())
}

/// The left output.
pub fn run(host: &mut Host, input: &[f32], messages: &[Timed]) -> Vec<f32> {
    let [left, _] = host.run(input, messages).unwrap();
    left
}

pub fn note(key: u8) -> Timed {
    (0, Message::Midi([0x90, key, 100]))
}

pub fn peak(sound: &[f32]) -> f32 {
    sound.iter().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap()
}

pub fn frames(sound: &[f32]) -> Vec<Frame> {
    let mut frames = Vec::new();
    Tracker::new(RATE_HZ).process(sound, |frame| frames.push(frame));
    frames
}

/// The median pitch of the voiced frames.
pub fn pitch_hz(sound: &[f32]) -> f32 {
    let mut pitches: Vec<f32> =
        frames(sound).iter().map(|frame| frame.pitch_hz).filter(|&hz| hz > 0.0).collect();
    pitches.sort_by(f32::total_cmp);
    pitches[pitches.len() / 2]
}

/// The mean difference between two sounds' mel bands, in dB, where the first is loud.
pub fn distance_db(reference: &[f32], sound: &[f32]) -> f32 {
    let (reference, sound) = (frames(reference), frames(sound));
    let bands = reference.iter().zip(&sound).flat_map(|(a, b)| a.mel_db.into_iter().zip(b.mel_db));
    let gaps: Vec<f32> = bands.filter(|band| band.0 > -50.0).map(|(a, b)| (a - b).abs()).collect();
    assert!(gaps.len() > 500);
    gaps.iter().sum::<f32>() / gaps.len() as f32
}
