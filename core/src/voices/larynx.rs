//! One live voice's glottal pulses: planned as they come, band-limited, and of steady level.
//!
//! Here the vectors run along time. All times are in samples from the start of the current block.

use arrayvec::ArrayVec;

use super::BLOCK;
use super::edges::{EDGE, Edges, REACH, SPREAD, Share, taper};
use super::targets::Targets;
use crate::lanes::{Lanes, Real};
use crate::signal::{DELTA_RAMP, PulseShape, flutter_deviation};

const LOWEST_PITCH_HZ: f64 = 4.0;
/// A tail is cut after this many time constants, 95 dB down.
const TAIL_TIME_CONSTANTS: f64 = 11.0;
/// More than can overlap with the longest tail at the highest pitch.
const MOST_PULSES: usize = 16;

#[derive(Clone, Copy)]
struct Pulse {
    shape: PulseShape,
    opening: f64,
    closing: f64,
    /// The shape's time per sample.
    pace: f64,
    height: f64,
    /// Brings the steepest slope to `height`, so that the level does not depend on the pitch.
    slope_gain: f64,
    /// How many of the opening, closing and tail edges have been added.
    edges_done: u8,
}

/// One block of one voice.
pub(super) struct Waveforms<R> {
    /// Edges that reach past the block wait in the extra samples.
    pub voice: [R; BLOCK + SPREAD],
    pub flow: [R; BLOCK],
    pub openness: [R; BLOCK],
}

pub(super) struct Larynx<R> {
    pub waveforms: Waveforms<R>,
    pulses: ArrayVec<Pulse, MOST_PULSES>,
    shape: PulseShape,
    steepest_slope: f64,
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
            shape: PulseShape::new(3.0, 4.0, 0.0),
            steepest_slope: f64::NAN,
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
    pub fn turn_block(&mut self) {
        let Waveforms { voice, flow, openness } = &mut self.waveforms;
        voice.copy_within(BLOCK.., 0);
        voice[SPREAD..].fill(R::default());
        (*flow, *openness) = ([R::default(); BLOCK], [R::default(); BLOCK]);
        self.last_closure -= BLOCK as f64;
        self.rests_until = (self.rests_until - BLOCK as f64).max(0.0);
        for pulse in &mut self.pulses {
            pulse.opening -= BLOCK as f64;
            pulse.closing -= BLOCK as f64;
        }
    }

    /// Fills the block's waveforms.
    #[inline(always)]
    pub fn render<V: Lanes<Real = R>>(&mut self, zero: V, edges: &Edges<R>, tiers: Tiers) {
        let mut index = 0;
        while index < self.pulses.len() || self.plan(tiers) {
            if self.pulses[index].render(zero, edges, &mut self.waveforms) {
                index += 1;
            } else {
                self.pulses.swap_pop(index);
            }
        }
    }

    /// Plans the next pulse if it reaches into this block. It takes the tiers as they are now.
    #[inline(always)]
    fn plan(&mut self, tiers: Tiers) -> bool {
        let Tiers { targets, voice, .. } = tiers;
        let flutter = 1.0 + f64::from(targets.flutter.get(voice)) * self.flutter_deviation;
        let period = tiers.period() / flutter;
        let open = period * f64::from(targets.open_phase.get(voice));
        let closure = (self.last_closure + period).max(self.rests_until + REACH as f64 + open);
        let due = closure - open < (BLOCK + REACH) as f64 && !self.pulses.is_full();
        if due {
            self.commit(tiers, closure, period, open);
        }
        due
    }

    fn commit(
        &mut self,
        Tiers { targets, voice, rate_hz }: Tiers,
        closure: f64,
        period: f64,
        open: f64,
    ) {
        let [power1, power2, collision_phase, double_pulsing] =
            [&targets.power1, &targets.power2, &targets.collision_phase, &targets.double_pulsing]
                .map(|row| f64::from(row.get(voice)));
        let changed = self.shape.change_to(power1, power2.max(power1 + 0.1), collision_phase);
        if changed || self.steepest_slope.is_nan() {
            self.steepest_slope = self.shape.steepest_slope();
        }
        self.last_was_delayed = double_pulsing > 0.0 && !self.last_was_delayed;
        let weakening = if self.last_was_delayed { double_pulsing } else { 0.0 };
        let closing = closure + weakening * (period - open);
        self.pulses.push(Pulse {
            shape: self.shape,
            opening: closing - self.shape.junction * open,
            closing,
            pace: open.recip(),
            height: 1.0 - weakening,
            slope_gain: (1.0 - weakening) / self.steepest_slope,
            edges_done: 0,
        });
        self.last_closure = closure;
        self.flutter_clock_s += period / rate_hz;
        if targets.flutter.get(voice) > 0.0 {
            self.flutter_deviation = flutter_deviation(self.flutter_clock_s);
        }
    }
}

