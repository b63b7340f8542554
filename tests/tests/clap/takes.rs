//! A take is never lost, and only a voice covers one.

use klattice_tests::{Host, Kind, Message};

use crate::rig::*;

const KEEP: (&str, &str) = ("Keep Take", "On");

fn start(host: &mut Host) {
    host.transport = Some((true, 0.0));
    set(host, &[KEEP]);
}

fn stop(host: &mut Host) {
    host.transport = Some((false, 0.0));
    run(host, &silence(0.01), &[]);
}

fn take(host: &mut Host, input: &[f32]) -> Vec<f32> {
    start(host);
    let live = run(host, input, &[]);
    stop(host);
    live
}

/// What the project plays of the phrase that starts at `start_s`, once it has been reopened.
fn replay(host: &mut Host, start_s: f64) -> Vec<f32> {
    let mut reopened = self::host(Kind::Effect);
    reopened.load(&host.save().unwrap()).unwrap();
    reopened.transport = Some((true, start_s));
    run(&mut reopened, &silence(2.6), &[])
}

/// Noise whose power lies mostly under 1 kHz.
fn room(duration_s: f64, level_db: f32) -> Vec<f32> {
    let (mut seed, mut last, gain) = (1u32, 0.0, 0.75 * 10f32.powf(level_db / 20.0));
    let sample = |_| {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        last = 0.9 * last + gain * (seed as f32 / 2f32.powi(31) - 1.0);
        last
    };
    (0..silence(duration_s).len()).map(sample).collect()
}

#[test]
fn a_bounce_straight_after_a_long_take_is_kept_whole() {
    let mut host = host(Kind::Effect);
    take(&mut host, &phrase().repeat(46));
    let live = take(&mut host, &phrase().repeat(23));
    let last = &live[22 * phrase().len()..];
    let distance_db = distance_db(last, &replay(&mut host, 22.0 * 2.6));
    assert!(distance_db < 2.0, "{distance_db}");
    assert!(peak(&replay(&mut host, 44.0 * 2.6)) > 0.1, "the rest of the first take stays");
}

#[test]
fn a_take_goes_on_through_the_hosts_undo() {
    let voice = phrase();
    let (first, second) = voice.split_at(voice.len() / 2);
    let mut host = host(Kind::Effect);
    start(&mut host);
    host.reload();
    let mut live = run(&mut host, first, &[]);
    host.reload();
    live.extend(run(&mut host, second, &[]));
    stop(&mut host);
    assert_eq!(shown(&mut host, "Keep Take"), "Off");
    let distance_db = distance_db(&live, &replay(&mut host, 0.0));
    assert!(distance_db < 1.5, "{distance_db}");
}

#[test]
fn a_take_that_an_undo_ends_is_kept() {
    for deactivates in [false, true] {
        let mut host = host(Kind::Effect);
        let before = host.save().unwrap();
        start(&mut host);
        let (during, live) = (host.save().unwrap(), run(&mut host, &phrase(), &[]));
        if deactivates {
            host.deactivate();
            host.load(&during).unwrap();
            host.activate(RATE_HZ).unwrap();
        } else {
            host.load(&before).unwrap();
        }
        stop(&mut host);
        assert_eq!(shown(&mut host, "Keep Take"), "Off");
        let distance_db = distance_db(&live, &replay(&mut host, 0.0));
        assert!(distance_db < 1.5, "{deactivates}: {distance_db}");
    }
}

#[test]
fn neither_a_bump_nor_the_room_replaces_a_take() {
    let mut host = host(Kind::Effect);
    take(&mut host, &phrase());
    let good = takes(&mut host);
    let in_silence = |sound: &[f32]| [&silence(0.3), sound, &silence(0.5)].concat();
    let knock = [room(1.0, -60.0), room(0.05, -10.0), room(1.0, -60.0)].concat();
    for (name, input) in [
        ("a thud", in_silence(&room(0.05, -10.0))),
        ("a scrap of a vowel", in_silence(&phrase()[20_000..22_400])),
        ("a knock in a room", knock),
        ("a quiet room", room(5.0, -60.0)),
        ("a loud room that starts late", in_silence(&room(3.0, -35.0))),
    ] {
        take(&mut host, &input);
        assert!(takes(&mut host) == good, "{name}");
        set(&mut host, &[("Keep Take", "Off")]);
    }
}

#[test]
fn one_quiet_word_or_a_whisper_is_a_take() {
    let word: Vec<f32> = phrase()[15_000..27_000].iter().map(|sample| sample / 50.0).collect();
    let mut whisperer = host(Kind::Effect);
    set(&mut whisperer, &[("Copy Whisper", "1")]);
    for voice in [word, run(&mut whisperer, &phrase(), &[])] {
        let mut host = host(Kind::Effect);
        take(&mut host, &voice);
        assert_eq!(shown(&mut host, "Clip Mode"), "Timeline");
        assert!(peak(&replay(&mut host, 0.0)) > 0.3 * peak(&voice));
    }
}

#[test]
fn words_are_taken_though_the_room_came_first_and_a_bumped_key_is_not() {
    for (length, is_taken) in [(2400, false), (24_000, true)] {
        let mut host = host(Kind::Instrument);
        host.set_lyrics("ah").unwrap();
        start(&mut host);
        let key = [(9600, note(57).1), (9600 + length, Message::Midi([0x80, 57, 0]))];
        run(&mut host, &room(1.2, -40.0), &key);
        stop(&mut host);
        run(&mut host, &silence(0.1), &[]);
        assert_eq!(takes(&mut host).len(), usize::from(is_taken));
        assert!(!is_taken || (pitch_hz(&replay(&mut host, 0.0)) - 220.0).abs() < 5.0);
    }
}
