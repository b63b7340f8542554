//! Edits of the notes of a take, judged by its sound.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use klattice_core::copy;
use klattice_core::edit::{Contour, Edit, Movement, Span};
use klattice_core::grid::{Grid, TierId};
use klattice_core::melody::{Scale, Tuning};
use klattice_core::params::{Param, Patch};

use crate::signals::*;
use crate::singer::*;
use crate::{RATE, assert_near};

/// The first note has vibrato, in its level too. The second drifts up, and runs into the third.
const FIRST: Span = 0.1..1.3;
const SECOND: Span = 1.9..2.7;

struct Take {
    grid: Grid,
    sound: Vec<f32>,
    contour: Contour,
    pitches: Pitches,
}

impl Take {
    fn of(grid: Grid) -> Self {
        let sound = copy::render(&grid, RATE as u32).unwrap();
        Self {
            contour: Contour::of(&grid, &sound, RATE),
            pitches: Pitches::of(&sound),
            grid,
            sound,
        }
    }

    fn edited(&self, edit: &Edit, span: &Span) -> Self {
        Self::of(edit.apply(&self.grid, span).unwrap())
    }

    fn retimed(&self, span: &Span, to: &Span) -> (Self, Span) {
        let (edit, reach, placed) = self.contour.retime(span, to, &(0.0..self.grid.end_s));
        (self.edited(&edit, &reach), placed)
    }

    fn starts_s(&self) -> Vec<f64> {
        self.contour.notes().iter().map(|note| note.span_s.start).collect()
    }

    fn vibrato_hz(&self, from_s: f64, to_s: f64) -> f32 {
        let (pitches, centre) =
            (self.pitches.during(from_s, to_s), self.pitches.centre(from_s, to_s));
        let rises = Vec::from_iter(
            (1..pitches.len()).filter(|&at| pitches[at - 1] < centre && pitches[at] >= centre),
        );
        (rises.len() - 1) as f32 / (0.004 * (rises[rises.len() - 1] - rises[0]) as f32)
    }
}

static TAKE: LazyLock<Take> = LazyLock::new(|| {
    let swing = |time_s: f64| {
        f64::from(u8::from(FIRST.contains(&time_s))) * (TAU * VIBRATO_HZ * time_s).sin()
    };
    let mut sound = sung(3.4, AH, |time_s| match time_s {
        _ if FIRST.contains(&time_s) => Some(61.4 + 0.5 * swing(time_s)),
        _ if SECOND.contains(&time_s) => Some(56.7 + 0.7 * (time_s - 2.3)),
        2.7..3.3 => Some(52.3),
        _ => None,
    });
    (0..)
        .zip(&mut sound)
        .for_each(|(index, it)| *it *= 1.0 + 0.25 * swing(f64::from(index) / RATE) as f32);
    Take::of(copy::to_grid(&sound, RATE).unwrap())
});

#[test]
fn snapping_moves_each_note_to_the_scale_and_keeps_its_shape_and_level() {
    let (tuning, major) = (Tuning::default(), Patch::default().with([(Param::TuneScale, 1.0)]));
    for (span, centres) in [(0.0..3.4, [62.0, 57.0, 52.0]), (SECOND, [61.4, 57.0, 52.3])] {
        let take =
            TAKE.edited(&TAKE.contour.snap(&span, Scale::of(&major, &tuning)).unwrap(), &span);
        for ((from_s, to_s), centre) in
            [(0.25, 1.159), (2.0, 2.6), (2.8, 3.2)].into_iter().zip(centres)
        {
            let [after, before] =
                [&take, &TAKE].map(|it| it.pitches.centre_and_extent(from_s, to_s));
            assert_near(after.0, centre, 0.06, "centre");
            assert_near(after.1, before.1, 0.02, "movement");
            let [after, before] =
                [&take, &TAKE].map(|it| level_db(during(&it.sound, from_s, to_s)));
            assert_near(after, before, 0.5, "level");
        }
    }
    assert!(TAKE.contour.snap(&(1.5..1.7), Scale::chromatic(&tuning)).is_none());
}

