//! Any of Praat's objects, or any table, is refused or gives grids that can be written and read back.
#![no_main]

use klattice_core::formats::{import, klattgrid, praat::textgrid};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = textgrid::read(bytes);
    for mut sound in import::read(bytes).into_iter().flatten() {
        sound.warnings();
        sound.trim();
        let grid = sound.into_grid();
        let back = klattgrid::read(&klattgrid::write(&grid, klattgrid::Form::Binary)).unwrap();
        assert!(back.tiers().eq(grid.tiers()));
    }
});
