use klattice_core::formats::export::{self, Format};
use klattice_core::formats::midi::{Song, Tempo, read};
use klattice_core::grid::{Bank, Grid, Tier, TierId};
use klattice_core::params::Param;

use crate::assert_refused;

const END: &[u8] = b"\x00\xff\x2f\x00";
/// 60 bpm from the start, and 240 bpm from tick 100.
const TEMPOS: &[u8] = b"\x00\xff\x51\x03\x0f\x42\x40\x64\xff\x51\x03\x03\xd0\x90";
/// A program change, then a note from tick 50 to 150 that ends in running status after a marker.
const NOTE: &[u8] = b"\x00\xc1\x05\x32\x91\x3c\x64\x00\xff\x06\x01A\x64\x3c\x00";

fn file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes =
        [b"MThd\0\0\0\x06", &[0, format, 0, tracks.len() as u8][..], &division].concat();
    for track in tracks {
        let len = (track.len() + END.len()) as u32;
        bytes.extend([b"MTrk", &len.to_be_bytes(), *track, END].concat());
    }
    bytes
}

pub fn two_tracks() -> Vec<u8> {
    file(1, [0, 100], &[TEMPOS, NOTE])
}

fn times_ms(song: &Song) -> Vec<f64> {
    song.events.iter().map(|event| (event.time_s * 1000.0).round()).collect()
}

#[test]
fn tempo_changes_on_one_track_time_the_others() {
    let song = read(&two_tracks()).unwrap();
    let messages: Vec<_> = song.events.iter().map(|event| event.message).collect();
    assert_eq!(messages, [[0xc1, 5, 0], [0x91, 60, 100], [0x91, 60, 0]]);
    assert_eq!(times_ms(&song), [0.0, 500.0, 1125.0]);
    assert_eq!(song.tempos, [Tempo { time_s: 0.0, bpm: 60.0 }, Tempo { time_s: 1.0, bpm: 240.0 }]);
    assert_eq!(song.duration_s, 1.125);
}

#[test]
fn the_default_is_120_bpm_and_smpte_time_ignores_tempo() {
    assert_eq!(times_ms(&read(&file(0, [0, 100], &[NOTE])).unwrap()), [0.0, 250.0, 750.0]);
    let smpte = file(1, [-25i8 as u8, 40], &[TEMPOS, NOTE]);
    assert_eq!(times_ms(&read(&smpte).unwrap()), [0.0, 50.0, 150.0]);
}

#[test]
fn errors_name_the_place_and_the_cause() {
    let whole = two_tracks();
    // The last byte is the length of the end mark, whose absence loses nothing.
    for len in 4..whole.len() - 1 {
        assert_refused(read(&whole[..len]), &["cut off"]);
    }
    assert_refused(read(&file(2, [0, 100], &[NOTE])), &["type 2"]);
    assert_refused(read(&file(0, [0, 0], &[NOTE])), &["0 ticks"]);
    assert_refused(read(&file(0, [0x80, 1], &[NOTE])), &["SMPTE"]);
    assert_refused(
        read(&file(0, [0, 1], &[b"\x00\xf3\x01"])),
        &["track 1, byte 22", "no valid event"],
    );
    assert_refused(read(&file(0, [0, 1], &[b"\xff\xff\xff\x7f\x90\x3c\x64"])), &["limit"]);
    assert_refused(read(b"time,f1"), &["not a MIDI file"]);
}

