//! Formant and antiformant filters.
//!
//! Klatt's `y[n] = a·x[n] + b·y[n-1] + c·y[n-2]` is computed here on the last output and the last
//! step, with stiffness `1 - b - c` and retention `-c`. That is the same filter even while it
//! moves, but it keeps its precision in `f32` for a low formant at a high sample rate.

use std::f64::consts::{LOG2_E, PI};

use super::Reach;
use super::control::{Control, Tick};
use crate::simd::Vector;

/// The base-two logarithm of a pole's radius, for a bandwidth of one cycle a sample.
pub(crate) const RADIUS_OCTAVES: f64 = -PI * LOG2_E;

/// The pole pair of a formant.
#[derive(Clone, Copy)]
pub(crate) struct Pole<V> {
    /// The squared distance of the pole from 1.
    pub stiffness: V,
    /// The square of its radius.
    pub retention: V,
    /// The sine of half its angle.
    half_sine: V,
}

impl<V: Vector> Pole<V> {
    /// Frequency and bandwidth are in cycles per sample; the frequency stops at half a cycle.
    #[inline(always)]
    pub fn new(frequency: V, bandwidth: V) -> Self {
        let radius = (bandwidth * RADIUS_OCTAVES).exp2();
        Self::from_polar(radius, (frequency.clamp(-0.5, 0.5) * PI).sin_quadrant())
    }

    /// The pole with this radius, and this sine of half its angle.
    #[inline(always)]
    pub fn from_polar(radius: V, half_sine: V) -> Self {
        let gap = -radius + 1.0;
        let stiffness = (radius * 4.0).mul_add(half_sine * half_sine, gap * gap);
        Self { stiffness, retention: radius * radius, half_sine }
    }

    /// The cosine of half its angle.
    #[inline(always)]
    pub fn half_cosine(&self) -> V {
        let sine = self.half_sine;
        (-sine * sine + 1.0).max(sine.splat(0.0)).sqrt()
    }

    /// The input gain that brings the filter's peak close to 1.
    #[inline(always)]
    pub fn unit_peak_gain(&self, half_cosine: V) -> V {
        (self.retention * -2.0 + 2.0) * self.half_sine * half_cosine
    }
}

/// The coefficients of a filter. A formant in cascade has no gain of its own.
#[derive(Clone, Copy)]
pub(crate) struct Tuning<C> {
    pub stiffness: C,
    pub retention: C,
    pub gain: C,
}

impl<T> Tuning<T> {
    #[inline(always)]
    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Tuning<U> {
        Tuning {
            stiffness: convert(&self.stiffness),
            retention: convert(&self.retention),
            gain: convert(&self.gain),
        }
    }
}

impl Tuning<f64> {
    /// Passes its input unchanged, in every role.
    pub const WIRE: Self = Self { stiffness: 1.0, retention: 0.0, gain: 1.0 };
}

/// What a filter does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Nothing: it is skipped.
    Idle,
    Formant,
    /// A formant that changes by its `delta` while the glottis is open.
    Coupled,
    /// In cascade only.
    Antiformant,
}

/// How much of a filter's tuning changes within a block. A loop is compiled for each.
pub(crate) type Motion = u8;
pub(crate) const STEADY: Motion = 0;
/// Only the gain, in a parallel bank.
pub(crate) const SWELLING: Motion = 1;
pub(crate) const MOVING: Motion = 2;
/// The deltas are added too.
pub(crate) const COUPLED: Motion = 3;

/// A second-order filter: its controls for this block, and its memory.
#[derive(Clone, Copy)]
// The controls start on a cache line, so that no vector of them straddles two.
#[repr(C, align(64))]
pub(crate) struct Filter<V, C> {
    pub tuning: Tuning<C>,
    pub delta: Tuning<C>,
    pub role: Role,
    /// The most that changes in this block.
    pub motion: Motion,
    /// In cascade, how much of the previous output is blended in. Praat has none.
    pub blend: f64,
    pub(super) memory: Memory<V>,
}

/// The last output (for an antiformant, input) and the step that led to it.
#[derive(Clone, Copy)]
pub(super) struct Memory<V> {
    pub value: V,
    pub step: V,
}

impl<V: Vector, C: Control<V>> Filter<V, C> {
    /// A filter at rest that is tuned as a wire.
    #[inline(always)]
    pub fn new(zero: V, role: Role) -> Self {
        let (none, one) = (C::constant(zero), C::constant(zero.splat(1.0)));
        Self {
            role,
            motion: MOVING,
            tuning: Tuning { stiffness: one, retention: none, gain: one },
            delta: Tuning { stiffness: none, retention: none, gain: none },
            blend: 0.0,
            memory: Memory { value: zero, step: zero },
        }
    }

    #[inline(always)]
    pub fn clear_memory(&mut self) {
        let zero = self.memory.value.splat(0.0);
        self.memory = Memory { value: zero, step: zero };
    }

    #[inline(always)]
    pub(super) fn change_memory(&mut self, reach: Reach, change: &impl Fn(V) -> V) {
        if reach.includes(!self.is_idle()) {
            let Memory { value, step } = self.memory;
            self.memory = Memory { value: change(value), step: change(step) };
        }
    }

