//! Edits of a stretch of a copy, judged by their sound.

use std::sync::{Arc, LazyLock};

use klattice_core::copy;
use klattice_core::edit::{self, Contour, Edit, Span, VowelChange};
use klattice_core::grid::{Grid, Tier, TierId};
use klattice_core::instrument::{live_to_praat, patch_as_grid};
use klattice_core::params::Patch;
use klattice_core::player::Model;

use crate::signals::*;
use crate::{RATE, assert_near};

/// In the phrase: "ah" at 120 Hz, "s", and "ee" at 150 Hz.
const FIRST: Span = 0.05..0.3;
const FIRST_WORD: Span = 0.03..0.47;
const SECOND: Span = 0.55..0.8;

static PHRASE: LazyLock<Arc<Grid>> =
    LazyLock::new(|| copy::to_grid(&phrase(), RATE).unwrap().into());

fn sound(grid: &Grid) -> Vec<f32> {
    edit::render(grid, Model::Parallel, RATE as u32).unwrap()
}

fn edited(edit: Edit, span: Span) -> Vec<f32> {
    sound(&edit.apply(&PHRASE, &span).unwrap())
}

fn contour(samples: &[f32]) -> Contour {
    Contour::of(&PHRASE, samples, RATE)
}

/// The steady part of the vowel that starts at this time.
fn vowel_at(samples: &[f32], start_s: f64) -> &[f32] {
    during(samples, start_s + 0.05, start_s + 0.2)
}

fn frontness_db(vowel: &[f32]) -> f32 {
    band_db(vowel, 2000.0, 3200.0) - band_db(vowel, 600.0, 1400.0)
}

#[track_caller]
fn assert_alike(vowel: &[f32], other: &[f32], pitch_hz: f32) {
    assert_near(level_db(vowel), level_db(other), 0.3, "level");
    assert_near(frontness_db(vowel), frontness_db(other), 1.0, "vowel");
    assert!(harmonicity_db(vowel, pitch_hz, 80.0, 1200.0) > 15.0);
}

#[test]
fn the_contour_tells_vowels_from_consonants_and_pauses() {
    let contour = contour(&sound(&PHRASE));
    let syllables: Vec<Span> = contour.syllables().collect();
    let [first, second] = &syllables[..] else { panic!("{syllables:?}") };
    assert!((first.start - 0.04).abs() < 0.03 && (second.end - 0.81).abs() < 0.03, "{syllables:?}");
    let vowels = contour.vowels(&(0.0..1.0));
    for (time_s, expected) in
        [(0.17, [1, 1, 1]), (0.38, [1, 0, 0]), (0.68, [1, 1, 1]), (0.95, [0, 0, 0])]
    {
        let vowel = vowels.value_at(time_s).unwrap() as f32;
        let measured = [contour.audibility(time_s), contour.voicing(time_s), vowel];
        assert_eq!(measured.map(|share| share.round() as u8), expected, "{time_s}");
    }
}

#[test]
fn transposing_and_amplifying_change_only_what_they_name() {
    let before = sound(&PHRASE);
    // An octave up makes these pulses the steepest, by which Praat scales all the others.
    let higher = edited(Edit::Transpose(12.0), FIRST);
    assert!(harmonicity_db(vowel_at(&higher, 0.05), 240.0, 80.0, 1200.0) > 15.0);
    assert_near(level_db(vowel_at(&higher, 0.05)), LEVEL_DB, 0.7, "transposed");
    let louder = edited(Edit::Amplify(9.0), FIRST_WORD);
    for [from_s, to_s] in [[0.1, 0.25], [0.33, 0.42]] {
        let [old_db, new_db] = [&before, &louder].map(|it| level_db(during(it, from_s, to_s)));
        assert_near(new_db - old_db, 9.0, 0.2, "amplified");
    }
    for after in [higher, louder] {
        assert_alike(vowel_at(&after, 0.55), vowel_at(&before, 0.55), 150.0);
    }
}

