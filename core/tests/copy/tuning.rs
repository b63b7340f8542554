//! Tuning a copy, and moving it to other pitches.

use klattice_core::copy::{self, Method};
use klattice_core::engine::{Engine, Takes};
use klattice_core::instrument::{Clip, Event, Note, Transport};
use klattice_core::melody::{KeyFinder, hz_of};
use klattice_core::params::Param::{self, *};
use klattice_core::params::{CUSTOM_SCALE, ClipMode, Patch, TUNE_NOTES};

use crate::signals::*;
use crate::singer::*;
use crate::{RATE, assert_near, copy, engine, process};

const NATURAL: [(Param, f32); 1] = [(TuneAmount, 100.0)];
const HARD: [(Param, f32); 2] = [(TuneAmount, 100.0), (TuneSpeed, 0.0)];

#[test]
fn the_default_speed_centres_each_note_and_keeps_its_vibrato() {
    let input = tune(&[Some(57.3), Some(59.7), Some(62.35)], 1.0, 0.45);
    let offline =
        copy::to_grid_with(&input, RATE, Method::Refined, &Patch::default().with(NATURAL), |_| {});
    for sound in [copy(&input, &NATURAL), copy::render(&offline.unwrap(), RATE as u32).unwrap()] {
        let pitches = Pitches::of(&sound);
        for (start_s, key) in [(0.0, 57.0), (1.0, 60.0), (2.0, 62.0)] {
            let (centre, extent) = pitches.centre_and_extent(start_s + 0.4, start_s + 0.945);
            assert_near(centre, key, 0.06, "centre");
            assert_near(extent, 0.44, 0.06, "vibrato");
        }
    }
}

#[test]
fn a_singer_who_is_flat_throughout_is_followed_by_semitones() {
    for extent in [0.0, 0.35] {
        let input = tune(&[53.7, 54.7, 53.7, 52.7].map(Some), 0.6, extent);
        let pitches = Pitches::of(&copy(&input, &HARD));
        for (start_s, key) in [(0.0, 54.0), (0.6, 55.0), (1.2, 54.0), (1.8, 53.0)] {
            assert_near(pitches.centre(start_s + 0.3, start_s + 0.55), key, 0.03, "the note");
        }
    }
}

#[test]
fn hard_tuning_holds_one_note_under_a_wide_vibrato() {
    let pitches = Pitches::of(&copy(&tune(&[Some(57.25)], 1.5, 1.2), &HARD)).during(0.5, 1.45);
    assert!(
        pitches.len() > 200 && pitches.iter().all(|it| (it - 57.0).abs() < 0.05),
        "{pitches:?}"
    );
}

#[test]
fn a_slide_is_kept_or_stepped_by_the_speed() {
    let input = sung(1.0, AH, |time_s| Some(55.0 + 7.0 * (2.5 * (time_s - 0.3)).clamp(0.0, 1.0)));
    let between = |settings: &[(Param, f32)]| {
        let pitches = Pitches::of(&copy(&input, settings)).during(0.35, 0.65);
        pitches.iter().filter(|it| (*it - it.round()).abs() > 0.2).count() as f32
            / pitches.len() as f32
    };
    let [natural, hard] = [between(&NATURAL), between(&HARD)];
    assert!(natural > 0.5 && hard < 0.3, "{natural} {hard}");
}

#[test]
fn the_amount_the_scale_its_switches_and_a_scala_tuning_choose_the_pitch() {
    let input = tune(&[Some(60.8)], 0.5, 0.0);
    let heard = |engine: &mut Engine| Pitches::of(&process(engine, &input)).centre(0.25, 0.45);
    let only_e = TUNE_NOTES.map(|note| (note, f32::from(note == TuneE)));
    let cases: [(&[(Param, f32)], f32); 7] = [
        (&[], 61.0),
        (&[(TuneAmount, 50.0)], 60.9),
        (&[(TuneScale, 1.0)], 60.0),
        (&[(TuneScale, 1.0), (TuneKey, 2.0)], 61.0),
        (&[(TuneScale, 1.0), (CopyTranspose, 2.0)], 62.0),
        (&[&only_e[..], &[(TuneScale, CUSTOM_SCALE as f32)]].concat(), 64.0),
        (&[&only_e[..], &[(TuneScale, CUSTOM_SCALE as f32), (TuneE, 0.0)]].concat(), 60.8),
    ];
    for (settings, pitch) in cases {
        assert_near(
            heard(&mut engine(RATE, &[&HARD, settings].concat())),
            pitch,
            0.02,
            &format!("{settings:?}"),
        );
    }
    let mut engine = engine(RATE, &HARD);
    engine.set_tuning(Some(&std::array::from_fn(|key| {
        Some(hz_of(60.0 + 0.6 * (key as f32 - 60.0)))
    })));
    assert_near(heard(&mut engine), 60.6, 0.02, "20 notes to the octave");
}

