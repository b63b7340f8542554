//! Writing automation, playing it back, and keeping a take.

use std::collections::BTreeSet;

use klattice_tests::{Host, Kind, Message, Timed};

use crate::rig::*;

const WRITE: (&str, &str) = ("Write Automation", "On");
const FULL: (&str, &str) = ("Lane Set", "Full");
/// Into the first word of the phrase.
const MID_WORD: usize = 24_000;

/// The parameters whose gesture is open, after checking that the events are well formed.
fn open_gestures(written: &[Timed]) -> BTreeSet<u32> {
    let mut open = BTreeSet::new();
    for (time, message) in written {
        match message {
            Message::Begin(id) => assert!(open.insert(*id), "a second begin at {time}"),
            Message::End(id) => assert!(open.remove(id), "an end with no begin at {time}"),
            Message::Value(id, _) => {
                assert!(open.contains(id), "a value outside a gesture at {time}")
            }
            _ => {}
        }
    }
    open
}

fn count(written: &[Timed], wanted: fn(&Message) -> bool) -> usize {
    written.iter().filter(|(_, message)| wanted(message)).count()
}

fn values(written: &[Timed]) -> usize {
    count(written, |message| matches!(message, Message::Value(..)))
}

/// A take of the phrase: the host, the live copy and what was written.
fn record(settings: &[(&str, &str)]) -> (Host, Vec<f32>, Vec<Timed>) {
    let mut host = host(Kind::Effect);
    let mut messages = typed(&mut host, settings);
    messages.push((0, host.typed(WRITE.0, WRITE.1).unwrap()));
    messages.push((phrase().len() - 1, host.typed(WRITE.0, "Off").unwrap()));
    let live = run(&mut host, &phrase(), &messages);
    let written = std::mem::take(&mut host.written);
    assert!(written.is_sorted_by_key(|event| event.0) && open_gestures(&written).is_empty());
    (host, live, written)
}

#[test]
fn the_lanes_play_the_copy_back_with_no_input() {
    let (mut same, live, written) = record(&[FULL]);
    for host in [&mut host(Kind::Instrument), &mut host(Kind::Effect), &mut same] {
        let replay = run(host, &silence(2.6), &written);
        let distance_db = distance_db(&live, &replay);
        assert!(distance_db < 1.5, "{distance_db}");
        assert!(host.written.is_empty() && peak(&replay[120_000..]) == 0.0);
    }
}

#[test]
fn a_held_note_replaces_the_recorded_pitch() {
    for lane_set in ["Full", "Small"] {
        let (_, _, mut written) = record(&[("Lane Set", lane_set)]);
        written.insert(0, note(62));
        let replay = run(&mut host(Kind::Effect), &silence(2.6), &written);
        assert!((pitch_hz(&replay) - 293.7).abs() < 2.0);
        assert_eq!(peak(&replay[..4800]), 0.0, "and is silent until the voice starts");
    }
}

#[test]
fn lanes_are_thin_with_one_gesture_each_and_nothing_in_silence() {
    let (_, _, full) = record(&[FULL]);
    let lanes = |written: &[Timed]| -> BTreeSet<u32> {
        written
            .iter()
            .filter_map(|event| if let Message::Begin(id) = event.1 { Some(id) } else { None })
            .collect()
    };
    assert_eq!(count(&full, |message| matches!(message, Message::Begin(_))), lanes(&full).len());
    // The last sample is where writing ends, and the patch is put back.
    let in_silence = |time: usize| !(7200..118_000).contains(&time) && time != phrase().len() - 1;
    for written in [&full, &record(&[("Lane Set", "Small")]).2] {
        let is_stray =
            |&(time, message): &Timed| matches!(message, Message::Value(..)) && in_silence(time);
        assert!(!written.iter().any(is_stray));
    }
    let [coarse, fine] =
        ["0", "1"].map(|detail| values(&record(&[FULL, ("Lane Detail", detail)]).2));
    assert!(
        2 * coarse < values(&full) && values(&full) < fine,
        "{coarse} {} {fine}",
        values(&full)
    );
}

#[test]
fn the_same_is_written_at_any_buffer_size_and_echoes_change_nothing() {
    let (_, live, written) = record(&[FULL]);
    let mut host = host(Kind::Effect);
    host.buffer = 61;
    let mut messages = typed(&mut host, &[FULL, WRITE]);
    messages.extend(
        written
            .iter()
            .map(|&(time, message)| (time + 1500, message))
            .filter(|event| event.0 < 124_000),
    );
    messages.push((phrase().len() - 1, host.typed(WRITE.0, "Off").unwrap()));
    let echoed = run(&mut host, &phrase(), &messages);
    assert!(host.written == written);
    assert!(distance_db(&live, &echoed) < 0.1 && peak(&echoed[120_000..]) == 0.0);
}

