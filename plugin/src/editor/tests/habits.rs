//! What people expect from other instruments.

use std::sync::mpsc::channel;

use egui_kittest::kittest::NodeT;

use super::*;
use crate::link::{DeviceRequest, Devices, Listing, Menu};

#[test]
fn the_wheel_and_the_arrows_move_knobs_and_choices() {
    let mut rig = Rig::new();
    rig.scroll(rig.place(Role::Slider, "Pitch").center(), 12.0);
    assert!((rig.value(Param::Pitch) - 240.0).abs() < 0.01);
    rig.scroll(rig.place(Role::ComboBox, "Speaker").center(), -1.0);
    rig.press(Modifiers::NONE, Key::ArrowDown);
    assert_eq!(rig.value(Param::Speaker), 2.0);

    rig.click(Role::Slider, "Open Phase");
    rig.ui.remove_cursor();
    let change = |rig: &mut Rig, held, key| {
        let before = rig.value(Param::OpenPhase);
        rig.press(held, key);
        rig.value(Param::OpenPhase) - before
    };
    let (up, down) = (
        change(&mut rig, Modifiers::NONE, Key::ArrowUp),
        change(&mut rig, Modifiers::SHIFT, Key::ArrowLeft),
    );
    assert!(up > 0.01 && (up / down + 10.0).abs() < 0.1, "{up} {down}");
}

#[test]
fn a_typed_value_is_a_note_or_is_refused_and_tab_goes_on() {
    let mut rig = Rig::new();
    let has_focus = |rig: &Rig, name| {
        rig.ui.get_by_role_and_label(Role::Slider, name).accesskit_node().is_focused()
    };
    for (text, remark) in
        [("A3", None), ("loud", Some("“loud” cannot be read. Pitch takes a value from"))]
    {
        rig.click(Role::Button, "Type Pitch");
        rig.enter(text);
        assert!((rig.value(Param::Pitch) - 220.0).abs() < 0.01);
        assert!(remark.is_none_or(|remark| rig.says(remark)));
    }
    rig.press(Modifiers::NONE, Key::Tab);
    assert!(has_focus(&rig, "Tract Size"));

    rig.press(Modifiers::NONE, Key::Enter);
    rig.ui.event(Event::Text("9000".into()));
    rig.press(Modifiers::NONE, Key::Tab);
    assert!(rig.says("Tract Size goes only from") && has_focus(&rig, "Formant Tuning"));
}

#[test]
fn a_controller_is_learned_saved_and_forgotten() {
    let mut rig = Rig::hosted();
    let choose = |rig: &mut Rig, item| {
        rig.click_at(rig.place(Role::Slider, "F2").center(), PointerButton::Secondary);
        rig.finish_jobs();
        rig.click(Role::Button, item);
    };
    choose(&mut rig, "MIDI learn");
    assert!(rig.says("Move a MIDI controller for F2"));
    // Neither a resting value nor a part of an RPN is a controller that moves.
    rig.render(|_| 0.0, &[[0xb0, 1, 0], [0xb0, 6, 12], [0xb3, 21, 127], [0xb0, 22, 5]]);
    rig.finish_jobs();
    assert!(rig.says("CC 21 now moves F2") && rig.value(Param::F2) == Param::F2.spec().max);
    assert!(rig.link.params.project.changes.take());

    let mut reopened = Rig::hosted();
    reopened.link.params.load(&rig.link.params.save()).unwrap();
    reopened.render(|_| 0.0, &[[0xb0, 21, 64], [0xb0, 21, 0]]);
    assert_eq!(reopened.audio.engine().patch()[Param::F2], Param::F2.spec().min);
    choose(&mut reopened, "Forget CC 21");
    reopened.render(|_| 0.0, &[[0xb0, 21, 64]]);
    assert_eq!(reopened.value(Param::F2), Param::F2.spec().min);
}

