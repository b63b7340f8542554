//! A tuning is refused, or gives frequencies that can sound. A "|" starts the keyboard map.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut files = bytes.splitn(2, |&byte| byte == b'|');
    let (scl, kbm) = (files.next().unwrap_or_default(), files.next());
    let Ok(keys) = klattice_core::formats::scala::read(scl, kbm) else { return };
    assert!(keys.iter().flatten().all(|hz| (1.0..=100_000.0).contains(hz)));
});
