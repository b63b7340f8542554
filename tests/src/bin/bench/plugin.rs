//! Measures the built CLAP bundle in the embedded host.

use std::cell::RefCell;
use std::path::Path;

use anyhow::Result;
use cpu_time::ThreadTime;
use klattice_core::params::{Param, Patch};
use klattice_tests::{Entry, Host, Kind, Message, Timed, load_bundle, spoken_phrase};

use super::{Column, RATE_HZ, REPEATS, keys};

thread_local! {
    /// The CPU time of each call to the plugin, in seconds.
    static CALLS_S: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

/// Runs the host, and returns the CPU time of each buffer.
fn timed(host: &mut Host, input: &[f32], messages: &[Timed]) -> Result<Vec<f64>> {
    host.guard = |call| {
        let start = ThreadTime::now();
        call();
        let seconds = start.elapsed().as_secs_f64();
        CALLS_S.with_borrow_mut(|calls| calls.push(seconds));
    };
    host.run(input, messages)?;
    Ok(CALLS_S.take())
}

/// The least share of a core over several runs.
fn load(host: &mut Host, input: &[f32], messages: &[Timed]) -> Result<f64> {
    let least_s = (0..REPEATS).try_fold(f64::MAX, |least, _| {
        anyhow::Ok(least.min(timed(host, input, messages)?.iter().sum()))
    })?;
    Ok(least_s * RATE_HZ / input.len() as f64)
}

fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(share * sorted.len() as f64) as usize]
}

/// An instrument that is holding notes on a patch. `Human` stays up, as in any new plugin.
fn playing(entry: &Entry, patch: &Patch, voices: u8) -> Result<Host> {
    let mut host = Host::new(entry, Kind::Instrument, RATE_HZ)?;
    let mut messages = host.patch_messages(patch)?;
    messages.extend(keys(voices).map(|key| (0, Message::Midi([0x90, key, 100]))));
    host.run(&[0.0; 512], &messages)?;
    Ok(host)
}

/// The share of its deadline that each buffer uses: in one run, and at its best of five. The buffers
/// start `offset` samples out of step with the copy's hops.
fn deadline_shares(
    entry: &Entry,
    patch: &Patch,
    (voices, buffer, offset): (u8, usize, usize),
    voice: &[f32],
) -> Result<[Vec<f64>; 2]> {
    let shares = || {
        let mut host = playing(entry, patch, voices)?;
        host.run(&vec![0.0; offset], &[])?;
        host.buffer = buffer;
        let calls_s = timed(&mut host, &voice.repeat(12), &[])?;
        anyhow::Ok(
            calls_s.iter().map(|call_s| call_s * RATE_HZ / buffer as f64).collect::<Vec<_>>(),
        )
    };
    let once = shares()?;
    // Every run does the same work, so what differs between runs is the machine's doing.
    let least = (1..5).try_fold(once.clone(), |least, _| {
        anyhow::Ok(least.into_iter().zip(shares()?).map(|(a, b)| a.min(b)).collect())
    })?;
    Ok([once, least])
}