#[test]
fn a_new_vowel_leaves_the_consonant_and_joins_smoothly() {
    let before = sound(&PHRASE);
    let vowels = contour(&before).vowels(&FIRST_WORD);
    let change = VowelChange::new(&PHRASE, vowels, [EE[0], EE[1]], 0).unwrap();
    let after = edited(Edit::Vowel(change), FIRST_WORD);
    let wanted_db = frontness_db(&vowel(120.0, EE, 0.15));
    assert_near(frontness_db(vowel_at(&after, 0.05)), wanted_db, 6.0, "the new vowel");
    assert!(frontness_db(vowel_at(&before, 0.05)) < wanted_db - 20.0);
    let [old_hz, new_hz] = [&before, &after].map(|it| centre_hz(during(it, 0.34, 0.43), 500.0));
    assert_near(new_hz, old_hz, 30.0, "the fricative");
    let [old, new] = [&before, &after].map(|it| contour(it));
    for time_s in (6..45).map(|step| f64::from(step) / 100.0) {
        assert_near(new.level_db(time_s), old.level_db(time_s), 2.5, "the level through the joins");
    }
}

#[test]
fn a_longer_word_grows_in_its_vowel_and_keeps_its_pitch() {
    let before = sound(&PHRASE);
    let edit = Edit::Resize { duration_s: 0.84, vowels: contour(&before).vowels(&FIRST_WORD) };
    let offsets = edit.time_offsets(&FIRST_WORD).unwrap();
    let after = edited(edit, FIRST_WORD);
    assert_eq!(after.len(), before.len() + count(0.4));
    // A copied vowel drifts a little, so it is compared with what became of the same stretch.
    let later: Tier = offsets.points().iter().map(|it| (it.time_s + it.value, it.time_s)).collect();
    let [from_s, to_s] = [0.1, 0.25].map(|time_s| later.value_at(time_s).unwrap());
    assert!(to_s - from_s > 0.33, "{from_s} to {to_s}");
    assert_alike(during(&after, from_s, to_s), vowel_at(&before, 0.05), 120.0);
    assert_alike(vowel_at(&after, 0.95), vowel_at(&before, 0.55), 150.0);
    assert!(centre_hz(during(&after, 0.72, 0.82), 500.0) > 4000.0);
    assert_near(offsets.value_at(1.0).unwrap() as f32, -0.4, 1e-6, "the way back");

    let shorter = edited(Edit::Resize { duration_s: 0.22, vowels: Tier::new() }, FIRST_WORD);
    assert_alike(vowel_at(&shorter, 0.33), vowel_at(&before, 0.55), 150.0);
}

#[test]
fn a_word_is_deleted_and_pasted_without_a_click() {
    let before = sound(&PHRASE);
    let deleted = edited(Edit::Delete, FIRST_WORD);
    assert_eq!(deleted.len(), before.len() - count(0.44));
    assert_alike(vowel_at(&deleted, 0.11), vowel_at(&before, 0.55), 150.0);

    let repeated = edited(Edit::Paste(Arc::clone(&PHRASE), SECOND), 0.02..0.02);
    assert_alike(vowel_at(&repeated, 0.02), vowel_at(&before, 0.55), 150.0);
    assert_alike(vowel_at(&repeated, 0.3), vowel_at(&before, 0.05), 120.0);

    let from_vowel_to_vowel = edited(Edit::Delete, 0.2..0.65);
    assert!(peak(&from_vowel_to_vowel) < 1.2 * peak(&before));
}

#[test]
fn a_plain_grid_stays_plain_and_cannot_be_left_empty() {
    let plain = live_to_praat(&patch_as_grid(&Patch::default(), 2.0, 3.0)).unwrap();
    let longer =
        Edit::Resize { duration_s: 1.0, vowels: Tier::new() }.apply(&plain, &(2.2..2.4)).unwrap();
    assert!((longer.end_s - 3.8).abs() < 1e-9);
    assert!(longer.tiers().all(|(_, tier)| tier.points().len() == 1));
    let whole = Edit::Transpose(-12.0).apply(&plain, &(2.0..3.0)).unwrap();
    assert_eq!(
        [2.0, 3.0].map(|time_s| whole.tier(TierId::Pitch).value_at(time_s)),
        [Some(60.0); 2]
    );
    assert!(Edit::Delete.apply(&plain, &(2.0..3.0)).is_err());
}
