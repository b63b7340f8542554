//! The background gate: what it shuts out, and what it must never lose.

use klattice_core::copy::{render, to_grid};
use klattice_core::instrument::{Event, Note};
use klattice_core::params::Param::BackgroundGate;

use crate::signals::*;
use crate::{RATE, assert_near, copy, engine, process};

/// A rumble like a fan's.
fn fan(fan_db: f32, duration_s: f64) -> Vec<f32> {
    let mut past = 0.0;
    let smooth = |sample: f32| {
        past += 0.1 * (sample - past);
        past
    };
    let noise: Vec<f32> = white(count(duration_s)).into_iter().map(smooth).collect();
    louder(&noise, fan_db - level_db(&noise))
}

#[test]
fn a_background_is_learned_within_two_seconds_and_then_not_sung() {
    for fan_db in [-62.0, -45.0] {
        let (input, mut engine) = (fan(fan_db, 4.0), engine(RATE, &[]));
        assert_eq!(engine.background_db(), None);
        assert_eq!(peak(during(&process(&mut engine, &input), 2.0, 4.0)), 0.0);
        assert_near(engine.background_db().unwrap(), fan_db, 2.0, "learned level");

        let ungated = copy(&input, &[(BackgroundGate, 0.0)]);
        assert_near(level_db(during(&ungated, 2.0, 4.0)), fan_db, 3.0, "with the gate off");
    }
}

/// Drops that ring at many pitches and strengths, over a hiss.
fn rain(rain_db: f32, drops_per_s: f64, duration_s: f64) -> Vec<f32> {
    let mut sound = white(count(duration_s));
    let chances = white(3 * (drops_per_s * duration_s) as usize);
    let hiss_peak = peak(&sound);
    for drop in chances.chunks(3) {
        let [when, pitch, strength] = [0, 1, 2].map(|index| drop[index].abs() / peak(&chances));
        let (start, turn) = ((when * sound.len() as f32) as usize, 0.07 + 0.8 * pitch);
        for (age, sample) in (0u16..500).map(f32::from).zip(&mut sound[start..]) {
            *sample += 8.0 * hiss_peak * strength * (turn * age).sin() * (-age / 100.0).exp();
        }
    }
    louder(&sound, rain_db - level_db(&sound))
}

#[test]
fn a_held_chord_sings_neither_rain_nor_a_fan() {
    for input in [rain(-45.0, 15.0, 6.0), rain(-45.0, 200.0, 6.0), fan(-45.0, 6.0)] {
        let [gated, ungated] = [1.0, 0.0].map(|gate| {
            let mut engine = engine(RATE, &[(BackgroundGate, gate)]);
            for key in [57, 61, 64] {
                engine.handle(Event::NoteOn(Note::key(key), 0.8));
            }
            level_db(during(&process(&mut engine, &input), 2.0, 6.0))
        });
        assert!(gated < -120.0 && ungated > -55.0, "{gated} and {ungated} dB");
    }
}

#[test]
fn soft_sounds_stand_out_of_a_learned_background() {
    let consonant = louder(&fricative(6000.0, 0.12), -52.0 - LEVEL_DB);
    let breath = louder(&spoken(white(count(0.4)), RATE, EE), -48.0 - LEVEL_DB);
    for (name, sound) in [("consonant", consonant), ("breath", breath)] {
        let voice = [silence(2.5), sound.clone(), silence(1.0)].concat();
        let input = mixed(&voice, &fan(-50.0, 4.5));
        let output = copy(&input, &[]);
        let end_s = 2.5 + sound.len() as f64 / RATE;
        let [wanted, got] = [&input, &output].map(|x| level_db(during(x, 2.52, end_s)));
        assert_near(got, wanted, 3.0, name);
        assert_eq!(peak(during(&output, end_s + 0.5, end_s + 0.9)), 0.0);
    }
}

#[test]
fn a_long_quiet_note_is_never_taken_for_background() {
    let note = louder(&vowel(220.0, AH, 6.0), -50.0 - LEVEL_DB);
    for lead_s in [0.0, 2.0] {
        let input = mixed(&[silence(lead_s), note.clone()].concat(), &fan(-66.0, 8.0));
        let output = copy(&input, &[]);
        assert_near(level_db(during(&output, lead_s + 5.0, lead_s + 5.9)), -50.0, 1.5, "note");
    }
}

