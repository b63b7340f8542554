//! Draws one planned glottal pulse, a window at a time.
//!
//! The vectors run along time. All times are in samples from the start of the current window.

use std::hint::cold_path;
use std::ops::Range;

use super::BLOCK;
use super::blep::{Blep, ORDERS, SHORTEST_TIME_CONSTANT};
use super::edges::{EDGE, Edges, REACH, SPREAD, Share, taper};
use crate::signal::{DELTA_RAMP, PulseCurve, PulseShape};
use crate::simd::{Real, Vector};

/// Pulses are drawn this far ahead. In a single block most of the time would go into starting loops.
pub(super) const WINDOW: usize = 4 * BLOCK;
/// A tail is cut after this many time constants, 95 dB down.
const TAIL_TIME_CONSTANTS: f64 = 11.0;
/// An opening that is below this one sample later aliases at under -95 dB, and is left as it is.
const GENTLE_OPENING: f64 = 3e-3;

/// What all voices draw with.
#[repr(C, align(64))]
pub(super) struct Tools<R> {
    /// Each sample's [`PulseCurve::moment`], between the two passes over an open phase.
    moments: [[R; WINDOW]; 2],
    /// The two ways to band-limit a corner.
    blep: Blep<R>,
    edges: Edges<R>,
}

impl<R: Real> Tools<R> {
    pub fn new() -> Self {
        Self { moments: [[R::default(); _]; _], blep: Blep::new(), edges: Edges::new() }
    }
}

/// One window of one voice.
#[repr(C, align(64))]
pub(super) struct Waveforms<R> {
    /// Corners that reach past the window wait in the extra samples.
    pub voice: [R; WINDOW + SPREAD],
    pub flow: [R; WINDOW],
    pub openness: [R; WINDOW],
}

impl<R: Real> Waveforms<R> {
    pub fn silent() -> Self {
        let silent = R::default();
        Self { voice: [silent; _], flow: [silent; _], openness: [silent; _] }
    }

    /// Moves on to the next window.
    #[inline(always)]
    pub fn turn(&mut self) {
        self.voice.copy_within(WINDOW.., 0);
        self.voice[SPREAD..].fill(R::default());
        self.flow.fill(R::default());
        self.openness.fill(R::default());
    }
}

/// A shape, with what all its pulses share.
#[derive(Clone, Copy)]
pub(super) struct PulseTemplate {
    pub shape: PulseShape,
    /// Brings the steepest slope to 1, so that the level does not depend on the pitch.
    slope_gain: f64,
    /// The same for the flow in the tail.
    tail_gain: f64,
    /// How the slope and its derivatives jump at the closure, in the shape's own time.
    jumps: [f64; ORDERS],
    /// The shortest open phases, in samples, at which each corner is gentle.
    gentle_opening: f64,
    gentle_closing: f64,
}

impl PulseTemplate {
    pub fn usual() -> Self {
        Self::new(PulseShape::new(3.0, 4.0, 0.0))
    }

    pub fn new(shape: PulseShape) -> Self {
        let slope_gain = shape.steepest_slope().recip();
        Self {
            shape,
            slope_gain,
            tail_gain: -slope_gain / shape.collision_phase,
            jumps: shape.closing_jumps(),
            gentle_opening: shape.time_to_reach(GENTLE_OPENING / slope_gain).recip(),
            gentle_closing: SHORTEST_TIME_CONSTANT / shape.closing_time_constant(),
        }
    }
}

/// What is still to be done about a pulse's corners.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Corner {
    Opening,
    Closing,
    Tail,
    None,
}

#[derive(Clone, Copy)]
pub(super) struct Pulse<R> {
    curve: PulseCurve<R>,
    closing: f64,
    /// From the opening to the closing, and from there to the end.
    duration: f64,
    tail: f64,
    /// The shape's time per sample.
    pace: R,
    height: R,
    slope_gain: R,
    /// The same where the tapers leave a smooth part between the edges, and else 0.
    smooth_gain: R,
    tail_gain: R,
    per_delta_ramp: R,
    opens_gently: bool,
    /// For a gentle closure, the jumps in samples' units. Any other is tapered on both sides.
    jumps: Option<[R; ORDERS]>,
    next_corner: Corner,
}

