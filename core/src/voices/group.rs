//! As many voices as one vector has elements.

use std::ops::Range;

use super::activity::{Activity, ByPlace};
use super::larynx::{Larynx, Tiers};
use super::mix::{Mix, RUNAWAY_PA, add_single};
use super::pulse::{PulseTemplate, Tools};
use super::steering::{LivePath, Rate, Steering};
use super::targets::Targets;
use super::tuner::{Setting, Tuned, Tuner};
use super::{BLOCK, Start};
use crate::signal::{Control, Glottis, Member, Ramp};
use crate::simd::{Real, VoiceVector};
use crate::tiers::voices_in;

/// What the groups of a choir share. Voices mostly have the same tiers, so the first to work
/// something out keeps it here for the others.
pub(super) struct Shared<V: VoiceVector> {
    tools: Tools<V::Real>,
    template: PulseTemplate,
    /// For each slot.
    tunings: ByPlace<Tuned<V>>,
}

impl<V: VoiceVector> Shared<V> {
    pub fn new(zero: V, activity: &Activity) -> Self {
        let tunings = activity.for_slots(Tuned::none(zero));
        Self { tools: Tools::new(), template: PulseTemplate::usual(), tunings }
    }
}

pub(super) struct Group<V: VoiceVector> {
    zero: V,
    first_voice: usize,
    rate: Rate,
    larynxes: Vec<Larynx<V::Real>>,
    /// A bit for each element that has started since the last plan, and how late its first pulse is.
    starting: u32,
    delays_periods: Vec<f64>,
    /// A bit for each element that sounds, and for each that has since the last block began.
    sounding: u32,
    heard: u32,
    glottis: Glottis<V, BLOCK>,
    path: LivePath<V>,
    /// What each slot's filter was last aimed at.
    settings: ByPlace<Setting<V>>,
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
            starting: 0,
            delays_periods: vec![0.0; V::LEN],
            sounding: 0,
            heard: 0,
            glottis: Glottis::closed(zero),
            path,
            settings: activity.for_slots(Setting::none(zero)),
            outputs: [Ramp::constant(zero); 2],
            signal: [zero; BLOCK],
        }
    }

    pub fn is_sounding(&self) -> bool {
        self.sounding != 0
    }

    pub fn silence(&mut self) {
        self.sounding = 0;
        self.starting = 0;
    }

    pub fn start(&mut self, element: usize, start: Start) {
        self.larynxes[element] = Larynx::new(start.flutter_clock_s);
        self.starting |= 1 << element;
        self.delays_periods[element] = start.delay_periods;
        self.path.seed(element, start.seeds);
    }

    /// Plans from `position` to the end of the block.
    #[inline(always)]
    pub fn plan(
        &mut self,
        targets: &Targets,
        activity: &Activity,
        shared: &mut Shared<V>,
        position: usize,
    ) {
        let sounding_voices = (targets.sounding >> self.first_voice) & (u32::MAX >> (32 - V::LEN));
        let (woke, block) = (!self.is_sounding(), self.rate.block);
        self.heard =
            sounding_voices | if position == 0 || woke { self.sounding } else { self.heard };
        self.sounding = sounding_voices;
        self.path.single_voice =
            self.heard.is_power_of_two().then_some(self.heard.trailing_zeros() as usize);
        if !self.is_sounding() {
            return;
        }
        let zero = self.zero.splat(0.0);
        let starting = std::mem::take(&mut self.starting) & sounding_voices;
        let (gate, started) = (zero.of_bits(sounding_voices), woke || starting != 0);
        let fresh = zero.of_bits(if woke { u32::MAX } else { starting });
        let larynxes = &mut self.larynxes[..V::LEN];
        let tiers_of = |element| Tiers {
            targets,
            voice: self.first_voice + element,
            rate_hz: self.rate.hz,
            block,
        };
        // Which voices have a pulse to draw cannot be predicted, so it is not asked one by one.
        let mut drawing = 0;
        for element in voices_in(sounding_voices) {
            let larynx = &mut larynxes[element];
            let tiers = tiers_of(element);
            if starting >> element & 1 == 1 {
                larynx.wait(position as f64 + self.delays_periods[element] * tiers.period_at(1.0));
            } else if position == 0 {
                larynx.turn_block(block);
            } else {
                continue;
            }
            drawing |= u32::from(larynx.must_draw(tiers)) << element;
        }
        for element in voices_in(drawing) {
            let shared = (&mut shared.tools, &mut shared.template);
            larynxes[element].draw(zero, shared, tiers_of(element));
        }

        if started {
            self.path.clear_elements(fresh);
        }
        if position == 0 || started || activity.noise.woke || activity.coupling.woke {
            let (larynxes, single_voice) = (&self.larynxes[..V::LEN], self.path.single_voice);
            let Glottis { voice, flow, openness } = &mut self.glottis;
            gather(
                |element| larynxes[element].block_of(|all| &all.voice),
                single_voice,
                &mut voice[..block],
            );
            if activity.noise.is_on() {
                gather(
                    |element| larynxes[element].block_of(|all| &all.flow),
                    single_voice,
                    &mut flow[..block],
                );
            }
            if activity.coupling.is_on() {
                gather(
                    |element| larynxes[element].block_of(|all| &all.openness),
                    single_voice,
                    &mut openness[..block],
                );
            }
        }
        let steering =
            Steering::new(zero, self.first_voice, position, block, started.then_some(fresh));
        steering.steer(&mut self.path, targets, activity, &self.rate, gate);
        let tuner = Tuner { steering, targets, step_s: self.rate.step_s };
        tuner.tune_all(&mut self.path, activity, &mut self.settings, &mut shared.tunings);
        for (ramp, row) in self.outputs.iter_mut().zip(&targets.outputs) {
            steering.aim_from(ramp, zero, steering.load(row) * gate);
        }
    }

    pub fn has_single_voice(&self) -> bool {
        self.path.single_voice.is_some()
    }

    /// What is rendered.
    pub fn member(&mut self) -> Member<'_, V, Ramp<V>, BLOCK> {
        Member { path: &mut self.path, glottis: &self.glottis, out: &mut self.signal }
    }

    /// Hands on the samples that have been rendered.
    #[inline(always)]
    pub fn deliver(&mut self, samples: Range<usize>, mix: &mut Mix<V>, sides: [&mut [f32]; 2]) {
        let zero = self.zero.splat(0.0);
        match self.path.single_voice {
            Some(element) => {
                add_single((&self.signal, element), &self.outputs, samples.clone(), sides)
            }
            None => mix.add(&self.signal, &self.outputs, samples.clone()),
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

/// Turns a row for each element into vectors. The other elements may as well have a single one's row.
#[inline(always)]
fn gather<'a, V: VoiceVector>(
    row: impl Fn(usize) -> &'a [V::Real],
    single_voice: Option<usize>,
    out: &mut [V],
) {
    let Some(element) = single_voice else { return V::transpose(row, out) };
    for (out, &value) in out.iter_mut().zip(row(element)) {
        *out = out.broadcast(value);
    }
}
