//! Measures how long a project with the longest take needs to open.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use klattice_core::engine::MAX_TAKE_S;
use klattice_tests::{Host, Kind, load_bundle, spoken_phrase};

use super::RATE_HZ;

pub fn measure(bundle: &Path) -> Result<()> {
    let (entry, voice) = (load_bundle(bundle)?, spoken_phrase(RATE_HZ)?);
    eprintln!("Recording a take of {} minutes", MAX_TAKE_S / 60.0);
    let mut recorder = Host::new(&entry, Kind::Instrument, RATE_HZ)?;
    let keep = recorder.typed("Keep Take", "On")?;
    recorder.run(&[0.0], &[(0, keep)])?;
    for _ in 0..=(MAX_TAKE_S * RATE_HZ) as usize / voice.len() {
        recorder.run(&voice, &[])?;
    }
    let state = recorder.save()?;
    drop(recorder);

    let mut least_s = f64::MAX;
    for _ in 0..3 {
        let mut host = Host::new(&entry, Kind::Instrument, RATE_HZ)?;
        host.deactivate();
        let start = Instant::now();
        host.load(&state)?;
        host.activate(RATE_HZ)?;
        least_s = least_s.min(start.elapsed().as_secs_f64());
    }
    println!("A project of {} MB loads and activates in {least_s:.2} s", state.len() >> 20);
    Ok(())
}
