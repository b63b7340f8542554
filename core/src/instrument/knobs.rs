//! The parameters, each gliding to its latest value.

use std::hint::cold_path;
use std::ops::Index;

use arrayvec::ArrayVec;

use crate::params::{Param, Patch, Spec};
use crate::simd::{larger, smaller};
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
        if time >= self.end { self.to } else { self.after(self.share_at(time)) }
    }

    fn share_at(&self, time: u64) -> f32 {
        // A signed number converts in one instruction.
        time.wrapping_sub(self.start).cast_signed() as f32 / self.length
    }

    fn after(&self, share: f32) -> f32 {
        if self.by_ratio {
            cold_path();
            return self.from * (self.to / self.from).powf(share);
        }
        self.from + (self.to - self.from) * share
    }
}

/// What its spec says of a parameter's glides, looked up once.
#[derive(Clone, Copy)]
struct Rules {
    /// In samples.
    longest: u32,
    is_tier: bool,
    is_stepped: bool,
    is_frequency: bool,
}

/// Indexing gives the glided value: levels as pascals or factors, switches as fades from 0 to 1.
/// Levels glide as amplitudes, so that their minimum can be true silence.
pub(crate) struct Knobs {
    /// Where the glides end.
    pub patch: Patch,
    samples_per_ms: f32,
    /// The last two sample times at which a tier was set.
    tier_times: [u64; 2],
    rules: [Rules; Param::COUNT],
    /// The shortest glide in samples, without and with a drone.
    shortest: [u32; 2],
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
        let samples_per_ms = rate_hz as f32 / 1000.0;
        let samples = |milliseconds: f32| (milliseconds * samples_per_ms) as u32;
        let rules = |spec: &Spec| Rules {
            longest: samples(spec.smoothing_ms),
            is_tier: spec.tier.is_some(),
            is_stepped: spec.is_stepped(),
            is_frequency: spec.min > 0.0 && spec.unit == "Hz",
        };
        Self {
            patch,
            rules: std::array::from_fn(|index| rules(Param::ALL[index].spec())),
            shortest: [SHORTEST_GLIDE_MS, SHORTEST_LANE_GLIDE_MS].map(samples),
            tier_times: [0; 2],
            samples_per_ms,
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
    #[inline]
    pub fn set(&mut self, param: Param, value: f32, now: u64, length: Option<usize>) -> bool {
        // A copy sends every tier in each hop, though many stand still.
        value != self.patch[param] && self.start_glide(param, value, now, length)
    }

    fn start_glide(&mut self, param: Param, value: f32, now: u64, length: Option<usize>) -> bool {
        let before = self.patch[param];
        self.patch.set(param, value);
        if self.patch[param] == before {
            return false;
        }
        let (rules, glide) = (self.rules[param as usize], &mut self.glides[param as usize]);
        if rules.is_tier && self.tier_times[1] != now {
            self.tier_times = [self.tier_times[1], now];
        }
        // Recorded lanes are thinned one by one, but belong together and must keep in step.
        let is_lane = rules.is_tier && self.patch.is_on(Param::Drone);
        let last_time = if is_lane { self.tier_times[0] } else { glide.start };
        let shortest = self.shortest[usize::from(is_lane)];
        let length = match length {
            _ if rules.is_stepped => rules.longest.into(),
            Some(length) => length as u64,
            None => now.saturating_sub(last_time).max(shortest.into()).min(rules.longest.into()),
        };
        let to = param_in_dsp_units(param, self.patch[param]);
        let from = glide.at(now);
        // In a straight line, a wide leap of a frequency would rush through its low octaves and click.
        let by_ratio = rules.is_frequency && larger(from, to) > 1.5 * smaller(from, to);
        *glide = Glide { from, to, start: now, end: now + length, length: length as f32, by_ratio };
        if !std::mem::replace(&mut self.is_moving[param as usize], true) {
            self.moving.push(param);
            self.moving_controls += usize::from(!rules.is_tier);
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
        // Glides mostly start and end together.
        let (mut any_arrived, mut last_times, mut share) = (false, (0, 0), 0.0);
        for &param in &self.moving {
            let glide = &self.glides[param as usize];
            if time >= glide.end {
                any_arrived = true;
                self.values[param as usize] = glide.to;
                self.is_moving[param as usize] = false;
                self.moving_controls -= usize::from(!self.rules[param as usize].is_tier);
                continue;
            }
            if (glide.start, glide.end) != last_times {
                cold_path();
                (last_times, share) = ((glide.start, glide.end), glide.share_at(time));
            }
            self.values[param as usize] = glide.after(share);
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
