//! An audio file is refused, or gives finite samples in bounded memory.
#![no_main]

use klattice_core::formats::audio::Decoder;

/// A few bytes of FLAC can hold minutes of silence.
const MAX_BLOCKS: usize = 200;

libfuzzer_sys::fuzz_target!(
    // The reader turns a panic of the decoding library into an error. The fuzzer's hook would
    // abort before that; a panic that escapes still aborts.
    init: std::panic::set_hook(Box::new(|_| {})),
    |bytes: &[u8]| {
        let Ok(mut decoder) = Decoder::open(std::io::Cursor::new(bytes)) else { return };
        for _ in 0..MAX_BLOCKS {
            let Ok(Some(block)) = decoder.next_block() else { return };
            assert!(!block.is_empty() && block.iter().all(|sample| sample.is_finite()));
            assert!((0.0..=1.0).contains(&decoder.progress()));
        }
    }
);
