//! One pass through a grid: sets the signal path's controls from the tiers, block by block.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use super::clock::{BLOCK, Clock, Values};
use super::delta::Nodes;
use super::flow::Flow;
use super::gains::{derivative_gain, peak, restoring_gain, steps};
use super::line::Powers;
use super::options::{Model, RenderOptions};
use super::pulses::Pulses;
use super::sampler::Sampler;
use super::tuner::Tuner;
use super::wiring::{Wire, wire};
use crate::grid::{Aspect, Bank, Grid, TierId};
use crate::signal::{
    ASPIRATION_GAIN, Filter, Glottis, Member, OCTAVES_PER_DB, Path, Place, REFERENCE_PA, Role,
    tilt_pole, tilt_versine,
};
use crate::simd::{Real, Vector, VoiceVector};

/// A tier in dB, read as a gain. An empty one leaves its control silent.
struct Level<'a> {
    decibels: Option<Sampler<'a>>,
    gain_at_0_db: f64,
}

impl Level<'_> {
    #[inline(always)]
    fn read<T: Vector<Real = f64>>(&mut self, zero: T, clock: &Clock, gains: &mut Values) {
        let Some(decibels) = self.decibels.as_mut().filter(|tier| !tier.repeats(clock)) else {
            return;
        };
        if let Some(octaves) = decibels.line(clock).map(|line| line.times(OCTAVES_PER_DB))
            && octaves.is_within(-Powers::<T>::REACH, Powers::<T>::REACH)
        {
            let mut powers = Powers::new(zero, octaves, self.gain_at_0_db);
            for vector in gains.chunks_exact_mut(T::LEN) {
                powers.next().store(vector);
            }
        } else {
            decibels.read(zero, clock, gains);
            for vector in gains.chunks_exact_mut(T::LEN) {
                ((zero.load(vector) * OCTAVES_PER_DB).exp2() * self.gain_at_0_db).store(vector);
            }
        }
    }
}

/// A performance in any number types.
pub(super) trait Perform: Send {
    fn clock(&self) -> Clock;
    fn render(&mut self, out: &mut Values);
}

/// A performance that is ready to start, and the gains of the flow's and the source's slopes.
pub(super) fn prepare<'a, T: Vector<Real = f64>, V: VoiceVector<Real = f64>>(
    zeros: (T, V),
    grid: &'a Grid,
    options: &RenderOptions,
) -> (Box<dyn Perform + 'a>, [f64; 2]) {
    let (mut flow_gain, mut slope_gain) = (1.0, 1.0);
    if options.flow_derivative {
        let (pulses, clock) =
            (Pulses::new(grid, options), Clock::new(grid, options.sample_rate_hz));
        flow_gain = zeros.0.run(
            #[inline(always)]
            || derivative_gain(zeros.0, pulses, clock),
        );
    }
    let mut performance = Performance::new(zeros, grid, options, flow_gain);
    if options.model == Model::Parallel {
        let mut dry_run = Performance::new(zeros, grid, options, flow_gain);
        slope_gain = zeros.0.run(
            #[inline(always)]
            || dry_run.measure_slope_gain(),
        );
        performance.path.tract.sloped.taps = [slope_gain, -slope_gain, 0.0, 0.0];
    }
    (performance, [flow_gain, slope_gain])
}

/// The vectors `T` run along time, and the signal path runs on single elements `V`. In this order,
/// the first fields start on cache lines.
#[repr(C, align(64))]
struct Performance<'a, T, V: VoiceVector> {
    scratch: [Values; 2],
    glottis: Glottis<V, BLOCK>,
    signal: [V; BLOCK],
    path: Path<V, Values, BLOCK>,
    flow: Flow<'a>,
    zeros: (T, V),
    clock: Clock,
    differentiate: bool,
    voicing: Level<'a>,
    aspiration: Level<'a>,
    tilt: Sampler<'a>,
    tilt_versine: f64,
    frication: Level<'a>,
    bypass: Level<'a>,
    /// Each with the place and index of its filter.
    tuners: Vec<(Place, usize, Tuner<'a>)>,
}

impl<'a, T: Vector<Real = f64>, V: VoiceVector<Real = f64>> Performance<'a, T, V> {
    fn new(
        zeros: (T, V),
        grid: &'a Grid,
        options: &RenderOptions,
        derivative_gain: f64,
    ) -> Box<Self> {
        let clock = Clock::new(grid, options.sample_rate_hz);
        let filled = |id| Some(options.tier(grid, id)).filter(|tier| !tier.is_empty());
        let level =
            |id, gain_at_0_db| Level { decibels: filled(id).map(Sampler::of_tier), gain_at_0_db };
        let mut performance = Box::new(Self {
            flow: Flow::new(Pulses::new(grid, options), &clock),
            clock,
            differentiate: options.flow_derivative,
            voicing: level(TierId::VoicingAmplitude, REFERENCE_PA * derivative_gain),
            aspiration: level(TierId::AspirationAmplitude, REFERENCE_PA * ASPIRATION_GAIN),
            tilt: Sampler::of_tier(options.tier(grid, TierId::SpectralTilt)),
            tilt_versine: tilt_versine(clock.rate_hz),
            frication: level(TierId::FricationAmplitude, REFERENCE_PA),
            bypass: level(TierId::FricationBypass, 1.0),
            tuners: Vec::new(),
            scratch: [[0.0; BLOCK]; 2],
            glottis: Glottis::closed(zeros.1),
            signal: [zeros.1; BLOCK],
            path: Path::new(zeros.1),
            zeros,
        });

        let path = &mut performance.path;
        let mut seeds = Xoshiro256PlusPlus::seed_from_u64(options.seed);
        path.seed(0, [seeds.next_u32(), seeds.next_u32()]);
        // Each pulse carries its own breathiness level.
        path.phonation.breathiness = [1.0; BLOCK];
        path.phonation.noisy =
            filled(TierId::BreathinessAmplitude).or(filled(TierId::AspirationAmplitude)).is_some();
        path.tract.cascade_gain = (options.model == Model::Cascade).then_some([1.0; BLOCK]);
        path.tract.parallel_on = options.model == Model::Parallel;
        path.frication.on = filled(TierId::FricationAmplitude).is_some();
        for wire in wire(grid, options) {
            performance.connect(grid, options, wire);
        }
        performance
    }

