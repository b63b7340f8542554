//! The one signal path: phonation → coupling → vocal tract, plus frication.
//!
//! It is generic over its number type `V` and over how a block's controls are stored (`C`). The
//! grid player runs it in `f64` with a value for every sample; the live voices run it with a
//! voice in each vector element and straight ramps. Whoever owns a path plans the glottal pulses and
//! sets the controls.

mod bank;
mod chain;
mod control;
mod delay;
mod filter_parallel;
mod frication;
mod interleaved;
mod noise;
mod phonation;
mod pulse;
mod resonator;
mod response;
mod tract;

use std::ops::Range;

pub(crate) use chain::TEAM_SIZES;
pub(crate) use control::{Control, Ramp};
pub(crate) use delay::Delay;
pub(crate) use noise::{ASPIRATION_GAIN, NoiseColour};
pub(crate) use phonation::{Glottis, tilt_pole, tilt_versine};
pub(crate) use pulse::{DELTA_RAMP, PulseCurve, PulseShape, flutter_deviation};
pub(crate) use resonator::{
    COUPLED, Filter, MOVING, Motion, Pole, RADIUS_OCTAVES, Role, STEADY, SWELLING, Tuning,
};
pub(crate) use response::{Probe, Resonator};

use crate::simd::VoiceVector;
use bank::add_up;
use chain::FilterChains;
use control::Block;
use frication::Frication;
use phonation::Phonation;
use tract::Tract;

/// The pressure of 0 dB SPL, in pascals.
pub(crate) const REFERENCE_PA: f64 = 2e-5;
/// One decibel as a power of two.
pub(crate) const OCTAVES_PER_DB: f64 = std::f64::consts::LOG2_10 / 20.0;

/// Where in the signal path a filter sits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Cascade,
    /// In parallel, fed the source.
    Direct,
    /// In parallel, fed the slope of the source.
    Sloped,
    /// Beside the cascade, fed the same slope.
    Higher,
    Frication,
}

impl Place {
    pub const ALL: [Self; 5] =
        [Self::Cascade, Self::Direct, Self::Sloped, Self::Higher, Self::Frication];
}

/// A voice, or one in each element, rendered in blocks of `N` samples.
pub(crate) struct Path<V: VoiceVector, C, const N: usize> {
    pub phonation: Phonation<V, C>,
    pub tract: Tract<V, C, N>,
    pub frication: Frication<V, C, N>,
    /// The only element that is listened to, if there is one. The others are then left wrong.
    pub single_voice: Option<usize>,
    zero: V,
}

/// One of the paths that are rendered together. They have the same filters and parts switched on.
pub(crate) struct Member<'a, V: VoiceVector, C, const N: usize> {
    pub path: &'a mut Path<V, C, N>,
    pub glottis: &'a Glottis<V, N>,
    pub out: &'a mut [V; N],
}

impl<V: VoiceVector, C: Control<V>, const N: usize> Path<V, C, N> {
    /// A silent path with no filters. `zero` is a value of the number type.
    pub fn new(zero: V) -> Self {
        Self {
            phonation: Phonation::new(zero),
            tract: Tract::new(zero),
            frication: Frication::new(zero),
            single_voice: None,
            zero,
        }
    }

    #[inline(always)]
    pub fn filters(&mut self, place: Place) -> &mut Vec<Filter<V, C>> {
        match place {
            Place::Cascade => &mut self.tract.cascade,
            Place::Direct => &mut self.tract.direct.filters,
            Place::Sloped => &mut self.tract.sloped.filters,
            Place::Higher => &mut self.tract.higher.filters,
            Place::Frication => &mut self.frication.bank.filters,
        }
    }

    /// Gives one element's noises a new start.
    pub fn seed(&mut self, element: usize, seeds: [u32; 2]) {
        V::seed_noise(&mut self.phonation.noise, element, seeds[0].max(1));
        V::seed_noise(&mut self.frication.noise, element, seeds[1].max(1));
    }

    /// Renders only the glottal source for `samples` of the current block.
    #[inline(always)]
    pub fn render_source(
        &mut self,
        glottis: &Glottis<V, N>,
        samples: Range<usize>,
        out: &mut [V; N],
    ) {
        let block = Block::new(self.zero, samples);
        match self.phonation.noisy {
            true => self.render_sources::<true, false>(glottis, block, out),
            false => self.render_sources::<false, false>(glottis, block, out),
        }
    }

    /// Renders `samples` of the current block, for one path or a team of one of the [`TEAM_SIZES`].
    /// The result does not depend on how a block is split.
    #[inline(always)]
    pub fn render(team: &mut [Member<V, C, N>], samples: Range<usize>) {
        let mut block = Block::new(team[0].path.zero, samples);
        block.single_voice = team[0].path.single_voice.filter(|_| team.len() == 1);
        for Member { path, glottis, out } in team.iter_mut() {
            // Each case gets a loop with no branches.
            match (path.phonation.noisy, path.frication.on) {
                (true, true) => path.render_sources::<true, true>(glottis, block, out),
                (true, false) => path.render_sources::<true, false>(glottis, block, out),
                (false, true) => path.render_sources::<false, true>(glottis, block, out),
                (false, false) => path.render_sources::<false, false>(glottis, block, out),
            }
        }
        Tract::render(team, block);
        if team[0].path.frication.on {
            let mut chains = FilterChains::new();
            for Member { path, out, .. } in team {
                chains.push(path.frication.feed(block, out));
            }
            add_up(&mut chains, block);
        }
    }

    /// Makes the glottal source and the frication noise in one loop, since each generator would
    /// otherwise spend most of its time waiting for itself.
    #[inline(always)]
    fn render_sources<const NOISY: bool, const FRICATING: bool>(
        &mut self,
        glottis: &Glottis<V, N>,
        block: Block<V, N>,
        out: &mut [V; N],
    ) {
        let (mut glottal, mut fricating) = (self.phonation.memory(), self.frication.memory());
        for tick in block {
            out[tick.index] = self.phonation.sample::<N, NOISY>(&mut glottal, tick, glottis);
            if FRICATING {
                self.frication.add_noise(&mut fricating, tick);
            }
        }
        self.phonation.remember(glottal);
        self.frication.remember(fricating);
    }

    /// Clears all that is remembered in the elements where `fresh` is positive.
    #[inline(always)]
    pub fn clear_elements(&mut self, fresh: V) {
        let zero = self.zero.splat(0.0);
        self.change_memory(
            Reach::Everything,
            #[inline(always)]
            |value| zero.if_below(fresh, zero, value),
        );
    }

    /// Clears the memory that is no larger than `floor`, or NaN. Done between blocks with a
    /// negligible floor, this keeps denormals out.
    #[inline(always)]
    pub fn clear_memory_below(&mut self, floor: V) {
        let zero = self.zero.splat(0.0);
        self.change_memory(
            Reach::Running,
            #[inline(always)]
            |value| floor.if_below(value.abs(), value, zero),
        );
    }

    #[inline(always)]
    fn change_memory(&mut self, reach: Reach, change: impl Fn(V) -> V) {
        self.phonation.change_memory(&change);
        self.tract.change_memory(reach, &change);
        self.frication.change_memory(reach, &change);
    }
}

/// The parts whose memory is changed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Everything,
    Running,
}

impl Reach {
    #[inline(always)]
    fn includes(self, is_running: bool) -> bool {
        is_running || self == Self::Everything
    }
}
