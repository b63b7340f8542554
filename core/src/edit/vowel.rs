//! Moves the vowels of a stretch to another place in the plane of F1 and F2.

use super::{Span, values};
use crate::grid::{Bank, Grid, Tier, TierId};
use crate::params::vowels;

/// A move this long, as the root of the summed squared log ratios of F1 and F2, makes another vowel
/// and not a shade of the same.
const NEW_VOWEL: f64 = 0.35;
/// How much of its own movement a vowel keeps when it becomes another. Some keeps it alive; all of
/// it would leave a diphthong a diphthong.
const KEPT_MOVEMENT: f64 = 0.3;
/// Each formant stays this far above the one below.
const LEAST_GAP_HZ: f64 = 150.0;
const STEP_S: f64 = 0.005;
/// The vowel of "heard", whose F3 is unlike its neighbours', and how near counts as on it.
const RHOTIC: usize = 11;
const ON_MARK: f64 = 0.03;

/// Where the vowels of a stretch are to go.
#[derive(Clone, Debug)]
pub struct VowelChange {
    /// How much of the change each time gets.
    vowels: Tier,
    /// F1 to F3 at the middle of the vowels, before and after.
    from_hz: [f64; 3],
    to_hz: [f64; 3],
    /// From 0 for no move to 1 for another vowel.
    novelty: f64,
}

fn formant<Levels>(grid: &Grid<Levels>, index: usize) -> &Tier {
    grid.tier(TierId::frequency(Bank::Oral, index + 1))
}

fn distance(a_hz: [f64; 2], b_hz: [f64; 2]) -> f64 {
    (a_hz[0] / b_hz[0]).ln().hypot((a_hz[1] / b_hz[1]).ln())
}

/// The F3 that goes with an F1 and F2, by inverse-distance weighting of a speaker group's vowels.
fn usual_f3_hz(vowel_hz: [f64; 2], speaker: usize) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for index in 0..vowels::WORDS.len() {
        let [f1, f2, f3] = vowels::formants_hz(speaker, index).map(f64::from);
        let distance = distance(vowel_hz, [f1, f2]);
        if index != RHOTIC || distance < ON_MARK {
            let weight = (distance + 1e-3).powi(-3);
            sum += weight * f3;
            total += weight;
        }
    }
    sum / total
}

impl VowelChange {
    /// F1 to F3 at the middle of the `vowels` that [`Contour::vowels`](super::Contour::vowels)
    /// found: their geometric means. `None` if there is no vowel, or the grid lacks F1 or F2.
    pub fn centre_hz(grid: &Grid, vowels: &Tier) -> Option<[f64; 3]> {
        let (start_s, end_s) = (vowels.points().first()?.time_s, vowels.points().last()?.time_s);
        let (mut sums, mut total) = ([0.0; 3], 0.0);
        for step in 0..=((end_s - start_s) / STEP_S) as usize {
            let time_s = start_s + step as f64 * STEP_S;
            let weight = vowels.value_at(time_s)?;
            let [f1, f2, f3] = [0, 1, 2].map(|index| formant(grid, index).value_at(time_s));
            for (sum, hz) in sums.iter_mut().zip([f1?, f2?, f3.or(f2)?]) {
                *sum += weight * hz.max(1.0).ln();
            }
            total += weight;
        }
        (total > 0.0).then(|| sums.map(|sum| (sum / total).exp()))
    }

    /// The change that takes the [centre](Self::centre_hz) to an F1 and F2. F3 goes where it lies in
    /// that vowel for `speaker`, an index into [`vowels::SPEAKERS`].
    pub fn new(grid: &Grid, vowels: Tier, to_hz: [f64; 2], speaker: usize) -> Option<Self> {
        let from_hz = Self::centre_hz(grid, &vowels)?;
        let to_hz = to_hz.map(|hz| hz.max(1.0));
        let novelty = (distance([from_hz[0], from_hz[1]], to_hz) / NEW_VOWEL).min(1.0);
        let f3_hz = from_hz[2] * (usual_f3_hz(to_hz, speaker) / from_hz[2]).powf(novelty);
        Some(Self { vowels, from_hz, to_hz: [to_hz[0], to_hz[1], f3_hz], novelty })
    }

    pub(super) fn tier<Levels>(
        &self,
        grid: &Grid<Levels>,
        span: &Span,
        id: TierId,
    ) -> Option<Tier> {
        let index = (0..3).find(|&index| id == TierId::frequency(Bank::Oral, index + 1))?;
        let easing = values::easing(grid, span);
        let knots = self.vowels.points().iter().filter(|point| span.contains(&point.time_s));
        let share =
            |time_s| Some((time_s, easing.value_at(time_s)? * self.vowels.value_at(time_s)?));
        let shares = knots.chain(easing.points()).filter_map(|it| share(it.time_s)).collect();
        Some(values::changed(grid.tier(id), &shares, |time_s, hz, share| {
            hz * (self.wanted_hz(grid, index, time_s) / hz.max(1.0)).powf(share)
        }))
    }

    /// A formant where the whole change applies.
    fn wanted_hz<Levels>(&self, grid: &Grid<Levels>, index: usize, time_s: f64) -> f64 {
        let own_hz = formant(grid, index).value_at(time_s).unwrap_or(self.from_hz[index]).max(1.0);
        let movement = 1.0 - self.novelty * (1.0 - KEPT_MOVEMENT);
        let moved_hz = self.to_hz[index] * (own_hz / self.from_hz[index]).powf(movement);
        match index.checked_sub(1) {
            Some(below) => {
                moved_hz.max(self.wanted_hz(grid, below, time_s) + self.novelty * LEAST_GAP_HZ)
            }
            None => moved_hz,
        }
    }
}
