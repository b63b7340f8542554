use std::time::Instant;

use klattice_core::grid::{Bank, TierId};
use klattice_core::instrument::{self, Note};
use klattice_core::params::ClipMode;

use super::*;

fn sounding_hz(rig: &mut Rig) -> [f32; 3] {
    rig.audio.engine().instrument().voices().next().unwrap().formants_hz
}

#[test]
fn a_drag_on_the_plane_sings_until_it_ends() {
    let mut rig = Rig::new();
    let plane = rig.place(Role::Canvas, "Vowel plane");
    let front_and_close = plane.lerp_inside(vec2(0.2, 0.2));
    rig.pull(plane.center(), front_and_close);
    assert!(rig.listen(0.2) > 0.01);
    let [f1, f2, _] = sounding_hz(&mut rig);
    assert!((f1 - 286.0).abs() < 3.0 && (f2 - 2372.0).abs() < 10.0, "{f1} {f2}");
    rig.button(front_and_close, PointerButton::Primary, false);
    assert!(rig.listen(0.6) < 1e-4);
    assert_eq!(rig.gestures(), [Param::F1, Param::F2]);
    assert!(rig.link.params.project.save()["editor_trajectory"].len() > 100);
}

#[test]
fn closing_in_a_drag_ends_the_gesture_and_the_sound_and_the_reports() {
    let mut rig = Rig::new();
    let plane = rig.place(Role::Canvas, "Vowel plane");
    rig.pull(plane.center(), plane.center() + vec2(50.0, 0.0));
    rig.listen(0.1);
    rig.ui.state_mut().close();
    assert_eq!(rig.gestures(), [Param::F1, Param::F2]);
    let peaks: Vec<f32> = (0..40).map(|_| rig.process(|_| 0.0)).collect();
    assert!(peaks[0] > 0.01 && peaks[39] < 1e-4);
    assert!(rig.model().feed.snapshots.is_empty());
}

#[test]
fn a_typed_trajectory_is_played_reversed_extended_and_sung_by_notes() {
    let mut rig = Rig::new();
    rig.click(Role::Button, "New line");
    for (button, early_hz, late_hz) in [("▶  Play", 730.0, 380.0), ("Reverse", 380.0, 730.0)] {
        rig.click(Role::Button, button);
        for (wait_s, expected_hz) in [(0.07, early_hz), (0.32, late_hz)] {
            rig.listen(wait_s);
            assert!(
                (sounding_hz(&mut rig)[0] / expected_hz - 1.0).abs() < 0.06,
                "{:?}",
                sounding_hz(&mut rig)
            );
        }
        assert!(rig.listen(0.6) < 1e-4);
    }
    rig.click(Role::Button, "Extend to End");
    rig.click(Role::Button, "Play from notes");
    let grid = rig.stored();
    let f1_hz =
        [0.0, 0.4, 0.8].map(|time_s| grid.tier(TierId::frequency(Bank::Oral, 1)).value_at(time_s));
    assert_eq!(f1_hz.map(|hz| (hz.unwrap() / 10.0).round()), [35.0, 80.0, 35.0]);
    assert_eq!(rig.value(Param::ClipMode), f32::from(ClipMode::Once));

    let keys = rig.place(Role::Canvas, "Keyboard");
    rig.button(keys.lerp_inside(vec2(7.5 / 29.0, 0.9)), PointerButton::Primary, true);
    assert!(rig.listen(0.4) > 0.01);
    let voice = rig.audio.engine().instrument().voices().next().unwrap();
    assert!((voice.pitch_hz - 130.8).abs() < 1.0 && voice.formants_hz[0] > 740.0, "{voice:?}");
}

