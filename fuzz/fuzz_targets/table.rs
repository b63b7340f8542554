//! A table is refused, or gives a valid grid that survives being written as a table.
#![no_main]

use klattice_core::formats::{klattgrid, table};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(grid) = table::read(bytes) else { return };
    let valid = klattgrid::read(&klattgrid::write(&grid, klattgrid::Form::Binary)).unwrap();
    assert!(valid.tiers().eq(grid.tiers()));
    let back = table::read(table::write(&grid).as_bytes()).unwrap();
    assert!(back.tiers().eq(grid.tiers()));
    assert_eq!((back.start_s, back.end_s), (grid.start_s, grid.end_s));
});