#[test]
fn every_interruption_ends_the_gestures() {
    type Interrupt = fn(&mut Host);
    let interruptions: [(&str, Interrupt); 6] = [
        ("stop", |host| host.transport = Some((false, 0.5))),
        ("loop", |host| host.transport = Some((true, 0.0))),
        ("bypass", |host| set(host, &[("Bypass", "On")])),
        ("switch", |host| set(host, &[(WRITE.0, "Off")])),
        ("another state", |host| host.load(&self::host(Kind::Effect).save().unwrap()).unwrap()),
        ("deactivation", Host::deactivate),
    ];
    for (name, interrupt) in interruptions {
        let mut host = host(Kind::Effect);
        host.transport = Some((true, 0.0));
        set(&mut host, &[FULL, WRITE]);
        run(&mut host, &phrase()[..MID_WORD], &[]);
        let open = open_gestures(&host.written).len();
        assert!(open > 20);
        interrupt(&mut host);
        if name != "deactivation" {
            run(&mut host, &phrase()[MID_WORD..][..2000], &[]);
        }
        assert_eq!(
            count(&host.written, |message| matches!(message, Message::End(_))),
            open,
            "{name}"
        );
        assert_eq!(open_gestures(&host.written).is_empty(), name != "loop", "{name}");
    }
}

#[test]
fn a_bump_does_not_hold_the_lanes_open_and_a_voice_does() {
    for (sound, stays_open) in [(&phrase()[20_000..22_400], false), (&phrase()[..], true)] {
        let mut host = host(Kind::Effect);
        set(&mut host, &[WRITE]);
        run(&mut host, &[sound, &silence(1.0)].concat(), &[]);
        assert!(values(&host.written) > 0);
        assert_eq!(!open_gestures(&host.written).is_empty(), stays_open);
    }
}

#[test]
fn writing_goes_on_through_the_hosts_undo() {
    let (_, live, _) = record(&[FULL]);
    let mut host = host(Kind::Effect);
    set(&mut host, &[FULL, WRITE]);
    let before = host.save().unwrap();
    run(&mut host, &phrase()[1..MID_WORD], &[]);
    host.load(&before).unwrap();
    let mut written = std::mem::take(&mut host.written);
    run(&mut host, &phrase()[MID_WORD..], &[]);
    assert_eq!(shown(&mut host, "Full Lanes"), "On");
    written.extend(host.written.iter().map(|&(time, message)| (time + MID_WORD, message)));
    let replay = run(&mut self::host(Kind::Effect), &silence(2.6), &written);
    let distance_db = distance_db(&live, &replay);
    assert!(distance_db < 1.5, "{distance_db}");
}

/// The centre of gravity of the energy, in milliseconds.
fn middle_ms(sound: &[f32]) -> f64 {
    let energies = sound.iter().map(|&sample| f64::from(sample).powi(2));
    let moment: f64 = energies.clone().zip(0..).map(|(energy, at)| energy * f64::from(at)).sum();
    1000.0 * moment / energies.sum::<f64>() / RATE_HZ
}

#[test]
fn the_instruments_lanes_and_notes_are_on_time_once_the_host_has_compensated() {
    let restart = |host: &mut Host| {
        if host.take_restart() {
            host.activate(RATE_HZ).unwrap();
        }
    };
    let first_sound = |host: &mut Host| {
        let sound = run(host, &silence(0.1), &[note(57)]);
        sound.iter().position(|&sample| sample != 0.0).unwrap() - host.latency()
    };
    let voice = [&silence(0.2), &phrase()[21_000..26_000], &silence(0.3)].concat();
    let mut recorder = host(Kind::Instrument);
    assert_eq!(recorder.latency(), 0);
    set(&mut recorder, &[WRITE]);
    restart(&mut recorder);
    run(&mut recorder, &voice, &[]);
    let lanes = std::mem::take(&mut recorder.written);
    set(&mut recorder, &[(WRITE.0, "Off")]);
    assert!(!recorder.take_restart());

    let mut reopened = host(Kind::Instrument);
    reopened.load(&recorder.save().unwrap()).unwrap();
    run(&mut reopened, &[0.0], &[]);
    restart(&mut reopened);
    assert!(first_sound(&mut reopened).abs_diff(first_sound(&mut host(Kind::Instrument))) <= 2);
    let replay = run(&mut recorder, &vec![0.0; voice.len()], &lanes);
    let late_ms = middle_ms(&replay[recorder.latency()..]) - middle_ms(&voice);
    assert!(late_ms.abs() < 3.0 && reopened.latency() == recorder.latency(), "{late_ms} ms late");
}