#[test]
fn an_idle_editor_comes_to_rest() {
    let mut rig = Rig::new();
    for view in ["Grid", "Play", "Copy", "Take", "Vowel"] {
        rig.automate(Param::Drone, 1.0);
        rig.click(Role::Tab, view);
        rig.ui.remove_cursor();
        rig.listen(0.1);
        rig.automate(Param::Drone, 0.0);
        rig.listen(2.0);
        rig.process(|_| 0.0);
        assert!(
            rig.model().feed.snapshots.is_empty() && !rig.ui.ctx.has_requested_repaint(),
            "{view}"
        );
    }
}

#[test]
fn the_copy_view_explains_silence_and_a_disarmed_switch() {
    let mut rig = Rig::new();
    rig.click(Role::Tab, "Copy");
    assert!(rig.ui.query_by_label("No signal").is_some());
    rig.automate(Param::KeepTake, 1.0);
    rig.listen(0.05);
    rig.audio.engine().disarm(Param::KeepTake);
    rig.process(|n| (n % 400) as f32 / 4000.0);
    rig.ui.run_steps(2);
    assert!(rig.ui.query_by_label("No signal").is_none());
    assert!(rig.ui.query_by_label_contains("Switch it off and on").is_some());
}

#[test]
fn the_copy_view_shows_the_background_that_it_has_learned() {
    let mut rig = Rig::new();
    rig.click(Role::Tab, "Copy");
    rig.automate(Param::Copy, 1.0);
    rig.listen(0.05);
    assert!(rig.ui.query_by_label_contains("to teach it").is_some());
    // Even noise of this width has a mean square of -60 dB.
    let state = std::cell::Cell::new(1_u32);
    let noise = |_| {
        state.set(state.get().wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
        (state.get() as f32 / u32::MAX as f32 - 0.5) * 0.001 * 12f32.sqrt()
    };
    for _ in 0..(2.0 / FRAME_S) as usize {
        rig.process(noise);
        rig.ui.step();
    }
    let level_db = rig.model().live.background_db.unwrap();
    assert!((-66.0..-59.0).contains(&level_db), "{level_db}");
    assert!(rig.ui.query_by_label(&format!("{level_db} dB")).is_some());
}

/// Lays out and tessellates each view while 32 voices sing a moving vowel over a tracked input.
#[test]
#[ignore = "a measurement: run it with --ignored --nocapture"]
fn time_to_build_a_busy_frame() {
    let mut rig = Rig::new();
    rig.use_file(Request::CopyAudio, &files::write_voice(&rig, 10.0)).unwrap();
    rig.model().select(2.0, 3.0);
    [(Param::WriteAutomation, 1.0), (Param::VowelLfoDepth, 1.0), (Param::ClipMode, 0.0)]
        .into_iter()
        .for_each(|(param, value)| rig.automate(param, value));
    rig.listen(0.05);
    (40..72)
        .for_each(|key| rig.audio.engine().handle(instrument::Event::NoteOn(Note::key(key), 0.5)));
    for (tab, name, _) in crate::editor::Tab::ALL {
        rig.click(Role::Tab, name);
        let (context, mut times_ms) = (egui::Context::default(), Vec::new());
        theme::install(&context);
        rig.ui.state_mut().views = crate::editor::Views::showing(tab);
        for frame in 0..600 {
            rig.process(|n| (n % 400) as f32 / 2000.0);
            let input = egui::RawInput {
                screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1100.0, 700.0))),
                time: Some(f64::from(frame) * FRAME_S),
                ..Default::default()
            };
            let start = Instant::now();
            let mut output = context.run_ui(input, |ui| rig.ui.state_mut().show(ui));
            assert!(!context.tessellate(output.shapes, 1.0).is_empty());
            times_ms.push(start.elapsed().as_secs_f64() * 1000.0);
            output.textures_delta.clear();
        }
        let (first_ms, busy_ms) = (times_ms[0], &mut times_ms[300..]);
        busy_ms.sort_by(f64::total_cmp);
        println!("{name}: first {first_ms:.0} ms, median {:.2} ms", busy_ms[busy_ms.len() / 2]);
    }
}