#[test]
fn a_held_key_is_the_target_and_the_vibrato_survives() {
    let (mut engine, input) = (engine(RATE, &NATURAL), tune(&[Some(57.2)], 2.4, 0.5));
    for key in [64, 48] {
        engine.handle(Event::NoteOn(Note::key(key), 0.8));
    }
    let mut sound = process(&mut engine, during(&input, 0.0, 1.2));
    assert_eq!(engine.instrument().voices().count(), 1);
    engine.handle(Event::NoteOff(Note::default()));
    sound.extend(process(&mut engine, during(&input, 1.2, 2.4)));
    for (start_s, key) in [(0.4, 64.0), (1.6, 57.0)] {
        let (centre, extent) = Pitches::of(&sound).centre_and_extent(start_s, start_s + 0.727);
        assert_near(centre, key, 0.06, "centre");
        assert_near(extent, 0.48, 0.07, "vibrato");
        assert_near(level_db(during(&sound, start_s, start_s + 0.727)), LEVEL_DB, 1.0, "level");
    }
}

#[test]
fn a_take_is_kept_in_tune_and_gets_its_harmony_when_it_plays() {
    let (mut engine, mut takes) =
        (engine(RATE, &[&HARD[..], &[(KeepTake, 1.0)]].concat()), Takes::default());
    let rolling = Transport { playing: true, ..Transport::default() };
    engine.set_transport(rolling);
    let mut sides = [(); 2].map(|()| tune(&[Some(57.4)], 0.8, 0.0));
    let [left, right] = &mut sides;
    engine.process_and_record(left, right, &mut takes);
    engine.stop_recording(&mut takes);
    let take = takes.grids().remove(0).unwrap();
    for (settings, pitch) in
        [([(Harmony1, 0.0), (LeadLevel, 0.0)], 57.0), ([(Harmony1, 5.0), (LeadLevel, -60.0)], 62.0)]
    {
        let plays = [
            (ClipMode, ClipMode::Timeline.into()),
            (HarmonyHumanize, 0.0),
            (Harmony1Level, 0.0),
            (Harmony1Pan, 0.0),
        ];
        let mut engine = crate::engine(RATE, &[&plays[..], &settings].concat());
        engine.swap_clip(&mut Some(Clip::new(&take, RATE).unwrap()));
        engine.set_transport(rolling);
        let sound = process(&mut engine, &silence(0.7));
        assert_near(Pitches::of(&sound).centre(0.3, 0.6), pitch, 0.03, "pitch");
        assert_near(level_db(during(&sound, 0.3, 0.6)), LEVEL_DB, 1.0, "level");
    }
}

#[test]
fn keys_keep_the_level_of_a_high_voice_live_and_in_a_clip() {
    let input = sung(0.6, EE, |_| Some(65.0));
    let clip = copy::to_grid(&input, RATE).unwrap();
    for key in [53, 70, 77] {
        let [mut live, mut stored] =
            [&[][..], &[(Copy, 0.0), (ClipMode, ClipMode::Once.into()), (ClipPitch, 2.0)]]
                .map(|it| engine(RATE, it));
        let mut own =
            engine(RATE, &[(Copy, 0.0), (ClipMode, ClipMode::Once.into()), (ClipPitch, 1.0)]);
        let [live, stored, own] = [&mut live, &mut stored, &mut own].map(|engine| {
            engine.swap_clip(&mut Some(Clip::new(&clip, RATE).unwrap()));
            engine.handle(Event::NoteOn(Note::key(key), 100.0 / 127.0));
            level_db(during(&process(engine, &input), 0.25, 0.5))
        });
        assert_near(live, LEVEL_DB, 1.0, &format!("key {key}, live"));
        assert_near(stored, own, 1.0, &format!("key {key}, in a clip"));
    }
}

#[test]
fn a_key_that_outlasts_the_copy_sings_the_patch_at_its_own_level() {
    let [after_copy, plain] = [1.0, 0.0].map(|is_on| {
        let mut engine = engine(RATE, &[(Copy, is_on)]);
        engine.handle(Event::NoteOn(Note::key(77), 0.8));
        process(&mut engine, &sung(0.3, EE, |_| Some(65.0)));
        engine.set(Copy, 0.0);
        level_db(during(&process(&mut engine, &silence(0.5)), 0.3, 0.5))
    });
    assert_near(after_copy, plain, 0.5, "level");
}

#[test]
fn a_formant_shift_leaves_an_s_where_it_is() {
    let input = fricative(6000.0, 0.5);
    let bands_db = |shift: f32| {
        let sound = copy(&input, &[(CopyFormantShift, shift)]);
        [(2000.0, 4000.0), (4000.0, 8000.0)]
            .map(|(low, high)| band_db(during(&sound, 0.1, 0.45), low, high))
    };
    for shift in [-5.0, 5.0] {
        for (shifted, plain) in bands_db(shift).into_iter().zip(bands_db(0.0)) {
            assert_near(shifted, plain, 1.0, "the s");
        }
    }
}

#[test]
fn the_key_of_a_tune_is_suggested_once_enough_is_sung() {
    let tunes: [(&[u8], &str); 2] = [
        (&[67, 67, 74, 74, 76, 76, 74, 74, 72, 72, 71, 71, 69, 69, 67, 67], "G Major"),
        (&[62, 64, 65, 67, 69, 69, 70, 69, 67, 65, 64, 61, 62, 65, 62, 62], "D Minor"),
    ];
    for (keys, name) in tunes {
        let mut finder = KeyFinder::default();
        keys[..3].iter().for_each(|&key| finder.add(key.into(), 0.4));
        assert_eq!(finder.key(), None);
        keys[3..].iter().for_each(|&key| finder.add(f32::from(key) + 0.2, 0.4));
        assert_eq!(finder.key().unwrap().to_string(), name);
    }
}
