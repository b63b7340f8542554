//! Praat's analyses, alone, in Collections and combined.

use klattice_core::analysis::Frame;
use klattice_core::formats::import::{self, Import};
use klattice_core::formats::praat::{write_formant, write_pitch_tier};
use klattice_core::grid::TierId;

use crate::klattgrid::SHORT;
use crate::table::{level_db, value};
use crate::{assert_refused, only_grid};

pub const COLLECTIONS: [&[u8]; 3] = [
    include_bytes!("samples/praat_long.Collection"),
    include_bytes!("samples/praat_short.Collection"),
    include_bytes!("samples/praat_binary.Collection"),
];

fn object(class: &str, values: &str) -> Vec<u8> {
    format!("\"ooTextFile\"\n\"{class}\"\n{values}\n").into()
}

#[test]
fn every_class_is_read_in_every_form_and_joins_those_of_its_name() {
    let forms = COLLECTIONS.map(|bytes| {
        let sounds = import::read(bytes).unwrap();
        assert_eq!(import::names(&sounds), r#""v", "table", "tiers""#);
        assert!(sounds[0].notes[0].starts_with("1 of the Collection's 8"));
        assert_refused(only_grid(bytes), &["3 sounds"]);
        assert_refused(import::read(&bytes[..bytes.len() - 60]), &["cut off"]);
        sounds.into_iter().map(Import::into_grid).collect::<Vec<_>>()
    });
    assert!(forms[0] == forms[1] && forms[1] == forms[2]);
    for (grid, pitch_hz) in forms[0].iter().zip([125.0, 120.0, 125.0]) {
        for (tier, wanted_hz) in [("pitch", pitch_hz), ("f1", 700.0), ("f2", 1200.0)] {
            assert!((value(grid, tier, 0.06) / wanted_hz - 1.0).abs() < 0.03, "{tier}");
        }
    }
    // Praat measured 83.6 dB SPL, and then silence.
    for grid in [&forms[0][0], &forms[0][2]] {
        let loud_db = level_db(grid, 0.03, 0.08) + 94.0;
        assert!((loud_db - 83.6).abs() < 1.5 && level_db(grid, 0.17, 0.2) < -70.0, "{loud_db}");
    }
}

#[test]
fn a_pitch_is_unvoiced_at_zero_and_above_its_ceiling_even_on_a_klattgrid() {
    let frames = "1 1 200 0.9  1 2 0 0.4 150 0.3  1 1 900 0.5";
    let pitch = import::read_one(&object("Pitch 1", &format!("0 0.3 3 0.1 0.05 600 2 {frames}")));
    let mut sound = import::read_one(SHORT.as_bytes()).unwrap();
    let before = sound.clone().into_grid();
    sound.add(pitch.unwrap()).unwrap();
    let grid = sound.into_grid();
    assert_eq!(grid.tier(TierId::Pitch).points().len(), 1);
    assert!([0.15, 0.25].iter().all(|&time_s| value(&grid, "voicing_amplitude", time_s) < 0.01));
    for tier in ["f1", "voicing_amplitude"] {
        assert_eq!(value(&grid, tier, 0.05), value(&before, tier, 0.05));
    }
}

#[test]
fn what_cannot_be_used_is_named() {
    assert_refused(only_grid(&object("TextGrid", "0 1")), &["\"TextGrid\", not a KlattGrid"]);
    assert_refused(only_grid(&object("Collection", "1 \"Sound 2\" \"a\" 0 1")), &["nothing in"]);
    assert_refused(only_grid(&object("Pitch 9", "0 1")), &["newer"]);
    assert_refused(only_grid(b"ooBinaryFile\x09Formant 1"), &["save it again"]);
    assert_refused(only_grid(&object("Formant 2", "0 1 99999999 0.1 0")), &["limit"]);
    assert_refused(only_grid(&object("Table", "2 \"a\" \"b\" 0")), &["Table", "header"]);
}

#[test]
fn tracks_come_back_from_praats_classes() {
    let frame = |index: u8| {
        let mut frame = Frame::default();
        frame.time_s = 0.002 + 0.004 * f64::from(index);
        frame.pitch_hz = if index < 5 { 0.0 } else { 100.0 + f32::from(index) };
        frame.formants[1].frequency_hz = 1000.0 + f32::from(index);
        frame
    };
    let frames: Vec<Frame> = (0..10).map(frame).collect();
    let formant = only_grid(write_formant(&frames, 0.04).as_bytes()).unwrap();
    assert!((value(&formant, "f2", 0.03) - 1007.0).abs() < 1e-6 && formant.end_s == 0.04);
    let pitch = only_grid(write_pitch_tier(&frames, 0.04).as_bytes()).unwrap();
    assert_eq!([0.0, 0.03].map(|time_s| value(&pitch, "pitch", time_s)), [105.0, 107.0]);
}
