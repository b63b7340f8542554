//! Measures how large takes are, and how long a project with the longest needs to open.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use klattice_core::engine::MAX_TAKE_S;
use klattice_core::formats::audio;
use klattice_tests::{Entry, Host, Kind, load_bundle, spoken_phrase};

use super::RATE_HZ;

/// The state after a take of a voice, repeated until it has lasted so long.
fn record(entry: &Entry, voice: &[f32], rate_hz: f64, duration_s: f64) -> Result<Vec<u8>> {
    ensure!(voice.len() as f64 > rate_hz / 10.0, "the voice is too short");
    let mut recorder = Host::new(entry, Kind::Instrument, rate_hz)?;
    let [on, off] = ["On", "Off"].map(|state| recorder.typed("Keep Take", state));
    recorder.run(&[0.0], &[(0, on?)])?;
    // Each repeat starts a little later in the voice, since exact ones would pack to nothing.
    let mut samples = (0..).flat_map(|repeat| voice.iter().skip(repeat * 37 % 191).copied());
    for _ in 0..duration_s as usize {
        recorder.run(&Vec::from_iter(samples.by_ref().take(rate_hz as usize)), &[])?;
    }
    recorder.run(&[0.0], &[(0, off?)])?;
    recorder.save()
}

pub fn measure_sizes(bundle: &Path, voices: &[&str]) -> Result<()> {
    let entry = load_bundle(bundle)?;
    for path in voices {
        let voice = audio::read(std::fs::File::open(path)?)?;
        let state = record(&entry, &voice.samples, voice.rate_hz.into(), 60.0)?;
        println!("{:.2} MB a minute: {path}", state.len() as f64 / 1e6);
    }
    Ok(())
}

pub fn measure(bundle: &Path) -> Result<()> {
    let (entry, voice) = (load_bundle(bundle)?, spoken_phrase(RATE_HZ)?);
    eprintln!("Recording a take of {} minutes", MAX_TAKE_S / 60.0);
    let state = record(&entry, &voice, RATE_HZ, MAX_TAKE_S)?;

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
