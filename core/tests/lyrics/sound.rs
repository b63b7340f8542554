use klattice_core::engine::Takes;
use klattice_core::instrument::{Clip, Event, Note, Transport};
use klattice_core::params::{Param, Patch};
use klattice_core::presets;

use crate::rig::*;

fn word(patch: &Patch, text: &str) -> Vec<f32> {
    sing(singer(patch, text, true), &notes(&[(48, 0.5, 1.2)]), 1.6)
}

/// The consonant of "ah _ah", which ends at 0.8 s.
fn between_vowels(phone: &str) -> Vec<f32> {
    let engine = singer(&Patch::default(), &format!("ah [{phone} aa]"), true);
    sing(engine, &notes(&[(48, 0.1, 0.8), (48, 0.8, 1.4)]), 1.2)
}

#[test]
fn stops_close_and_the_voiceless_ones_are_aspirated() {
    for (voiced, voiceless) in [("b", "p"), ("d", "t"), ("g", "k")] {
        let [short_s, long_s] = [voiced, voiceless].map(|phone| {
            let sound = between_vowels(phone);
            let level = |time_s: f64| band_db(&sound, time_s - 0.01..time_s + 0.01, 800.0..8000.0);
            let closure_s = (60..80)
                .map(|it| f64::from(it) / 100.0)
                .min_by(|a, b| level(*a).total_cmp(&level(*b)))
                .unwrap();
            assert!(level(closure_s) < level(1.0) - 35.0, "{phone}");
            0.8 - onset_s(&sound, closure_s..0.9, 800.0..8000.0, 32.0)
        });
        assert!(short_s < 0.04 && long_s > short_s + 0.02, "{voiced}: {short_s}, {long_s}");
    }
}

#[test]
fn fricatives_and_nasals_have_their_spectra() {
    let bands = |phone: &str| {
        let sound = between_vowels(phone);
        [80.0..330.0, VOWEL_HZ, 2200.0..4000.0, HISS_HZ]
            .map(|band| band_db(&sound, 0.745..0.785, band))
    };
    let [s, z, sh, f, m] = ["s", "z", "sh", "f", "m"].map(bands);
    assert!(s[3] > s[2] + 6.0 && sh[2] > s[2] + 6.0 && s[3] > f[3] + 6.0, "{s:?} {sh:?} {f:?}");
    assert!(z[0] > s[0] + 15.0 && z[3] > f[3], "{z:?} {s:?}");
    assert!(m[0] > m[1] && m[0] > m[2] + 20.0, "{m:?}");
}

#[test]
fn formants_come_from_the_place_of_the_consonant_and_belong_to_the_singer() {
    let f2_hz = |sound: &[f32], time_s| frame_at(sound, time_s).formants[1].frequency_hz;
    assert!(f2_hz(&between_vowels("d"), 0.812) > f2_hz(&between_vowels("b"), 0.812) + 150.0);
    let long = Patch::default().with([(Param::TractSize, 115.0)]);
    let [large, man, woman] =
        [long, preset("Tenor"), preset("Alto")].map(|patch| f2_hz(&word(&patch, "bed"), 0.8));
    assert!(large < 0.92 * man && woman > 1.08 * man, "{large} {man} {woman}");
}

#[test]
fn every_preset_sings_words_at_about_its_own_level() {
    for preset in presets::factory().into_iter().filter(|preset| !preset.patch.is_on(Param::Copy)) {
        let [plain, sung] = ["", "saw"].map(|text| word(&preset.patch, text));
        let level = |sound: &[f32], span_s, band| band_db(sound, span_s, band);
        let vowel_db = level(&sung, 0.55..1.05, 50.0..9000.0);
        let change_db = vowel_db - level(&plain, 0.55..1.05, 50.0..9000.0);
        // A preset on a closed vowel is turned up to match the others, so its "aw" is louder.
        let hiss_db = level(&sung, 0.42..0.48, 3000.0..12_000.0) - vowel_db;
        assert!(
            (-5.0..13.0).contains(&change_db) && (-28.0..-6.0).contains(&hiss_db),
            "{}: {change_db}, {hiss_db}",
            preset.name
        );
    }
}

#[test]
fn new_words_leave_a_held_note_on_its_vowel() {
    let mut engine = singer(&Patch::default(), "see", false);
    let mut sound = run(&mut engine, &notes(&[(48, 0.0, 9.0)]), 0.03, 512);
    engine.swap_lyrics(&mut Some(lyrics("ah")));
    sound.extend(run(&mut engine, &[], 0.3, 512));
    engine.swap_lyrics(&mut None);
    sound.extend(run(&mut engine, &[(0.2, Event::NoteOff(Note::key(48)))], 0.5, 512));
    assert!(
        [0.2, 0.45]
            .iter()
            .all(|&time_s| frame_at(&sound, time_s).formants[1].frequency_hz > 2000.0)
    );
    assert_eq!(engine.instrument().voices().count(), 0);
}

#[test]
fn a_take_of_a_loop_has_its_first_consonant_and_its_last_note() {
    let (mut engine, mut keeper) = (singer(&Patch::default(), "saw", true), Takes::default());
    engine.set(Param::KeepTake, 1.0);
    for _ in 0..2 {
        engine.set_transport(Transport { playing: true, position_s: 8.0, ..Transport::default() });
        engine.handle(Event::NoteOn(Note::key(48), 0.8));
        engine.process_and_record(&mut [0.0; 32_000], &mut [0.0; 32_000], &mut keeper);
    }
    let take = keeper.grids().remove(0).unwrap();
    assert!((7.8..7.95).contains(&take.start_s) && (take.end_s - 9.0).abs() < 0.01);
}

#[test]
fn a_sung_phrase_becomes_a_take_that_sounds_the_same_at_the_same_time() {
    let (patch, rolling) = (preset("Tenor"), Transport { playing: true, ..Transport::default() });
    let (mut engine, mut keeper, mut sung) =
        (singer(&patch, "sea shells", true), Takes::default(), Vec::new());
    engine.set(Param::KeepTake, 1.0);
    engine.set_transport(rolling);
    let mut events = notes(&[(48, 0.4, 0.9), (55, 0.9, 1.5)]).into_iter().peekable();
    for buffer in 0..250 {
        while let Some((_, event)) =
            events.next_if(|event| event.0 < 0.01 * f64::from(buffer) + 0.005)
        {
            engine.handle(event);
        }
        if buffer == 150 {
            engine.set_transport(Transport::default());
        }
        let (mut left, mut right) = ([0.0; 320], [0.0; 320]);
        engine.process_and_record(&mut left, &mut right, &mut keeper);
        sung.extend(left);
    }
    let sung = sung.split_off(engine.instrument().lead_samples());

    let mut player = singer(&patch.with([(Param::ClipMode, 4.0)]), "", false);
    player.swap_clip(&mut Some(Clip::new(&keeper.grids().remove(0).unwrap(), RATE_HZ).unwrap()));
    player.set_transport(rolling);
    let played = run(&mut player, &[], 2.0, 512);
    for (span_s, band_hz) in [
        (0.31..0.38, HISS_HZ),
        (0.5..0.7, 200.0..500.0),
        (0.8..0.88, 2200.0..4000.0),
        (1.0..1.2, VOWEL_HZ),
        (1.5..1.56, HISS_HZ),
    ] {
        let [then, now] =
            [&sung, &played].map(|sound| band_db(sound, span_s.clone(), band_hz.clone()));
        assert!((then - now).abs() < 3.0, "{span_s:?} {band_hz:?}: {then}, {now}");
    }
}
