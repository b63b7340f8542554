//! One pass through a grid: sets the signal path's controls from the tiers, block by block.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use super::clock::{BLOCK, Clock, Values};
use super::delta::Nodes;
use super::flow::Flow;
use super::gains::{peak, restoring_gain, steps};
use super::options::{Model, RenderOptions};
use super::pulses::Pulses;
use super::sampler::Sampler;
use super::tuner::Tuner;
use super::wiring::{Wire, wire};
use crate::grid::{Aspect, Bank, Grid, TierId};
use crate::lanes::{Lanes, Real};
use crate::signal::{
    ASPIRATION_GAIN, Filter, Glottis, OCTAVES_PER_DB, Path, Place, REFERENCE_PA, Role, tilt_pole,
    tilt_versine,
};

/// A tier in dB, read as a gain. An empty one leaves its control silent.
struct Level<'a> {
    decibels: Option<Sampler<'a>>,
    gain_at_0_db: f64,
}

impl Level<'_> {
    #[inline(always)]
    fn read<T: Lanes<Real = f64>>(&mut self, zero: T, clock: &Clock, gains: &mut Values) {
        if let Some(decibels) = self.decibels.as_mut().filter(|tier| !tier.repeats(clock)) {
            decibels.read(zero, clock, gains);
            for vector in gains.chunks_exact_mut(T::LEN) {
                ((zero.load(vector) * OCTAVES_PER_DB).exp2() * self.gain_at_0_db).store(vector);
            }
        }
    }
}

/// In this order `scratch` starts on a cache line.
#[repr(C, align(64))]
pub(super) struct Performance<'a> {
    scratch: [Values; 2],
    pub clock: Clock,
    flow: Flow<'a>,
    differentiate: bool,
    voicing: Level<'a>,
    aspiration: Level<'a>,
    tilt: Sampler<'a>,
    frication: Level<'a>,
    bypass: Level<'a>,
    /// Each with the place and index of its filter.
    tuners: Vec<(Place, usize, Tuner<'a>)>,
    glottis: Glottis<f64, BLOCK>,
    path: Path<f64, Values, BLOCK>,
}

impl<'a> Performance<'a> {
    pub fn new(grid: &'a Grid, options: &RenderOptions, derivative_gain: f64) -> Box<Self> {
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
            frication: level(TierId::FricationAmplitude, REFERENCE_PA),
            bypass: level(TierId::FricationBypass, 1.0),
            tuners: Vec::new(),
            scratch: [[0.0; BLOCK]; 2],
            glottis: Glottis::closed(0.0),
            path: Path::new(0.0),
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
        filters.push(Filter::new(0.0, role));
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

    /// Sets the gain of the source's slope in the parallel model.
    pub fn set_slope_gain(&mut self, gain: f64) {
        self.path.tract.sloped.taps = [gain, -gain, 0.0, 0.0];
    }

    #[inline(always)]
    fn prepare_source<T: Lanes<Real = f64>>(&mut self, zero: T) {
        let (clock, phonation) = (&self.clock, &mut self.path.phonation);
        self.flow.sample(zero, clock);
        self.glottis.voice = if self.differentiate {
            steps(self.flow.before, &self.flow.samples)
        } else {
            self.flow.samples
        };
        self.glottis.flow = self.flow.breath;
        self.voicing.read(zero, clock, &mut phonation.voicing);
        self.aspiration.read(zero, clock, &mut phonation.aspiration);
        if !self.tilt.repeats(clock) {
            self.tilt.read(zero, clock, &mut phonation.tilt_pole);
            let versine = tilt_versine(clock.rate_hz);
            for vector in phonation.tilt_pole.chunks_exact_mut(T::LEN) {
                tilt_pole(zero.load(vector), versine).store(vector);
            }
        }
    }

    /// Renders the next block. `zero` is the vector type that runs along time.
    #[inline(always)]
    pub fn render<T: Lanes<Real = f64>>(&mut self, zero: T, out: &mut Values) {
        self.prepare_source(zero);
        self.frication.read(zero, &self.clock, &mut self.path.frication.level);
        self.bypass.read(zero, &self.clock, &mut self.path.frication.bypass);
        for (place, index, tuner) in &mut self.tuners {
            let tuning = &mut self.path.filters(*place)[*index].tuning;
            tuner.tune(zero, &self.clock, &mut self.scratch, tuning);
        }
        self.path.render(&self.glottis, 0..BLOCK, out);
        self.path.clear_memory_below(f64::NEGLIGIBLE);
        self.clock.advance();
    }

    /// Plays the source to its end, and returns its peak over its largest step.
    #[inline(always)]
    pub fn measure_slope_gain<T: Lanes<Real = f64>>(&mut self, zero: T) -> f64 {
        let (mut highest, mut steepest, mut source) = (0.0f64, 0.0f64, [0.0; BLOCK]);
        while self.clock.len() > 0 {
            let before = source[BLOCK - 1];
            self.prepare_source(zero);
            self.path.render_source(&self.glottis, 0..BLOCK, &mut source);
            self.path.clear_memory_below(f64::NEGLIGIBLE);
            highest = highest.max(peak(zero, &source[..self.clock.len()]));
            steepest = steepest.max(peak(zero, &steps(before, &source)[..self.clock.len()]));
            self.clock.advance();
        }
        restoring_gain(highest, steepest)
    }
}
