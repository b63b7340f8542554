//! Draws one planned glottal pulse, a block at a time.
//!
//! The vectors run along time. All times are in samples from the start of the current block.

use super::BLOCK;
use super::edges::{EDGE, Edges, REACH, SPREAD, Share, taper};
use crate::lanes::{Lanes, Real};
use crate::signal::{DELTA_RAMP, PulseCurve, PulseShape};

/// A tail is cut after this many time constants, 95 dB down.
const TAIL_TIME_CONSTANTS: f64 = 11.0;

/// One block of one voice.
pub(super) struct Waveforms<R> {
    /// Edges that reach past the block wait in the extra samples.
    pub voice: [R; BLOCK + SPREAD],
    pub flow: [R; BLOCK],
    pub openness: [R; BLOCK],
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
    /// Brings the steepest slope to `height`, so that the level does not depend on the pitch.
    slope_gain: R,
    /// The same where the taper leaves a smooth part between the edges, and else 0.
    smooth_gain: R,
    tail_gain: R,
    per_delta_ramp: R,
    /// How many of the opening, closing and tail edges have been added.
    edges_done: u8,
}

impl<R: Real> Pulse<R> {
    /// `open_phase` is in samples.
    pub fn new(
        shape: &PulseShape,
        closing: f64,
        open_phase: f64,
        height: f64,
        steepest_slope: f64,
    ) -> Self {
        let (duration, slope_gain) = (shape.junction * open_phase, height / steepest_slope);
        // A tail much shorter than a sample holds next to nothing, and its gain could overflow.
        let tail = Some(TAIL_TIME_CONSTANTS * shape.collision_phase * open_phase)
            .filter(|&tail| tail > 1e-3);
        Self {
            curve: shape.curve(),
            closing,
            duration,
            tail: tail.unwrap_or(0.0),
            pace: R::from_f64(open_phase.recip()),
            height: R::from_f64(height),
            slope_gain: R::from_f64(slope_gain),
            smooth_gain: R::from_f64(if duration >= 2.0 * EDGE { slope_gain } else { 0.0 }),
            tail_gain: R::from_f64(-slope_gain / shape.collision_phase),
            per_delta_ramp: R::from_f64((DELTA_RAMP * duration).recip()),
            edges_done: 0,
        }
    }

    #[inline(always)]
    pub fn turn_block(&mut self, block: usize) {
        self.closing -= block as f64;
    }

    #[inline(always)]
    fn tail_slope<V: Lanes<Real = R>>(&self, since_closing: V) -> V {
        let after = since_closing * since_closing.broadcast(self.pace);
        self.curve.tail(after) * after.broadcast(self.tail_gain)
    }

    /// Adds this block's part of the pulse. Returns whether more is to come.
    #[inline(always)]
    pub fn render<V: Lanes<Real = R>>(
        &mut self,
        zero: V,
        edges: &Edges<R>,
        block: usize,
        out: &mut Waveforms<R>,
    ) -> bool {
        self.add_smooth_parts(zero, block, out);
        self.add_edges(zero, edges, block, out) || self.closing + self.tail > block as f64
    }

    #[inline(always)]
    fn add_smooth_parts<V: Lanes<Real = R>>(&self, zero: V, block: usize, out: &mut Waveforms<R>) {
        let (opening, one) = (self.closing - self.duration, zero.splat(1.0));
        let (from_opening, from_closing) =
            (zero.counting() - opening, zero.counting() - self.closing);
        for index in (0..block.min(BLOCK)).step_by(V::LEN) {
            let (first, last) = (index as f64, (index + V::LEN - 1) as f64);
            let (since_opening, since_closing) = (from_opening + first, from_closing + first);
            let mut voice = zero.load(&out.voice[index..]);
            if last > opening && first < self.closing {
                let depth = since_opening.min(-since_closing).max(zero);
                let u = (since_opening * zero.broadcast(self.pace)).min(one);
                let (flow, slope) = self.curve.open_phase(u);
                voice = (slope * zero.broadcast(self.smooth_gain))
                    .mul_add(taper(depth * EDGE.recip()), voice);
                let flow = zero.if_below(depth, flow * zero.broadcast(self.height), zero);
                (zero.load(&out.flow[index..]) + flow).store(&mut out.flow[index..]);
                let openness = (depth * zero.broadcast(self.per_delta_ramp)).min(one);
                zero.load(&out.openness[index..]).max(openness).store(&mut out.openness[index..]);
            }
            if self.tail > 0.0 && last > self.closing && first < self.closing + self.tail {
                let slope = self.tail_slope(since_closing.max(zero));
                voice = slope.mul_add(taper(since_closing * EDGE.recip()), voice);
            }
            voice.store(&mut out.voice[index..]);
        }
    }

    /// Adds the edges that reach into this block. Returns whether any is left.
    #[inline(always)]
    fn add_edges<V: Lanes<Real = R>>(
        &mut self,
        zero: V,
        edges: &Edges<R>,
        block: usize,
        out: &mut Waveforms<R>,
    ) -> bool {
        let (opening, length) = (self.closing - self.duration, EDGE.min(self.duration / 2.0));
        while self.edges_done < if self.tail > 0.0 { 3 } else { 2 } {
            let (start, length, share) = match (self.edges_done, length == EDGE) {
                (0, true) => (opening, length, Share::AfterCorner),
                (0, false) => (opening, length, Share::Whole),
                (1, true) => (self.closing - length, length, Share::BeforeCorner),
                (1, false) => (self.closing - length, length, Share::Whole),
                _ => (self.closing, EDGE, Share::AfterCorner),
            };
            if start >= (block + REACH - 1) as f64 {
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
                    let u = (time + (start - opening)) * zero.broadcast(self.pace);
                    self.curve.open_phase(u).1 * zero.broadcast(self.slope_gain)
                },
                &mut out.voice,
            );
            self.edges_done += 1;
        }
        false
    }
}