/// Where a larynx reads its tiers.
#[derive(Clone, Copy)]
pub(super) struct Tiers<'a> {
    pub targets: &'a Targets,
    pub voice: usize,
    pub rate_hz: f64,
}

impl Tiers<'_> {
    #[inline(always)]
    pub fn period(&self) -> f64 {
        let pitch_hz = f64::from(self.targets.pitch_hz.get(self.voice));
        self.rate_hz / pitch_hz.max(LOWEST_PITCH_HZ).min(self.rate_hz / 2.0)
    }
}

impl Pulse {
    #[inline(always)]
    fn tail_slope<V: Lanes>(&self, since_closing: V) -> V {
        self.shape.tail(since_closing * self.pace) * (-self.slope_gain / self.shape.collision_phase)
    }

    /// Adds this block's part of the pulse. Returns whether more is to come.
    #[inline(always)]
    fn render<V: Lanes>(
        &mut self,
        zero: V,
        edges: &Edges<V::Real>,
        out: &mut Waveforms<V::Real>,
    ) -> bool {
        let duration = self.closing - self.opening;
        let tapered = duration >= 2.0 * EDGE;
        let tail = TAIL_TIME_CONSTANTS * self.shape.collision_phase / self.pace;
        let (smooth_gain, ramp) =
            (if tapered { self.slope_gain } else { 0.0 }, DELTA_RAMP * duration);

        for index in (0..BLOCK).step_by(V::LEN) {
            let (first, last) = (index as f64, (index + V::LEN - 1) as f64);
            let since_closing = zero.counting() + (first - self.closing);
            let mut voice = zero.load(&out.voice[index..]);
            if last > self.opening && first < self.closing {
                let since_opening = zero.counting() + (first - self.opening);
                let depth = since_opening.min(-since_closing).max(zero);
                let u = (since_opening * self.pace).min(zero.splat(1.0));
                let (flow, slope) = self.shape.open_phase(u);
                voice = (slope * smooth_gain).mul_add(taper(depth * EDGE.recip()), voice);
                let flow = zero.if_below(depth, flow * self.height, zero);
                (zero.load(&out.flow[index..]) + flow).store(&mut out.flow[index..]);
                let openness = (depth * ramp.recip()).min(zero.splat(1.0));
                zero.load(&out.openness[index..]).max(openness).store(&mut out.openness[index..]);
            }
            if tail > 0.0 && last > self.closing && first < self.closing + tail {
                let slope = self.tail_slope(since_closing.max(zero));
                voice = slope.mul_add(taper(since_closing * EDGE.recip()), voice);
            }
            voice.store(&mut out.voice[index..]);
        }

        let length = EDGE.min(duration / 2.0);
        let edge_count = if tail > 0.0 { 3 } else { 2 };
        while self.edges_done < edge_count {
            let (start, length, share) = match (self.edges_done, tapered) {
                (0, true) => (self.opening, length, Share::AfterCorner),
                (0, false) => (self.opening, length, Share::Whole),
                (1, true) => (self.closing - length, length, Share::BeforeCorner),
                (1, false) => (self.closing - length, length, Share::Whole),
                _ => (self.closing, EDGE, Share::AfterCorner),
            };
            if start >= (BLOCK + REACH - 1) as f64 {
                return true;
            }
            edges.add(
                zero,
                (start, length),
                share,
                #[inline(always)]
                |time: V| {
                    if self.edges_done == 2 {
                        return self.tail_slope(time);
                    }
                    let u = (time + (start - self.opening)) * self.pace;
                    self.shape.open_phase(u).1 * self.slope_gain
                },
                &mut out.voice,
            );
            self.edges_done += 1;
        }
        self.closing + tail > BLOCK as f64
    }
}
