//! Collects a take into a grid, away from the audio thread.

use std::ops::Range;

use crate::copy::{Collector, LEVELS, TIERS};
use crate::engine::sink::{LaneEvent, Sink, TakeEvent};
use crate::exchange::plain_grid;
use crate::grid::{Grid, Tier};
use crate::params::{Param, Patch};
use crate::player::RenderError;

/// A take ends by itself after this long, and keeps what it has.
pub const MAX_TAKE_S: f64 = 900.0;

/// A take that is being collected.
#[derive(Default)]
pub struct Take {
    span_s: Range<f64>,
    /// Made on the first tiers, which say which parts of the grid are on.
    collector: Option<Collector>,
    /// The quarter notes that have passed at each time. It is empty if the transport stood still.
    pub beats: Tier,
    /// The syllables of the lyrics that it sings, each with its time.
    pub syllables: Vec<(f64, usize)>,
}

impl Take {
    /// Adds an event. A take that has ended comes back as a grid in Praat's levels.
    pub fn add(&mut self, event: &TakeEvent) -> Option<Result<Grid, RenderError>> {
        match event {
            &TakeEvent::Start(start_s) => {
                *self = Self { span_s: start_s..start_s, ..Self::default() }
            }
            TakeEvent::Tiers { from_s, to_s, tiers } => {
                let collector = self.collector.get_or_insert_with(|| starting_with(tiers, *from_s));
                collector.hold_until(*from_s);
                collector.add(
                    *to_s,
                    if tiers.is_on(Param::Drone) { tiers.clone() } else { silenced(tiers) },
                );
                self.span_s.end = *to_s;
            }
            &TakeEvent::Position { time_s, beats, syllable } => {
                beats.into_iter().for_each(|beats| _ = self.beats.insert(time_s, beats));
                self.syllables.extend(syllable.map(|syllable| (time_s, syllable)));
            }
            TakeEvent::Finish { .. } | TakeEvent::SetAside { .. } => {
                return Some(self.collector.take()?.into_grid(self.span_s.clone()));
            }
        }
        None
    }
}

/// A sink that keeps the takes and no lanes. It allocates, so it is not for an audio thread.
#[derive(Default)]
pub struct Takes(Vec<TakeEvent>);

impl Takes {
    /// Those that have ended.
    pub fn grids(&self) -> Vec<Result<Grid, RenderError>> {
        let mut take = Take::default();
        self.0.iter().filter_map(|event| take.add(event)).collect()
    }
}

impl Sink for Takes {
    fn write_lane(&mut self, _: usize, _: LaneEvent) -> bool {
        true
    }

    fn write_take(&mut self, event: &TakeEvent) {
        self.0.push(event.clone());
    }
}

fn silenced(tiers: &Patch) -> Patch {
    tiers.clone().with(LEVELS.map(|level| (level, 0.0)))
}

fn starting_with(tiers: &Patch, time_s: f64) -> Collector {
    // Parts that are silent at first are in the grid if the copy can bring them in.
    let gains = TIERS.iter().filter(|param| param.spec().unit == "dB");
    let base = tiers.clone().with(gains.map(|&param| (param, param.spec().max)));
    let parts = plain_grid(&base, 0.0, 1.0);
    let sounds = |param: &Param| param.spec().tier.is_some_and(|id| !parts.tier(id).is_empty());
    let mut collector = Collector::new(base, Param::all().filter(sounds));
    collector.add(time_s, silenced(tiers));
    collector
}
