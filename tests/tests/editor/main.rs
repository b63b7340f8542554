//! The real window, in the embedded host. The tests move the mouse, so give them a screen:
//!
//! `xvfb-run -a -s "-screen 0 2300x1500x24" cargo test -p klattice-tests --test editor -- --ignored`
#![cfg(target_os = "linux")]

mod desktop;
#[expect(dead_code, reason = "it is shared with the tests that measure more")]
#[path = "../clap/rig.rs"]
mod rig;
mod screenshots;

use desktop::{Desktop, Stage};
use klattice_tests::{Kind, Message};

fn set_layout(name: &str) {
    assert!(std::process::Command::new("setxkbmap").arg(name).status().unwrap().success());
}

#[test]
#[ignore = "needs a screen and xdotool"]
fn a_drag_changes_the_sound() {
    let desktop = Desktop::new();
    let mut stage = Stage::open(&desktop, Kind::Instrument);
    assert_eq!(rig::peak(&stage.wait(0.2)), 0.0);
    stage.mouse_to([450, 460]);
    let mut formants_hz = Vec::new();
    for action in ["mousedown 1", "mousemove 370 200"] {
        stage.xdotool(action);
        let frames = rig::frames(&stage.wait(0.4));
        assert!((frames[frames.len() - 5].pitch_hz - 120.0).abs() < 3.0);
        formants_hz.push(frames[frames.len() - 5].formants.map(|formant| formant.frequency_hz));
    }
    stage.xdotool("mouseup 1");
    stage.wait(0.6);
    assert!(rig::peak(&stage.wait(0.1)) < 1e-4);
    let [open, close] = formants_hz[..] else { unreachable!() };
    assert!(open[0] > 650.0 && close[0] < 420.0 && close[1] > open[1] + 300.0, "{formants_hz:?}");

    for id in ["F1", "F2"].map(|name| stage.host.id(name).unwrap()) {
        let steps = stage.host.written.iter().filter_map(|&(_, message)| match message {
            Message::Begin(it) if it == id => Some('('),
            Message::Value(it, _) if it == id => Some('v'),
            Message::End(it) if it == id => Some(')'),
            _ => None,
        });
        assert_eq!(steps.collect::<String>(), "(vv)");
    }

    // A drag that ends outside the window ends too.
    ["mousedown 1", "mousemove 1400 900", "mouseup 1"].iter().for_each(|step| stage.xdotool(step));
    stage.wait(0.6);
    assert!(rig::peak(&stage.wait(0.1)) < 1e-4);
    assert!(matches!(stage.host.written.last(), Some((_, Message::End(_)))));
}

#[test]
#[ignore = "needs a screen"]
fn two_editors_open_and_close_fifty_times() {
    let desktop = Desktop::new();
    let mut hosts = [Kind::Instrument, Kind::Effect].map(rig::host);
    for round in 0..50 {
        let windows = [0, 1150].map(|left| desktop.new_window(left, 1150));
        for (host, window) in hosts.iter_mut().zip(windows) {
            host.open_editor(window).unwrap();
        }
        windows.iter().for_each(|&window| desktop.wait_until_drawn(window));
        for index in [round % 2, 1 - round % 2] {
            hosts[index].close_editor();
            assert!(desktop.is_empty(windows[index]), "the editor outlived its closing");
            desktop.destroy(windows[index]);
        }
    }
}

#[test]
#[ignore = "needs a screen and xdotool"]
fn space_reaches_the_host_unless_a_value_is_being_typed() {
    let desktop = Desktop::new();
    let mut stage = Stage::open(&desktop, Kind::Instrument);
    stage.click([160, 24]);
    stage.xdotool("key space ctrl+s");
    assert_eq!(desktop.count_key_presses(), 2);
    stage.click([55, 143]);
    stage.xdotool("key 4 0 0 space h z Return");
    assert_eq!(desktop.count_key_presses(), 0);
    assert_eq!(rig::shown(&mut stage.host, "F1"), "400 Hz");
}

#[test]
#[ignore = "needs a screen, xdotool and setxkbmap"]
fn ctrl_q_closes_nothing_and_ctrl_a_selects_on_a_french_keyboard() {
    let desktop = Desktop::new();
    let mut stage = Stage::open(&desktop, Kind::Instrument);
    stage.click([160, 24]);
    stage.xdotool("key ctrl+q");
    stage.click([55, 143]);
    stage.xdotool("key 9 9");
    set_layout("fr");
    stage.xdotool("key ctrl+a");
    set_layout("us");
    stage.xdotool("key 4 0 0 Return");
    assert_eq!(rig::shown(&mut stage.host, "F1"), "400 Hz");
}

#[test]
#[ignore = "needs a screen and xdotool"]
fn a_dropped_grid_is_edited_and_its_keys_stay_from_the_host() {
    let (desktop, folder) = (Desktop::new(), tempfile::tempdir().unwrap());
    let path = folder.path().join("a glide.csv");
    std::fs::write(&path, "time,pitch,f1,f2\n0,130,700,1200\n3,130,300,600\n").unwrap();
    let mut stage = Stage::open(&desktop, Kind::Instrument);
    stage.drop_file(&path);
    stage.xdotool("mousemove 100 340 mousedown 1 sleep 0.2 mousemove 700 340 sleep 0.2 mouseup 1");
    let mut pitch_after = |keys: &str| {
        stage.xdotool(&format!("key --delay 300 {keys} sleep 0.5 key Return"));
        let pitch_hz = rig::pitch_hz(&stage.wait(0.5));
        stage.wait(2.0);
        pitch_hz.round()
    };
    assert_eq!(
        [pitch_after("Up Up"), pitch_after("ctrl+z"), pitch_after("ctrl+shift+z")],
        [146.0, 138.0, 146.0]
    );
    assert_eq!(desktop.count_key_presses(), 0);
}

#[test]
#[ignore = "needs a screen, xdotool and setxkbmap"]
fn dead_keys_make_accents() {
    let (desktop, folder) = (Desktop::new(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("éÊ.toml"), "version = 1\n[values]\nf1 = 432\n").unwrap();
    set_layout("de");
    let mut stage = Stage::open(&desktop, Kind::Instrument);
    // With no file dialog on this screen, Load preset file asks for a path.
    stage.click([985, 24]);
    stage.click([900, 331]);
    stage.xdotool(&format!("type {}/", folder.path().display()));
    stage.xdotool("key dead_acute e dead_circumflex shift+e period t o m l");
    stage.xdotool("key Return");
    set_layout("us");
    assert_eq!(rig::shown(&mut stage.host, "F1"), "432 Hz");
}

#[test]
#[ignore = "needs a screen and xdotool"]
fn size_and_zoom_come_back_with_the_project() {
    let desktop = Desktop::new();
    let mut stage = Stage::open(&desktop, Kind::Instrument);
    stage.mouse_to([1093, 693]);
    ["mousedown 1", "mousemove 1043 673", "mouseup 1"].iter().for_each(|step| stage.xdotool(step));
    stage.click([1005, 24]);
    stage.click([1000, 103]);
    stage.wait(0.5);
    let project = stage.host.save().unwrap();
    drop(stage);

    let (mut host, window) = (rig::host(Kind::Instrument), desktop.new_window(0, 2300));
    host.load(&project).unwrap();
    assert_eq!(host.open_editor(window).unwrap(), [1575, 1020]);
    desktop.wait_until_drawn(window);
    host.close_editor();
}
