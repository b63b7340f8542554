//! One live voice's glottal pulses: planned as they come, band-limited, and of steady level.
//!
//! All times are in samples from the start of the current block.

use arrayvec::ArrayVec;

use super::edges::REACH;
use super::pulse::{Pulse, PulseTemplate, Tools, WINDOW, Waveforms};
use super::targets::Targets;
use crate::params::Param;
use crate::signal::{PulseShape, flutter_deviation};
use crate::simd::{Real, Vector, rough_sine};

/// Flutter repeats after this long.
const FLUTTER_CYCLE_S: f64 = 10.0;
const LOWEST_PITCH_HZ: f64 = 4.0;
/// More than can overlap with the longest tail at the highest pitch.
const MAX_PULSES: usize = 16;

#[repr(C)]
pub(super) struct Larynx<R> {
    waveforms: Waveforms<R>,
    /// Where in the waveforms the current block starts.
    offset: usize,
    /// The last planned closure, before any delay by double pulsing.
    last_closure: f64,
    rests_until: f64,
    flutter_clock_s: f64,
    flutter_deviation: f64,
    last_was_delayed: bool,
    template: PulseTemplate,
    /// Those that reach past the waveforms.
    pulses: ArrayVec<Pulse<R>, MAX_PULSES>,
}

impl<R: Real> Larynx<R> {
    /// A larynx whose first pulse opens at once. Voices differ by where their flutter starts.
    pub fn new(flutter_clock_s: f64) -> Self {
        Self {
            waveforms: Waveforms::silent(),
            offset: 0,
            last_closure: f64::MIN,
            rests_until: 0.0,
            flutter_clock_s,
            flutter_deviation: 0.0,
            last_was_delayed: false,
            template: PulseTemplate::usual(),
            pulses: ArrayVec::new(),
        }
    }

    /// Lets no pulse sound before `time`.
    pub fn wait(&mut self, time: f64) {
        self.rests_until = time;
    }

    /// One of the waveforms, from the start of the block.
    #[inline(always)]
    pub fn block_of(&self, waveform: impl Fn(&Waveforms<R>) -> &[R]) -> &[R] {
        &waveform(&self.waveforms)[self.offset % WINDOW..]
    }

    /// Moves the clock on by one block.
    #[inline(always)]
    pub fn turn_block(&mut self, block: usize) {
        self.offset += block;
        self.last_closure -= block as f64;
        self.rests_until = (self.rests_until - block as f64).max(0.0);
    }

    /// Whether [`Self::draw`] has anything to do in this block.
    #[inline(always)]
    pub fn must_draw(&self, tiers: Tiers) -> bool {
        (self.offset == WINDOW) | self.next_pulse(tiers).is_some()
    }

    /// Completes the block's waveforms. `latest` is the last template that any voice made.
    #[inline(always)]
    pub fn draw<V: Vector<Real = R>>(
        &mut self,
        zero: V,
        (tools, latest): (&mut Tools<R>, &mut PulseTemplate),
        tiers: Tiers,
    ) {
        let mut drawn = self.pulses.len();
        if self.offset == WINDOW {
            self.waveforms.turn();
            self.pulses.iter_mut().for_each(Pulse::turn_window);
            (self.offset, drawn) = (0, 0);
        }
        loop {
            if drawn == self.pulses.len() {
                match self.next_pulse(tiers) {
                    Some(times) if !self.pulses.is_full() => self.commit(tiers, latest, times),
                    _ => return,
                }
            }
            if self.pulses[drawn].draw(zero, tools, &mut self.waveforms) {
                drawn += 1;
            } else {
                self.pulses.swap_pop(drawn);
            }
        }
    }

    /// The closure, period and open phase of the next pulse, if it reaches into this block. It takes
    /// the tiers as they are now.
    #[inline(always)]
    fn next_pulse(&self, tiers: Tiers) -> Option<[f64; 3]> {
        let Tiers { targets, voice, .. } = tiers;
        let flutter =
            1.0 + f64::from(targets.tiers[Param::Flutter].get(voice)) * self.flutter_deviation;
        let period = tiers.period_at(flutter);
        let open = period * f64::from(targets.tiers[Param::OpenPhase].get(voice));
        let (in_time, earliest) =
            (self.last_closure + period, self.rests_until + REACH as f64 + open);
        let closure = if in_time > earliest { in_time } else { earliest };
        (closure - open < (tiers.block + REACH) as f64).then_some([closure, period, open])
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
        let closing = closure + weakening * (period - open) + self.offset as u32 as f64;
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
