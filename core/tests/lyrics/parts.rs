//! Songs as score editors and singing synthesizers write them.

use klattice_core::formats::midi::{self, Song};
use klattice_core::lyrics::SongParts;
use proptest::prelude::*;

/// A track with a step for each beat, between bars. `*` is a note, and the rest are its lyric events.
fn track(channel: u8, beats: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for beat in beats.split('|') {
        for text in beat.trim_start_matches('*').split('&').filter(|it| !it.is_empty()) {
            bytes.extend([&[0, 0xff, 5, text.len() as u8], text.as_bytes()].concat());
        }
        bytes.extend(match beat.starts_with('*') {
            true => vec![0, 0x90 + channel, 60, 90, 20, 0x80 + channel, 60, 0],
            false => vec![20, 0xff, 6, 0],
        });
    }
    [b"MTrk", &(bytes.len() as u32 + 4).to_be_bytes()[..], &bytes, b"\0\xff\x2f\0"].concat()
}

fn song(tracks: &[(u8, &str)]) -> Song {
    let header = [&b"MThd\0\0\0\x06\0\x01\0"[..], &[tracks.len() as u8, 0, 20]].concat();
    let tracks = tracks.iter().flat_map(|(channel, beats)| track(*channel, beats));
    midi::read(&Vec::from_iter(header.into_iter().chain(tracks))).unwrap()
}

/// The text, and the track and the channel of each part that is left.
fn arranged(tracks: &[(u8, &str)], verse: usize) -> (String, Vec<(usize, u8)>) {
    let mut song = song(tracks);
    let text = SongParts::of(&song).arrange(&mut song, verse, false);
    (text, song.parts().into_keys().map(|part| (part.track, part.channel)).collect())
}

#[track_caller]
fn assert_reads(beats: &str, wanted: &str) {
    assert_eq!(arranged(&[(0, beats)], 0).0, wanted);
}

#[test]
fn each_part_has_its_own_words_and_channel_and_the_piano_is_left_out() {
    let tracks = [(0, "*see |*me |*"), (0, "|*you |*too |*blue "), (0, "*|*|*|*"), (4, "*|*")];
    let wanted = "[Channel 1]\nsee me _\n[Channel 2]\nyou too blue";
    assert_eq!(arranged(&tracks, 0), (wanted.into(), vec![(1, 0), (2, 1)]));
    assert_eq!(arranged(&[(0, "*see |*me "), (0, "*|*")], 0).1, [(1, 0)]);
}

#[test]
fn verses_are_sung_one_at_a_time_with_their_refrain() {
    let stacked = [(0, "*1. Moon &2. Sleep |*is &far |*high &you |*sing ")];
    let in_tracks = [(0, "*|*|*|*"), (0, "Moon |is |high |sing "), (0, "Sleep |far |you ")];
    for tracks in [&stacked[..], &in_tracks] {
        assert_eq!(SongParts::of(&song(tracks)).verses(), 2);
        assert_eq!(arranged(tracks, 0).0, "Moon is high sing");
        assert_eq!(arranged(tracks, 1).0, "Sleep far you sing");
    }
}

#[test]
fn a_track_of_words_belongs_to_the_staff_above_it() {
    let tracks = [(0, "*|*"), (0, "see |me "), (1, "*|*"), (1, "you |too ")];
    assert_eq!(arranged(&tracks, 0).0, "[Channel 1]\nsee me\n[Channel 2]\nyou too");
}

#[test]
fn tracks_of_words_below_all_staves_are_parts_if_alike_and_verses_if_not() {
    let staves = [(0, "|*|*"), (1, "|*|*"), (2, "|*|*|*")];
    let with = |second| [&staves[..], &[(0, "|see |me "), (0, second)]].concat();
    assert_eq!(arranged(&with("|see |me "), 0).0, "[Channel 1]\nsee me\n[Channel 2]\nsee me");
    assert_eq!(arranged(&with("|you |too "), 1), ("you too".into(), vec![(1, 0), (2, 1)]));
}

#[test]
fn bare_syllables_find_their_words() {
    assert_reads("*ba|*by|*ly|*ing|*o|*|*ver|*wa|*ter", "ba-by ly-ing o-_-ver wa-ter");
    assert_reads("*it|*is|*on|*a|*hill,|*call|*us|*to|*me", "it is on a hill, call us to me");
}

#[test]
fn credits_headings_and_chords_are_not_sung() {
    for beats in [
        "Typed in by the club\r|*Moon |*is |*high ||Thank you all",
        "*© 1998&[Slowly]&Verse 1:&Moon |*is |*high ",
        "*G&Moon |*Am&is |*D7&high ",
    ] {
        assert_reads(beats, "Moon is high");
    }
}

#[test]
fn the_words_of_one_event_spread_over_the_free_notes() {
    assert_reads("*moon is high\r|*|*|*over us\r|*|*|*", "moon is high\nover us _");
    assert_reads("*moon is high |*|*now ", "moon is~ high now");
}

#[test]
fn a_plus_is_the_next_syllable_and_a_slur_holds_the_last() {
    assert_reads("*moonbeam|*+~|*+|*falls|*+|*-", "moon-_-beam falls _ _");
}

proptest! {
    #[test]
    fn no_events_fail(beats in r"(\*?(a|ri|ver|G7|1\.|\+|~|-| |/|&|\[|\]|é|:|9){0,4}\|){1,12}", verse in 0..3usize) {
        let (text, _) = arranged(&[(0, &beats), (0, &beats.replace('a', "")), (1, "*|*")], verse);
        prop_assert!(!crate::rig::lyrics(&text).is_cut_short());
    }
}