impl<R: Real> Pulse<R> {
    /// `open_phase` is in samples.
    #[inline(always)]
    pub fn new(template: &PulseTemplate, closing: f64, open_phase: f64, height: f64) -> Self {
        let (shape, pace) = (&template.shape, open_phase.recip());
        let (duration, slope_gain) = (shape.junction * open_phase, height * template.slope_gain);
        // A tail much shorter than a sample holds next to nothing, and its gain could overflow.
        let tail = Some(TAIL_TIME_CONSTANTS * shape.collision_phase * open_phase)
            .filter(|&tail| tail > 1e-3);
        let is_long = duration >= 2.0 * EDGE;
        let opens_gently = is_long && open_phase >= template.gentle_opening;
        let (mut jumps, mut scale) = ([R::default(); ORDERS], slope_gain);
        for (jump, own) in jumps.iter_mut().zip(template.jumps) {
            *jump = R::from_f64(own * scale);
            scale *= pace;
        }
        Self {
            curve: shape.curve(),
            closing,
            duration,
            tail: tail.unwrap_or(0.0),
            pace: R::from_f64(pace),
            height: R::from_f64(height),
            slope_gain: R::from_f64(slope_gain),
            smooth_gain: R::from_f64(if is_long { slope_gain } else { 0.0 }),
            tail_gain: R::from_f64(height * template.tail_gain),
            per_delta_ramp: R::from_f64((DELTA_RAMP * duration).recip()),
            opens_gently,
            jumps: (is_long && open_phase >= template.gentle_closing).then_some(jumps),
            next_corner: if opens_gently { Corner::Closing } else { Corner::Opening },
        }
    }

    #[inline(always)]
    pub fn turn_window(&mut self) {
        self.closing -= WINDOW as f64;
    }

    #[inline(always)]
    fn tail_slope<V: Vector<Real = R>>(&self, since_closing: V) -> V {
        let after = since_closing * since_closing.broadcast(self.pace);
        self.curve.tail(after) * after.broadcast(self.tail_gain)
    }

    /// Adds this window's part of the pulse. Returns whether more is to come.
    #[inline(always)]
    pub fn draw<V: Vector<Real = R>>(
        &mut self,
        zero: V,
        tools: &mut Tools<R>,
        out: &mut Waveforms<R>,
    ) -> bool {
        let opening = self.closing - self.duration;
        let [first_open, first_closed, end] =
            [opening, self.closing, self.closing + self.tail].map(first_after);
        if first_open < first_closed {
            self.curve.specialised(
                #[inline(always)]
                |curve| {
                    // In one loop, the exponentials would spend their time waiting for the logarithms.
                    let open = (curve, first_open..first_closed);
                    self.time_open_phase(zero, open.clone(), &mut tools.moments, out);
                    self.add_open_phase(zero, open, &tools.moments, out);
                },
            );
        }
        if first_closed < end {
            self.add_tail(zero, first_closed..end, out);
        }
        self.add_corners(zero, tools, out);
        self.next_corner != Corner::None || end == WINDOW
    }

    /// Fills `moments`, and draws the openness.
    #[inline(always)]
    fn time_open_phase<V: Vector<Real = R>>(
        &self,
        zero: V,
        (curve, samples): (PulseCurve<R>, Range<usize>),
        moments: &mut [[R; WINDOW]; 2],
        out: &mut Waveforms<R>,
    ) {
        let (opening, closing) =
            (zero.splat(self.closing - self.duration), zero.splat(self.closing));
        let (pace, one) = (zero.broadcast(self.pace), zero.splat(1.0));
        let per_delta_ramp = zero.broadcast(self.per_delta_ramp);
        for (index, position) in Vectors::over(zero, samples) {
            let since_opening = position - opening;
            let [u, log_u] = curve.moment((since_opening * pace).min(one));
            u.store(&mut moments[0][index..]);
            log_u.store(&mut moments[1][index..]);
            let openness = (since_opening.min(closing - position) * per_delta_ramp).min(one);
            zero.load(&out.openness[index..]).max(openness).store(&mut out.openness[index..]);
        }
    }

