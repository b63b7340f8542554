//! Writes a melody as notes.

use midly::{MetaMessage, MidiMessage, TrackEventKind};

use super::track::{TICKS_PER_BEAT, write_track};
use crate::melody::SungNote;

/// A smaller change of tempo than this share is rounding.
const LEAST_TEMPO_CHANGE: f64 = 5e-4;

/// A type 0 MIDI file with the notes on channel 1. `beats_at` gives the quarter notes up to a time,
/// and the file has the tempos that keep the notes at their times.
pub fn write_notes(notes: &[SungNote], beats_at: &dyn Fn(f64) -> f64) -> Vec<u8> {
    let tick_at = |time_s: f64| (beats_at(time_s) * f64::from(TICKS_PER_BEAT)).round() as u32;
    let (mut events, mut last_s, mut last_beat_us) = (Vec::new(), 0.0, 0.0);
    for note in notes.iter().filter(|note| note.span_s.end > 0.0) {
        let (start_s, end_s) = (note.span_s.start.max(0.0), note.span_s.end);
        let beat_us = (1e6 * (end_s - last_s) / (beats_at(end_s) - beats_at(last_s))).round();
        if (beat_us - last_beat_us).abs() > LEAST_TEMPO_CHANGE * beat_us {
            let tempo = MetaMessage::Tempo((beat_us.clamp(1.0, 16e6) as u32).into());
            events.push((tick_at(last_s), TrackEventKind::Meta(tempo)));
            last_beat_us = beat_us;
        }
        last_s = end_s;
        let (key, vel) = (note.key().into(), note.velocity().into());
        let messages = [
            (start_s, MidiMessage::NoteOn { key, vel }),
            (end_s, MidiMessage::NoteOff { key, vel }),
        ];
        for (time_s, message) in messages {
            events.push((tick_at(time_s), TrackEventKind::Midi { channel: 0.into(), message }));
        }
    }
    write_track("Klattice melody", events, 0)
}
