use klattice_core::params::ClipMode;

use super::*;

#[test]
fn a_preset_keeps_the_recording_controls_and_undoes_edits() {
    let mut rig = Rig::new();
    rig.automate(Param::WriteAutomation, 1.0);
    rig.click(Role::Button, "Presets");
    rig.click(Role::Button, "Full Grid");
    let f1_hz = rig.value(Param::F1);
    rig.automate(Param::F1, 333.0);
    rig.click(Role::Button, "Full Grid *");
    rig.click(Role::Button, "Full Grid");
    assert!((rig.value(Param::F1) - f1_hz).abs() < 0.01);
    assert_eq!(rig.link.params.project.contents().preset_name, "Full Grid");
    assert!(rig.gestures().iter().all(|param| param.is_in_presets()));
    assert_eq!(rig.value(Param::WriteAutomation), 1.0);
}

#[test]
fn a_saved_preset_is_listed_and_comes_back() {
    let mut rig = Rig::new();
    rig.automate(Param::F2, 2222.0);
    rig.click(Role::Button, "Save");
    rig.enter("My voice");
    assert!(rig.folder.path().join("presets/My voice.toml").is_file());
    rig.click(Role::Button, "›");
    assert!((rig.value(Param::F2) - 2222.0).abs() > 100.0);
    rig.click(Role::Button, "‹");
    assert!((rig.value(Param::F2) - 2222.0).abs() < 0.01);

    rig.click(Role::Button, "Save");
    rig.enter("/../elsewhere");
    assert!(rig.ui.query_by_label_contains("A name cannot contain").is_some());
}

#[test]
fn a_preset_leaves_a_take_playing_and_says_so() {
    let mut rig = Rig::new();
    rig.use_file(Request::CopyAudio, &files::write_voice(&rig, 0.4)).unwrap();
    rig.automate(Param::ClipMode, ClipMode::Timeline.into());
    rig.automate(Param::ClipSpeed, 2.0);
    rig.click(Role::Button, "›");
    assert_eq!(rig.value(Param::ClipMode), f32::from(ClipMode::Timeline));
    assert!((rig.value(Param::ClipSpeed) - 2.0).abs() < 1e-4);
    assert!(rig.says("The clip still plays") && !rig.model().is_preset_edited());
}

#[test]
fn typing_in_the_list_searches_it() {
    let mut rig = Rig::new();
    rig.click(Role::Button, "Presets");
    rig.ui.event(Event::Text("CHOIR oo".into()));
    rig.finish_jobs();
    assert!(rig.says("Ooh Choir") && !rig.says("Full Grid"));
    rig.enter("h");
    assert_eq!(rig.model().preset_name(), "Ooh Choir");
    rig.click(Role::Button, "Ooh Choir");
    assert!(rig.says("Full Grid"), "the search starts empty");
    rig.enter("no such thing");
    assert!(rig.says("No preset matches"));
}

#[test]
fn a_preset_is_named_over_its_suggestion_renamed_and_deleted() {
    let mut rig = Rig::new();
    let folder = rig.folder.path().join("presets");
    rig.click(Role::Button, "›");
    for name in ["Other", "Bébé"] {
        rig.click(Role::Button, "Save");
        rig.enter(name);
        assert!(folder.join(format!("{name}.toml")).is_file());
    }
    rig.click(Role::Button, "Bébé");
    rig.click(Role::Button, "Rename Bébé");
    rig.enter("other");
    assert!(rig.says("You have a preset with this name"));
    rig.enter(" one");
    assert!(folder.join("other one.toml").is_file() && !folder.join("Bébé.toml").exists());

    rig.click(Role::Button, "other one");
    rig.click(Role::Button, "Delete Other");
    assert!(folder.join("Other.toml").is_file(), "it asks first");
    rig.click(Role::Button, "Delete preset");
    assert!(folder.join("Deleted/Other.toml").is_file());
    let own = rig.model().presets.list.iter().filter(|preset| preset.category == "User");
    assert_eq!(Vec::from_iter(own.map(|preset| preset.name.as_str())), ["other one"]);
}

#[test]
fn a_preset_that_is_saved_inside_lanes_is_the_users_patch() {
    let mut rig = Rig::new();
    rig.automate(Param::F2, 2222.0);
    rig.listen(0.1);
    rig.automate(Param::LaneLoudness, -20.0);
    rig.automate(Param::F2, 900.0);
    rig.listen(0.1);
    rig.click(Role::Button, "Save");
    rig.enter("My voice");
    assert!((rig.model().current_preset().unwrap().patch[Param::F2] - 2222.0).abs() < 0.01);
}
