use klattice_core::formats::scala::read;

use crate::{assert_refused, saved_forms};

pub const JUST: &str =
    "! just.scl\nJust major\n 7\n!\n9/8\n5/4 third\n4/3\n3 / 2\n884.35871!A\n15/8\n2\n";
/// The scale on the white keys, from middle C, with A at 440 Hz.
pub const WHITE_KEYS: &str =
    "! white.kbm\n12\n21\n108\n60\n69\n440.0\n7\n0\nx\n1\nx\n2\n3\nx\n4\nx\n5\nx\n6\n";

#[track_caller]
fn assert_hz(got: Option<f32>, wanted: f32) {
    assert!((got.unwrap() / wanted - 1.0).abs() < 1e-5, "{got:?} Hz for {wanted} Hz");
}

#[test]
fn without_a_map_degrees_run_from_middle_c() {
    for bytes in [JUST, &JUST.replace("Just major", "")].into_iter().flat_map(saved_forms) {
        let keys = read(&bytes, None).unwrap();
        for (key, ratio) in [(60, 1.0), (62, 1.25), (64, 1.5), (67, 2.0), (59, 15.0 / 16.0)] {
            assert_hz(keys[key], 261.6256 * ratio);
        }
    }
}

#[test]
fn a_map_starts_at_its_middle_key_and_is_tuned_at_its_reference() {
    let keys = read(JUST.as_bytes(), Some(WHITE_KEYS.as_bytes())).unwrap();
    for (key, hz) in [(69, 440.0), (60, 264.0), (67, 396.0), (52, 165.0), (108, 4224.0)] {
        assert_hz(keys[key], hz);
    }
    assert_eq!([keys[61], keys[19], keys[110]], [None; 3]);
}

#[test]
fn errors_name_the_file_and_the_cause() {
    for (old, new, parts) in [
        ("9/8", "9/0", &["scale, line 5", "ratio"][..]),
        ("9/8", "-9/8", &["line 5"]),
        ("884.35871", "884,35871", &["line 9"]),
        (" 7", "seven", &["line 3", "number of notes"]),
        ("15/8\n", "", &["cut off"]),
    ] {
        assert_refused(read(JUST.replace(old, new).as_bytes(), None), parts);
    }
    for (old, new, parts) in [
        ("440.0", "0", &["keyboard map, line 7", "frequency"][..]),
        ("69", "70", &["reference key is not mapped"]),
        ("108", "2147483647", &["line 4", "MIDI key"]),
        ("12\n", "11\n", &["more keys"]),
    ] {
        assert_refused(read(JUST.as_bytes(), Some(WHITE_KEYS.replace(old, new).as_bytes())), parts);
    }
}
