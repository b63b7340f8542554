//! What of the input counts as the voice: the background, and the sides of a stereo input.

use klattice_core::instrument::{Event, Note};
use klattice_core::params::InputChannel;
use klattice_core::params::Param::{self, BackgroundGate};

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

fn stereo_copy(mut left: Vec<f32>, mut right: Vec<f32>, channel: InputChannel) -> Vec<f32> {
    engine(RATE, &[(Param::InputChannel, channel.into())]).process(&mut left, &mut right);
    left.split_off(count(0.15))
}

#[test]
fn either_side_of_a_stereo_input_can_be_the_voice() {
    for (channel, pitch_hz) in [(InputChannel::Left, 130.0), (InputChannel::Right, 300.0)] {
        let output = stereo_copy(vowel(130.0, AH, 0.4), vowel(300.0, EE, 0.4), channel);
        assert!(harmonicity_db(&output, pitch_hz, 60.0, 1500.0) > 20.0);
        assert_near(level_db(&output), LEVEL_DB, 1.0, "level");
    }
}

#[test]
fn sides_in_opposite_phase_do_not_cancel() {
    let voice = vowel(130.0, AH, 0.4);
    let opposite = voice.iter().map(|sample| -sample).collect();
    assert_near(
        level_db(&stereo_copy(voice, opposite, InputChannel::Both)),
        LEVEL_DB,
        1.0,
        "level",
    );
}
