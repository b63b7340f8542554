//! Notes, controllers and automation, with no editor.

use klattice_core::analysis::Tracker;
use klattice_tests::{Host, Kind, Message, load_bundle, spoken_phrase};
use vst3::Steinberg::Vst::*;

use crate::lists::Point;
use crate::plugin::{Plugin, RATE_HZ};

static QUIET: [f32; 8192] = [0.0; _];
const A3: (i16, f32) = (57, 0.8);
const BEND: CtrlNumber = 129;

/// The pitch at the end of a sound, to the nearest semitone as a MIDI key.
fn key_of(sound: &[f32]) -> i32 {
    let mut pitch_hz = 0.0;
    Tracker::new(RATE_HZ).process(sound, |frame| pitch_hz = frame.pitch_hz);
    (69.0 + 12.0 * (pitch_hz / 440.0).log2()).round() as i32
}

fn peak(sound: &[f32]) -> f32 {
    sound.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

/// Points for MIDI controllers, each given by its time, number and data.
fn midi(plugin: &Plugin, changes: &[(usize, CtrlNumber, u8)]) -> Vec<Point> {
    let point = |&(time, number, data): &(_, _, u8)| {
        (time, plugin.controller(number), f64::from(data) / 127.0)
    };
    changes.iter().map(point).collect()
}

#[test]
fn both_formats_play_a_note() {
    assert_eq!(key_of(&Plugin::new().play(&QUIET, &[], &[A3])), 57);
    let entry = load_bundle(&crate::libraries()[0]).unwrap();
    let mut host = Host::new(&entry, Kind::Instrument, RATE_HZ).unwrap();
    assert_eq!(key_of(&host.run(&QUIET, &[(0, Message::NoteOn(1, 57))]).unwrap()[0]), 57);
}

#[test]
fn activating_and_copying_fit_a_small_stack() {
    let plugin = Plugin::new();
    plugin.activate_again_on_audio_thread();
    let switches = ["Copy", "Write Automation", "Lane Set"].map(|name| (0, plugin.id(name), 1.0));
    plugin.play(&QUIET, &switches, &[A3]);
    let voice = [&spoken_phrase(RATE_HZ).unwrap()[..], &QUIET, &QUIET].concat();
    let copy: Vec<f32> = voice.chunks(8192).flat_map(|it| plugin.play(it, &[], &[])).collect();
    assert!(peak(&copy) > 0.1);
}

#[test]
fn a_sweep_is_the_same_at_any_buffer_size() {
    let sweep = |buffer: usize| -> Vec<f32> {
        let plugin = Plugin::new();
        let f2 = plugin.id("F2");
        plugin.play(&QUIET, &[(0, f2, 0.3)], &[A3]);
        let ends = (buffer..=QUIET.len()).step_by(buffer);
        let normalized_values = ends.map(|end| 0.3 + 0.4 * end as f64 / QUIET.len() as f64);
        normalized_values
            .flat_map(|to| plugin.play(&QUIET[..buffer], &[(buffer - 1, f2, to)], &[]))
            .collect()
    };
    let (fine, coarse) = (sweep(64), sweep(2048));
    let gaps: Vec<f32> = fine.iter().zip(coarse).map(|(fine, coarse)| fine - coarse).collect();
    assert!(peak(&gaps) < 1e-3 * peak(&fine), "{} of {}", peak(&gaps), peak(&fine));
}

#[test]
fn a_switch_changes_at_its_point_and_not_on_the_way() {
    let plugin = Plugin::new();
    let sound = plugin.play(&QUIET, &[(6000, plugin.id("Drone"), 1.0)], &[]);
    assert!(peak(&sound[..6000]) == 0.0 && peak(&sound[6000..]) > 0.01);
}

#[test]
fn the_controller_reads_back_what_it_was_told_until_the_audio_says_otherwise() {
    let plugin = Plugin::new();
    let (controller, bypass) = (plugin.cast::<IEditController>(), plugin.id("Bypass"));
    // SAFETY: plain calls on the UI thread.
    unsafe {
        controller.setParamNormalized(bypass, 1.0);
        assert_eq!(controller.getParamNormalized(bypass), 1.0);
        plugin.play(&QUIET[..64], &[(0, bypass, 1.0), (32, bypass, 0.0)], &[]);
        assert_eq!(controller.getParamNormalized(bypass), 0.0);
    }
}

#[test]
fn rpns_arrive_whatever_the_host_does_to_their_order() {
    let sequences: [(&[_], i32); 5] = [
        (&[(0, 101, 0), (1, 100, 0), (2, 6, 12), (3, 38, 0), (4, 101, 127), (5, 100, 127)], 69),
        (&[(0, 101, 0), (0, 100, 0), (0, 6, 12), (0, 101, 127), (0, 100, 127)], 69),
        // The bend range and then the coarse tuning.
        (&[(0, 101, 0), (0, 100, 0), (0, 6, 7), (0, 101, 0), (0, 100, 2), (0, 6, 61)], 61),
        // A host that keeps each controller's last value only.
        (&[(0, 6, 12), (0, 101, 127), (0, 100, 127)], 69),
        (&[(0, 99, 1), (0, 98, 8), (0, 6, 12), (0, 101, 127), (0, 100, 127)], 59),
    ];
    for (changes, key) in sequences {
        let plugin = Plugin::new();
        plugin.play(&QUIET[..64], &midi(&plugin, changes), &[]);
        let bent = plugin.play(&QUIET, &midi(&plugin, &[(0, BEND, 127)]), &[A3]);
        assert_eq!(key_of(&bent), key, "{changes:?}");
    }
}

#[test]
fn sostenuto_holds_and_the_soft_pedal_softens() {
    let plugin = Plugin::new();
    let loud = peak(&plugin.play(&QUIET, &[], &[A3]));
    let after = |points: &[Point], keys| {
        plugin.play(&QUIET, points, keys);
        plugin.play(&QUIET, &[], &[]);
        peak(&plugin.play(&QUIET, &[], &[]))
    };
    assert!(after(&midi(&plugin, &[(0, 66, 127)]), &[(57, 0.0)]) > 0.5 * loud);
    assert_eq!(after(&midi(&plugin, &[(0, 66, 0)]), &[]), 0.0);
    let soft = after(&midi(&plugin, &[(0, 67, 127)]), &[A3]);
    assert!(soft > 0.2 * loud && soft < 0.85 * loud, "{soft} of {loud}");
}

#[test]
fn each_note_expression_rests_where_it_changes_nothing() {
    let plugin = Plugin::new();
    let controller = plugin.cast::<INoteExpressionController>();
    // SAFETY: all zeros is a valid description, which the plugin fills.
    let defaults = [0, 1, 2, 3, 4, 5].map(|index| unsafe {
        let mut info: NoteExpressionTypeInfo = std::mem::zeroed();
        controller.getNoteExpressionInfo(0, 0, index, &mut info);
        (info.typeId, info.valueDesc.defaultValue)
    });
    assert_eq!(defaults, [(0, 0.25), (1, 0.5), (2, 0.5), (3, 0.0), (4, 0.0), (5, 0.0)]);
}

#[test]
fn stopping_ends_the_gestures_and_the_take_and_asks_for_a_save() {
    let plugin = Plugin::new();
    let switches = ["Copy", "Write Automation", "Keep Take"].map(|name| (0, plugin.id(name), 1.0));
    plugin.play(&QUIET[..64], &switches, &[]);
    let (host, voice) = (&plugin.host, spoken_phrase(RATE_HZ).unwrap());
    voice[..24_000].chunks(480).for_each(|buffer| drop(plugin.play(buffer, &[], &[])));
    host.wait_until("gestures begin", || !host.open_gestures.borrow().is_empty());
    assert!(!host.is_dirty.get());
    plugin.stop();
    host.wait_until("the gestures end", || host.open_gestures.borrow().is_empty());
    host.wait_until("the project has changed", || host.is_dirty.get());
}
