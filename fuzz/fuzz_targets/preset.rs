//! A preset is refused, or survives being written.
#![no_main]

use klattice_core::formats::preset::{read, write};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(preset) = read(bytes) else { return };
    assert_eq!(read(write(&preset).as_bytes()).unwrap(), preset);
});
