//! The instrument under a player's hands.

use klattice_core::instrument::{Event, Expression, Instrument, Note, Transport};
use klattice_core::params::Param::*;
use klattice_core::params::{self, Patch, vowels};

use crate::measure::{Spectrum, level_db, partial_hz, peak, sharpness};
use crate::rig::{
    LATER, NEUTRAL, RATE_HZ, formants, instrument, lift, listen, midi, pitches_after, press, with,
};

#[test]
fn a_note_starts_on_its_sample_in_tune_and_ends_in_silence() {
    let mut synth = with([(Attack, 1.0)]);
    assert_eq!(peak(&listen(&mut synth, 77)), 0.0);
    press(&mut synth, 57);
    let sound = listen(&mut synth, 24_000);
    assert!(peak(&sound[..150]) > 1e-3);
    assert!((partial_hz(&sound[4000..], RATE_HZ, 150.0, 300.0) - 220.0).abs() < 0.1);
    midi(&mut synth, [0xe0, 0x7f, 0x7f]);
    assert!(
        (partial_hz(&listen(&mut synth, 24_000)[4000..], RATE_HZ, 150.0, 300.0) - 246.94).abs()
            < 0.1
    );
    lift(&mut synth, 57);
    assert_eq!(peak(&listen(&mut synth, LATER)[9000..]), 0.0);
    assert_eq!(synth.next_finished_note(), Some(Note::key(57)));
}

#[test]
fn a_key_struck_again_and_held_survives_the_pedal() {
    let mut synth = with([]);
    midi(&mut synth, [0xb0, 64, 127]);
    for key in [57, 69] {
        press(&mut synth, key);
        lift(&mut synth, key);
    }
    assert_eq!(pitches_after(&mut synth, LATER), [220, 440]);
    press(&mut synth, 57);
    midi(&mut synth, [0xb0, 64, 0]);
    assert_eq!(pitches_after(&mut synth, LATER), [220]);
}

#[test]
fn nothing_sticks_after_a_panic_or_a_stop() {
    let playing = |playing| Transport { playing, ..Transport::default() };
    let mut synth = with([(Release, 100.0)]);
    press(&mut synth, 57);
    midi(&mut synth, [0xb0, 123, 0]);
    assert_eq!(pitches_after(&mut synth, 2400), [220], "All Notes Off lets the release sound");
    assert_eq!(pitches_after(&mut synth, LATER), [0; 0]);

    midi(&mut synth, [0xb0, 64, 127]);
    press(&mut synth, 57);
    midi(&mut synth, [0xb0, 120, 0]);
    assert_eq!(pitches_after(&mut synth, 400), [0; 0]);

    synth.set_transport(playing(true));
    press(&mut synth, 57);
    synth.set_transport(playing(false));
    assert_eq!(pitches_after(&mut synth, LATER), [0; 0]);
}

#[test]
fn legato_glides_and_returns_to_the_held_key() {
    let mut synth = with([
        (VoiceMode, params::VoiceMode::Legato.into()),
        (Glide, 100.0),
        (Decay, 5.0),
        (Sustain, 0.5),
    ]);
    press(&mut synth, 57);
    assert_eq!(pitches_after(&mut synth, 4800), [220]);
    press(&mut synth, 69);
    let gliding = pitches_after(&mut synth, 1200);
    assert!(gliding.len() == 1 && (250..400).contains(&gliding[0]), "{gliding:?}");
    assert!(synth.voices().all(|voice| voice.level == 0.5), "no new attack");
    assert_eq!(pitches_after(&mut synth, 4800), [440]);
    lift(&mut synth, 69);
    assert_eq!(pitches_after(&mut synth, 6000), [220]);

    synth.set(VoiceMode, params::VoiceMode::Mono.into());
    press(&mut synth, 45);
    assert_eq!(pitches_after(&mut synth, 1150).len(), 1);
    assert!(synth.voices().all(|voice| voice.level > 0.95), "a new attack");
}

#[test]
fn stealing_keeps_32_voices_and_does_not_click() {
    let mut synth = with([]);
    (40..72).for_each(|key| press(&mut synth, key));
    let mut sound = listen(&mut synth, 24_000);
    let undisturbed = sharpness(&sound);
    for key in 40..72 {
        press(&mut synth, 111 - key);
        sound.extend(listen(&mut synth, 333));
    }
    assert_eq!(synth.voices().count(), 32);
    assert!(sharpness(&sound) < 2.0 * undisturbed);
}

#[test]
fn vibrato_waits_for_its_delay_but_the_wheel_does_not() {
    let swing = |synth: &mut Instrument| {
        let pitches: Vec<i32> = (0..40).map(|_| pitches_after(synth, 240)[0]).collect();
        pitches.iter().max().unwrap() - pitches.iter().min().unwrap()
    };
    let mut synth = with([(VibratoDepth, 100.0), (VibratoDelay, 200.0)]);
    press(&mut synth, 69);
    assert_eq!([swing(&mut synth), swing(&mut synth).min(1), swing(&mut synth)], [0, 1, 51]);

    let mut synth = with([(WheelVibrato, 100.0)]);
    midi(&mut synth, [0xb0, 1, 127]);
    press(&mut synth, 69);
    assert_eq!(swing(&mut synth), 51);
}

