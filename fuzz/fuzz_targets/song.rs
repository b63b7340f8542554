//! A MIDI file or a score is refused, or gives channel messages in order.
#![no_main]

use std::sync::LazyLock;

use klattice_core::lyrics::{Lyrics, SongParts};

/// Keeps the dictionary loaded.
static FIRST: LazyLock<Lyrics> = LazyLock::new(|| Lyrics::new("ah"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(song) = klattice_core::formats::song::read(bytes) else { return };
    assert!(song.events.is_sorted_by_key(|event| event.time_s));
    assert!(song.tempos[0].time_s == 0.0 && song.tempos.iter().all(|tempo| tempo.bpm.is_finite()));
    LazyLock::force(&FIRST);
    Lyrics::new(&SongParts::of(&song).arrange(&mut song.clone(), 1, false));
    for event in song.events {
        assert!((0.0..=song.duration_s).contains(&event.time_s));
        assert!(matches!(event.message, [0x80..=0xef, ..=0x7f, ..=0x7f]));
    }
});
