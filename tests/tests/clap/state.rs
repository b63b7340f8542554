//! What users' projects rely on: parameter IDs and ranges, and saved states.
//!
//! The files in `samples` are what a released version made. Add to them, and never change them.

use klattice_tests::{Host, Kind, Message};
use serde_json::{Value, json};

use crate::rig::*;

const STATE_V1: &str = include_str!("samples/state-v1.json");
const PARAMS_V1: &str = include_str!("samples/params-v1.tsv");

/// The parameters around those that were removed, and the last, as format 1 listed them.
const PLACES: [(usize, &str); 4] =
    [(178, "Frication A8"), (180, "MPE Timbre Centred"), (182, "Human"), (194, "Lyrics Lead")];

/// A line for each parameter: ID, name, and its text at five points of its travel and by default.
fn describe(host: &mut Host) -> Vec<String> {
    let params = host.params();
    let line = |param: &klattice_tests::ParamInfo| {
        let [min, default, max] = param.values;
        let values = [0.0, 0.25, 0.5, 0.75, 1.0]
            .map(|share| min + share * (max - min))
            .into_iter()
            .chain([default]);
        let texts: Vec<String> =
            values.map(|value| host.text(param.id, Some(value)).unwrap()).collect();
        format!("{}\t{}\t{max}\t{}", param.id, param.name, texts.join("\t"))
    };
    params.iter().map(line).collect()
}

#[test]
fn released_parameters_keep_their_ids_and_ranges() {
    let now = describe(&mut host(Kind::Instrument));
    assert!(PARAMS_V1.lines().count() > 100);
    for (now, line) in now.iter().zip(PARAMS_V1.lines()) {
        // A state holds every value, so this new default changes no project.
        assert_eq!(*now, line.replace("Small\tSmall\tSmall\tFull", "Small\tSmall\tSmall\tSmall"));
    }
}

#[test]
fn parameters_keep_their_places_in_the_list_by_which_ardour_saves_them() {
    let params = host(Kind::Instrument).params();
    for (index, name) in PLACES {
        assert_eq!(params[index].name, name);
    }
}

#[test]
fn both_plugins_list_the_same_parameters_with_the_formants_first() {
    let [instrument, effect] = [Kind::Instrument, Kind::Effect].map(|kind| host(kind).params());
    let names: Vec<&str> = instrument.iter().map(|param| param.name.as_str()).collect();
    assert_eq!(
        names[..7],
        ["F1", "F2", "F3", "Pitch", "Voicing Amplitude", "Copy", "Write Automation"]
    );
    assert_eq!(instrument.len(), effect.len());
    for (one, other) in instrument.iter().zip(&effect) {
        assert!(one.id == other.id && !one.module.is_empty());
        assert_eq!(one.values == other.values, one.name != "Copy");
    }
}

#[test]
fn a_saved_state_gives_the_same_sound() {
    let mut first = host(Kind::Instrument);
    set(&mut first, &[("F1", "333"), ("Model", "Parallel"), ("Unison", "3"), ("Nasal On", "Off")]);
    let mut second = host(Kind::Instrument);
    set(&mut second, &[("F2", "2222")]);
    second.load(&first.save().unwrap()).unwrap();
    let [one, other] = [&mut first, &mut second].map(|host| {
        host.activate(RATE_HZ).unwrap();
        run(host, &silence(0.2), &[note(50)])
    });
    assert!(one == other && peak(&one) > 0.05);
}

#[test]
fn the_first_state_format_opens_whole() {
    let (mut host, state): (_, Value) =
        (host(Kind::Instrument), serde_json::from_str(STATE_V1).unwrap());
    load(&mut host, &state).unwrap();
    let again = saved(&mut host);
    for part in ["params", "fields"] {
        for (key, value) in state[part].as_object().unwrap() {
            let is_moved = ["format", "clip", "clip_name"].contains(&key.as_str());
            assert!(is_moved || &again[part][key] == value, "{key}");
        }
    }
    assert_eq!(takes(&mut host)[0]["name"], state["fields"]["clip_name"]);
    host.reload();
    // Its clip holds 120 Hz at middle C, and its tuning makes the next key a fifth higher.
    assert!((pitch_hz(&run(&mut host, &silence(0.5), &[note(61)])) - 180.0).abs() < 1.0);
}

