//! Records a voice into lanes through CLAP and plays them back, for `hosts/round_trip.py` to score.
//!
//! `clap-round-trip BUNDLE RATE Full|Small < VOICE` reads 32-bit float samples. It writes the live
//! copy and then the replay in the same form, each as long as the voice and aligned with it, and
//! tells the number of values written on standard error.

use std::io::{Read, Write};

use anyhow::{Result, bail};
use klattice_tests::{Host, Kind, Message, load_bundle};

fn main() -> Result<()> {
    let [bundle, rate_hz, lane_set] = &std::env::args().skip(1).collect::<Vec<String>>()[..] else {
        bail!("usage: clap-round-trip BUNDLE RATE Full|Small < VOICE");
    };
    let (entry, rate_hz) = (load_bundle(bundle.as_ref())?, rate_hz.parse()?);
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    let mut voice: Vec<f32> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();

    let mut recorder = Host::new(&entry, Kind::Effect, rate_hz)?;
    let latency = recorder.latency();
    voice.resize(voice.len() + latency, 0.0);
    let settings = [
        (0, recorder.typed("Lane Set", lane_set)?),
        (0, recorder.typed("Write Automation", "On")?),
    ];
    let [live, _] = recorder.run(&voice, &settings)?;
    voice.fill(0.0);
    let [replay, _] =
        Host::new(&entry, Kind::Instrument, rate_hz)?.run(&voice, &recorder.written)?;

    eprintln!(
        "{}",
        recorder.written.iter().filter(|event| matches!(event.1, Message::Value(..))).count()
    );
    let samples = live[latency..].iter().chain(&replay[latency..]);
    Ok(std::io::stdout()
        .write_all(&samples.flat_map(|sample| sample.to_le_bytes()).collect::<Vec<u8>>())?)
}
