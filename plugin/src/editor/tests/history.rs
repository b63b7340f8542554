use super::*;

fn state(rig: &Rig) -> (Vec<i32>, Vec<(String, String)>) {
    let normalized_values =
        Param::all().map(|param| (1e4 * rig.link.params.normalized(param)).round() as i32);
    let fields = rig.link.params.project.save().into_iter();
    (normalized_values.collect(), fields.filter(|field| !field.1.is_empty()).collect())
}

#[test]
fn knobs_vowel_drags_presets_and_takes_are_undone_in_one_order() {
    let mut rig = Rig::new();
    let (knob, plane) =
        (rig.place(Role::Slider, "Open Phase"), rig.place(Role::Canvas, "Vowel plane"));
    let steps: [&dyn Fn(&mut Rig); 5] = [
        &|rig| rig.drag(knob.center(), knob.center() + vec2(0.0, 60.0)),
        &|rig| rig.drag(plane.center(), plane.lerp_inside(vec2(0.2, 0.2))),
        &|rig| rig.click(Role::Button, "›"),
        &|rig| rig.use_file(Request::CopyAudio, &files::write_voice(rig, 0.3)).unwrap(),
        &|rig| {
            rig.link
                .params
                .project
                .import_clip(
                    "Take",
                    Origin::File,
                    Grid::clone(&rig.stored()).with(
                        klattice_core::grid::TierId::Flutter,
                        klattice_core::grid::Tier::constant(0.5),
                    ),
                )
                .unwrap();
            rig.finish_jobs();
        },
    ];
    let mut states = vec![state(&rig)];
    for step in steps {
        step(&mut rig);
        assert!(!states.contains(&state(&rig)));
        states.push(state(&rig));
    }
    for expected in states.iter().rev().skip(1) {
        rig.press(Modifiers::COMMAND, Key::Z);
        assert!(state(&rig) == *expected);
    }
    let redo_keys = [(Modifiers::COMMAND, Key::Y), (Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)];
    for (expected, (held, key)) in states[1..].iter().zip(redo_keys.into_iter().cycle()) {
        rig.press(held, key);
        assert!(state(&rig) == *expected);
    }
    assert!(rig.gestures().len() > 12, "the host hears of it all");
}

#[test]
fn undo_leaves_automation_and_the_recording_switches_alone() {
    let mut rig = Rig::new();
    rig.click(Role::Switch, "Drone");
    rig.automate(Param::F1, 333.0);
    rig.automate(Param::KeepTake, 1.0);
    rig.click(Role::Tab, "Copy");
    rig.click(Role::Switch, "Keep Take");
    rig.click(Role::Button, "Undo");
    assert_eq!(
        [Param::Drone, Param::KeepTake, Param::F1].map(|it| rig.value(it).round()),
        [0.0, 0.0, 333.0]
    );
    assert!(rig.says("Undid the change to Drone") && rig.model().history.next_undo().is_none());
}

#[test]
fn a_run_of_the_wheel_is_one_step() {
    let mut rig = Rig::new();
    (0..3).for_each(|_| rig.scroll(rig.place(Role::Slider, "F1").center(), 1.0));
    assert!(rig.value(Param::F1) > 750.0);
    rig.press(Modifiers::COMMAND, Key::Z);
    assert!((rig.value(Param::F1) - 700.0).abs() < 0.01);
}
