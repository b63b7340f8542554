//! Words in a project, with no editor.

use klattice_tests::{Host, Kind, Message, Timed};

use crate::rig::*;

/// Saved with "see saw see" and a note on each of the first three beats.
const STATE: &str = include_str!("samples/lyrics-v1.json");
const LEAD: usize = 19_200;

fn beat(index: usize) -> [Timed; 2] {
    [
        (24_000 * index, Message::Midi([0x90, 50, 100])),
        (24_000 * (index + 1), Message::Midi([0x80, 50, 0])),
    ]
}

fn f2_hz(sound: &[f32], time_s: f64) -> f32 {
    frames(sound).iter().find(|frame| frame.time_s > time_s).unwrap().formants[1].frequency_hz
}

/// Starts at the second beat, whose word is "saw".
fn assert_keeps_its_place(host: &mut Host) {
    host.transport = Some((true, 0.5));
    let sound = run(host, &silence(1.0), &beat(0));
    assert!(f2_hz(&sound[LEAD..], 0.2) < 1300.0);
}

#[test]
fn words_and_their_place_are_saved_and_survive_a_bounce() {
    let mut first = host(Kind::Instrument);
    first.set_lyrics("see saw see").unwrap();
    set(&mut first, &[("Lyrics Lead", "On")]);
    first.transport = Some((true, 0.0));
    let sound = run(&mut first, &silence(2.0), &[beat(0), beat(1), beat(2)].concat());
    assert!(f2_hz(&sound[LEAD..], 0.2) > 2000.0 && f2_hz(&sound[LEAD..], 0.7) < 1300.0);
    assert_keeps_its_place(&mut first);

    let state = first.save().unwrap();
    let sample = [&(STATE.len() as u64).to_le_bytes(), STATE.as_bytes()].concat();
    for state in [state, sample] {
        let mut second = host(Kind::Instrument);
        second.deactivate();
        second.load(&state).unwrap();
        second.activate(RATE_HZ).unwrap();
        assert_eq!(second.latency(), LEAD);
        assert_keeps_its_place(&mut second);
    }
}

#[test]
fn the_lead_is_reported_after_one_restart_and_a_bypass_stays_in_line() {
    for kind in [Kind::Instrument, Kind::Effect] {
        let mut host = host(kind);
        let before = host.latency();
        assert!(!host.take_restart());
        set(&mut host, &[("Lyrics Lead", "On"), ("Bypass", "On")]);
        assert!(host.take_restart());
        host.activate(RATE_HZ).unwrap();
        assert_eq!(host.latency(), before + LEAD);
        let output = run(&mut host, &[&[0.5][..], &silence(0.5)].concat(), &[]);
        assert!(!host.take_restart());
        assert_eq!(
            output.iter().position(|&it| it != 0.0),
            (kind == Kind::Effect).then_some(before + LEAD)
        );
    }
}

#[test]
fn a_spaced_hyphen_stays_a_hold_in_an_old_project_and_a_hyphen_in_a_new_one() {
    let mut host = host(Kind::Instrument);
    let old = serde_json::from_str(&STATE.replace("see saw see", "see - saw")).unwrap();
    load(&mut host, &old).unwrap();
    assert_eq!(saved(&mut host)["fields"]["lyrics"], "see _ saw");
    host.set_lyrics("see - saw").unwrap();
    host.reload();
    assert_eq!(saved(&mut host)["fields"]["lyrics"], "see - saw");
}

#[test]
fn a_project_without_words_takes_them_away() {
    let (mut plain, mut worded) = (host(Kind::Instrument), host(Kind::Instrument));
    worded.set_lyrics("see").unwrap();
    worded.run(&[0.0], &[]).unwrap();
    plain.run(&[0.0], &[]).unwrap();
    worded.load(&plain.save().unwrap()).unwrap();
    assert!(
        run(&mut worded, &silence(0.3), &[note(50)]) == run(&mut plain, &silence(0.3), &[note(50)])
    );
}