#[test]
fn a_new_instance_is_a_singer_and_an_old_project_is_not() {
    let mut host = host(Kind::Instrument);
    assert_eq!(saved(&mut host)["params"]["human"], json!({"f32": 1.0}));
    load(&mut host, &serde_json::from_str(STATE_V1).unwrap()).unwrap();
    assert_eq!(saved(&mut host)["params"]["human"], json!({"f32": 0.0}));
}

#[test]
fn a_damaged_or_newer_state_does_not_wipe_the_sound() {
    let good: Value = serde_json::from_str(STATE_V1).unwrap();
    let mut host = host(Kind::Instrument);
    load(&mut host, &good).unwrap();
    let (whole, before) = (host.save().unwrap(), saved(&mut host));
    for bytes in [&[][..], &whole[..whole.len() / 2], &[0xff; 64], &whole[3..]] {
        assert!(host.load(bytes).is_err());
    }
    let mut wordy = good.clone();
    wordy["params"]["f1"] = json!({"string": "loud"});
    for state in [json!({"version": "", "params": {}, "fields": {}}), wordy] {
        load(&mut host, &state).unwrap();
        assert_eq!(saved(&mut host), before);
    }
    load(&mut host, &changed("params", "f1", json!({"f32": -1e30}))).unwrap();
    assert_eq!(shown(&mut host, "F1"), "80 Hz");
    for key in ["clip", "tuning_scl"] {
        load(&mut host, &changed("fields", key, json!("AAAA"))).unwrap();
    }
    assert!((pitch_hz(&run(&mut host, &silence(0.5), &[note(61)])) - 180.0).abs() < 1.0);
}

fn changed(part: &str, key: &str, value: Value) -> Value {
    let mut state: Value = serde_json::from_str(STATE_V1).unwrap();
    state[part][key] = value;
    state
}

#[test]
fn what_cannot_be_read_is_saved_as_it_came() {
    for state in [
        changed("fields", "clip", json!("AAAA")),
        changed("fields", "clip", json!({"takes": ["AAAA"]})),
        changed("fields", "takes", json!("nonsense")),
        changed("fields", "tuning_scl", json!("nonsense")),
        changed("fields", "format", json!("99")),
        changed("fields", "format", json!(2.5)),
        changed("fields", "midi_controllers", json!("f2=7 from_the_future=21")),
        changed("fields", "from_the_future", json!("kept")),
        changed("params", "from_the_future", json!({"f32": 0.3})),
        changed("params", "from_the_future", json!({"curve": [1, 2]})),
        changed("from_the_future", "takes", json!([1, 2])),
    ] {
        let mut host = host(Kind::Instrument);
        load(&mut host, &state).unwrap();
        run(&mut host, &silence(0.01), &[]);
        host.activate(RATE_HZ).unwrap();
        host.reload();
        let again = saved(&mut host);
        for (part, entries) in state.as_object().unwrap() {
            for (key, value) in entries.as_object().into_iter().flatten() {
                let is_clip = key.starts_with("clip")
                    && again[part]["takes"].as_str().is_some_and(|it| it.starts_with('['));
                let was_read = key == "format" && value == "1" || is_clip;
                assert!(was_read || &again[part][key] == value, "{part}: {key}");
            }
        }
    }
}

#[test]
fn a_take_replaces_a_clip_that_could_not_be_read() {
    let mut host = host(Kind::Effect);
    load(&mut host, &changed("fields", "clip", json!("AAAA"))).unwrap();
    set(&mut host, &[("Keep Take", "On")]);
    run(&mut host, &phrase(), &[]);
    set(&mut host, &[("Keep Take", "Off")]);
    assert!(
        takes(&mut host)[0]["name"] == "Take 1" && saved(&mut host)["fields"]["clip"].is_null()
    );
}

