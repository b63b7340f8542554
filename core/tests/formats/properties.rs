//! Seeded random round trips and damage. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` widen the search.

use std::io::Cursor;

use klattice_core::formats::klattgrid::Form;
use klattice_core::formats::preset::Preset;
use klattice_core::formats::{audio, klattgrid, midi, preset, scala, table};
use klattice_core::grid::{Bank, Grid, Tier, TierId};
use klattice_core::params::{Param, Patch};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    let mut config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1980);
    }
    config
}

fn grids() -> impl Strategy<Value = Grid> {
    let formants = Bank::ALL.into_iter().flat_map(|bank| {
        let tiers = move |&aspect| [1, 2, 11].map(|number| TierId::Formant(bank, aspect, number));
        bank.aspects().iter().flat_map(tiers)
    });
    let others = [TierId::FricationAmplitude, TierId::FricationBypass, TierId::Gain];
    let ids: Vec<_> = TierId::phonation().chain(others).chain(formants).collect();
    // Whole milliseconds look like thousands, and tiny times need an exponent.
    let times = prop_oneof![-5.0..5.0, (0..5000).prop_map(|ms| f64::from(ms) / 1e3), 0.0..1e-200];
    let tiers = vec((select(ids), vec((times, 20.0..500.0), 1..6)), 1..12);
    (-2.0..2.0, 0.001..5.0, tiers).prop_map(|(start_s, duration_s, tiers)| {
        let grid = Grid::new(start_s, start_s + duration_s);
        tiers.into_iter().fold(grid, |grid, (id, points)| grid.with(id, Tier::from_iter(points)))
    })
}

/// One of the files, with a few stretches replaced by bytes that mean something to a parser.
fn damaged(files: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![any::<u8>(), select(&b"0199-.,;e/\"\n !#\0\x7f\xff"[..])];
    let edits = vec((any::<Index>(), 0..4usize, vec(byte, 0..4)), 1..4);
    (select(files), edits).prop_map(|(mut bytes, edits)| {
        for (place, len, new) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + len), new);
        }
        bytes
    })
}

fn grid_files() -> Vec<Vec<u8>> {
    use crate::klattgrid::{BINARY, LONG, SHORT};
    let track = "time;f0;f1;level_db\n0;0;500;-40\n0,5;120;1.200;-20\n";
    let own = [LONG.into(), SHORT.into(), BINARY.into(), crate::table::PLAIN.into(), track.into()];
    let others =
        crate::praat::COLLECTIONS.into_iter().chain([crate::tools::VOICE_SAUCE.as_bytes()]);
    own.into_iter().chain(others.map(Vec::from)).collect()
}

fn audio_files() -> Vec<Vec<u8>> {
    let mut files = Vec::from(crate::audio::SAMPLES.map(Vec::from));
    // Only the start, so that most damage falls on the header.
    files.push(crate::audio::wav(24, &[1.0, 0.0])[..200].into());
    // Their headers are at the start too.
    files.extend(
        crate::containers::WHOLE.map(|(_, bytes, _)| bytes[..bytes.len().min(1500)].into()),
    );
    files
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn every_point_survives_every_form(grid in grids()) {
        for form in [Form::LongText, Form::ShortText, Form::Binary] {
            let back = crate::only_grid(&klattgrid::write(&grid, form))?;
            prop_assert!(back.tiers().eq(grid.tiers()));
            prop_assert_eq!((back.start_s, back.end_s), (grid.start_s, grid.end_s));
        }
        let back = crate::only_grid(table::write(&grid).as_bytes())?;
        prop_assert!(grid.tiers().all(|(id, tier)| back.tier(id) == tier));
        prop_assert_eq!((back.start_s, back.end_s), (grid.start_s, grid.end_s));
    }

    #[test]
    fn every_preset_comes_back(name in ".*", description in "[a\n\r\"'\\\\]*", normalized_values in vec(0f32..=1.0, Param::COUNT)) {
        let values = Param::all().zip(normalized_values).map(|(param, x)| (param, param.spec().denormalize(x)));
        let patch = Patch::default().with(values);
        let preset = Preset { name, description, patch, ..Preset::default() };
        prop_assert_eq!(preset::read(preset::write(&preset).as_bytes())?, preset);
    }

    #[test]
    fn a_damaged_grid_is_refused_or_sound(bytes in damaged(grid_files())) {
        if let Ok(grid) = crate::only_grid(&bytes) {
            let back = klattgrid::read(&klattgrid::write(&grid, Form::Binary))?;
            prop_assert!(back.tiers().eq(grid.tiers()));
        }
    }

    #[test]
    fn a_damaged_preset_is_refused_or_sound(bytes in damaged(vec![crate::preset::VERSION_1.into()])) {
        if let Ok(preset) = preset::read(&bytes) {
            prop_assert_eq!(preset::read(preset::write(&preset).as_bytes())?, preset);
        }
    }

    #[test]
    fn a_damaged_song_is_refused_or_sound(bytes in damaged(vec![crate::midi::two_tracks()])) {
        if let Ok(song) = midi::read(&bytes) {
            prop_assert!(song.events.is_sorted_by_key(|event| event.time_s));
            prop_assert!(song.events.iter().all(|event| event.time_s <= song.duration_s));
        }
    }

    #[test]
    fn a_damaged_tuning_is_refused_or_sound(
        scl in damaged(vec![crate::scala::JUST.into()]),
        kbm in damaged(vec![crate::scala::WHITE_KEYS.into()]),
    ) {
        for keys in [scala::read(&scl, None), scala::read(crate::scala::JUST.as_bytes(), Some(&kbm))] {
            prop_assert!(keys.iter().flatten().flatten().all(|hz| (1.0..=1e5).contains(hz)));
        }
    }

    #[test]
    fn damaged_audio_is_refused_or_finite(bytes in damaged(audio_files())) {
        if let Ok(audio) = audio::read(Cursor::new(bytes)) {
            prop_assert!(audio.samples.iter().all(|sample| sample.is_finite()));
        }
    }
}