#[test]
fn letters_play_notes_in_the_app_alone() {
    let pitches_hz = |rig: &mut Rig| {
        rig.listen(0.7);
        let voices = rig.audio.engine().instrument().voices();
        Vec::from_iter(voices.map(|voice| voice.pitch_hz.round() as u32))
    };
    let mut rig = Rig::new();
    rig.ui.key_down(Key::H);
    rig.press(Modifiers::NONE, Key::X);
    rig.ui.key_down(Key::A);
    assert_eq!(pitches_hz(&mut rig), [220, 262]);
    rig.ui.key_up(Key::H);
    assert_eq!(pitches_hz(&mut rig), [262]);
    rig.click(Role::Button, "Type F1");
    rig.ui.key_down(Key::S);
    assert_eq!(pitches_hz(&mut rig), [0; 0]);

    let mut plugin = Rig::hosted();
    plugin.ui.key_down(Key::A);
    assert_eq!(pitches_hz(&mut plugin), [0; 0]);
}

#[test]
fn the_app_chooses_its_devices_in_the_window() {
    let (link, (requests, inbox)) = (Rig::new_link(), channel());
    let options =
        [("none", "None"), ("hw:1", "USB microphone")].map(|(id, name)| (id.into(), name.into()));
    let menus = vec![Menu { title: "Microphone", options: options.into(), chosen: "none".into() }];
    let listing =
        Listing { menus, faults: vec!["The output is busy.".into()], ..Default::default() };
    link.devices.get_or_init(|| Devices {
        listing: listing.into(),
        requests,
        are_in_use: true.into(),
    });
    let mut rig = Rig::on(link);
    rig.click(Role::Button, "Devices…");
    assert!(rig.says("The output is busy"));
    rig.click(Role::ComboBox, "Microphone");
    rig.click(Role::Button, "USB microphone");
    let asked = Vec::from_iter(inbox.try_iter());
    assert_eq!(asked, [DeviceRequest::Refresh, DeviceRequest::Choose(0, "hw:1".into())]);
}

#[test]
fn a_zoom_that_would_not_fit_is_not_offered_and_not_kept() {
    let mut rig = Rig::new();
    rig.model().screen = Some(vec2(1440.0, 900.0));
    rig.click(Role::ComboBox, "100 %");
    let is_offered =
        |name| !rig.ui.get_by_role_and_label(Role::Button, name).accesskit_node().is_disabled();
    assert_eq!(["125 %", "150 %"].map(is_offered), [true, false]);
    rig.press(Modifiers::NONE, Key::Escape);

    rig.ui.ctx.set_zoom_factor(2.0);
    rig.finish_jobs();
    assert_eq!(rig.ui.ctx.zoom_factor(), 1.25);
    rig.press(Modifiers::COMMAND, Key::Num0);
    assert_eq!(rig.ui.ctx.zoom_factor(), 1.0);
}

#[test]
fn the_corner_follows_a_pointer_that_leaves_the_window_in_the_same_frame() {
    let mut rig = Rig::new();
    let corner = rig.place(Role::Splitter, "Resize").center();
    rig.ui.hover_at(corner);
    rig.ui.step();
    rig.button(corner, PointerButton::Primary, true);
    let mut size_asked_after = |events: &[Event]| {
        rig.ui.input_mut().events.extend_from_slice(events);
        rig.ui.step();
        let commands = &rig.ui.output().viewport_output[&egui::ViewportId::ROOT].commands;
        commands.iter().find_map(|command| match command {
            egui::ViewportCommand::InnerSize(size) => Some(*size),
            _ => None,
        })
    };
    let growth = vec2(100.0, 50.0);
    let leaving = [Event::PointerMoved(corner + growth), Event::PointerGone];
    assert_eq!(size_asked_after(&leaving), Some(MIN_SIZE + growth));
    // The window library reports no release from out there, so the drag has to be over.
    assert_eq!(size_asked_after(&[Event::PointerMoved(corner + 2.0 * growth)]), None);
}
