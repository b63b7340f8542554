//! Bars and beats, from the host's latest time signature. Beats are quarter notes.

use std::ops::Range;
use std::sync::Arc;

use klattice_core::grid::Tier;

use super::Model;

#[derive(Clone)]
pub struct Bars {
    pub beats_per_bar: f64,
    /// The beats at each time, as far as they are known.
    known: Arc<Tier>,
    beats_per_s: f64,
}

impl Bars {
    pub fn beats_at(&self, time_s: f64) -> f64 {
        let points = self.known.points();
        let (Some(first), Some(last)) = (points.first(), points.last()) else {
            return time_s * self.beats_per_s;
        };
        let inside_s = time_s.clamp(first.time_s, last.time_s);
        self.known.value_at(inside_s).unwrap_or(0.0) + (time_s - inside_s) * self.beats_per_s
    }

    pub fn time_s(&self, beats: f64) -> f64 {
        inverse(|time_s| self.beats_at(time_s), beats)
    }

    /// Such as `5` for the start of a bar, and `5.3` for its third beat.
    pub fn name(&self, beats: f64) -> String {
        let beats = beats + 1e-3;
        let bar = (beats / self.beats_per_bar).floor();
        let beat = (beats - bar * self.beats_per_bar).floor();
        if beat == 0.0 { format!("{}", bar + 1.0) } else { format!("{}.{}", bar + 1.0, beat + 1.0) }
    }

    /// No more than `count` beats or bars within a stretch, evenly spread.
    pub fn marks(&self, beats: Range<f64>, count: f32) -> impl Iterator<Item = f64> + use<> {
        let rough = (beats.end - beats.start) / f64::from(count.max(1.0));
        let bars = (rough / self.beats_per_bar).log2().ceil().max(0.0).exp2();
        let step = if rough <= 1.0 { 1.0 } else { bars * self.beats_per_bar };
        let first = (beats.start / step).ceil();
        (0..=count as u32)
            .map(move |index| (first + f64::from(index)) * step)
            .filter(move |it| *it <= beats.end)
    }
}

/// The time at which a function that rises reaches a value.
pub fn inverse(function: impl Fn(f64) -> f64, value: f64) -> f64 {
    let halve = |[low, high]: [f64; 2], _| {
        let middle = (low + high) / 2.0;
        if function(middle) < value { [middle, high] } else { [low, middle] }
    };
    (0..48).fold([-1e6, 1e6], halve)[1]
}

impl Model {
    /// By the beats that were `known` when a take was made, and the tempo at its end or else the latest.
    pub fn bars(&self, known: Arc<Tier>) -> Bars {
        let own =
            known.points().last_chunk().map(|[a, b]| (b.value - a.value) / (b.time_s - a.time_s));
        let beats_per_s =
            own.filter(|it| *it > 0.01).unwrap_or(self.project().places.tempo_bpm() / 60.0);
        Bars { beats_per_bar: self.project().beats_per_bar(), known, beats_per_s }
    }
}