    #[inline(always)]
    fn add_open_phase<V: Vector<Real = R>>(
        &self,
        zero: V,
        (curve, samples): (PulseCurve<R>, Range<usize>),
        [us, log_us]: &[[R; WINDOW]; 2],
        out: &mut Waveforms<R>,
    ) {
        let (opening, end) = (self.closing - self.duration, zero.splat(samples.end as u32 as f64));
        let (gain, height) = (zero.broadcast(self.smooth_gain), zero.broadcast(self.height));
        // Between these samples nothing is tapered or cut off.
        let first_whole = if self.opens_gently { 0 } else { first_after(opening + EDGE) };
        let whole_end =
            if self.jumps.is_some() { samples.end } else { first_after(self.closing - EDGE) };
        for (index, _) in Vectors::over(zero, samples) {
            let moment = [zero.load(&us[index..]), zero.load(&log_us[index..])];
            let (mut flow, mut slope) = curve.open_phase_at(moment);
            if index < first_whole || index + V::LEN > whole_end {
                cold_path();
                let position = zero.counting() + f64::from(index as i32);
                if !self.opens_gently {
                    slope = slope * taper((position - opening) * EDGE.recip());
                }
                if self.jumps.is_none() {
                    slope = slope * taper((zero.splat(self.closing) - position) * EDGE.recip());
                }
                (flow, slope) =
                    (position.if_below(end, flow, zero), position.if_below(end, slope, zero));
            }
            slope.mul_add(gain, zero.load(&out.voice[index..])).store(&mut out.voice[index..]);
            flow.mul_add(height, zero.load(&out.flow[index..])).store(&mut out.flow[index..]);
        }
    }

    #[inline(always)]
    fn add_tail<V: Vector<Real = R>>(
        &self,
        zero: V,
        samples: Range<usize>,
        out: &mut Waveforms<R>,
    ) {
        let (closing, start) = (zero.splat(self.closing), zero.splat(samples.start as u32 as f64));
        let first_whole = samples.start + if self.jumps.is_none() { EDGE as usize } else { 0 };
        let decay = self.curve.decay(zero.broadcast(self.pace) * V::LEN as f64);
        let mut whole = zero;
        for (index, position) in Vectors::over(zero, samples) {
            // Once a vector lies wholly in the plain tail, each is a multiple of the last.
            whole = whole * decay;
            let mut slope = whole;
            if index < first_whole + V::LEN {
                let since_closing = (position - closing).max(zero);
                whole = self.tail_slope(since_closing);
                slope = position.if_below(start, zero, whole);
                if self.jumps.is_none() {
                    slope = slope * taper(since_closing * EDGE.recip());
                }
            }
            (zero.load(&out.voice[index..]) + slope).store(&mut out.voice[index..]);
        }
    }

    /// Band-limits the corners that reach into this window.
    #[inline(always)]
    fn add_corners<V: Vector<Real = R>>(
        &mut self,
        zero: V,
        tools: &Tools<R>,
        out: &mut Waveforms<R>,
    ) {
        let (opening, horizon) = (self.closing - self.duration, (WINDOW + REACH - 1) as f64);
        let length = EDGE.min(self.duration / 2.0);
        let part = |share| if length == EDGE { share } else { Share::Whole };
        loop {
            let corner = self.next_corner;
            let (span, share, next) = match (corner, &self.jumps) {
                (Corner::None, _) => return,
                (Corner::Opening, _) => {
                    ((opening, length), part(Share::AfterCorner), Corner::Closing)
                }
                (_, Some(jumps)) => {
                    if self.closing < horizon {
                        tools.blep.add(zero, self.closing, jumps, &mut out.voice);
                        self.next_corner = Corner::None;
                    }
                    return;
                }
                (Corner::Closing, None) => {
                    let next = if self.tail > 0.0 { Corner::Tail } else { Corner::None };
                    ((self.closing - length, length), part(Share::BeforeCorner), next)
                }
                (Corner::Tail, None) => ((self.closing, EDGE), Share::AfterCorner, Corner::None),
            };
            if span.0 >= horizon {
                return;
            }
            tools.edges.add(
                zero,
                span,
                share,
                #[inline(always)]
                |time: V| {
                    if corner == Corner::Tail {
                        return self.tail_slope(time);
                    }
                    let u = (time + (span.0 - opening)) * zero.broadcast(self.pace);
                    self.curve.open_phase(u).1 * zero.broadcast(self.slope_gain)
                },
                &mut out.voice,
            );
            self.next_corner = next;
        }
    }
}

