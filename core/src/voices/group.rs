//! As many voices as one vector has elements.

use std::ops::Range;

use super::activity::Activity;
use super::larynx::{Larynx, Tiers};
use super::pulse::BandLimiters;
use super::steering::{LivePath, Rate, Setting, Steering};
use super::targets::Targets;
use super::{BLOCK, Start};
use crate::signal::{Control, Glottis, Ramp};
use crate::simd::{Real, VoiceVector};

/// No setting that makes sense gets near this, and `f32` still has room above it.
const RUNAWAY_PA: f64 = 1e24;

pub(super) struct Group<V: VoiceVector> {
    zero: V,
    first_voice: usize,
    rate: Rate,
    larynxes: Vec<Larynx<V::Real>>,
    /// For each element that has started since the last plan, how late its first pulse is, in periods.
    starting: Vec<Option<f64>>,
    sounding: bool,
    glottis: Glottis<V, BLOCK>,
    path: LivePath<V>,
    /// What each slot's filter was last aimed at.
    settings: Vec<Setting<V>>,
    outputs: [Ramp<V>; 2],
    signal: [V; BLOCK],
}

impl<V: VoiceVector> Group<V> {
    pub fn new(zero: V, first_voice: usize, rate_hz: f64, activity: &Activity) -> Self {
        let (path, rate) = Rate::build_path(zero, rate_hz, &activity.slots);
        Self {
            zero,
            first_voice,
            rate,
            larynxes: (0..V::LEN).map(|_| Larynx::new(0.0)).collect(),
            starting: vec![None; V::LEN],
            sounding: false,
            glottis: Glottis::closed(zero),
            path,
            settings: vec![Setting::none(zero); activity.slots.len()],
            outputs: [Ramp::constant(zero); 2],
            signal: [zero; BLOCK],
        }
    }

    pub fn is_sounding(&self) -> bool {
        self.sounding
    }

    pub fn silence(&mut self) {
        self.sounding = false;
        self.starting.fill(None);
    }

    pub fn start(&mut self, element: usize, start: Start) {
        self.larynxes[element] = Larynx::new(start.flutter_clock_s);
        self.starting[element] = Some(start.delay_periods);
        self.path.seed(element, start.seeds);
    }

    /// Plans from `position` to the end of the block.
    #[inline(always)]
    pub fn plan(
        &mut self,
        targets: &Targets,
        activity: &Activity,
        limiters: &BandLimiters<V::Real>,
        position: usize,
    ) {
        let sounding_voices = (targets.sounding >> self.first_voice) & (u32::MAX >> (32 - V::LEN));
        let (woke, block) = (!self.sounding, self.rate.block);
        self.sounding = sounding_voices != 0;
        if !self.sounding {
            return;
        }
        let (zero, one) = (self.zero, V::Real::from_f64(1.0));
        let (mut gate, mut fresh) = (zero, zero.splat(f64::from(u8::from(woke))));
        let mut started = woke;
        for (element, larynx) in self.larynxes.iter_mut().enumerate() {
            let delay_periods = self.starting[element].take();
            if sounding_voices >> element & 1 == 0 {
                continue;
            }
            gate.elements_mut()[element] = one;
            let tiers =
                Tiers { targets, voice: self.first_voice + element, rate_hz: self.rate.hz, block };
            if let Some(delay_periods) = delay_periods {
                fresh.elements_mut()[element] = one;
                started = true;
                larynx.wait(position as f64 + delay_periods * tiers.period_at(1.0));
            } else if position == 0 {
                larynx.turn_block(block);
            } else {
                continue;
            }
            larynx.render(zero, limiters, tiers);
        }

        if started {
            self.path.change_memory(
                #[inline(always)]
                |value| zero.if_below(fresh, zero, value),
            );
        }
        if position == 0 || started || activity.noise.woke || activity.coupling.woke {
            let (larynxes, glottis) = (&self.larynxes[..V::LEN], &mut self.glottis);
            V::transpose(|element| &larynxes[element].waveforms.voice, &mut glottis.voice[..block]);
            if activity.noise.is_on() {
                V::transpose(
                    |element| &larynxes[element].waveforms.flow,
                    &mut glottis.flow[..block],
                );
            }
            if activity.coupling.is_on() {
                let openness = &mut glottis.openness[..block];
                V::transpose(|element| &larynxes[element].waveforms.openness, openness);
            }
        }
        let steering = Steering::new(self.first_voice, position, block, fresh);
        steering.steer((&mut self.path, &mut self.settings), targets, activity, &self.rate, gate);
        for (ramp, row) in self.outputs.iter_mut().zip(&targets.outputs) {
            steering.aim_from(ramp, zero, steering.load(row) * gate);
        }
    }

    /// Adds each element to the same element of the left and right sums, which the first group starts.
    #[inline(always)]
    pub fn render(&mut self, samples: Range<usize>, sums: &mut [[V; 2]; BLOCK], is_first: bool) {
        let zero = self.zero;
        self.path.render(&self.glottis, samples.clone(), &mut self.signal);
        let (mut position, [left, right]) = (zero.splat(samples.start as f64), self.outputs);
        for (sum, &sample) in sums[samples.clone()].iter_mut().zip(&self.signal[samples.clone()]) {
            let sample = sample.abs().if_below(zero.splat(RUNAWAY_PA), sample, zero);
            let before = if is_first { [zero; 2] } else { *sum };
            *sum = [
                sample.mul_add(left.value(position), before[0]),
                sample.mul_add(right.value(position), before[1]),
            ];
            position = position + 1.0;
        }
        if samples.end == self.rate.block {
            let (last, negligible) =
                (self.signal[samples.end - 1].abs(), zero.splat(V::Real::NEGLIGIBLE));
            // An element that has run away starts again, as if all its memory were negligible.
            let floor =
                last.if_below(zero.splat(RUNAWAY_PA), negligible, zero.splat(f64::INFINITY));
            self.path.clear_memory_below(floor);
        }
    }
}
