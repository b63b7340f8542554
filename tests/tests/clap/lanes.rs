//! Editing recorded lanes, and what becomes of the user's patch.

use klattice_core::params::Param;
use klattice_tests::{Host, Kind, Message, Timed};

use crate::rig::*;

const SETS: [&str; 2] = ["Full", "Small"];
/// In the phrase, with the latency: the "sh", the "ee" of "we", and the "ah" of "are".
const SH: std::ops::Range<usize> = 10_000..14_500;
const EE: std::ops::Range<usize> = 48_000..51_500;
const AH_S: f64 = 1.195;
/// A patch that differs from the default in tiers that both sets write.
const PATCH: [(&str, &str); 5] = [
    ("F1", "330"),
    ("F2", "2100"),
    ("Voicing Amplitude", "84"),
    ("Spectral Tilt", "9"),
    ("Flutter", "0"),
];

/// An instrument with [`PATCH`].
fn players_instrument() -> Host {
    let mut host = host(Kind::Instrument);
    // No two notes of a singer are alike, and these are compared closely.
    set(&mut host, &[("Human", "0")]);
    set(&mut host, &PATCH);
    host
}

/// Writes the phrase, with `Copy` on for just that long. Returns the copy and the lanes.
fn record(host: &mut Host, settings: &[(&str, &str)]) -> (Vec<f32>, Vec<Timed>) {
    let switches = ["Copy", "Write Automation"];
    let mut messages = typed(host, &[settings, &switches.map(|name| (name, "On"))].concat());
    messages.extend(switches.map(|name| (phrase().len() - 1, host.typed(name, "Off").unwrap())));
    (run(host, &phrase(), &messages), std::mem::take(&mut host.written))
}

fn lanes(lane_set: &str) -> Vec<Timed> {
    record(&mut host(Kind::Instrument), &[("Lane Set", lane_set)]).1
}

fn replay(lanes: &[Timed]) -> Vec<f32> {
    run(&mut host(Kind::Instrument), &silence(2.6), lanes)
}

/// The steady part of a note.
fn sing(host: &mut Host) -> Vec<f32> {
    let sound = run(host, &silence(1.3), &[note(50), (48_000, Message::Midi([0x80, 50, 0]))]);
    host.written.clear();
    sound[9600..48_000].to_vec()
}

#[track_caller]
fn assert_sings_the_patch(host: &mut Host, when: &str) {
    let distance_db = distance_db(&sing(&mut players_instrument()), &sing(host));
    assert!(distance_db < 0.3, "{when}: {distance_db}");
}

fn level_db(sound: &[f32]) -> f32 {
    10.0 * (sound.iter().map(|x| x * x).sum::<f32>() / sound.len() as f32).log10()
}

/// The median relative error, frame by frame, wherever the first sound is voiced.
fn pitch_error(reference: &[f32], sound: &[f32]) -> f32 {
    let pairs = frames(reference).into_iter().zip(frames(sound)).filter(|it| it.0.pitch_hz > 0.0);
    let mut errors: Vec<f32> = pairs.map(|(a, b)| (b.pitch_hz / a.pitch_hz - 1.0).abs()).collect();
    errors.sort_by(f32::total_cmp);
    errors[errors.len() / 2]
}

fn scaled(lanes: &[Timed], param: Param, ratio: f32) -> Vec<Timed> {
    let (own, spec) = (host(Kind::Instrument).id(param.spec().name).unwrap(), param.spec());
    let scale = |&(time, message): &Timed| match message {
        Message::Value(id, normalized) if id == own => (
            time,
            Message::Value(id, spec.normalize(ratio * spec.denormalize(normalized as f32)).into()),
        ),
        _ => (time, message),
    };
    lanes.iter().map(scale).collect()
}

#[test]
fn the_small_set_is_few_lanes_that_speak_with_consonants_on_any_patch() {
    let (live, small) = record(&mut host(Kind::Instrument), &[("Lane Set", "Small")]);
    let lanes = small.iter().filter(|event| matches!(event.1, Message::Begin(_))).count();
    assert_eq!(lanes, 17);
    let mut odd = host(Kind::Instrument);
    set(&mut odd, &[("Voicing On", "Off"), ("Oral Formants", "2"), ("Double Pulsing", "1")]);
    for replay in [replay(&small), run(&mut odd, &silence(2.6), &small)] {
        let distance_db = distance_db(&live, &replay);
        assert!(distance_db < 3.0, "{distance_db}");
        let pitch_error = pitch_error(&live, &replay);
        assert!(pitch_error < 0.01, "{pitch_error}");
        assert!((level_db(&replay[SH]) - level_db(&live[SH])).abs() < 1.5);
        assert!(frames(&replay[SH]).iter().all(|frame| frame.pitch_hz == 0.0));
    }
}

