//! Whatever state the plugin is given, it plays on within its ceiling, and what it then saves loads
//! back unchanged. A state that it refuses changes nothing.
#![no_main]

use std::cell::RefCell;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;
use clack_host::entry::EntryDescriptor;
use klattice_core::engine::CEILING;
use klattice_core::formats::klattgrid;
use klattice_plugin as _;
use klattice_tests::{Entry, Host, Kind, Message};

/// Preparing a clip renders it, and a long one would pass for a hang.
const LONGEST_CLIP_S: f64 = 2.0;

thread_local! {
    static HOST: RefCell<Host> = RefCell::new(Host::new(&entry(), Kind::Instrument, 48e3).unwrap());
}

fn entry() -> Entry {
    unsafe extern "C" {
        static clap_entry: EntryDescriptor;
    }
    // SAFETY: the symbol is the plugin's own entry point, which lives as long as the program.
    unsafe { Entry::load_from_raw(&clap_entry, c"Klattice.clap") }.unwrap()
}

/// No mutation gets past a clip's checksum, so an input that is a grid is packed into a state.
fn state_of(bytes: &[u8]) -> Option<Vec<u8>> {
    let Ok(grid) = klattgrid::read(bytes) else { return Some(bytes.to_vec()) };
    let clip = BASE64.encode(miniz_oxide::deflate::compress_to_vec_zlib(bytes, 1));
    let params = r#"{"f1": {"f32": 500}, "clip_mode": {"i32": 2}, "clip_speed": {"f32": 4}}"#;
    let fields = format!(r#"{{"format": "1", "clip": "{clip}"}}"#);
    let state = format!(r#"{{"version": "", "params": {params}, "fields": {fields}}}"#);
    (grid.duration_s() <= LONGEST_CLIP_S).then(|| state.into_bytes())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(state) = state_of(bytes) else { return };
    HOST.with_borrow_mut(|host| {
        let before = host.save().unwrap();
        if host.load(&[&(state.len() as u64).to_le_bytes()[..], &state].concat()).is_err() {
            return assert!(host.save().unwrap() == before);
        }
        let saved = host.save().unwrap();
        host.load(&saved).unwrap();
        assert!(host.save().unwrap() == saved);

        // A clip arrives once the one before it has faded.
        let notes = [(512, Message::Midi([0x90, 60, 100])), (2000, Message::Midi([0xb0, 120, 0]))];
        let sound = host.run(&[0.0; 2560], &notes).unwrap();
        assert!(sound.iter().flatten().all(|sample| sample.abs() <= CEILING));
        host.written.clear();
    });
});
