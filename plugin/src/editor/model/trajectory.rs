//! A path through the vowel plane.

use std::fmt;

use klattice_core::grid::{Bank, Grid, Live, TierId};

use super::settings::numbers;
use crate::feed::MAX_PATH_S;

/// F1 and F2, in Hz.
pub type Vowel = [f32; 2];

/// Vowels at rising times from 0. Between them it runs straight across the logarithmic plane.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trajectory(Vec<(f64, Vowel)>);

impl Trajectory {
    /// Reads the `Display` form, up to any damage.
    pub fn parse(text: &str) -> Self {
        let mut trajectory = Self::default();
        for &[time_s, f1, f2] in numbers(text).as_chunks().0 {
            let vowel = [f1, f2].map(|hz| hz.clamp(20.0, 20_000.0));
            trajectory.extend(vowel, f64::from(time_s) - trajectory.duration_s());
        }
        trajectory
    }

    pub fn duration_s(&self) -> f64 {
        self.0.last().map_or(0.0, |last| last.0)
    }

    pub fn vowels(&self) -> impl DoubleEndedIterator<Item = Vowel> {
        self.0.iter().map(|point| point.1)
    }

    /// Goes on to `vowel` in `after_s`, unless that makes it too long. An empty one starts there.
    pub fn extend(&mut self, vowel: Vowel, after_s: f64) {
        let time_s = self.duration_s() + after_s;
        if self.0.is_empty() {
            self.0.push((0.0, vowel));
        } else if time_s > self.duration_s() && time_s <= MAX_PATH_S {
            self.0.push((time_s, vowel));
        }
    }

    pub fn reverse(&mut self) {
        let duration_s = self.duration_s();
        self.0.reverse();
        self.0.iter_mut().for_each(|point| point.0 = duration_s - point.0);
    }

    pub fn at(&self, time_s: f64) -> Option<Vowel> {
        let next = self.0.partition_point(|point| point.0 <= time_s);
        let &(from_s, from) = self.0.get(next.saturating_sub(1))?;
        let Some(&(to_s, to)) = self.0.get(next).filter(|_| next > 0) else { return Some(from) };
        let share = ((time_s - from_s) / (to_s - from_s)) as f32;
        Some([0, 1].map(|formant| from[formant] * (to[formant] / from[formant]).powf(share)))
    }

    /// The vowel at every `step_s`, and at the end.
    pub fn steps(&self, step_s: f64) -> impl Iterator<Item = (f64, Vowel)> {
        let count = (self.duration_s() / step_s).ceil() as usize;
        let times_s = (0..=count).map(move |step| (step as f64 * step_s).min(self.duration_s()));
        times_s.filter_map(|time_s| Some((time_s, self.at(time_s)?)))
    }

    /// `grid` with its F1 and F2, where it has them, following this path times `scale`.
    pub fn steer(&self, mut grid: Grid<Live>, scale: f32) -> Grid<Live> {
        for formant in 0..2 {
            let id = TierId::frequency(Bank::Oral, formant + 1);
            if !grid.tier(id).is_empty() {
                let point =
                    |(time_s, vowel): (f64, Vowel)| (time_s, (vowel[formant] * scale).into());
                let tier: klattice_core::grid::Tier = self.steps(0.005).map(point).collect();
                *grid.tier_mut(id) = tier.thinned(1.0);
            }
        }
        grid
    }
}

impl fmt::Display for Trajectory {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(time_s, [f1, f2])| write!(out, "{time_s:.4} {f1:.1} {f2:.1} "))
    }
}
