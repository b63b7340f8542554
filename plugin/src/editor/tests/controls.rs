use super::*;

#[test]
fn every_parameter_has_a_control_in_the_smallest_window() {
    let (mut rig, mut missing) = (Rig::new(), Vec::from(Param::ALL));
    let parts = ["Phonation", "Coupling", "Nasal tract", "Oral tract", "Frication"];
    for page in ["Vowel", "Play", "Lyrics", "Copy", "Tune and harmony", "Lanes", "Take", "Grid"]
        .into_iter()
        .chain(parts)
    {
        let title = rig.place(Role::Tab, page).min + vec2(24.0, 16.0);
        rig.click_at(title, PointerButton::Primary);
        rig.finish_jobs();
        let mut taken = vec![rig.place(Role::Canvas, "Keyboard")];
        for param in Param::all() {
            let find = |role| rig.ui.query_by_role_and_label(role, param.spec().name);
            if let Some(control) =
                [Role::Slider, Role::Switch, Role::ComboBox].into_iter().find_map(find)
            {
                let place = control.rect().shrink(1.0);
                assert!(rig.ui.ctx.content_rect().contains_rect(place), "{param:?}");
                assert!(taken.iter().all(|other| !other.intersects(place)), "{param:?}");
                taken.push(place);
                missing.retain(|&other| other != param);
            }
        }
    }
    assert_eq!(missing, []);
    assert_eq!(rig.gestures(), []);
}

#[test]
fn a_knob_is_dragged_finely_typed_and_reset() {
    let mut rig = Rig::new();
    let knob = rig.place(Role::Slider, "Open Phase").center();
    rig.drag(knob, knob + vec2(0.0, 100.0));
    let coarse = 0.7 - rig.value(Param::OpenPhase);
    rig.automate(Param::OpenPhase, 0.7);
    rig.ui.event(Event::ModifiersChanged(Modifiers::SHIFT));
    rig.drag(knob, knob + vec2(0.0, 100.0));
    rig.ui.event(Event::ModifiersChanged(Modifiers::NONE));
    let fine = 0.7 - rig.value(Param::OpenPhase);
    assert!(coarse > 0.3 && (coarse / fine - 10.0).abs() < 0.5, "{coarse} {fine}");

    (0..2).for_each(|_| rig.click_at(knob, PointerButton::Primary));
    assert!((rig.value(Param::OpenPhase) - 0.7).abs() < 1e-5);
    assert_eq!(rig.gestures(), [Param::OpenPhase; 3]);

    for text in ["1.5 kHz", "nonsense"] {
        rig.click(Role::Button, "Type F2");
        assert!(rig.ui.ctx.text_edit_focused());
        rig.enter(text);
        assert!((rig.value(Param::F2) - 1500.0).abs() < 0.01);
        assert!(!rig.ui.ctx.text_edit_focused());
    }
    assert_eq!(rig.gestures(), [Param::F2]);
}

#[test]
fn switches_and_choices_make_one_gesture_each() {
    let mut rig = Rig::new();
    rig.click(Role::Switch, "Drone");
    rig.click(Role::ComboBox, "Speaker");
    rig.click(Role::Button, "Child");
    assert_eq!([Param::Drone, Param::Speaker].map(|param| rig.value(param)), [1.0, 2.0]);
    assert_eq!(rig.gestures(), [Param::Drone, Param::Speaker]);
}

#[test]
fn handles_move_frequency_bandwidth_and_amplitude() {
    let mut rig = Rig::new();
    rig.click(Role::Tab, "Grid");
    let handle = rig.place(Role::Button, "F3 handle").center();
    rig.drag(handle, handle + vec2(-30.0, -12.0));
    assert!(rig.value(Param::F3) < 2500.0 && rig.value(Param::B3) < 100.0);
    let wing = rig.place(Role::Button, "B1 lower edge").center();
    rig.drag(wing, wing - vec2(30.0, 0.0));
    assert!(rig.value(Param::B1) > 180.0);
    rig.automate(Param::Model, 1.0);
    let handle = rig.place(Role::Button, "F2 handle").center();
    rig.drag(handle, handle + vec2(0.0, 30.0));
    assert!(rig.value(Param::A2) < 20.0);
    assert_eq!(rig.gestures(), [Param::F3, Param::B3, Param::B1, Param::F2, Param::A2]);
}

#[test]
fn a_preset_ends_stopped_lanes() {
    let mut rig = Rig::hosted();
    rig.automate(Param::LaneLoudness, -20.0);
    rig.automate(Param::FullLanes, 1.0);
    rig.click(Role::Button, "›");
    assert_eq!([Param::LaneLoudness, Param::FullLanes].map(|it| rig.value(it)), [-120.0, 0.0]);
}

#[test]
fn the_key_is_suggested_and_a_note_is_taken_out_of_its_scale() {
    let mut rig = Rig::new();
    rig.click(Role::Tab, "Copy");
    rig.click(Role::Tab, "Tune and harmony");
    rig.automate(Param::Copy, 1.0);
    let mut phase = 0.0;
    for key in [55.0, 62.0, 64.0, 62.0, 60.0, 59.0, 57.0, 54.0, 55.0, 55.0] {
        let step = klattice_core::melody::hz_of(key) / RATE_HZ as f32;
        for _ in 0..15 {
            rig.process(|index| 0.2 * ((phase + step * index as f32).fract() - 0.5));
            phase = (phase + step * FRAME_SAMPLES as f32).fract();
            rig.ui.step();
        }
    }
    rig.click(Role::Button, "Use G Major");
    assert_eq!([Param::TuneKey, Param::TuneScale].map(|it| rig.value(it)), [7.0, 1.0]);
    rig.click(Role::Switch, "Tune C");
    let notes = klattice_core::params::TUNE_NOTES.map(|it| rig.value(it) as u8);
    assert_eq!(notes, [0, 0, 1, 0, 1, 0, 1, 1, 0, 1, 0, 1]);
    assert_eq!(Param::TuneScale.spec().format(rig.value(Param::TuneScale)), "Custom");
}