#[test]
fn vibrato_and_drift_are_scaled_apart_and_the_level_follows() {
    let whole = 0.0..3.4;
    let measures = |take: &Take| {
        let drift = take.pitches.centre(2.4, 2.55) - take.pitches.centre(2.05, 2.2);
        [
            take.pitches.centre_and_extent(0.25, 1.159).1,
            mean_and_extent(&levels_db(&take.sound, 0.25, 1.159)).1,
            drift,
        ]
    };
    let cases = [
        (Movement::Vibrato, 0.0, [0.0, 0.0, 1.0]),
        (Movement::Vibrato, 1.5, [1.5, 1.5, 1.0]),
        (Movement::Drift, 0.0, [1.0, 1.0, 0.0]),
    ];
    for (movement, factor, shares) in cases {
        let take = TAKE.edited(&TAKE.contour.scale(&whole, movement, factor).unwrap(), &whole);
        for (index, (after, before)) in measures(&take).into_iter().zip(measures(&TAKE)).enumerate()
        {
            assert_near(
                after / before,
                shares[index],
                0.25,
                &format!("{movement:?} times {factor}, measure {index}"),
            );
        }
    }
}

#[test]
fn a_note_gets_another_length_with_its_own_vibrato_rate_and_the_rest_stays() {
    for end_s in [1.8, 0.85] {
        let (take, placed) = TAKE.retimed(&FIRST, &(FIRST.start..end_s));
        assert!(
            (placed.end - end_s).abs() < 1e-6 && (take.grid.end_s - TAKE.grid.end_s).abs() < 1e-6
        );
        let [after_s, before_s] = [&take, &TAKE].map(|it| it.contour.notes()[0].span_s.end);
        assert_near((after_s - before_s) as f32, (end_s - FIRST.end) as f32, 0.03, "end");
        assert_near(take.vibrato_hz(0.25, end_s - 0.12), VIBRATO_HZ as f32, 0.25, "rate");
        let later =
            |take: &Take| [take.pitches.during(1.95, 2.6), take.pitches.during(2.8, 3.25)].concat();
        assert!(later(&take).iter().zip(later(&TAKE)).all(|(a, b)| (a - b).abs() < 0.05));
        assert!((take.starts_s()[1] - TAKE.starts_s()[1]).abs() < 0.006);
    }
    let rippled = TAKE.edited(&TAKE.contour.resize(&FIRST, 2.4), &FIRST);
    assert_near(rippled.vibrato_hz(0.3, 2.3), VIBRATO_HZ as f32, 0.25, "rate");
    assert_near((rippled.starts_s()[1] - TAKE.starts_s()[1]) as f32, 1.2, 0.01, "the next note");
}

#[test]
fn a_note_moves_as_far_as_its_neighbours_give_way() {
    let (take, _) = TAKE.retimed(&FIRST, &(0.4..1.6));
    for (after, (before, by_s)) in
        take.starts_s().into_iter().zip(TAKE.starts_s().into_iter().zip([0.3, 0.0, 0.0]))
    {
        assert_near((after - before) as f32, by_s, 0.025, "start");
    }
    let (take, placed) = TAKE.retimed(&SECOND, &(SECOND.start..9.0));
    assert!(
        (3.15..3.3).contains(&placed.end) && (take.grid.end_s - TAKE.grid.end_s).abs() < 1e-6,
        "{placed:?}"
    );
    let (take, placed) = TAKE.retimed(&(2.7..3.3), &(2.7..4.0));
    assert_near(
        take.pitches.centre(3.7, 3.9),
        52.3,
        0.05,
        &format!("the last note, at {placed:?}"),
    );
}

#[test]
fn an_octave_up_keeps_the_level_at_each_instant_and_the_way_back_is_exact() {
    let whole = 0.0..TAKE.grid.end_s;
    let higher = TAKE.edited(&Edit::Transpose(12.0), &whole);
    let back = higher.edited(&Edit::Transpose(-12.0), &whole);
    for (take, tolerance_db) in [(&higher, 1.5), (&back, 0.2)] {
        for (from_s, to_s) in [(0.2, 1.2), (2.0, 2.6)] {
            for (after, before) in levels_db(&take.sound, from_s, to_s).into_iter().zip(levels_db(
                &TAKE.sound,
                from_s,
                to_s,
            )) {
                assert_near(after, before, tolerance_db, "level");
            }
        }
    }
    assert_eq!(higher.grid.tier(copy::PITCH_ANCHOR), TAKE.grid.tier(TierId::Pitch));
}