#[test]
fn a_unison_differs_in_pitch_tract_and_place() {
    let mut synth = with([(Unison, 4.0), (UnisonDetune, 50.0)]);
    press(&mut synth, 69);
    assert_eq!(pitches_after(&mut synth, 4800), [427, 436, 444, 453]);
    let mut tracts = formants(&synth);
    tracts.dedup();
    assert_eq!(tracts.len(), 4);
    let (mut left, mut right) = ([0.0; 4800], [0.0; 4800]);
    synth.render(&mut left, &mut right);
    assert!(left.iter().zip(right).any(|(left, right)| (left - right).abs() > 0.02));
}

#[test]
fn velocity_pressure_and_breath_change_effort_and_not_just_level() {
    let play = |velocity: f32, message: [u8; 3]| {
        let mut synth = with([]);
        midi(&mut synth, message);
        synth.handle(Event::NoteOn(Note::key(48), velocity));
        let sound = listen(&mut synth, 16_000);
        let spectrum = Spectrum::new(&sound[4000..], RATE_HZ, 8192, 2);
        (level_db(&sound), spectrum.band_db(2000.0, 5000.0) - spectrum.band_db(80.0, 200.0))
    };
    let nothing = [0xb0, 3, 0];
    let plain = play(NEUTRAL, nothing);
    for (softer, harder) in [
        (play(0.2, nothing), plain),
        (plain, play(NEUTRAL, [0xd0, 127, 0])),
        (play(NEUTRAL, [0xb0, 2, 30]), plain),
    ] {
        assert!(harder.0 > softer.0 + 1.0 && harder.1 > softer.1 + 1.0, "{softer:?} {harder:?}");
    }
}

#[test]
fn mpe_moves_only_its_own_note() {
    let mut synth = with([(Mpe, 1.0), (FormantTuning, 0.0)]);
    midi(&mut synth, [0x91, 45, 100]);
    midi(&mut synth, [0x92, 69, 100]);
    midi(&mut synth, [0xe1, 0, 0x50]);
    midi(&mut synth, [0xb2, 74, 127]);
    assert_eq!(pitches_after(&mut synth, 4800), [220, 440]);
    assert_eq!(formants(&synth), [[700, 1150, 2700], [342, 2322, 3000]]);
    midi(&mut synth, [0xe0, 0, 0]);
    assert_eq!(pitches_after(&mut synth, 4800), [196, 392], "the master bends both");
}

#[test]
fn note_expressions_find_their_note_by_id() {
    let mut synth = with([]);
    let by_id = |id| Note { id: Some(id), ..Note::default() };
    for id in [1, 2] {
        synth.handle(Event::NoteOn(Note { id: Some(id), ..Note::key(45) }, NEUTRAL));
    }
    synth.handle(Event::Expression(by_id(2), Expression::Tuning, 12.0));
    synth.handle(Event::Expression(by_id(1), Expression::Offset(F2), 1.0));
    assert_eq!(pitches_after(&mut synth, 4800), [110, 220]);
    assert_eq!(formants(&synth), [[700, 5000, 2700], [700, 1150, 2700]]);
    synth.handle(Event::NoteOff(by_id(1)));
    assert_eq!(pitches_after(&mut synth, LATER), [220]);
}

#[test]
fn a_tuning_sets_and_mutes_keys() {
    let mut synth = with([]);
    synth.set_tuning(Some(&std::array::from_fn(|key| (key == 60).then_some(250.0))));
    press(&mut synth, 60);
    press(&mut synth, 61);
    assert_eq!(pitches_after(&mut synth, 100), [250]);
}

#[test]
fn vowel_controls_move_around_the_formant_parameters() {
    let heed = vowels::formants_hz(0, 0).map(|hz| hz as i32);
    let mut synth = with([(OnsetDepth, 1.0), (OnsetVowel, 0.0), (OnsetTime, 300.0)]);
    press(&mut synth, 45);
    listen(&mut synth, 32);
    assert_eq!(formants(&synth), [heed]);
    listen(&mut synth, 24_000);
    assert_eq!(formants(&synth), [[700, 1150, 2700]]);
    synth.set(TractSize, 50.0);
    listen(&mut synth, 9600);
    assert_eq!(formants(&synth), [[1400, 2300, 5400]]);
    assert_eq!(synth.patch()[F1], 700.0);

    // A cycle of two beats at 60 beats a minute is at its far end after one second.
    let mut synth = with([(VowelLfoDepth, 1.0)]);
    synth.set_transport(Transport { playing: true, tempo_bpm: 60.0, ..Transport::default() });
    press(&mut synth, 45);
    listen(&mut synth, 48_200);
    assert_eq!(formants(&synth), [heed]);
}

#[test]
fn formant_tuning_keeps_high_notes_up() {
    let level_with = |tuning| {
        let mut synth = with([(FormantTuning, tuning), (F1, 300.0), (F2, 800.0)]);
        press(&mut synth, 88);
        level_db(&listen(&mut synth, 9600))
    };
    assert!(level_with(1.0) > level_with(0.0) + 20.0);
}

#[test]
fn a_reset_erases_the_past() {
    let patch =
        Patch::default().with([(Unison, 3.0), (FricationAmplitude, 60.0), (VowelLfoDepth, 1.0)]);
    let phrase = |synth: &mut Instrument| {
        press(synth, 50);
        let mut sound = listen(synth, 1000);
        synth.set(F1, 400.0);
        sound.extend(listen(synth, 3000));
        sound
    };
    let mut used = instrument(&patch.clone().with([(Model, 1.0), (DeltaF1, 99.0)]), RATE_HZ);
    midi(&mut used, [0xe0, 0, 0]);
    phrase(&mut used);
    used.set_patch(&patch);
    used.reset();
    assert_eq!(phrase(&mut used), phrase(&mut instrument(&patch, RATE_HZ)));
}