#[test]
fn a_stretch_of_the_small_set_can_be_pasted_anywhere() {
    let (small, cut) = (lanes("Small"), 44_000..76_000);
    let inside = small.iter().filter(|event| cut.contains(&event.0));
    let pasted: Vec<Timed> = inside.map(|&(time, message)| (time - 38_400, message)).collect();
    // Within 70 ms every lane has had a point.
    let [whole, part] = [replay(&small), replay(&pasted)];
    let distance_db = distance_db(&whole[48_000..76_000], &part[9600..37_600]);
    assert!(distance_db < 1.0, "{distance_db}");
}

#[test]
fn edited_formant_lanes_make_the_other_vowel_at_the_same_level() {
    for lane_set in SETS {
        let lanes = lanes(lane_set);
        let edits = [(Param::F1, 730.0 / 310.0), (Param::F2, 1200.0 / 2175.0), (Param::F3, 0.87)];
        let edited = edits.iter().fold(lanes.clone(), |lanes, edit| scaled(&lanes, edit.0, edit.1));
        let [plain, edited] = [replay(&lanes), replay(&edited)];
        let at = |sound: &[f32], time_s: f64| {
            frames(sound).into_iter().find(|frame| frame.time_s >= time_s).unwrap()
        };
        let (heard, ah) = (at(&edited, 1.035), at(&plain, AH_S));
        for (heard, wanted) in heard.formants.iter().zip(ah.formants).take(2) {
            let ratio = heard.frequency_hz / wanted.frequency_hz;
            assert!((ratio - 1.0).abs() < 0.1, "{lane_set}: {heard:?}, not {wanted:?}");
        }
        // The strong F3 and F4 of the "ee" must go with its F2.
        let treble_db = |frame: &klattice_core::analysis::Frame| {
            frame.mel_db[14..18].iter().sum::<f32>() / 4.0 - frame.level_db
        };
        let ee_db = treble_db(&at(&plain, 1.035));
        assert!(treble_db(&heard) < ee_db - 4.0, "{lane_set}: {} {ee_db}", treble_db(&heard));
        assert!((level_db(&edited[EE]) - level_db(&plain[EE])).abs() < 1.5, "{lane_set}");
    }
}

#[test]
fn each_small_lane_does_what_its_name_says() {
    let held = |settings: &[(&str, &str)]| {
        let mut host = host(Kind::Instrument);
        let messages = typed(&mut host, &[&[("Lane Loudness", "-20")], settings].concat());
        run(&mut host, &silence(0.5), &messages)[12_000..].to_vec()
    };
    let band_db = |sound: &[f32], band: usize| {
        let frames = &frames(sound)[10..];
        frames.iter().map(|frame| frame.mel_db[band]).sum::<f32>() / frames.len() as f32
    };
    let plain = held(&[]);
    assert!((level_db(&plain) + 20.0).abs() < 0.5);
    for (lane, band) in [
        ("Lane Bass", 0),
        ("Lane F2 Level", 9),
        ("Lane F3 Level", 15),
        ("Lane Presence", 17),
        ("Lane Air", 22),
    ] {
        let raised = held(&[(lane, "15")]);
        assert!(band_db(&raised, band) > band_db(&plain, band) + 4.0, "{lane}");
        assert!((level_db(&raised) + 20.0).abs() < 0.5, "{lane}");
    }
    let [sh, s] = ["2600", "6500"].map(|hz| held(&[("Lane Hiss", "20"), ("Lane Hiss Pitch", hz)]));
    assert!(band_db(&sh, 14) > band_db(&s, 14) + 6.0 && band_db(&s, 22) > band_db(&sh, 22) + 6.0);
    let whisper = held(&[("Lane Breath", "1")]);
    assert!(frames(&whisper).iter().filter(|frame| frame.pitch_hz > 0.0).count() < 10);
}

#[test]
fn creak_is_written_when_there_is_any() {
    for lane_set in SETS {
        let settings = [("Lane Set", lane_set), ("Copy Creak", "1")];
        let (live, creaky) = record(&mut host(Kind::Instrument), &settings);
        let ratio = pitch_hz(&replay(&creaky)) / pitch_hz(&live);
        assert!((ratio - 1.0).abs() < 0.03 && pitch_hz(&live) < 80.0, "{lane_set}: {ratio}");
    }
}

#[test]
fn notes_sing_the_users_patch_after_writing_and_after_playback() {
    for lane_set in SETS {
        let mut host = players_instrument();
        let before = PATCH.map(|(name, _)| shown(&mut host, name));
        let (_, lanes) = record(&mut host, &[("Lane Set", lane_set)]);
        assert_eq!(PATCH.map(|(name, _)| shown(&mut host, name)), before);
        assert_sings_the_patch(&mut host, "after writing");
        assert!(peak(&run(&mut host, &silence(2.6), &lanes)) > 0.1);
        assert_sings_the_patch(&mut host, "after playback");
    }
}

