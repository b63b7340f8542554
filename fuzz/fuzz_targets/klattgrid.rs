//! A KlattGrid is refused, or every point of it survives every form.
#![no_main]

use klattice_core::formats::klattgrid::{Form, read, write};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(grid) = read(bytes) else { return };
    for form in [Form::LongText, Form::ShortText, Form::Binary] {
        assert!(read(&write(&grid, form)).unwrap().tiers().eq(grid.tiers()));
    }
});
