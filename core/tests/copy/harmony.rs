//! The voices beside the copy, and their balance.

use klattice_core::params::Param::{self, *};

use crate::signals::*;
use crate::singer::*;
use crate::{RATE, assert_near, copy, engine};

/// The first voice of the harmony alone, in C major, in the middle and as loud as the singer.
fn alone(steps: f32, more: &[(Param, f32)]) -> Vec<(Param, f32)> {
    let own = [
        (TuneScale, 1.0),
        (Harmony1, steps),
        (LeadLevel, -60.0),
        (Harmony1Level, 0.0),
        (Harmony1Pan, 0.0),
    ];
    [&own, more].concat()
}

#[test]
fn a_voice_keeps_to_the_scale_and_to_the_singers_level() {
    let input = tune(&[Some(60.0), Some(62.0), Some(64.0)], 0.5, 0.0);
    for (steps, keys) in
        [(2.0, [64.0, 65.0, 67.0]), (-5.0, [52.0, 53.0, 55.0]), (7.0, [72.0, 74.0, 76.0])]
    {
        let sound = copy(&input, &alone(steps, &[]));
        let pitches = Pitches::of(&sound);
        for (start_s, key) in [0.2, 0.7, 1.2].into_iter().zip(keys) {
            assert_near(pitches.centre(start_s, start_s + 0.25), key, 0.12, "pitch");
            let [heard, sung] =
                [&sound, &input].map(|it| level_db(during(it, start_s, start_s + 0.25)));
            assert_near(heard, sung, 1.0, "level");
        }
    }
}

#[test]
fn a_vibrato_across_the_next_note_does_not_change_the_interval() {
    // The third above E is minor, and that above F is major.
    let input = tune(&[Some(64.1)], 2.0, 0.9);
    let sound = copy(&input, &alone(2.0, &[(HarmonyHumanize, 0.0)]));
    let [heard, sung] = [&sound, &input].map(|it| Pitches::of(it).during(0.3, 1.9));
    assert!(
        heard.len() == sung.len()
            && heard.iter().zip(&sung).all(|(a, b)| (a - b - 3.0).abs() < 0.3)
    );
}

#[test]
fn a_voice_comes_in_late_and_drifts_by_its_humanize() {
    let input = tune(&[None, Some(60.0), Some(60.0), Some(60.0)], 0.4, 0.0);
    let [tight, loose] = [0.0, 300.0].map(|it| copy(&input, &alone(2.0, &[(HarmonyHumanize, it)])));
    let entry = |sound: &[f32]| sound.iter().position(|it| it.abs() > 0.02).unwrap();
    assert!((count(0.01)..count(0.09)).contains(&(entry(&loose) - entry(&tight))));
    let [still, drifting] =
        [tight, loose].map(|it| Pitches::of(&it).centre_and_extent(0.6, 1.55).1);
    assert!(still < 0.01 && (0.03..0.33).contains(&drifting), "{still} {drifting}");
}

#[test]
fn consonants_are_sung_once() {
    let input = [vowel(220.0, AH, 0.3), fricative(6000.0, 0.3)].concat();
    let [plain, stacked] = [&[][..], &[(Harmony1, 4.0), (Harmony2, 7.0), (Harmony3, -12.0)]]
        .map(|it| copy(&input, it));
    let gain_db = |from_s, to_s| {
        level_db(during(&stacked, from_s, to_s)) - level_db(during(&plain, from_s, to_s))
    };
    assert_near(gain_db(0.38, 0.58), 0.0, 0.5, "the s");
    assert!(gain_db(0.1, 0.28) > 2.0);
}

#[test]
fn a_voice_has_its_own_pan_level_and_tract() {
    let input = tune(&[Some(48.0)], 0.5, 0.0);
    let sides = |more: &[(Param, f32)]| {
        let (mut left, mut right) = (input.clone(), input.clone());
        engine(RATE, &alone(2.0, more)).process(&mut left, &mut right);
        [left, right].map(|side| during(&side, 0.2, 0.5).to_vec())
    };
    let ([middle, _], [left, right]) =
        (sides(&[]), sides(&[(Harmony1Pan, 100.0), (Harmony1Level, -9.0)]));
    assert!(peak(&left) < 1e-6);
    assert_near(level_db(&right), level_db(&middle) - 6.0, 0.3, "level");
    let [small, _] = sides(&[(Harmony1TractSize, 80.0)]);
    assert_near(centre_hz(&small, 0.0) / centre_hz(&middle, 0.0), 1.25, 0.08, "formants");
    assert_near(level_db(&small), level_db(&middle), 1.0, "level");
}

#[test]
fn the_dry_voice_and_its_copy_do_not_cancel() {
    // A high "ee" is little but its first harmonic. Tuned, the copy beats with it four times a second.
    let input = sung(1.5, EE, |_| Some(64.2));
    for balance in [(CopyMix, 50.0), (CopyMix, 30.0), (CopyMix, 70.0), (DryLevel, 0.0)] {
        let sound = copy(&input, &[(TuneAmount, 100.0), balance]);
        let [wet, dry] = if balance.0 == CopyMix {
            [balance.1 / 100.0, 1.0 - balance.1 / 100.0]
        } else {
            [1.0; 2]
        };
        for level_db in levels_db(&sound, 0.3, 1.4) {
            assert_near(
                level_db,
                LEVEL_DB + 20.0 * wet.hypot(dry).log10(),
                2.0,
                &format!("{balance:?}"),
            );
        }
    }
    let dry_alone = copy(&input, &[(LeadLevel, -60.0), (DryLevel, 0.0)]);
    assert!(dry_alone.iter().zip(&input).all(|(a, b)| (a - b).abs() < 1e-4));
}
