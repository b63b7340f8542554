//! The pictures in the manual. `cargo xtask screenshot` puts them in place.

use std::path::{Path, PathBuf};
use std::process::Command;

use klattice_tests::{Kind, Message};

use crate::desktop::{Desktop, Stage};
use crate::rig;

const WORDS: &str = "Twas brillig, and the slithy toves
Did gyre and gimble in the wabe: _
All mimsy were the borogoves,
And the mome raths [aw t g r ey b] _ _";
/// The times and keys of its first two lines.
#[rustfmt::skip]
const VERSE: [(f64, u8); 17] = [
    (2.0, 50), (2.5, 54), (3.0, 55), (3.5, 57), (4.0, 55), (4.5, 54), (5.0, 52), (5.5, 52),
    (6.0, 50), (6.5, 57), (7.0, 59), (7.5, 57), (8.0, 55), (8.5, 54), (9.0, 52), (9.25, 52), (9.5, 50),
];
const AWAY: [u16; 2] = [1200, 800];

fn choose_view(stage: &mut Stage, index: u16) {
    stage.click([154 + 51 * index, 24]);
    stage.mouse_to(AWAY);
}

/// Rolls through a stretch of a tune, and leaves the transport rolling.
fn sing(stage: &mut Stage, span_s: std::ops::Range<f64>, tune: &[(f64, u8)]) {
    let at = |time_s: f64| ((time_s - span_s.start) * rig::RATE_HZ) as usize;
    let mut messages = Vec::new();
    for (index, &(start_s, key)) in tune.iter().enumerate().filter(|it| span_s.contains(&it.1.0)) {
        let end_s = tune.get(index + 1).map_or(f64::MAX, |next| next.0).min(start_s + 0.5);
        messages.push((at(start_s), rig::note(key).1));
        messages.extend((end_s < span_s.end).then(|| (at(end_s), Message::Midi([0x80, key, 0]))));
    }
    stage.host.transport = Some((true, span_s.start));
    rig::run(&mut stage.host, &rig::silence(span_s.end - span_s.start), &messages);
}

fn photograph(name: &str) {
    let folder =
        std::env::var_os("KLATTICE_SCREENSHOTS").unwrap_or(env!("CARGO_TARGET_TMPDIR").into());
    let mut command = Command::new("import");
    command.args(["-window", "root", "-crop", "1100x700+0+0", "+repage", "-strip"]);
    assert!(command.arg(PathBuf::from(folder).join(name)).status().unwrap().success());
}

/// A recording at the host's rate.
fn read(path: &Path) -> Vec<f32> {
    let output =
        Command::new("sox").arg(path).args(["-t", "f32", "-r", "48000", "-c", "1", "-"]).output();
    output.unwrap().stdout.as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes)).collect()
}

#[test]
#[ignore = "needs a screen, xdotool, ImageMagick, SoX and a recording"]
fn screenshots() {
    let sentence = PathBuf::from(std::env::var_os("KLATTICE_SENTENCE").expect("a recording"));
    let desktop = Desktop::new();
    let mut stage = Stage::open(&desktop, Kind::Instrument);
    // The sixth preset is a choir.
    stage.mouse_to([872, 24]);
    stage.xdotool("click --repeat 6 --delay 400 1");
    stage.mouse_to([570, 448]);
    let step = |n: u8| {
        let share = f32::from(n) / 30.0;
        let bend = (std::f32::consts::PI * share).sin();
        format!(
            "mousemove {:.0} {:.0} sleep 0.02 ",
            570.0 - 165.0 * share + 20.0 * bend,
            448.0 - 215.0 * share - 40.0 * bend
        )
    };
    stage.xdotool(&format!("mousedown 1 {} mouseup 1", (1..=30).map(step).collect::<String>()));
    stage.mouse_to(AWAY);
    rig::run(&mut stage.host, &[0.0], &[48, 55, 64].map(rig::note));
    stage.wait(1.0);
    photograph("editor.png");
    choose_view(&mut stage, 1);
    photograph("editor-grid.png");
    choose_view(&mut stage, 2);
    photograph("editor-play.png");
    drop(stage);

    let mut stage = Stage::open(&desktop, Kind::Instrument);
    stage.host.set_lyrics(WORDS).unwrap();
    choose_view(&mut stage, 3);
    sing(&mut stage, 0.0..18.0, &VERSE);
    // A note is added to the first line, and one is taken from the second.
    let mut edited = VERSE.to_vec();
    edited.remove(10);
    edited.insert(8, (5.75, 50));
    sing(&mut stage, 0.0..8.9, &edited);
    stage.wait(0.2);
    photograph("editor-lyrics.png");
    for span_s in [1.5..5.9, 5.9..9.9, 7.0..8.0] {
        stage.host.transport = Some((false, 0.0));
        rig::run(&mut stage.host, &rig::silence(1.0), &[]);
        rig::set(&mut stage.host, &[("Keep Take", "On")]);
        sing(&mut stage, span_s, &VERSE);
    }
    stage.host.transport = Some((false, 0.0));
    choose_view(&mut stage, 6);
    stage.wait(2.0);
    stage.click([415, 85]);
    stage.mouse_to(AWAY);
    stage.wait(3.0);
    photograph("editor-takes.png");
    drop(stage);

    let (mut stage, phrase) = (Stage::open(&desktop, Kind::Effect), read(&sentence));
    choose_view(&mut stage, 4);
    rig::set(&mut stage.host, &[("Write Automation", "On")]);
    stage.play(&phrase);
    stage.play(&phrase[..phrase.len() * 2 / 3]);
    photograph("editor-copy.png");
    rig::set(&mut stage.host, &[("Lane Set", "Small")]);
    choose_view(&mut stage, 5);
    stage.play(&phrase[..phrase.len() * 2 / 3]);
    photograph("editor-lanes.png");
    let mut singer = rig::host(Kind::Instrument);
    singer.set_lyrics(WORDS).unwrap();
    rig::set(
        &mut singer,
        &[
            ("Voice Mode", "Legato"),
            ("Glide", "70"),
            ("Vibrato Depth", "35"),
            ("Vibrato Delay", "120"),
        ],
    );
    let tune = VERSE
        .map(|(time_s, key)| (((time_s - 2.0) * 1.2 * rig::RATE_HZ) as usize, rig::note(key).1));
    let flat = [(0, Message::Midi([0xe0, 0, 54]))];
    let verse = rig::run(&mut singer, &rig::silence(5.6), &[&flat[..], &tune[..10]].concat());
    rig::set(
        &mut stage.host,
        &[("Tune Amount", "100"), ("Tune Key", "D"), ("Tune Scale", "Major"), ("Harmony 1", "2")],
    );
    choose_view(&mut stage, 4);
    stage.click([220, 60]);
    stage.mouse_to(AWAY);
    stage.play(&verse);
    photograph("editor-tune.png");
    drop(stage);

    let mut stage = Stage::open(&desktop, Kind::Instrument);
    stage.drop_file(&sentence);
    stage.click([360, 135]);
    stage.mouse_to(AWAY);
    stage.wait(4.0);
    photograph("editor-take.png");
}