    #[inline(always)]
    pub(super) fn is_idle(&self) -> bool {
        self.role == Role::Idle
    }

    /// The filters, or where there are registers to keep their ramps in, copies. Only of those does
    /// the compiler know that no sample is written over them. With fewer it would push memory out.
    #[inline(always)]
    pub(super) fn for_a_loop<'a, const COUNT: usize>(
        filters: [&'a Self; COUNT],
        copies: &'a mut Option<[Self; COUNT]>,
    ) -> [&'a Self; COUNT] {
        if !C::IS_RAMP || V::REGISTERS <= 16 {
            return filters;
        }
        let copies = copies.insert([*filters[0]; COUNT]);
        for index in 0..COUNT {
            copies[index] = *filters[index];
        }
        copies.each_ref()
    }

    /// Whether another path's filter does the same to its input throughout the block.
    #[inline(always)]
    pub(super) fn does_as(&self, other: &Self) -> bool {
        self.tuning.equals(&other.tuning)
            && (self.role, self.blend) == (other.role, other.blend)
            && (self.role != Role::Coupled || self.delta.equals(&other.delta))
    }

    /// The tuning at a sample, given that of the sample before. A gain is read afresh, since a
    /// loop has no register to keep it in.
    #[inline(always)]
    pub(super) fn step(&self, tick: Tick<V>, before: Tuning<V>) -> Tuning<V> {
        Tuning {
            stiffness: self.tuning.stiffness.step(tick, before.stiffness),
            retention: self.tuning.retention.step(tick, before.retention),
            gain: self.tuning.gain.at(tick),
        }
    }

    #[inline(always)]
    pub(super) fn coupled_tuning(&self, tick: Tick<V>, openness: V) -> Tuning<V> {
        self.tuning.at(tick).opened(self.delta.at(tick), openness)
    }

    /// Gives one element the controls and the memory of an element of another filter.
    #[inline(always)]
    pub(super) fn copy_element(&mut self, to: usize, other: &Self, from: usize) {
        self.tuning.copy_element(to, &other.tuning, from);
        if other.role == Role::Coupled {
            self.delta.copy_element(to, &other.delta, from);
        }
        self.memory.copy_element(to, &other.memory, from);
    }
}

impl<C> Tuning<C> {
    #[inline(always)]
    pub(super) fn at<V: Copy>(&self, tick: Tick<V>) -> Tuning<V>
    where
        C: Control<V>,
    {
        Tuning {
            stiffness: self.stiffness.at(tick),
            retention: self.retention.at(tick),
            gain: self.gain.at(tick),
        }
    }

    #[inline(always)]
    fn equals<V>(&self, other: &Self) -> bool
    where
        C: Control<V>,
    {
        self.stiffness.equals(&other.stiffness)
            && self.retention.equals(&other.retention)
            && self.gain.equals(&other.gain)
    }

    #[inline(always)]
    fn copy_element<V>(&mut self, to: usize, other: &Self, from: usize)
    where
        C: Control<V>,
    {
        self.stiffness.copy_element(to, &other.stiffness, from);
        self.retention.copy_element(to, &other.retention, from);
        self.gain.copy_element(to, &other.gain, from);
    }
}

impl<V: Vector> Tuning<V> {
    /// With as much of `delta` added as the glottis is open.
    #[inline(always)]
    pub(super) fn opened(self, delta: Self, openness: V) -> Self {
        Self {
            stiffness: delta.stiffness.mul_add(openness, self.stiffness),
            retention: delta.retention.mul_add(openness, self.retention),
            gain: delta.gain.mul_add(openness, self.gain),
        }
    }
}

impl<V: Vector> Memory<V> {
    #[inline(always)]
    pub fn copy_element(&mut self, to: usize, other: &Self, from: usize) {
        self.value.elements_mut()[to] = other.value.elements()[from];
        self.step.elements_mut()[to] = other.step.elements()[from];
    }

    /// This where `level < limit`, and else the other.
    #[inline(always)]
    pub fn if_below(self, level: V, limit: V, other: Self) -> Self {
        Self {
            value: level.if_below(limit, self.value, other.value),
            step: level.if_below(limit, self.step, other.step),
        }
    }

    /// One sample of a formant whose input, times its gain, is `drive`.
    #[inline(always)]
    pub fn resonate(&mut self, tuning: Tuning<V>, drive: V) -> V {
        let coasting = tuning.retention.mul_add(self.step, drive);
        self.step = coasting.less_product(tuning.stiffness, self.value);
        self.value = self.value + self.step;
        self.value
    }

    /// One sample of a formant with a gain of 1 at 0 Hz.
    #[inline(always)]
    pub fn follow(&mut self, tuning: Tuning<V>, input: V) -> V {
        self.step = tuning.stiffness.mul_add(input - self.value, tuning.retention * self.step);
        self.value = self.value + self.step;
        self.value
    }

    /// One sample of an antiformant.
    #[inline(always)]
    pub fn antiresonate(&mut self, tuning: Tuning<V>, input: V) -> V {
        let step = input - self.value;
        let bend = step.less_product(tuning.retention, self.step);
        let output = tuning.stiffness.mul_add(self.value, bend) * tuning.gain;
        *self = Self { value: input, step };
        output
    }
}