#[test]
fn note_ends_are_merged_in_time_order() {
    let mut host = host(Kind::Effect);
    host.buffer = 8192;
    let mut messages = typed(&mut host, &[FULL, WRITE, ("Release", "5")]);
    for id in 0..100 {
        let time = 1000 * id as usize;
        let split = host.typed("Output Gain", &format!("-{}", id % 3)).unwrap();
        messages.extend([
            (time, Message::NoteOn(id, 60)),
            (time + 100, Message::NoteOff(id)),
            (time + 700, split),
        ]);
    }
    run(&mut host, &phrase(), &messages);
    assert_eq!(count(&host.written, |message| matches!(message, Message::NoteEnd(_))), 100);
    assert!(values(&host.written) > 1000 && host.written.is_sorted_by_key(|event| event.0));
}

#[test]
fn a_reopened_project_does_not_write_until_it_is_told_to() {
    let mut first = host(Kind::Effect);
    set(&mut first, &[WRITE, ("Keep Take", "On")]);
    let mut reopened = host(Kind::Effect);
    reopened.load(&first.save().unwrap()).unwrap();
    let resent = typed(&mut reopened, &[WRITE]);
    run(&mut reopened, &phrase()[..MID_WORD], &resent);
    reopened.activate(RATE_HZ).unwrap();
    run(&mut reopened, &phrase()[..MID_WORD], &[]);
    assert_eq!(reopened.written, []);

    set(&mut reopened, &[(WRITE.0, "Off")]);
    run(&mut reopened, &phrase()[..MID_WORD], &resent);
    assert!(values(&reopened.written) > 100);
}

#[test]
fn a_take_is_kept_in_the_state_and_plays_with_the_transport() {
    let mut first = host(Kind::Effect);
    first.transport = Some((true, 10.0));
    let keep = typed(&mut first, &[("Keep Take", "On")]);
    let live = run(&mut first, &phrase(), &keep);
    first.transport = Some((false, 0.0));
    run(&mut first, &silence(0.01), &[]);
    assert!(open_gestures(&first.written).is_empty());
    assert_eq!(
        [shown(&mut first, "Keep Take"), shown(&mut first, "Clip Mode")],
        ["Off", "Timeline"]
    );

    let mut reopened = host(Kind::Effect);
    reopened.load(&first.save().unwrap()).unwrap();
    for host in [&mut reopened, &mut first] {
        assert_eq!(peak(&run(host, &silence(0.2), &[])), 0.0);
        host.transport = Some((true, 10.0));
        let distance_db = distance_db(&live, &run(host, &silence(2.6), &[]));
        assert!(distance_db < 1.5, "{distance_db}");
    }
}

#[test]
#[ignore = "sixteen minutes of sound"]
fn a_take_that_runs_past_its_limit_stops_and_is_kept() {
    let mut host = host(Kind::Effect);
    host.transport = Some((true, 0.0));
    set(&mut host, &[("Keep Take", "On")]);
    let (voice, mut live) = (phrase(), Vec::new());
    for _ in 0..360 {
        live = run(&mut host, &voice, &[]);
    }
    assert_eq!(shown(&mut host, "Keep Take"), "Off");
    let state = host.save().unwrap();
    println!("state: {} MB", state.len() >> 20);
    let mut reopened = self::host(Kind::Effect);
    reopened.load(&state).unwrap();
    reopened.transport = Some((true, 2.6 * 344.0));
    assert!(distance_db(&live, &run(&mut reopened, &silence(2.6), &[])) < 2.0);
    reopened.transport = Some((true, 2.6 * 350.0));
    assert_eq!(peak(&run(&mut reopened, &silence(2.6), &[])[4800..]), 0.0);
}

#[test]
fn qtractor_gets_bare_values_and_is_never_asked_to_restart() {
    let mut host = Host::named("Qtractor", &entry(), Kind::Instrument, RATE_HZ).unwrap();
    set(&mut host, &[("Write Automation", "On")]);
    run(&mut host, &phrase(), &[]);
    assert!(!host.take_restart() && host.latency() > 0);
    assert!(host.written.len() > 1000);
    assert!(host.written.iter().all(|event| matches!(event.1, Message::Value(..))));
}