    fn connect(&mut self, grid: &'a Grid, options: &RenderOptions, wire: Wire) {
        let role = match wire.formant {
            Some((Bank::NasalAnti | Bank::TrachealAnti, _)) => Role::Antiformant,
            _ => Role::Formant,
        };
        let filters = self.path.filters(wire.place);
        filters.push(Filter::new(self.zeros.1, role));
        let Some((bank, number)) = wire.formant else { return };
        let sampler = |aspect| {
            let tier = grid.tier(TierId::Formant(bank, aspect, number));
            let delta = options.tier(grid, TierId::Formant(Bank::Delta, aspect, number));
            if bank == Bank::Oral && !delta.is_empty() {
                Sampler::new(Nodes::new(tier, delta, Pulses::new(grid, options), grid.end_s))
            } else {
                Sampler::of_tier(tier)
            }
        };
        let shape = [Aspect::Frequency, Aspect::Bandwidth].map(sampler);
        let amplitude = (wire.place != Place::Cascade).then(|| sampler(Aspect::Amplitude));
        self.tuners.push((
            wire.place,
            filters.len() - 1,
            Tuner::new(role, shape, amplitude, wire.sign),
        ));
    }

    #[inline(always)]
    fn prepare_source(&mut self) {
        let ((zero, single), clock) = (self.zeros, &self.clock);
        let phonation = &mut self.path.phonation;
        self.flow.sample(zero, clock);
        let voice = match self.differentiate {
            true => &steps(self.flow.before, &self.flow.samples),
            false => &self.flow.samples,
        };
        for (index, (&voice, &flow)) in voice.iter().zip(&self.flow.breath).enumerate() {
            self.glottis.voice[index] = single.broadcast(voice);
            self.glottis.flow[index] = single.broadcast(flow);
        }
        self.voicing.read(zero, clock, &mut phonation.voicing);
        self.aspiration.read(zero, clock, &mut phonation.aspiration);
        if !self.tilt.repeats(clock) {
            self.tilt.read(zero, clock, &mut phonation.tilt_pole);
            for vector in phonation.tilt_pole.chunks_exact_mut(T::LEN) {
                tilt_pole(zero.load(vector), self.tilt_versine).store(vector);
            }
        }
    }

    /// Hands over the block that has been rendered, and moves on to the next.
    #[inline(always)]
    fn finish_block(&mut self, out: &mut Values) {
        for (out, sample) in out.iter_mut().zip(&self.signal) {
            *out = sample.elements()[0];
        }
        self.path.clear_memory_below(self.zeros.1.splat(f64::NEGLIGIBLE));
        self.clock.advance();
    }

    /// Plays the source to its end, and returns its peak over its largest step.
    #[inline(always)]
    fn measure_slope_gain(&mut self) -> f64 {
        let (mut highest, mut steepest, mut source) = (0.0f64, 0.0f64, [0.0; BLOCK]);
        while let length @ 1.. = self.clock.len() {
            let before = source[BLOCK - 1];
            self.prepare_source();
            self.path.render_source(&self.glottis, 0..BLOCK, &mut self.signal);
            self.finish_block(&mut source);
            highest = highest.max(peak(self.zeros.0, &source[..length]));
            steepest = steepest.max(peak(self.zeros.0, &steps(before, &source)[..length]));
        }
        restoring_gain(highest, steepest)
    }
}

impl<T: Vector<Real = f64>, V: VoiceVector<Real = f64>> Perform for Performance<'_, T, V> {
    fn clock(&self) -> Clock {
        self.clock
    }

    fn render(&mut self, out: &mut Values) {
        let zero = self.zeros.0;
        zero.run(
            #[inline(always)]
            || {
                self.prepare_source();
                self.frication.read(zero, &self.clock, &mut self.path.frication.level);
                self.bypass.read(zero, &self.clock, &mut self.path.frication.bypass);
                for (place, index, tuner) in &mut self.tuners {
                    let tuning = &mut self.path.filters(*place)[*index].tuning;
                    tuner.tune(zero, &self.clock, &mut self.scratch, tuning);
                }
                let Self { path, glottis, signal, .. } = self;
                Path::render(&mut [Member { path, glottis, out: signal }], 0..BLOCK);
                self.finish_block(out);
            },
        );
    }
}
