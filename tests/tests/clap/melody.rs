//! The sung melody at the plugin's note output.

use klattice_tests::{Host, Kind, Message};

use crate::rig::*;

fn notes(host: &Host) -> Vec<[u8; 2]> {
    let of_note = |&(_, message): &(usize, Message)| match message {
        Message::Midi([status @ (0x80 | 0x90), key, _]) => Some([status, key]),
        _ => None,
    };
    host.written.iter().filter_map(of_note).collect()
}

#[test]
fn notes_leave_in_order_with_the_lanes_and_end_after_a_restart() {
    let mut singer = host(Kind::Instrument);
    set(&mut singer, &[("Voice Mode", "Legato"), ("Vibrato Depth", "30")]);
    let voice = run(&mut singer, &silence(1.0), &[note(50), (24_000, note(57).1)]);
    for kind in [Kind::Effect, Kind::Instrument] {
        let mut host = host(kind);
        run(&mut host, &voice, &[]);
        assert!(notes(&host).is_empty(), "it is off by default");
        host.activate(RATE_HZ).unwrap();
        host.buffer = 4096;
        set(&mut host, &[("Notes Out", "On"), ("Notes Bend", "On"), ("Write Automation", "On")]);
        run(&mut host, &voice, &[]);
        assert_eq!(notes(&host), [[0x90, 50], [0x80, 50], [0x90, 57]]);
        assert!(host.written.is_sorted_by_key(|event| event.0));
        assert!(host.written.iter().any(|event| matches!(event.1, Message::Midi([0xe0, ..]))));
        host.take_restart();
        host.activate(RATE_HZ).unwrap();
        run(&mut host, &silence(0.01), &[]);
        assert_eq!(notes(&host).last(), Some(&[0x80, 57]));
    }
}
