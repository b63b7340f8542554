//! Any text is sung.
#![no_main]

use klattice_core::instrument::{Event, Instrument, Note};
use klattice_core::lyrics::Lyrics;

/// Keeps the dictionary loaded.
static FIRST: std::sync::LazyLock<Lyrics> = std::sync::LazyLock::new(|| Lyrics::new("ah"));

libfuzzer_sys::fuzz_target!(|text: &str| {
    std::sync::LazyLock::force(&FIRST);
    let mut instrument = Instrument::new(8000.0);
    instrument.swap_lyrics(&mut Some(Lyrics::new(text).into()));
    let (mut left, mut right) = ([0.0; 400], [0.0; 400]);
    for key in 50..54 {
        instrument.handle(Event::NoteOff(Note::key(key - 1)));
        instrument.handle(Event::NoteOn(Note::key(key), 0.8));
        instrument.render(&mut left, &mut right);
        assert!(left.iter().all(|sample| sample.is_finite()));
    }
});
