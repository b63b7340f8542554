//! A melody taken down as notes: from a recording, and live.

use klattice_core::analysis::analyze;
use klattice_core::engine::{Engine, LaneEvent, Sink, TakeEvent};
use klattice_core::formats::midi;
use klattice_core::melody::transcribe;
use klattice_core::params::Param::*;

use crate::signals::*;
use crate::singer::*;
use crate::{RATE, engine};

const EACH_S: f64 = 0.4;
const NOTES: [Option<f64>; 9] =
    [None, Some(57.1), Some(58.0), Some(61.8), None, Some(62.0), Some(50.2), Some(52.0), None];

fn expect(found: &[(f64, u8)], lateness_s: std::ops::Range<f64>) {
    let wanted = (0..)
        .zip(NOTES)
        .filter_map(|(index, key)| Some((f64::from(index) * EACH_S, key?.round() as u8)));
    let is_same = |(found, wanted): (&(f64, u8), (f64, u8))| {
        found.1 == wanted.1 && lateness_s.contains(&(found.0 - wanted.0))
    };
    assert!(found.len() == 6 && found.iter().zip(wanted).all(is_same), "{found:.2?}");
}

/// Takes messages while it has room.
struct Receiver(Vec<(usize, [u8; 3])>, bool);

impl Sink for Receiver {
    fn write_lane(&mut self, _: usize, _: LaneEvent) -> bool {
        true
    }

    fn write_midi(&mut self, offset: usize, message: [u8; 3]) -> bool {
        self.0.extend(self.1.then_some((offset, message)));
        self.1
    }

    fn write_take(&mut self, _: &TakeEvent) {}
}

impl Receiver {
    fn new() -> Self {
        Self(Vec::with_capacity(4000), true)
    }

    fn hear(&mut self, engine: &mut Engine, input: &[f32]) {
        let (mut left, mut right) = (input.to_vec(), input.to_vec());
        assert_no_alloc::assert_no_alloc(|| engine.process_and_record(&mut left, &mut right, self));
    }

    /// The key that is down. No other may go down before it is up.
    fn held(&self) -> Option<u8> {
        self.0.iter().fold(None, |held, &(_, [status, key, _])| match status {
            0x90 => held.map_or(Some(key), |held| panic!("{key} over {held}")),
            0x80 => held.filter(|&held| held != key),
            _ => held,
        })
    }
}

#[test]
fn a_recording_gives_its_notes_with_and_without_vibrato_and_a_file_keeps_their_times() {
    for extent in [0.0, 0.4, 1.0] {
        let notes = transcribe(&analyze(&tune(&NOTES, EACH_S, extent), RATE));
        let quickening = |time_s: f64| 1.5 * time_s + 0.1 * time_s * time_s;
        let song = midi::read(&midi::write_notes(&notes, &quickening)).unwrap();
        let starts = song.events.iter().filter(|event| event.message[0] == 0x90);
        expect(
            &Vec::from_iter(starts.map(|event| (event.time_s, event.message[1]))),
            -0.06..0.06 + 0.04 * extent,
        );
    }
}

#[test]
fn a_note_that_is_sung_again_after_a_hum_is_two_and_noise_is_none() {
    let mut sound = tune(&[Some(55.0)], 1.0, 0.0);
    sound[count(0.45)..count(0.53)].iter_mut().for_each(|sample| *sample *= 0.2);
    let starts_s =
        Vec::from_iter(transcribe(&analyze(&sound, RATE)).iter().map(|it| it.span_s.start));
    assert!(matches!(starts_s[..], [_, 0.5..0.56]), "{starts_s:?}");
    assert_eq!(transcribe(&analyze(&fricative(3000.0, 0.5), RATE)), []);
}

#[test]
fn live_notes_come_within_150_ms_with_the_copy_off() {
    let (mut engine, mut receiver) =
        (engine(RATE, &[(NotesOut, 1.0), (Copy, 0.0)]), Receiver::new());
    receiver.hear(&mut engine, &tune(&NOTES, EACH_S, 0.0));
    let starts = receiver.0.iter().filter(|it| it.1[0] == 0x90);
    expect(&Vec::from_iter(starts.map(|it| (it.0 as f64 / RATE, it.1[1]))), 0.0..0.15);
    assert_eq!((receiver.held(), receiver.0.len()), (None, 12));
}

#[test]
fn the_bend_and_the_vowel_go_with_a_note_if_asked() {
    let (mut engine, mut receiver) =
        (engine(RATE, &[(NotesOut, 1.0), (NotesBend, 1.0), (NotesVowel, 1.0)]), Receiver::new());
    receiver.hear(&mut engine, &tune(&[Some(48.3)], 0.5, 0.0));
    let last = |receiver: &Receiver, start: &[u8]| {
        receiver.0.iter().rfind(|it| it.1.starts_with(start)).unwrap().1
    };
    assert_eq!([receiver.held(), Some(last(&receiver, &[0xe0])[2])], [Some(48), Some(64 + 9)]);
    for (controller, param, hz) in [(22, F1, AH[0]), (23, F2, AH[1])] {
        let sent_hz =
            param.spec().denormalize(f32::from(last(&receiver, &[0xb0, controller])[2]) / 127.0);
        assert!((f64::from(sent_hz) / hz - 1.0).abs() < 0.08, "{sent_hz}");
    }
    engine.set(NotesOut, 0.0);
    receiver.hear(&mut engine, &[0.0]);
    assert_eq!(last(&receiver, &[0xe0]), [0xe0, 0, 64]);
}

#[test]
fn no_note_is_left_hanging() {
    let voice = tune(&[Some(55.0)], 0.3, 0.0);
    let ends: [fn(&mut Engine, &mut Receiver); 6] = [
        |engine, _| engine.set(NotesOut, 0.0),
        |engine, _| engine.set(Bypass, 1.0),
        |engine, _| engine.reset(),
        |engine, receiver| engine.stop_recording(receiver),
        |engine, receiver| receiver.hear(engine, &silence(0.1)),
        |engine, receiver| {
            receiver.1 = false;
            receiver.hear(engine, &silence(0.1));
            receiver.1 = true;
        },
    ];
    for (index, end) in ends.into_iter().enumerate() {
        let (mut engine, mut receiver) = (engine(RATE, &[(NotesOut, 1.0)]), Receiver::new());
        receiver.hear(&mut engine, &voice);
        assert_eq!(receiver.held(), Some(55));
        end(&mut engine, &mut receiver);
        receiver.hear(&mut engine, &[0.0]);
        assert_eq!(receiver.held(), None, "{index}");
    }
}
