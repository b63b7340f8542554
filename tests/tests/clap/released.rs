//! Recordings that a release made sound as they did in it, to the ear.
//!
//! Each sample is 0.65 s of the synthetic phrase, and the WAV file beside it is what that release played.

use klattice_tests::{Kind, Message, Timed};

use crate::rig::*;

fn lanes(table: &str) -> Vec<Timed> {
    let point = |line: &str| {
        let [time, id, value] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        (time.parse().unwrap(), Message::Value(id.parse().unwrap(), value.parse().unwrap()))
    };
    table.lines().map(point).collect()
}

#[track_caller]
fn assert_sounds_as(wav: &[u8], play: impl FnOnce(&[f32]) -> Vec<f32>) {
    let then = klattice_core::formats::audio::read(std::io::Cursor::new(wav)).unwrap().samples;
    let now = play(&vec![0.0; then.len()]);
    let distance_db = distance_db(&then, &now);
    assert!(distance_db < 0.3, "{distance_db}");
}

#[test]
fn version_1_lanes_sound_as_they_did() {
    let samples: [(&str, &[u8]); 2] = [
        (include_str!("samples/lanes-full-v1.tsv"), include_bytes!("samples/lanes-full-v1.wav")),
        (include_str!("samples/lanes-small-v1.tsv"), include_bytes!("samples/lanes-small-v1.wav")),
    ];
    for (table, wav) in samples {
        assert_sounds_as(wav, |silence| run(&mut host(Kind::Instrument), silence, &lanes(table)));
    }
}

#[test]
fn a_version_1_take_sounds_as_it_did_whatever_was_set_before() {
    let mut host = host(Kind::Effect);
    set(&mut host, &[("Lane Loudness", "-20"), ("Full Lanes", "On"), ("Copy F2 Shift", "7")]);
    let state = include_bytes!("samples/take-v1.json");
    host.load(&[&(state.len() as u64).to_le_bytes(), &state[..]].concat()).unwrap();
    host.activate(RATE_HZ).unwrap();
    assert_eq!(shown(&mut host, "Copy F2 Shift"), "0 st");
    // It was stamped 15 ms late, and is moved only once.
    host.reload();
    host.transport = Some((true, 0.0));
    assert_sounds_as(include_bytes!("samples/take-v1.wav"), |silence| run(&mut host, silence, &[]));
}

#[test]
fn a_version_1_take_that_was_stamped_on_time_stays_there() {
    let mut host = host(Kind::Effect);
    let state = serde_json::from_str(include_str!("samples/take-v1-compensated.json")).unwrap();
    load(&mut host, &state).unwrap();
    host.reload();
    host.activate(RATE_HZ).unwrap();
    host.transport = Some((true, 0.0));
    let wav = include_bytes!("samples/take-v1-compensated.wav");
    assert_sounds_as(wav, |silence| run(&mut host, silence, &[]));
}