#[test]
fn a_take_that_cannot_be_read_stays_beside_the_others() {
    let (mut host, odd) = (host(Kind::Effect), json!({"origin": "voice", "grid": "AAAA"}));
    load(&mut host, &changed("fields", "takes", json!([odd]).to_string().into())).unwrap();
    set(&mut host, &[("Keep Take", "On")]);
    run(&mut host, &phrase(), &[]);
    set(&mut host, &[("Keep Take", "Off")]);
    host.reload();
    assert_eq!(takes(&mut host)[2..], [odd]);
}

#[test]
fn an_old_project_keeps_its_lane_set_and_gets_the_right_keyboard() {
    let mut host = host(Kind::Instrument);
    assert_eq!(shown(&mut host, "Lane Set"), "Small");
    let mut state = changed("params", "rpn_and_pedals", json!({"bool": false}));
    state["params"]["clip_mode"] = json!({"i32": 0});
    state["fields"] = json!({"format": "1"});
    load(&mut host, &state).unwrap();
    let switches = ["Lane Set", "Background Gate", "MPE Timbre Centred"];
    assert_eq!(switches.map(|name| shown(&mut host, name)), ["Full", "On", "On"]);
    let octave_up =
        [[101, 0], [100, 2], [6, 76]].map(|[cc, it]| (0, Message::Midi([0xb0, cc, it])));
    let sound = run(&mut host, &silence(0.5), &[&octave_up[..], &[note(45)]].concat());
    assert!((pitch_hz(&sound) - 220.0).abs() < 3.0);
}

#[test]
fn learned_controllers_open_and_take_the_place_of_their_usual_meaning() {
    let mut state: Value = serde_json::from_str(STATE_V1).unwrap();
    state["fields"]["midi_controllers"] = json!("f2=7 drone=21");
    let mut host = host(Kind::Instrument);
    load(&mut host, &state).unwrap();
    assert_eq!(saved(&mut host)["fields"]["midi_controllers"], "f2=7 drone=21");
    let moves = [[0xb0, 7, 0], [0xb5, 21, 127]].map(|bytes| (0, Message::Midi(bytes)));
    assert!(peak(&run(&mut host, &silence(0.3), &moves)) > 0.01, "CC 7 is no longer the volume");
    assert_eq!([shown(&mut host, "F2"), shown(&mut host, "Drone")], ["250 Hz", "On"]);

    load(&mut host, &serde_json::from_str(STATE_V1).unwrap()).unwrap();
    assert!(saved(&mut host)["fields"].get("midi_controllers").is_none());
}

#[test]
fn a_takes_saved_levels_give_the_same_sound_and_bad_ones_are_not_trusted() {
    let mut recorder = host(Kind::Instrument);
    set(&mut recorder, &[("Keep Take", "On")]);
    run(&mut recorder, &phrase().repeat(2), &[]);
    set(&mut recorder, &[("Keep Take", "Off")]);
    let (mut state, mut takes) = (saved(&mut recorder), takes(&mut recorder));
    let own = takes[0]["levels"].clone();
    let mut play = |levels: Value| {
        let mut host = host(Kind::Instrument);
        takes[0]["levels"] = levels;
        state["fields"]["takes"] = json!(takes).to_string().into();
        load(&mut host, &state).unwrap();
        set(&mut host, &[("Clip Mode", "Once")]);
        run(&mut host, &silence(0.6), &[note(60)])
    };
    let measured = play(Value::Null);
    assert!(distance_db(&measured, &play(own)) < 0.2);
    assert!(play(json!("1 NaN 1 1")) == measured && play(json!("1 1 1 1")) != measured);
}

#[test]
fn a_list_of_takes_that_cannot_be_read_outlasts_a_new_take() {
    let mut host = host(Kind::Effect);
    load(&mut host, &changed("fields", "takes", json!("nonsense"))).unwrap();
    set(&mut host, &[("Keep Take", "On")]);
    run(&mut host, &phrase(), &[]);
    set(&mut host, &[("Keep Take", "Off")]);
    host.reload();
    assert_eq!(takes(&mut host).last().unwrap()["takes"], "nonsense");
}
