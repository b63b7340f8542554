use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use klattice_core::copy;
use klattice_core::formats::klattgrid::{self, Form};
use klattice_core::grid::{Bank, Tier, TierId};

use super::*;

/// A steady vowel of 0.4 s with F1 at 700 Hz, in the Take view. Returns the canvas too.
fn with_clip() -> (Rig, Rect) {
    let mut rig = Rig::new();
    let grid = klattice_core::instrument::live_to_praat(&rig.model().sound_as_grid(0.4)).unwrap();
    rig.link.params.project.import_clip("Take", Origin::File, grid).unwrap();
    rig.click(Role::Tab, "Take");
    let canvas = rig.place(Role::Canvas, "Tiers");
    (rig, canvas)
}

/// F1 as the project has it.
fn stored_f1(rig: &Rig) -> Tier {
    let grid = rig.stored();
    grid.tier(TierId::frequency(Bank::Oral, 1)).clone()
}

fn at(canvas: Rect, time_s: f32, frequency_hz: f32) -> Pos2 {
    canvas.lerp_inside(vec2(time_s / 0.4, 1.0 - frequency_hz / 5500.0))
}

#[test]
fn points_are_added_moved_deleted_undone_and_redone() {
    let (mut rig, canvas) = with_clip();
    let original = stored_f1(&rig);
    rig.click(Role::Tab, "Points");
    rig.click_at(at(canvas, 0.1, 400.0), PointerButton::Primary);
    rig.drag(at(canvas, 0.1, 400.0), at(canvas, 0.3, 900.0));
    let moved = stored_f1(&rig);
    let [_, point] = moved.points() else { panic!("{moved:?}") };
    assert!((point.time_s - 0.3).abs() < 0.002 && (point.value - 900.0).abs() < 20.0);
    rig.click_at(at(canvas, 0.3, 900.0), PointerButton::Secondary);
    rig.finish_jobs();
    assert_eq!(stored_f1(&rig), original);
    for (button, expected) in [("Undo", &moved), ("Redo", &original), ("Undo", &moved)] {
        rig.click(Role::Button, button);
        assert_eq!(&stored_f1(&rig), expected);
    }
    rig.click(Role::Button, "Remove");
    assert!(rig.link.params.project.contents().takes.all.is_empty());
    rig.click(Role::Button, "Undo");
    assert_eq!(stored_f1(&rig), moved);
}

#[test]
fn a_stroke_is_snapped_smoothed_and_erased() {
    let (mut rig, canvas) = with_clip();
    rig.click(Role::Tab, "Draw");
    rig.drag(at(canvas, 0.1, 560.0), at(canvas, 0.3, 620.0));
    assert!((stored_f1(&rig).value_at(0.2).unwrap() - 590.0).abs() < 15.0);
    for tool in ["Snap to peaks", "Smooth"] {
        rig.click(Role::Button, tool);
        let f1_hz = stored_f1(&rig).value_at(0.2).unwrap();
        assert!((f1_hz - 700.0).abs() < 40.0, "{tool} {f1_hz}");
    }
    rig.click(Role::Tab, "Erase");
    rig.drag(at(canvas, 0.05, 3000.0), at(canvas, 0.35, 3000.0));
    assert_eq!(stored_f1(&rig).points().len(), 1);
}

#[test]
fn an_edit_that_cannot_be_played_is_undone_with_its_reason() {
    let (mut rig, _) = with_clip();
    let before = rig.model().clip.current().unwrap().grid.clone();
    rig.model().edit_tier(TierId::Power1, Tier::constant(9.0));
    rig.finish_jobs();
    assert!(rig.ui.query_by_label_contains("The edit was undone").is_some());
    assert_eq!(rig.model().clip.current().unwrap().grid, before);
    assert_eq!(rig.stored(), before);
}

#[test]
fn an_audition_plays_the_clip_once_and_leaves_the_parameters_alone() {
    let (mut rig, _) = with_clip();
    rig.click(Role::Button, "▶  Play");
    assert!(rig.listen(0.2) > 0.05);
    assert!(rig.ui.query_by_label("■  Stop").is_some());
    assert!(rig.listen(0.5) < 1e-4);
    assert_eq!(rig.value(Param::ClipMode), 0.0);
    assert_eq!(rig.gestures(), []);
}

#[test]
fn an_edit_of_an_old_take_is_followed_in_its_export() {
    let mut rig = Rig::new();
    let buzz: Vec<f32> = (0..6400).map(|index| (index % 128) as f32 / 640.0 - 0.1).collect();
    let take = copy::to_grid(&buzz, 16_000.0).unwrap();
    let old = copy::ANCHOR_TIERS.iter().fold(take, |grid, &id| grid.with(id, Tier::new()));
    let deflated =
        miniz_oxide::deflate::compress_to_vec_zlib(&klattgrid::write(&old, Form::Binary), 1);
    let fields = serde_json::json!({"format": "1", "clip": STANDARD.encode(deflated)});
    rig.link.params.load(serde_json::json!({"fields": fields}).to_string().as_bytes()).unwrap();
    rig.click(Role::Tab, "Take");
    rig.model().edit_tier(TierId::frequency(Bank::Oral, 2), Tier::constant(2400.0));
    let (edited, path) =
        (rig.model().clip.current().unwrap().grid.clone(), rig.folder.path().join("take"));
    rig.model().use_file(Request::Export(edited, Format::KlattGrid), path.clone());
    rig.finish_jobs();
    let exported = klattgrid::read(&std::fs::read(path).unwrap()).unwrap();
    let a3_db = |grid: &Grid| grid.tier(TierId::amplitude(Bank::Oral, 3)).value_at(0.2).unwrap();
    assert!(a3_db(&exported) > a3_db(&old) + 3.0, "F3 rises as F2 comes near");
}

#[test]
fn a_take_leaves_the_imported_clip_in_the_project() {
    let mut rig = Rig::new();
    rig.use_file(Request::CopyAudio, &files::write_voice(&rig, 0.4)).unwrap();
    let before = rig.stored();
    rig.automate(Param::KeepTake, 1.0);
    for _ in 0..20 {
        rig.process(|n| (n % 400) as f32 / 4000.0);
    }
    rig.automate(Param::KeepTake, 0.0);
    rig.listen(0.05);
    assert!(rig.link.params.project.has_unsaved_take() && rig.stored() != before);
    rig.click(Role::Tab, "Take");
    rig.click(Role::ComboBox, "Takes");
    rig.click(Role::Button, "voice.wav, at bar 1");
    assert!(rig.stored() == before);
}