/// The live copy and the offline one.
fn copies(input: &[f32]) -> [(&'static str, Vec<f32>); 2] {
    let offline = render(&to_grid(input, RATE).unwrap(), RATE as u32).unwrap();
    [("live", copy(input, &[])), ("offline", offline)]
}

/// Four seconds of syllables with no pause between them. A pitch of 0 whispers them.
fn syllables(pitch_hz: f64, breath_db: f32, syllable_s: f64) -> Vec<f32> {
    let syllable = |number: usize| {
        let mut source = louder(&white(count(syllable_s) + number), breath_db).split_off(number);
        if pitch_hz > 0.0 {
            let pitch_hz = pitch_hz * [1.0, 1.12, 0.94][number % 3];
            source = mixed(&source, &buzz(RATE, pitch_hz, 1.0, syllable_s));
        }
        let vowel = louder(&spoken(source, RATE, [AH, EE][number % 2]), -((number % 3) as f32));
        [vowel, louder(&fricative(5000.0, 0.05), -12.0), silence(0.04)].concat()
    };
    (0..).flat_map(syllable).take(count(4.0)).collect()
}

#[test]
fn a_clean_voice_is_not_muted_at_any_level() {
    let voices = [
        ("speech", syllables(110.0, -6.0, 0.15)),
        ("whisper", syllables(0.0, 0.0, 0.2)),
        ("breathy song", syllables(220.0, -2.0, 0.45)),
    ];
    for (name, voice) in voices {
        for (voice_db, pause_s) in [(-20.0, 0.0), (-45.0, 0.0), (-55.0, 0.0), (-55.0, 2.0)] {
            let voice = [silence(pause_s), louder(&voice, voice_db - level_db(&voice))].concat();
            for (method, output) in copies(&mixed(&voice, &fan(voice_db - 40.0, 6.0))) {
                let levels_db = |x: &[f32]| x.chunks(count(0.02)).map(level_db).collect::<Vec<_>>();
                let frames = levels_db(&voice).into_iter().zip(levels_db(&output));
                let muted =
                    frames.filter(|&(db, got_db)| db > voice_db - 15.0 && got_db < db - 15.0);
                assert_eq!(muted.count(), 0, "{name} at {voice_db} dB after {pause_s} s, {method}");
            }
        }
    }
}

#[test]
fn rain_and_a_fan_alone_are_silent_live_and_offline() {
    for input in [rain(-55.0, 15.0, 5.0), rain(-55.0, 200.0, 5.0), fan(-55.0, 5.0)] {
        for (method, output) in copies(&input) {
            assert!(level_db(during(&output, 2.0, 5.0)) < -140.0, "{method}");
        }
    }
}

#[test]
fn the_breath_before_each_phrase_is_kept() {
    let mut breath = louder(&spoken(white(count(0.6)), RATE, EE), -64.0 - LEVEL_DB);
    // It swells, so that no moment of it is much louder than the one before.
    let swell =
        |(index, sample): (usize, &mut f32)| *sample *= (index as f32 / count(0.3) as f32).min(1.0);
    breath.iter_mut().enumerate().for_each(swell);
    let phrase =
        [breath, silence(0.1), louder(&vowel(200.0, AH, 0.6), -16.0), silence(1.7)].concat();
    for pause_s in [0.9, 2.0] {
        let voice = [silence(pause_s), phrase.repeat(3)].concat();
        let input = mixed(&voice, &fan(-72.0, 11.0));
        for (method, output) in copies(&input) {
            for start_s in [0.0, 3.0, 6.0].map(|start_s| pause_s + start_s) {
                let [wanted, got] =
                    [&input, &output].map(|x| level_db(during(x, start_s + 0.25, start_s + 0.6)));
                assert_near(got, wanted, 2.0, &format!("breath at {start_s} s, {method}"));
            }
        }
    }
}

#[test]
fn a_held_whisper_after_a_pause_is_not_learned() {
    let whisper = louder(&spoken(white(count(4.0)), RATE, AH), -50.0 - LEVEL_DB);
    for pause_s in [0.5, 2.0] {
        let input = mixed(&[silence(pause_s), whisper.clone()].concat(), &fan(-75.0, 6.0));
        for (method, output) in copies(&input) {
            assert_near(
                level_db(during(&output, pause_s + 3.5, pause_s + 3.9)),
                -50.0,
                2.0,
                method,
            );
        }
    }
}

#[test]
fn a_fan_that_is_switched_on_is_learned_in_the_end() {
    let input = [fan(-75.0, 2.0), fan(-50.0, 9.0)].concat();
    assert_eq!(peak(during(&copy(&input, &[]), 9.0, 11.0)), 0.0);
}

#[test]
fn a_fan_does_not_mute_a_quieter_voice_before_or_after_it() {
    let whisper = syllables(0.0, 0.0, 0.2);
    let whisper = louder(&whisper, -58.0 - level_db(&whisper));
    let input = [whisper.clone(), rain(-42.0, 200.0, 7.0), whisper].concat();
    for (method, output) in copies(&input) {
        for (from_s, to_s) in [(0.0, 3.9), (11.3, 12.0), (12.0, 15.0)] {
            let [wanted, got] = [&input, &output].map(|x| level_db(during(x, from_s, to_s)));
            assert_near(got, wanted, 1.5, &format!("from {from_s} s, {method}"));
        }
    }
}

#[test]
fn a_first_breath_that_is_no_louder_than_the_room_is_kept() {
    let breath = louder(&spoken(white(count(0.3)), RATE, EE), -70.0 - LEVEL_DB);
    let input = mixed(&[silence(1.5), breath, vowel(200.0, AH, 0.6)].concat(), &fan(-60.0, 2.4));
    for (method, output) in copies(&input) {
        let [wanted, got] = [&input, &output].map(|x| level_db(during(x, 1.55, 1.75)));
        assert_near(got, wanted, 3.0, method);
    }
}