#[test]
fn stopping_in_the_middle_of_a_word_ends_it_and_gives_the_patch_back() {
    for lane_set in SETS {
        let mut host = players_instrument();
        let (_, mut lanes) = record(&mut host, &[("Lane Set", lane_set)]);
        lanes.retain(|event| event.0 < EE.end);
        host.transport = Some((true, 0.0));
        let spoken = run(&mut host, &silence(2.6), &lanes);
        assert!(peak(&spoken[120_000..]) > 0.05, "a vowel is held while the transport rolls");
        host.transport = Some((false, 2.6));
        let after = run(&mut host, &silence(0.2), &[]);
        assert!(peak(&after) <= peak(&spoken[120_000..]) && peak(&after[2400..]) == 0.0);
        assert_sings_the_patch(&mut host, "after a stop");

        // A knob still works there, and the project does not open with a drone.
        set(&mut host, &[("F2", "1000")]);
        let f2_hz = frames(&sing(&mut host))[40].formants[1].frequency_hz;
        assert!((f2_hz - 1000.0).abs() < 80.0, "{lane_set}: {f2_hz}");
        let mut reopened = self::host(Kind::Instrument);
        reopened.load(&host.save().unwrap()).unwrap();
        assert_eq!(peak(&run(&mut reopened, &silence(0.2), &[])), 0.0);
        let distance_db = distance_db(&sing(&mut host), &sing(&mut reopened));
        assert!(distance_db < 0.3, "{lane_set}: {distance_db}");
    }
}

#[test]
fn the_patch_outlasts_a_save_and_a_restart_inside_the_lanes_and_a_punch_in_after_them() {
    type Reopen = fn(Host) -> Host;
    let ways: [(&str, Reopen); 2] = [
        ("saved", |mut old| {
            let mut new = host(Kind::Instrument);
            new.deactivate();
            new.load(&old.save().unwrap()).unwrap();
            new.activate(RATE_HZ).unwrap();
            new.reload();
            new
        }),
        ("restarted", |mut host| {
            host.activate(RATE_HZ).unwrap();
            host
        }),
    ];
    for lane_set in SETS {
        let (_, mut lanes) = record(&mut players_instrument(), &[("Lane Set", lane_set)]);
        lanes.retain(|event| event.0 < 57_000);
        for (way, reopen) in ways {
            let mut host = players_instrument();
            host.transport = Some((true, 0.0));
            run(&mut host, &silence(1.2), &lanes);
            host.transport = Some((false, 1.2));
            run(&mut host, &silence(0.1), &[]);
            let mut host = reopen(host);
            assert_sings_the_patch(&mut host, &format!("{lane_set}, {way}"));

            host.transport = Some((true, 1.2));
            record(&mut host, &[("Lane Set", lane_set)]);
            assert_eq!([shown(&mut host, "F1"), shown(&mut host, "F2")], ["330 Hz", "2100 Hz"]);
            assert_sings_the_patch(&mut host, &format!("{lane_set}, {way}, after a punch-in"));
        }
    }
}

#[test]
fn a_quiet_note_is_held_however_still_its_lanes_are() {
    let mut host = host(Kind::Instrument);
    host.transport = Some((true, 0.0));
    let lanes = typed(&mut host, &[("Lane Loudness", "-60")]);
    assert!((level_db(&run(&mut host, &silence(2.0), &lanes)[72_000..]) + 60.0).abs() < 1.0);
}

#[test]
fn lanes_that_end_in_a_pause_do_not_keep_the_instrument_mute() {
    for lane_set in SETS {
        let mut host = players_instrument();
        let (_, mut lanes) = record(&mut host, &[("Lane Set", lane_set)]);
        // A host does not record what is written after its transport has stopped.
        lanes.retain(|event| event.0 < 124_000);
        host.transport = Some((true, 0.0));
        run(&mut host, &silence(3.6), &lanes);
        assert_sings_the_patch(&mut host, "past the last point");
    }
}

#[test]
fn a_second_pass_of_a_loop_still_ends_on_the_patch() {
    for lane_set in SETS {
        let mut host = players_instrument();
        set(&mut host, &[("Lane Set", lane_set), ("Write Automation", "On")]);
        for _ in 0..2 {
            host.transport = Some((true, 0.0));
            run(&mut host, &phrase()[..EE.end], &[]);
        }
        host.transport = Some((false, 0.0));
        run(&mut host, &silence(0.2), &[]);
        assert_eq!([shown(&mut host, "F1"), shown(&mut host, "F2")], ["330 Hz", "2100 Hz"]);
        assert_sings_the_patch(&mut host, "after a loop");
    }
}

#[test]
fn lanes_sound_the_same_at_any_buffer_size() {
    for lanes in [scaled(&lanes("Full"), Param::F2, 1.3), lanes("Small")] {
        let mut host = host(Kind::Instrument);
        host.buffer = 61;
        assert!(run(&mut host, &silence(2.6), &lanes) == replay(&lanes));
    }
}