/// The first sample of a window that lies after `time`, or the window's length.
#[inline(always)]
fn first_after(time: f64) -> usize {
    // Adding 1 before the cast could round a time just short of a sample up to it.
    if time < 0.0 { 0 } else { (time as u32 as usize + 1).min(WINDOW) }
}

/// The index and the sample positions of each vector that holds any of some samples.
struct Vectors<V> {
    index: usize,
    positions: V,
    end: usize,
}

impl<V: Vector> Vectors<V> {
    #[inline(always)]
    fn over(zero: V, samples: Range<usize>) -> Self {
        let index = samples.start / V::LEN * V::LEN;
        let positions = zero.counting() + f64::from(index as i32);
        Self { index, positions, end: samples.end.min(WINDOW - V::LEN + 1) }
    }
}

impl<V: Vector> Iterator for Vectors<V> {
    type Item = (usize, V);

    #[inline(always)]
    fn next(&mut self) -> Option<(usize, V)> {
        let Self { index, positions, end } = *self;
        if index >= end {
            return None;
        }
        *self = Self { index: index + V::LEN, positions: positions + V::LEN as f64, end };
        Some((index, positions))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rustfft::num_complex::Complex64;

    use super::*;

    /// Up to 18 kHz at 48 kHz.
    const CYCLES_PER_SAMPLE: [f64; 7] = [0.003, 0.01, 0.03, 0.06, 0.12, 0.25, 0.375];

    fn drawn(
        tools: &mut Tools<f64>,
        template: &PulseTemplate,
        opening: f64,
        open: f64,
    ) -> Vec<f64> {
        let mut pulse = Pulse::new(template, opening + template.shape.junction * open, open, 1.0);
        let mut out = Waveforms::silent();
        let mut samples = Vec::new();
        for _ in 0..(5.0 * open) as usize / WINDOW + 3 {
            pulse.draw(0.0, tools, &mut out);
            samples.extend(&out.voice[..WINDOW]);
            out.turn();
            pulse.turn_window();
        }
        samples
    }

    /// The Fourier transform of the continuous pulse, with time in samples from its opening.
    fn exact(template: &PulseTemplate, open: f64, omega: f64) -> Complex64 {
        const STEPS: u32 = 20_000;
        let (shape, turn) = (&template.shape, Complex64::new(0.0, -omega * open));
        let step = shape.junction / f64::from(STEPS);
        let times = (0..STEPS).map(|index| (f64::from(index) + 0.5) * step);
        let body: Complex64 = times.map(|u| shape.open_phase(u).1 * (turn * u).exp() * step).sum();
        let tail = shape.junction_flow * (turn * shape.junction).exp();
        (body + tail / (turn * shape.collision_phase - 1.0)) * open * template.slope_gain
    }

    #[test]
    fn a_pulse_has_the_spectrum_of_its_shape_however_its_corners_are_treated() {
        let mut tools = Tools::new();
        let powers = [(1.0, 2.0), (1.5, 5.5), (2.5, 4.0), (3.0, 4.0), (9.0, 16.0), (2.0, 50.0)];
        for ((p, q), kappa) in
            powers.into_iter().flat_map(|pq| [0.0, 0.003, 0.03, 0.3].map(|k| (pq, k)))
        {
            let template = PulseTemplate::new(PulseShape::new(p, q, kappa));
            // Each method is at its worst where it takes over from the other.
            let opens = [
                template.gentle_opening,
                template.gentle_closing,
                0.99 * template.gentle_closing,
                20.0,
                300.0,
            ];
            for open in opens.into_iter().filter(|open| (10.0..600.0).contains(open)) {
                for omega in CYCLES_PER_SAMPLE.map(|cycles| TAU * cycles) {
                    let wanted = exact(&template, open, omega);
                    for opening in [8.0, 8.26, WINDOW as f64 - 23.5, WINDOW as f64 - 0.01] {
                        let samples = drawn(&mut tools, &template, opening, open);
                        let turned =
                            (0u32..).map(|n| Complex64::cis(omega * (opening - f64::from(n))));
                        let got: Complex64 = turned.zip(samples).map(|(turn, x)| turn * x).sum();
                        // Against the spectrum of an abrupt closure.
                        let error = (got - wanted).norm() * omega;
                        let tolerance = if open >= template.gentle_closing { 0.006 } else { 0.015 };
                        assert!(error < tolerance, "{error}: {p} {q} {kappa} {open} {omega}");
                    }
                }
            }
        }
    }
}
