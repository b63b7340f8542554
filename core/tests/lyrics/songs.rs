use klattice_core::formats::midi::{self, Song};
use klattice_core::lyrics::{SongParts, TimelineMap, count_chords, text_of_song};

use crate::rig::lyrics;

const LYRIC: u8 = 5;
const TEXT: u8 = 1;

/// A song with a note on each of six beats, and texts on the beats that they name.
fn song(kind: u8, texts: &[(u8, &[u8])], has_accompaniment: bool) -> Song {
    let (mut words, mut last) = (Vec::new(), 0);
    for &(beat, text) in texts {
        words.extend([
            20 * (beat - std::mem::replace(&mut last, beat)),
            0xff,
            kind,
            text.len() as u8,
        ]);
        words.extend(text);
    }
    let part = |channel: u8, ticks: u8| {
        [0, 0x90 + channel, 60, 90, ticks, 0x80 + channel, 60, 0].repeat((120 / ticks).into())
    };
    let mut file =
        [&b"MThd\0\0\0\x06\0\x01\0"[..], &[2 + u8::from(has_accompaniment), 0, 20]].concat();
    for track in [words, part(3, 20)].into_iter().chain(has_accompaniment.then(|| part(0, 5))) {
        let length = (track.len() as u32 + 4).to_be_bytes();
        file.extend([b"MTrk", &length[..], &track, b"\0\xff\x2f\0"].concat());
    }
    midi::read(&file).unwrap()
}

#[track_caller]
fn assert_reads(kind: u8, texts: &[(u8, &[u8])], wanted: &str) {
    let song = song(kind, texts, false);
    assert_eq!(text_of_song(&song), wanted);
    assert_eq!(lyrics(wanted).syllable_count(), count_chords(&song));
}

#[test]
fn words_are_joined_by_spaces_or_by_hyphens_and_notes_without_one_are_holds() {
    let wanted = "Hel-_-lo world _\nnow";
    assert_reads(LYRIC, &[(0, b"Hel"), (2, b"lo "), (3, b"world\r"), (5, b"now ")], wanted);
    assert_reads(
        LYRIC,
        &[(0, b"Hel-"), (1, b"_"), (2, b"lo"), (3, b"world"), (5, b"\n"), (5, b"now")],
        wanted,
    );
    let karaoke: [(u8, &[u8]); 6] = [
        (0, b"@KMIDI KARAOKE FILE"),
        (0, b"@TTitle"),
        (0, b"\\Hel"),
        (2, b"lo"),
        (3, b" world"),
        (5, b"/now"),
    ];
    assert_reads(TEXT, &karaoke, wanted);
}

#[test]
fn whole_words_and_two_events_on_a_tick_keep_their_notes() {
    assert_reads(
        LYRIC,
        &[(1, b"river "), (3, b"the "), (3, b"old "), (4, b"flower "), (5, b"bed ")],
        "_ river the old~ flower~ bed",
    );
}

#[test]
fn utf_8_and_latin_1_give_the_same_words() {
    for word in ["café ".as_bytes(), b"caf\xe9 "] {
        assert_reads(LYRIC, &[(0, word), (2, b"noir ")], "café noir _ _ _");
    }
}

#[test]
fn remarks_are_no_words() {
    assert_eq!(song(TEXT, &[(0, b"Sequenced in 1997"), (1, b"Verse")], false).lyrics, []);
}

#[test]
fn the_channel_that_fits_the_words_is_found_and_its_notes_are_remembered() {
    let mut song = song(LYRIC, &[(0, b"a "), (1, b"b "), (2, b"c "), (4, b"d ")], true);
    SongParts::of(&song).arrange(&mut song, 0, false);
    assert_eq!(song.channels_with_notes(), std::array::from_fn(|channel| channel == 3));
    let places = TimelineMap::default();
    places.learn(&song);
    let lyrics = lyrics(&text_of_song(&song));
    places.place_words(&lyrics);
    let notes = places.scores(&lyrics).remove(0).notes;
    let wanted = (0..6u8).map(|beat| (f64::from(beat), Some(usize::from(beat))));
    assert!(notes.iter().map(|note| (note.beats.start, note.syllable)).eq(wanted));
}

#[test]
fn a_note_under_a_held_one_keeps_the_syllable_that_the_file_gives_it() {
    // Two keys for a beat, of which the upper is held over two more notes. Only the last has a word.
    let track = b"\0\xff\x05\x04one \0\x90\x48\x50\0\x90\x3c\x50\x14\x80\x3c\0\0\x90\x3e\x50\
        \x14\x80\x3e\0\0\xff\x05\x04two \0\x90\x40\x50\x14\x80\x40\0\0\x80\x48\0\0\xff\x2f\0";
    let head = b"MThd\0\0\0\x06\0\0\0\x01\0\x14MTrk\0\0\0";
    let song = midi::read(&[&head[..], &[track.len() as u8], track].concat()).unwrap();
    assert_eq!(text_of_song(&song), "one two");
    let (places, lyrics) = (TimelineMap::default(), lyrics("one two"));
    places.learn(&song);
    places.place_words(&lyrics);
    let notes = places.scores(&lyrics).remove(0).notes;
    assert_eq!(notes.last().map(|note| (note.beats.start, note.syllable)), Some((2.0, Some(1))));
}
