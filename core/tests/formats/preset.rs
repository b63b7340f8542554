use klattice_core::formats::preset::{Preset, read, read_setting, write};
use klattice_core::params::{Param, Patch};

use crate::{assert_refused, saved_forms};

pub const VERSION_1: &str = include_str!("samples/version1.toml");

#[test]
fn a_version_1_file_keeps_its_meaning() {
    let preset = Preset {
        name: "Café choir".into(),
        category: "Choirs".into(),
        description: "A soft, wide ah.".into(),
        patch: Patch::default().with([
            (Param::F1, 730.5),
            (Param::Drone, 1.0),
            (Param::Model, 1.0),
            (Param::OpenPhase, 0.62),
            (Param::OralFormants, 5.0),
        ]),
    };
    for bytes in saved_forms(VERSION_1) {
        assert_eq!(read(&bytes).unwrap(), preset);
    }
    assert_eq!(write(&preset), VERSION_1);
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (old, new, parts) in [
        ("version = 1", "version = 2\nextra = 1", &["line 2", "newer Klattice"][..]),
        ("version = 1", "", &["not a preset"]),
        ("f1 =", "f1x =", &["line 8", "unknown parameter \"f1x\""]),
        ("730.5", "9000", &["line 8", "out of range", "80 to 2000 Hz"]),
        ("730.5", "nan", &["out of range"]),
        ("730.5", "730,5", &["line 8", "not a valid preset"]),
        ("730.5", "730\nF1 = 500", &["set twice"]),
        ("\"Parallel\"", "\"Serial\"", &["line 10", "\"Cascade\", \"Parallel\""]),
        ("formants = 5", "formants = 2.5", &["whole number"]),
        ("[values]", "", &["below [values]"]),
    ] {
        assert_refused(read(VERSION_1.replace(old, new).as_bytes()), parts);
    }
}

#[test]
fn a_typed_setting_takes_names_and_units() {
    assert_eq!(read_setting("Open Phase", "50%"), Ok((Param::OpenPhase, 0.5)));
    assert_refused(read_setting("f1", "3 kHz"), &["out of range"]);
}

#[test]
fn a_preset_that_names_a_removed_switch_opens() {
    let text =
        "version = 1\n[values]\nrpn_and_pedals = false\ncompensate_latency = false\nf1 = 270";
    assert_eq!(read(text.as_bytes()).unwrap().patch[Param::F1], 270.0);
}
