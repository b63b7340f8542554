//! One live voice's glottal pulses: planned as they come, band-limited, and of steady level.
//!
//! Here the vectors run along time. All times are in samples from the start of the current block.

use arrayvec::ArrayVec;

use super::BLOCK;
use super::edges::{REACH, SPREAD};
use super::pulse::{BandLimiters, Pulse, PulseTemplate, Waveforms};
use super::targets::Targets;
use crate::params::Param;
use crate::signal::{PulseShape, flutter_deviation};
use crate::simd::{Real, Vector, rough_sine};

/// Flutter repeats after this long.
const FLUTTER_CYCLE_S: f64 = 10.0;
const LOWEST_PITCH_HZ: f64 = 4.0;
/// More than can overlap with the longest tail at the highest pitch.
const MOST_PULSES: usize = 16;

pub(super) struct Larynx<R> {
    pub waveforms: Waveforms<R>,
    pulses: ArrayVec<Pulse<R>, MOST_PULSES>,
    template: PulseTemplate,
    /// The last planned closure, before any delay by double pulsing.
    last_closure: f64,
    rests_until: f64,
    last_was_delayed: bool,
    flutter_clock_s: f64,
    flutter_deviation: f64,
}

impl<R: Real> Larynx<R> {
    /// A larynx whose first pulse opens at once. Voices differ by where their flutter starts.
    pub fn new(flutter_clock_s: f64) -> Self {
        let silent = R::default();
        Self {
            waveforms: Waveforms { voice: [silent; _], flow: [silent; _], openness: [silent; _] },
            pulses: ArrayVec::new(),
            template: PulseTemplate::usual(),
            last_closure: f64::MIN,
            rests_until: 0.0,
            last_was_delayed: false,
            flutter_clock_s,
            flutter_deviation: 0.0,
        }
    }

    /// Lets no pulse sound before `time`.
    pub fn wait(&mut self, time: f64) {
        self.rests_until = time;
    }

    /// Moves the clock on by one block.
    #[inline(always)]
    pub fn turn_block(&mut self, block: usize) {
        let Waveforms { voice, flow, openness } = &mut self.waveforms;
        voice.copy_within(block..block + SPREAD, 0);
        voice[SPREAD..].fill(R::default());
        *flow = [R::default(); BLOCK];
        *openness = [R::default(); BLOCK];
        self.last_closure -= block as f64;
        self.rests_until = (self.rests_until - block as f64).max(0.0);
        self.pulses.iter_mut().for_each(|pulse| pulse.turn_block(block));
    }

    /// Fills the block's waveforms. `latest` is the last template that any voice made.
    #[inline(always)]
    pub fn render<V: Vector<Real = R>>(
        &mut self,
        zero: V,
        (limiters, latest): (&BandLimiters<R>, &mut PulseTemplate),
        tiers: Tiers,
    ) {
        let mut index = 0;
        while index < self.pulses.len() || self.plan(tiers, latest) {
            if self.pulses[index].render(zero, limiters, tiers.block, &mut self.waveforms) {
                index += 1;
            } else {
                self.pulses.swap_pop(index);
            }
        }
    }

    /// Plans the next pulse if it reaches into this block. It takes the tiers as they are now.
    #[inline(always)]
    fn plan(&mut self, tiers: Tiers, latest: &mut PulseTemplate) -> bool {
        let Tiers { targets, voice, .. } = tiers;
        let flutter =
            1.0 + f64::from(targets.tiers[Param::Flutter].get(voice)) * self.flutter_deviation;
        let period = tiers.period_at(flutter);
        let open = period * f64::from(targets.tiers[Param::OpenPhase].get(voice));
        let closure = (self.last_closure + period).max(self.rests_until + REACH as f64 + open);
        let due = closure - open < (tiers.block + REACH) as f64 && !self.pulses.is_full();
        if due {
            self.commit(tiers, latest, [closure, period, open]);
        }
        due
    }

    fn commit(
        &mut self,
        Tiers { targets, voice, rate_hz, .. }: Tiers,
        latest: &mut PulseTemplate,
        [closure, period, open]: [f64; 3],
    ) {
        let [power1, power2, collision_phase, double_pulsing] =
            [Param::Power1, Param::Power2, Param::CollisionPhase, Param::DoublePulsing]
                .map(|tier| f64::from(targets.tiers[tier].get(voice)));
        let power2 = power2.max(power1 + 0.1);
        if !self.template.shape.is(power1, power2, collision_phase) {
            if !latest.shape.is(power1, power2, collision_phase) {
                *latest = PulseTemplate::new(PulseShape::new(power1, power2, collision_phase));
            }
            self.template = *latest;
        }
        self.last_was_delayed = double_pulsing > 0.0 && !self.last_was_delayed;
        let weakening = if self.last_was_delayed { double_pulsing } else { 0.0 };
        let closing = closure + weakening * (period - open);
        self.pulses.push(Pulse::new(&self.template, closing, open, 1.0 - weakening));
        self.last_closure = closure;
        self.flutter_clock_s += period / rate_hz;
        if self.flutter_clock_s >= FLUTTER_CYCLE_S {
            self.flutter_clock_s -= FLUTTER_CYCLE_S;
        }
        if targets.tiers[Param::Flutter].get(voice) > 0.0 {
            let sine = |cycles: f64| rough_sine((cycles - f64::from(cycles as u32)) as f32).into();
            self.flutter_deviation = flutter_deviation(self.flutter_clock_s, sine);
        }
    }
}

/// Where a larynx reads its tiers.
#[derive(Clone, Copy)]
pub(super) struct Tiers<'a> {
    pub targets: &'a Targets,
    pub voice: usize,
    pub rate_hz: f64,
    pub block: usize,
}

impl Tiers<'_> {
    /// The period at `factor` times the pitch.
    #[inline(always)]
    pub fn period_at(&self, factor: f64) -> f64 {
        let pitch_hz = f64::from(self.targets.pitch_hz.get(self.voice)) * factor;
        self.rate_hz / pitch_hz.max(LOWEST_PITCH_HZ).min(self.rate_hz / 2.0)
    }
}
