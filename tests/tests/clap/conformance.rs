//! What CLAP asks of a plugin, and what hosts do beyond it.

use klattice_tests::{Kind, Message, Timed};

use crate::rig::*;

#[test]
fn a_call_without_samples_loses_no_note_and_no_value() {
    let mut host = host(Kind::Instrument);
    run(&mut host, &[], &[note(57)]);
    assert!(peak(&run(&mut host, &silence(0.2), &[])) > 0.05);
    let mut messages = typed(&mut host, &[("F1", "300")]);
    messages.push((0, Message::Midi([0x80, 57, 0])));
    run(&mut host, &[], &messages);
    assert_eq!(shown(&mut host, "F1"), "300 Hz");
    assert_eq!(peak(&run(&mut host, &silence(0.5), &[])[20_000..]), 0.0);
}

#[test]
fn events_out_of_order_or_past_the_buffer_are_played_in_order_within_it() {
    let play = |times: [usize; 2], order: [usize; 2]| {
        let mut host = host(Kind::Instrument);
        let f1 = host.typed("F1", "300").unwrap();
        let messages = [(times[0], note(57).1), (times[1], f1)];
        [
            run(&mut host, &[0.0; 512], &order.map(|index| messages[index])),
            run(&mut host, &[0.0; 2048], &[]),
        ]
    };
    let tidy = play([100, 511], [0, 1]);
    assert!(peak(&tidy[1]) > 0.01);
    assert!(play([100, 511], [1, 0]) == tidy && play([100, 1_000_000], [0, 1]) == tidy);
}

#[test]
fn a_flood_allocates_nothing_keeps_the_last_values_and_leaves_no_note_stuck() {
    let mut host = host(Kind::Instrument);
    let (f1, last) = (host.id("F1").unwrap(), host.typed("F1", "300").unwrap());
    let step = |step: usize| {
        let messages =
            [Message::Value(f1, (step % 97) as f64 / 97.0), note(30 + (step % 60) as u8).1];
        messages.map(|message| (step / 100, message))
    };
    let mut flood: Vec<Timed> = vec![(0, Message::Midi([0xb0, 64, 127]))];
    flood.extend((0..50_000).flat_map(step));
    flood.extend([
        (511, last),
        (511, Message::Midi([0xb0, 64, 0])),
        (511, Message::Midi([0xb0, 123, 0])),
    ]);
    assert!(peak(&run(&mut host, &[0.0; 512], &flood)) < 1.0);
    assert_eq!(shown(&mut host, "F1"), "300 Hz");
    assert_eq!(peak(&run(&mut host, &silence(0.5), &[])[20_000..]), 0.0);
}

#[test]
fn modulation_is_heard_but_is_not_part_of_the_value() {
    let mut host = host(Kind::Instrument);
    let pitch = host.id("Pitch").unwrap();
    let [Message::Value(_, low), Message::Value(_, high)] =
        ["100", "200"].map(|text| host.typed("Pitch", text).unwrap())
    else {
        panic!("typing gives values");
    };
    // The value changes while the sum is stuck at the end of the range.
    let mut messages = vec![(0, Message::ModulateAll(pitch, 1.0))];
    messages.extend(typed(&mut host, &[("Drone", "On"), ("Pitch", "100")]));
    messages.push((0, Message::ModulateAll(pitch, high - low)));
    assert!((pitch_hz(&run(&mut host, &silence(0.4), &messages)) - 200.0).abs() < 2.0);
    assert_eq!(shown(&mut host, "Pitch"), "100 Hz");
}

#[test]
fn a_transport_event_within_a_buffer_lands_on_its_sample() {
    let play = |messages: &[Timed]| {
        let mut host = host(Kind::Instrument);
        host.buffer = 8192;
        host.transport = Some((true, 0.0));
        run(&mut host, &[0.0; 8192], messages)
    };
    let (held, stopped) =
        (play(&[note(57)]), play(&[note(57), (4096, Message::Transport(false, 0.0))]));
    assert!(held[..4096] == stopped[..4096] && held[4096..4160] != stopped[4096..4160]);
}

#[test]
fn a_key_that_sounds_again_is_not_reported_as_ended() {
    let mut host = host(Kind::Instrument);
    let lift = Message::Midi([0x80, 57, 0]);
    run(&mut host, &silence(1.0), &[note(57), (100, lift), (200, note(57).1)]);
    assert_eq!(host.written, []);
    run(&mut host, &silence(1.0), &[(0, lift)]);
    assert!(matches!(host.written[..], [(_, Message::NoteEnd(None))]));
}

#[test]
fn the_tail_is_known_before_the_first_buffer() {
    assert!(host(Kind::Effect).has_endless_tail());
}

#[test]
fn a_take_asks_for_the_project_to_be_saved_and_a_load_does_not() {
    let mut host = host(Kind::Effect);
    set(&mut host, &[("Keep Take", "On")]);
    run(&mut host, &phrase()[..24_000], &[]);
    assert!(!host.take_dirty());
    set(&mut host, &[("Keep Take", "Off")]);
    let state = host.save().unwrap();
    assert!(host.take_dirty());
    let mut other = self::host(Kind::Effect);
    other.load(&state).unwrap();
    assert!(!other.take_dirty());
}