pub fn measure(column: &Column, bundle: &Path, full_grid: &Patch) -> Result<()> {
    let entry = load_bundle(bundle)?;
    let memory_mb = instance_memory_mb(&entry)?;
    let voice = spoken_phrase(RATE_HZ)?;
    let silence = vec![0.0; voice.len()];
    let mut holding = playing(&entry, full_grid, 16)?;
    column.speed("The bundle: Full Grid with Human, each of 16", || {
        Ok(16.0 / load(&mut holding, &silence, &[])?)
    })?;

    let recording = [(Param::Copy, 1.0), (Param::WriteAutomation, 1.0)];
    let busy = deadline_shares(&entry, &full_grid.clone().with(recording), (32, 64, 0), &voice)?;
    let copy = Patch::default().with([(Param::Copy, 1.0)]);
    let copying = deadline_shares(&entry, &copy, (0, 32, 0), &voice)?;
    let out_of_step = deadline_shares(&entry, &copy, (0, 32, 16), &voice)?;
    for (name, shares, part) in [
        ("Deadline used by 32 voices, copy and writing: median", &busy[0], 0.5),
        ("The same: 99.9th percentile", &busy[0], 0.999),
        ("The same, from each buffer's best of five runs", &busy[1], 0.999),
        ("The same for the copy alone, at 32 samples", &copying[1], 0.999),
        ("The same, with hops that end within buffers", &out_of_step[1], 0.999),
    ] {
        column.figure(name, format!("{:.1} %", 100.0 * quantile(shares, part)));
    }

    let mut writer = playing(&entry, &Patch::default().with(recording), 0)?;
    writer.run(&voice, &[])?;
    // The speech alone, since silence costs nothing with or without lanes.
    let speech = 43_200..105_600;
    let before: Vec<Timed> = writer
        .written
        .iter()
        .filter(|event| event.0 < speech.start)
        .map(|event| (0, event.1))
        .collect();
    let during = writer.written.iter().filter(|event| speech.contains(&event.0));
    let lanes: Vec<Timed> = during.map(|event| (event.0 - speech.start, event.1)).collect();
    let mut player = playing(&entry, &Patch::default(), 0)?;
    player.run(&[0.0], &before)?;
    let automated = load(&mut player, &silence[speech.clone()], &lanes)?;
    // The voiced fricative, in which every part that the lanes use is sounding.
    let until_z: Vec<Timed> =
        lanes.iter().filter(|event| event.0 < 49_000).map(|event| (0, event.1)).collect();
    player.run(&[0.0], &until_z)?;
    column.figure(
        "All copy lanes automated, against the sound held",
        format!("{:.2} times", automated / load(&mut player, &silence, &[])?),
    );

    let mut fading = playing(&entry, &full_grid.clone().with([(Param::Release, 10_000.0)]), 16)?;
    let muted = [
        Message::Midi([0xb0, 123, 0]),
        fading.typed("Voicing On", "Off")?,
        fading.typed("Aspiration On", "Off")?,
        fading.typed("Frication On", "Off")?,
    ];
    let held = load(&mut holding, &silence, &[])?;
    let tail_s = timed(&mut fading, &silence.repeat(3), &muted.map(|message| (0, message)))?;
    let slowest_s =
        tail_s.chunks_exact(20).map(|calls| calls.iter().sum::<f64>()).fold(0.0, f64::max);
    column.figure(
        "Filters ringing out: slowest 0.2 s, against held notes",
        format!("{:.2} times", slowest_s * RATE_HZ / (20.0 * 512.0) / held),
    );

    for (name, kind) in [("instrument", Kind::Instrument), ("effect", Kind::Effect)] {
        let idle = load(&mut Host::new(&entry, kind, RATE_HZ)?, &silence, &[])?;
        column.figure(
            &format!("Share of a core for an idle {name}"),
            format!("{:.3} %", 100.0 * idle),
        );
    }
    if let Some(megabytes) = memory_mb {
        column.figure("Memory of one active instance", format!("{megabytes:.1} MB"));
    }
    Ok(())
}

/// Growth of the resident set for each new instance, where the system tells it.
fn instance_memory_mb(entry: &Entry) -> Result<Option<f64>> {
    const INSTANCES: u8 = 16;
    let resident_kb = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        status.lines().find_map(|line| {
            line.strip_prefix("VmRSS:")?.trim_end_matches("kB").trim().parse::<f64>().ok()
        })
    };
    let before_kb = resident_kb();
    let patch = Patch::default().with([(Param::Copy, 1.0)]);
    let _hosts =
        (0..INSTANCES).map(|_| playing(entry, &patch, 32)).collect::<Result<Vec<Host>>>()?;
    Ok(before_kb
        .zip(resident_kb())
        .map(|(before, after)| (after - before) / 1024.0 / f64::from(INSTANCES)))
}
