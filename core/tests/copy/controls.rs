//! Playing with the copy.

use klattice_core::instrument::{Event, Note};
use klattice_core::params::Param::*;

use crate::signals::*;
use crate::{RATE, assert_near, copy, engine, process, tiers_after};

fn steady(samples: &[f32]) -> &[f32] {
    during(samples, 0.15, 0.38)
}

#[test]
fn transposing_moves_the_pitch_and_keeps_the_level() {
    for (semitones, pitch_hz) in [(7.0, 179.8), (-7.0, 80.1)] {
        let output = copy(&vowel(120.0, AH, 0.4), &[(CopyTranspose, semitones)]);
        assert!(harmonicity_db(steady(&output), pitch_hz, 50.0, 2000.0) > 15.0);
        assert_near(level_db(steady(&output)), LEVEL_DB, 2.0, "level");
    }
}

/// Nearly all of its power is in its first harmonic.
fn high_ee() -> Vec<f32> {
    vowel(300.0, EE, 0.4)
}

#[test]
fn a_high_voice_keeps_its_level_and_its_balance_when_it_is_shifted() {
    let balance_db = |sound: &[f32]| band_db(sound, 1800.0, 4000.0) - level_db(sound);
    let plain = copy(&high_ee(), &[]);
    for semitones in [-12.0, -5.0, 4.0, 7.0, 12.0] {
        let output = copy(&high_ee(), &[(CopyTranspose, semitones)]);
        assert_near(level_db(steady(&output)), LEVEL_DB, 0.5, "level");
        assert_near(balance_db(steady(&output)), balance_db(steady(&plain)), 5.0, "balance");
    }
    for semitones in [-7.0, 7.0] {
        let output = copy(&high_ee(), &[(CopyFormantShift, semitones)]);
        assert_near(level_db(steady(&output)), LEVEL_DB, 0.5, "level");
    }
}

#[test]
fn every_key_sings_the_copy_at_the_level_of_the_voice() {
    for key in [45, 55, 62, 69, 74, 81] {
        let mut engine = engine(RATE, &[]);
        engine.handle(Event::NoteOn(Note::key(key), 100.0 / 127.0));
        let output = process(&mut engine, &high_ee());
        assert_near(level_db(steady(&output)), LEVEL_DB, 1.0, "level");
    }
}

#[test]
fn formant_shift_moves_the_spectrum_and_keeps_the_level() {
    let whisper = copy(&vowel(120.0, AH, 0.4), &[(CopyWhisper, 1.0)]);
    for input in [vowel(100.0, AH, 0.4), whisper] {
        for semitones in [-5.0, 5.0] {
            let output = copy(&input, &[(CopyFormantShift, semitones)]);
            // The first harmonics stay where the pitch puts them.
            let shifted_hz = centre_hz(steady(&output), 450.0 * (semitones / 12.0).exp2());
            let moved = 12.0 * (shifted_hz / centre_hz(steady(&input), 450.0)).log2();
            assert_near(moved, semitones, 1.2, "shift");
            assert_near(level_db(steady(&output)), LEVEL_DB, 2.0, "level");
        }
    }
}

#[test]
fn a_whisper_has_the_formants_and_no_pitch() {
    let output = copy(&vowel(120.0, AH, 0.4), &[(CopyWhisper, 1.0)]);
    let output = steady(&output);
    assert!(harmonicity_db(output, 120.0, 60.0, 3000.0) < 3.0);
    assert!(band_db(output, 1000.0, 1300.0) > band_db(output, 1700.0, 2000.0) + 10.0);
    assert_near(level_db(output), LEVEL_DB, 3.0, "level");
}

#[test]
fn freeze_holds_the_sound_and_can_still_be_transposed() {
    let mut engine = engine(RATE, &[]);
    process(&mut engine, &vowel(120.0, AH, 0.3));
    engine.set(CopyFreeze, 1.0);
    let held = process(&mut engine, &[vowel(200.0, EE, 0.2), silence(0.3)].concat());
    assert!(harmonicity_db(&held, 120.0, 60.0, 2000.0) > 15.0);
    assert_near(level_db(during(&held, 0.4, 0.5)), LEVEL_DB, 1.5, "level");
    engine.set(CopyTranspose, 12.0);
    process(&mut engine, &silence(0.2));
    assert_near(engine.instrument().patch()[Pitch], 240.0, 1.0, "pitch");
    engine.set(CopyFreeze, 0.0);
    assert_eq!(peak(during(&process(&mut engine, &silence(0.4)), 0.3, 0.4)), 0.0);
}

