use klattice_core::formats::klattgrid::{Form, read, write};
use klattice_core::grid::{Aspect, Bank, Grid, Tier, TierId};

use crate::{assert_refused, only_grid, saved_forms};

pub const LONG: &str = include_str!("samples/praat_long.KlattGrid");
pub const SHORT: &str = include_str!("samples/praat_short.KlattGrid");
pub const BINARY: &[u8] = include_bytes!("samples/praat_binary.KlattGrid");

/// What the samples hold. Each list has its own value, so two cannot be swapped unnoticed.
fn sample_grid() -> Grid {
    let mut grid = Grid::new(0.0, 0.3);
    for bank in Bank::ALL {
        let slots = if matches!(bank, Bank::Oral | Bank::Frication) { 2 } else { 1 };
        for &aspect in bank.aspects() {
            grid.tier_mut(TierId::Formant(bank, aspect, slots));
        }
    }
    for (name, time_s, value) in [
        ("pitch", 0.1, 120.5),
        ("voicing_amplitude", 0.1, 90.0),
        ("open_phase", 0.2, 0.6),
        ("f1", 0.1, 800.0),
        ("f1", 0.3, 300.0),
        ("b1", 0.1, 50.0),
        ("a1", 0.1, 11.0),
        ("nasal_f1", 0.1, 12.0),
        ("nasal_anti_b1", 0.1, 13.0),
        ("nasal_a1", 0.1, 14.0),
        ("tracheal_f1", 0.1, 15.0),
        ("tracheal_anti_f1", 0.1, 16.0),
        ("tracheal_a1", 0.1, 17.0),
        ("delta_b1", 0.1, 18.0),
        ("frication_amplitude", 0.1, 19.0),
        ("frication_a2", 0.1, 20.0),
        ("frication_bypass", 0.1, 21.0),
    ] {
        grid.tier_mut(TierId::parse(name).unwrap()).insert(time_s, value);
    }
    grid
}

#[test]
fn reads_and_writes_the_very_bytes_that_praat_does() {
    let forms = [Form::LongText, Form::ShortText, Form::Binary];
    for (form, bytes) in forms.into_iter().zip([LONG.as_bytes(), SHORT.as_bytes(), BINARY]) {
        assert_eq!(only_grid(bytes).unwrap(), sample_grid(), "{form:?}");
        assert_eq!(write(&sample_grid(), form), bytes, "{form:?}");
    }
}

#[test]
fn encodings_comments_and_spacing_change_nothing() {
    let edited = LONG.replace("value = 800", "value=8e2! was 750, \"é\"");
    let commented = format!("! made in 2009\n{}", SHORT.replace("800\n", "800 ! 750\n! 3\n"));
    for bytes in [LONG, SHORT, &edited, &commented].into_iter().flat_map(saved_forms) {
        assert_eq!(only_grid(&bytes).unwrap(), sample_grid());
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for bytes in [LONG.trim_end().as_bytes(), SHORT.trim_end().as_bytes(), BINARY] {
        for len in 26..bytes.len() {
            assert_refused(read(&bytes[..len]), &["cut off"]);
        }
    }
}

#[test]
fn errors_name_the_place_and_the_cause() {
    for (old, new, parts) in [
        ("\"KlattGrid\"", "\"Sound 2\"", &["line 2", "\"Sound\", not a KlattGrid"][..]),
        ("\"KlattGrid\"", "\"KlattGrid 1\"", &["newer"]),
        ("120.5", "--undefined--", &["line 15", "pitch, point 1", "--undefined--"]),
        ("120.5", "nan", &["line 15", "finite"]),
        ("120.5", "high", &["line 15", "\"high\""]),
        ("120.5", "120,5", &["line 15", "decimal point"]),
        ("120.5", "-120", &["line 15", "negative"]),
        ("value = 50", "value = -50", &["b1", "negative"]),
        ("xmax = 0.3", "xmax = -1", &["line 5", "after the start"]),
        ("xmax = 0.3", "xmax = 1e12", &["limit of 86400 s"]),
        ("points: size = 1", "points: size = 2000000000", &["line 12", "limit of 20000000"]),
        ("points: size = 1", "points: size = 19999999", &["size too large"]),
        ("points: size = 1", "points: size = 0", &["too small"]),
        ("points: size = 1", "points: size = -1", &["impossible"]),
        ("formants: size = 2", "formants: size = 257", &["limit of 256"]),
    ] {
        assert_refused(read(LONG.replacen(old, new, 1).as_bytes()), parts);
    }
    assert_refused(read(b"ooBinaryFile\x08TextGrid"), &["\"TextGrid\", not a KlattGrid"]);
    assert_refused(only_grid(b"RIFF....WAVE"), &["audio file"]);
    assert_refused(only_grid(b""), &["empty"]);
}

#[test]
fn adds_the_slots_that_praat_needs_and_drops_what_it_cannot_read() {
    let grid = Grid::new(0.0, 0.0)
        .with(TierId::frequency(Bank::Oral, 3), Tier::constant(2500.0))
        .with(TierId::Pitch, Tier::from_iter([(0.0, f64::NAN), (1.0, 100.0)]));
    let back = read(&write(&grid, Form::ShortText)).unwrap();
    assert_eq!(Aspect::ALL.map(|aspect| back.slots(Bank::Oral, aspect)), [3; 3]);
    assert_eq!(back.tier(TierId::Pitch), &Tier::from_iter([(1.0, 100.0)]));
    assert!(back.duration_s() > 0.0);
}

#[test]
fn a_grid_too_large_for_text_is_binary() {
    let with_points = |count: u32| {
        let points = (0..count).map(|index| (f64::from(index) / 3e3, 1e3 / 7.0));
        Grid::new(0.0, 4000.0).with(TierId::Pitch, points.collect())
    };
    let point_bytes = write(&with_points(1000), Form::LongText).len() / 1000;
    let too_many = klattice_core::formats::import::MAX_BYTES / point_bytes;
    assert_eq!(Form::suiting(&with_points(1000)), Form::LongText);
    assert_eq!(Form::suiting(&with_points(too_many as u32)), Form::Binary);
}
