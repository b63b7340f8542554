//! The parameters, each gliding to its latest value.

use std::ops::Index;

use arrayvec::ArrayVec;

use crate::params::{Param, Patch};
use crate::tiers::param_in_dsp_units;

/// However fast values arrive, each takes this long to reach.
const SHORTEST_GLIDE_MS: f32 = 4.0;
/// The same under a drone, which may be playing recorded stop bursts.
const SHORTEST_LANE_GLIDE_MS: f32 = 1.0;

/// A move between two sample times.
#[derive(Clone, Copy)]
struct Glide {
    from: f32,
    to: f32,
    start: u64,
    end: u64,
    /// `end - start`, which is divided by in every block.
    length: f32,
    /// It covers equal ratios in equal times, and is otherwise a straight line.
    by_ratio: bool,
}

impl Glide {
    /// `time` is not before its start.
    fn at(&self, time: u64) -> f32 {
        if time >= self.end {
            return self.to;
        }
        // A signed number converts in one instruction.
        let share = time.wrapping_sub(self.start).cast_signed() as f32 / self.length;
        if self.by_ratio {
            return self.from * (self.to / self.from).powf(share);
        }
        self.from + (self.to - self.from) * share
    }
}

/// Indexing gives the glided value: levels as pascals or factors, switches as fades from 0 to 1.
/// Levels glide as amplitudes, so that their minimum can be true silence.
pub(crate) struct Knobs {
    /// Where the glides end.
    pub patch: Patch,
    samples_per_ms: f32,
    /// The last two sample times at which a tier was set.
    tier_times: [u64; 2],
    glides: [Glide; Param::COUNT],
    values: [f32; Param::COUNT],
    moving: ArrayVec<Param, { Param::COUNT }>,
    is_moving: [bool; Param::COUNT],
    /// How many of those are no tiers.
    moving_controls: usize,
}

impl Knobs {
    pub fn new(rate_hz: f64) -> Self {
        let patch = Patch::default();
        let values = std::array::from_fn(|index| {
            param_in_dsp_units(Param::ALL[index], patch[Param::ALL[index]])
        });
        Self {
            patch,
            tier_times: [0; 2],
            samples_per_ms: rate_hz as f32 / 1000.0,
            glides: values.map(|value| Glide {
                from: value,
                to: value,
                start: 0,
                end: 0,
                length: 0.0,
                by_ratio: false,
            }),
            values,
            moving: ArrayVec::new(),
            is_moving: [false; _],
            moving_controls: 0,
        }
    }

    /// Starts a glide at sample time `now`. Returns whether the value is new.
    ///
    /// Without a length, it takes as long as the value took to arrive, within the parameter's
    /// limit. That joins the steps of a host's automation into a line at any buffer size.
    pub fn set(&mut self, param: Param, value: f32, now: u64, length: Option<usize>) -> bool {
        let before = self.patch[param];
        self.patch.set(param, value);
        if self.patch[param] == before {
            return false;
        }
        let (spec, glide) = (param.spec(), &mut self.glides[param as usize]);
        let longest = u64::from((spec.smoothing_ms * self.samples_per_ms) as u32);
        let mut shortest_ms = SHORTEST_GLIDE_MS;
        let mut last_time = glide.start;
        if spec.tier.is_some() {
            if self.tier_times[1] != now {
                self.tier_times = [self.tier_times[1], now];
            }
            // Recorded lanes are thinned one by one, but belong together and must keep in step.
            if self.patch.is_on(Param::Drone) {
                last_time = self.tier_times[0];
                shortest_ms = SHORTEST_LANE_GLIDE_MS;
            }
        }
        let shortest = u64::from((shortest_ms * self.samples_per_ms) as u32);
        let length = match length {
            _ if spec.is_stepped() => longest,
            Some(length) => length as u64,
            None => now.saturating_sub(last_time).max(shortest).min(longest),
        };
        let to = param_in_dsp_units(param, self.patch[param]);
        let from = glide.at(now);
        // In a straight line, a wide leap of a frequency would rush through its low octaves and click.
        let by_ratio = from.max(to) > 1.5 * from.min(to) && spec.min > 0.0 && spec.unit == "Hz";
        *glide = Glide { from, to, start: now, end: now + length, length: length as f32, by_ratio };
        if !std::mem::replace(&mut self.is_moving[param as usize], true) {
            self.moving.push(param);
            self.moving_controls += usize::from(spec.tier.is_none());
        }
        true
    }

    /// Whether anything but a tier has yet to arrive.
    pub fn controls_are_moving(&self) -> bool {
        self.moving_controls > 0
    }

    /// Reads every glide at `time`. Returns whether any value may have changed.
    pub fn read_at(&mut self, time: u64) -> bool {
        let changed = !self.moving.is_empty();
        let mut any_arrived = false;
        for &param in &self.moving {
            let glide = &self.glides[param as usize];
            self.values[param as usize] = glide.at(time);
            if time >= glide.end {
                any_arrived = true;
                self.is_moving[param as usize] = false;
                self.moving_controls -= usize::from(param.spec().tier.is_none());
            }
        }
        if any_arrived {
            self.moving.retain(|param| self.is_moving[*param as usize]);
        }
        changed
    }

    /// Ends every glide at once, as suits a time when nothing sounds.
    pub fn settle(&mut self) {
        for &param in &self.moving {
            self.glides[param as usize].end = 0;
        }
        self.read_at(0);
    }

    /// Settles, and starts the clock again at 0.
    pub fn reset(&mut self) {
        self.settle();
        self.tier_times = [0; 2];
        for glide in &mut self.glides {
            glide.start = 0;
            glide.end = 0;
        }
    }

    /// A time parameter, in samples.
    pub fn samples(&self, milliseconds: Param) -> f32 {
        self.patch[milliseconds] * self.samples_per_ms
    }

    pub fn samples_in(&self, milliseconds: f32) -> f32 {
        milliseconds * self.samples_per_ms
    }
}

impl Index<Param> for Knobs {
    type Output = f32;

    fn index(&self, param: Param) -> &f32 {
        &self.values[param as usize]
    }
}
