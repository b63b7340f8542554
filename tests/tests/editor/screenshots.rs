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
const AWAY: [u16; 2] = [1200, 800];

fn choose_view(stage: &mut Stage, index: u16) {
    stage.click([154 + 51 * index, 24]);
    stage.mouse_to(AWAY);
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
    for key in [50, 52, 54, 57, 55] {
        let lift = (0, Message::Midi([0xb0, 123, 0]));
        rig::run(&mut stage.host, &rig::silence(0.3), &[lift, rig::note(key)]);
    }
    stage.wait(0.5);
    photograph("editor-lyrics.png");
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
    drop(stage);

    let mut stage = Stage::open(&desktop, Kind::Instrument);
    stage.drop_file(&sentence);
    stage.click([360, 135]);
    stage.mouse_to(AWAY);
    stage.wait(4.0);
    photograph("editor-take.png");
}