#[test]
fn lanes_follow_the_tiers_to_14_bits() {
    let glide = Tier::from_iter([(1.0, 800.0), (1.5, 300.0)]);
    let grid = Grid::new(1.0, 2.0)
        .with(TierId::Pitch, Tier::constant(120.0))
        .with(TierId::frequency(Bank::Oral, 1), glide.clone());
    let song = read(&export::write(&grid, Format::MidiLanes).unwrap()).unwrap();
    assert_eq!(song.duration_s, 1.0);
    let (pitch, f1) = song.events.split_at(2);
    assert_eq!([pitch[0].message[1], pitch[1].message[1]], [20, 52]);
    assert_eq!(f1.len(), 2 * 97);
    for [high, low] in f1.as_chunks().0 {
        assert_eq!(
            [high.message[..2].to_vec(), low.message[..2].to_vec()],
            [[0xb0, 22], [0xb0, 54]]
        );
        let normalized =
            (f32::from(high.message[2]) * 128.0 + f32::from(low.message[2])) / 16_383.0;
        let wanted_hz = glide.value_at(1.0 + high.time_s).unwrap() as f32;
        assert!((Param::F1.spec().denormalize(normalized) - wanted_hz).abs() < 0.1);
    }
}

#[test]
fn lanes_hold_the_live_level_of_a_grid_in_praats_levels() {
    // Praat's pulses are 6 dB weaker for each octave below the highest, and a live voice's are not.
    let grid = Grid::new(0.0, 1.0)
        .with(TierId::Pitch, Tier::from_iter([(0.1, 100.0), (0.9, 200.0)]))
        .with(TierId::VoicingAmplitude, Tier::constant(80.0));
    let song = read(&export::write(&grid, Format::MidiLanes).unwrap()).unwrap();
    let of_voicing = song.events.iter().filter(|event| event.message[1] % 32 == 21);
    let data: Vec<f32> = of_voicing.map(|event| event.message[2].into()).collect();
    let level_db = |at: usize| {
        Param::VoicingAmplitude.spec().denormalize((128.0 * data[at] + data[at + 1]) / 16_383.0)
    };
    assert!((level_db(data.len() - 2) - level_db(0) - 6.0).abs() < 0.1);
}

fn notes(song: &Song) -> Vec<(f64, u8)> {
    song.events.iter().map(|event| (event.time_s, event.message[0])).collect()
}

#[test]
fn a_slip_gives_a_warning_and_the_song() {
    let whole = file(1, [0, 100], &[NOTE, NOTE]);
    let second = whole.windows(4).rposition(|name| name == b"MTrk").unwrap();
    let with = |at: usize, len: usize, new: &[u8]| [&whole[..at], new, &whole[at + len..]].concat();
    for (bytes, warning) in [
        (with(second, 0, b"\0\0\0"), "track 2"),
        (with(21, 1, &[whole[21] + 4]), "track 2"),
        (with(11, 1, &[3]), "counts 3 tracks"),
        (with(11, 1, &[1]), "counts 1 tracks"),
    ] {
        let song = read(&bytes).unwrap();
        assert_eq!(song.events, read(&whole).unwrap().events);
        assert!(matches!(&song.warnings[..], [only] if only.contains(warning)), "{song:?}");
    }
    assert!(read(&with(second, 0, b"XFIH\0\0\0\x02ab")).unwrap().warnings.is_empty());

    let loud = read(&file(0, [0, 100], &[b"\0\x90\x3c\xff\x64\x3e\x80\0\xc0\x80"])).unwrap();
    let messages: Vec<_> = loud.events.iter().map(|event| event.message).collect();
    assert_eq!(messages, [[0x90, 0x3c, 127], [0x90, 0x3e, 127], [0xc0, 127, 0]]);
    assert!(loud.duration_s == 0.5 && loud.warnings[0].contains("3 of"));
}

#[test]
fn overlaps_on_a_key_are_joined_and_an_unanswered_note_does_not_stick() {
    let joined = |statuses: &[u8]| {
        let track: Vec<u8> = statuses.iter().flat_map(|&status| [100, status, 60, 64]).collect();
        let mut song = read(&file(0, [0, 50], &[&track])).unwrap();
        song.join_overlaps();
        notes(&song)
    };
    assert_eq!(joined(&[0x90, 0x90, 0x80, 0x80]), [(1.0, 0x90), (2.0, 0x90), (4.0, 0x80)]);
    assert_eq!(joined(&[0x90, 0x90, 0x80, 0x90, 0x80]).len(), 5);
    assert_eq!(joined(&[0x90, 0x91, 0x80, 0x81]).len(), 4);
}