#[test]
fn a_freeze_in_silence_catches_the_next_vowel() {
    let input = [silence(0.1), vowel(120.0, AH, 0.3), silence(0.3)].concat();
    let output = copy(&input, &[(CopyFreeze, 1.0)]);
    assert_near(level_db(during(&output, 0.5, 0.7)), LEVEL_DB, 2.0, "level");
    assert!(harmonicity_db(during(&output, 0.5, 0.7), 120.0, 60.0, 2000.0) > 15.0);
}

#[test]
fn smoothing_slurs_the_formants_and_still_ends() {
    let input = [vowel(120.0, AH, 0.8), vowel(120.0, EE, 0.1)].concat();
    let [sharp, slurred] = [0.0, 200.0].map(|ms| tiers_after(&input, &[(CopySmoothing, ms)])[F2]);
    assert!(sharp > 2100.0 && (1250.0..1700.0).contains(&slurred), "{sharp} {slurred}");
    let output = copy(&[input, silence(1.0)].concat(), &[(CopySmoothing, 50.0)]);
    assert_eq!(peak(during(&output, 1.8, 1.9)), 0.0);
}

#[test]
fn the_gate_hears_the_input_after_its_gain() {
    let input = vowel(120.0, AH, 0.4);
    let gate = (InputGate, LEVEL_DB + 5.0);
    assert_eq!(peak(&copy(&input, &[gate])), 0.0);
    let output = copy(&input, &[gate, (InputGain, 10.0)]);
    assert_near(level_db(steady(&output)), LEVEL_DB + 10.0, 1.0, "level");
}

#[test]
fn a_chord_sings_the_vowel_of_the_input() {
    let mut engine = engine(RATE, &[]);
    for key in [57, 61] {
        engine.handle(Event::NoteOn(Note::key(key), 0.8));
    }
    let output = process(&mut engine, &vowel(130.0, EE, 0.4));
    let around = |hz: f32| band_db(steady(&output), hz - 12.0, hz + 12.0);
    assert!(around(220.0).min(around(277.2)) > around(130.0) + 20.0);
    assert!(band_db(&output, 2000.0, 2500.0) > band_db(&output, 1000.0, 1500.0) + 6.0);
}

#[test]
fn a_group_that_does_not_follow_stays_on_its_knobs() {
    for (switch, tier, value) in [
        (FollowPitch, Pitch, 333.0),
        (FollowFormants, F2, 1777.0),
        (FollowAmplitudes, VoicingAmplitude, 66.0),
        (FollowNoise, BreathinessAmplitude, 11.0),
    ] {
        let tiers = tiers_after(&vowel(120.0, AH, 0.2), &[(switch, 0.0), (tier, value)]);
        assert_eq!(tiers[tier], value);
        assert!(switch == FollowPitch || (tiers[Pitch] - 120.0).abs() < 1.0);
    }
}

/// A click is a step far steeper than any in the steady sounds on either side of the switch.
#[test]
fn no_switch_clicks() {
    let input = vowel(120.0, AH, 0.9);
    let steepest = |x: &[f32]| x.windows(2).fold(0.0, |most, x| (x[1] - x[0]).abs().max(most));
    for (control, value) in [
        (CopyTranspose, 12.0),
        (CopyFormantShift, -7.0),
        (CopyF1Shift, -12.0),
        (CopyF2Shift, 10.0),
        (CopyF3Shift, -7.0),
        (CopyBrightness, 18.0),
        (CopyBreathiness, 1.0),
        (CopyCreak, 1.0),
        (CopyFreeze, 1.0),
        (CopyWhisper, 1.0),
        (CopySmoothing, 500.0),
        (InputGain, -20.0),
        (InputGate, 0.0),
        (CopyMix, 0.0),
        (FollowPitch, 0.0),
        (FollowFormants, 0.0),
        (FollowAmplitudes, 0.0),
        (FollowNoise, 0.0),
    ] {
        let mut engine = engine(RATE, &[]);
        let mut parts = Vec::new();
        let default = control.spec().default;
        for (part, value) in input.chunks(count(0.3)).zip([default, value, default]) {
            engine.set(control, value);
            parts.push(process(&mut engine, part));
        }
        let usual = parts.iter().map(|part| steepest(during(part, 0.15, 0.3))).fold(0.0, f32::max);
        let switching = steepest(&[during(&parts[0], 0.29, 0.3), &parts[1], &parts[2]].concat());
        assert!(switching < 1.6 * usual, "{control:?}: {switching} against {usual}");
    }
}
