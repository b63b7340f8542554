//! The shape of one glottal pulse: `u^p - u^q`, then an exponential tail (Weenink 2009).

use std::f64::consts::LOG2_E;

use crate::simd::{Real, Vector};

/// Delta formants come and go over this part of the time that the glottis is open.
pub(crate) const DELTA_RAMP: f64 = 0.1;

/// The relative change of pitch at full flutter (Weenink 2009, at the depth that Praat renders).
/// `sine` takes its angle in cycles.
pub(crate) fn flutter_deviation(time_s: f64, sine: impl Fn(f64) -> f64) -> f64 {
    0.02 * [12.7, 7.1, 4.7].iter().map(|hz| sine(hz * time_s)).sum::<f64>()
}

/// A pulse with a peak of 1. Time `u` runs from 0 at the opening, in units of the open phase.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PulseShape {
    power1: f64,
    power2: f64,
    /// The tail's time constant; 0 for an abrupt closure.
    pub collision_phase: f64,
    /// Where the tail takes over, which counts as the closure.
    pub junction: f64,
    /// The flow there.
    pub junction_flow: f64,
    /// The two scaled powers whose difference that is.
    junction_terms: [f64; 2],
    scale: f64,
}

impl PulseShape {
    /// Needs `0 < power1 < power2` and `collision_phase >= 0`.
    pub fn new(power1: f64, power2: f64, collision_phase: f64) -> Self {
        let spread = power2 - power1;
        let log_peak = (power1 / power2).ln() / spread;
        let scale = (-power1 * log_peak).exp() * power2 / spread;
        let mut shape = Self {
            power1,
            power2,
            collision_phase,
            junction: 1.0,
            junction_flow: 0.0,
            junction_terms: [scale; 2],
            scale,
        };
        if collision_phase > 0.0 {
            let log_junction;
            (shape.junction, log_junction) = shape.find_junction(log_peak);
            shape.junction_terms =
                [power1, power2].map(|power| scale * (power * log_junction).exp());
            shape.junction_flow = shape.junction_terms[0] - shape.junction_terms[1];
        }
        shape
    }

    /// Whether it has these settings, which saves solving again.
    pub fn is(&self, power1: f64, power2: f64, collision_phase: f64) -> bool {
        (self.power1, self.power2, self.collision_phase) == (power1, power2, collision_phase)
    }

    /// Solves `slope = -flow / κ`, that is `u^(q-p) = (pκ + u) / (qκ + u)`, by Newton in `ln u`.
    /// Returns both.
    fn find_junction(&self, log_peak: f64) -> (f64, f64) {
        let (spread, kappa) = (self.power2 - self.power1, self.collision_phase);
        let (mut log_u, mut u) = (0.0, 1.0);
        for _ in 0..40 {
            let (above, below) = (self.power1 * kappa + u, self.power2 * kappa + u);
            let gradient = (1.0 - u * kappa / (above * below)).max(0.25);
            let step = (log_u - (above / below).ln() / spread) / gradient;
            log_u = (log_u - step).clamp(log_peak, 0.0);
            u = log_u.exp();
            // Convergence is quadratic, so the error left is far smaller than this step.
            if step.abs() < 1e-7 {
                break;
            }
        }
        (u, log_u)
    }

    /// The flow and its slope at `u`, between the opening and the junction.
    pub fn open_phase(&self, u: f64) -> (f64, f64) {
        self.curve::<f64>().open_phase(u)
    }

    #[inline(always)]
    pub fn curve<R: Real>(&self) -> PulseCurve<R> {
        let (power1, spread) = (R::from_f64(self.power1), R::from_f64(self.power2 - self.power1));
        PulseCurve {
            powers: match (power1.into(), spread.into()) {
                (3.0, 1.0) => Powers::Usual,
                (_, 1.0) => Powers::OneApart,
                _ => Powers::Other,
            },
            power1,
            power2: R::from_f64(self.power2),
            spread,
            scale: R::from_f64(self.scale),
            tail_octaves: R::from_f64(-LOG2_E / self.collision_phase),
            junction_flow: R::from_f64(self.junction_flow),
        }
    }

    /// The largest slope, rising or falling. Needs `power1 >= 1`.
    pub fn steepest_slope(&self) -> f64 {
        let (p, q) = (self.power1, self.power2);
        let inflection = (p * (p - 1.0) / (q * (q - 1.0))).powf((q - p).recip());
        let [lower, higher] = self.junction_terms;
        self.open_phase(inflection).1.max((q * higher - p * lower) / self.junction)
    }

    /// A time before which the slope stays under `slope`. Needs `power1 >= 1`.
    pub fn time_to_reach(&self, slope: f64) -> f64 {
        (slope / (self.scale * self.power1)).powf((self.power1 - 1.0).recip())
    }

    /// The shorter of the times in which the flow changes by a factor of e on each side of the
    /// junction.
    pub fn closing_time_constant(&self) -> f64 {
        let before = self.junction / self.power2;
        if self.collision_phase > 0.0 { before.min(self.collision_phase) } else { before }
    }

    /// How the slope and its derivatives jump at the junction.
    pub fn closing_jumps<const ORDERS: usize>(&self) -> [f64; ORDERS] {
        let (per_u, powers) = (self.junction.recip(), [self.power1, self.power2]);
        let decay = if self.collision_phase > 0.0 { -self.collision_phase.recip() } else { 0.0 };
        let (mut terms, mut tail) = (self.junction_terms, self.junction_flow);
        std::array::from_fn(|order| {
            terms = [0, 1].map(|term| terms[term] * ((powers[term] - order as f64) * per_u));
            tail *= decay;
            tail - (terms[0] - terms[1])
        })
    }
}

/// What decides how much work a sample is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Powers {
    /// 3 and 4, which need no logarithm.
    Usual,
    OneApart,
    Other,
}

/// A shape in the precision of the elements that will sample it.
#[derive(Clone, Copy)]
pub(crate) struct PulseCurve<R> {
    power1: R,
    power2: R,
    spread: R,
    powers: Powers,
    scale: R,
    tail_octaves: R,
    junction_flow: R,
}

impl<R: Real> PulseCurve<R> {
    /// Calls `work` with itself, compiled once for each kind of powers, so that no loop has to ask.
    #[inline(always)]
    pub fn specialised(self, work: impl FnOnce(Self)) {
        match self.powers {
            Powers::Usual => work(Self { powers: Powers::Usual, ..self }),
            Powers::OneApart => work(Self { powers: Powers::OneApart, ..self }),
            Powers::Other => work(Self { powers: Powers::Other, ..self }),
        }
    }

    /// The flow and its slope at `u`, between the opening and the junction.
    #[inline(always)]
    pub fn open_phase<V: Vector<Real = R>>(&self, u: V) -> (V, V) {
        self.open_phase_at(self.moment(u))
    }

    /// The first half of that work: `u`, kept above 0, and its logarithm if that is needed.
    #[inline(always)]
    pub fn moment<V: Vector<Real = R>>(&self, u: V) -> [V; 2] {
        let u = u.max(u.splat(1e-9));
        [u, if self.powers == Powers::Usual { u } else { u.quick_log2() }]
    }

    /// The second half.
    #[inline(always)]
    pub fn open_phase_at<V: Vector<Real = R>>(&self, [u, log_u]: [V; 2]) -> (V, V) {
        let power1 = u.broadcast(self.power1);
        let log_lower = log_u * (power1 - 1.0);
        let (lower, ratio) = match self.powers {
            Powers::Usual => (u * u, u),
            Powers::OneApart => (log_lower.quick_exp2(), u),
            Powers::Other => {
                (log_lower.quick_exp2(), (log_u * u.broadcast(self.spread)).quick_exp2())
            }
        };
        let lower = lower * u.broadcast(self.scale);
        (
            lower * u.less_product(ratio, u),
            lower * power1.less_product(ratio, u.broadcast(self.power2)),
        )
    }

    /// The flow at `after` past the junction. Its slope is `-flow / collision_phase`.
    #[inline(always)]
    pub fn tail<V: Vector<Real = R>>(&self, after: V) -> V {
        self.decay(after) * after.broadcast(self.junction_flow)
    }

    /// The part of the tail that is left after this time.
    #[inline(always)]
    pub fn decay<V: Vector<Real = R>>(&self, time: V) -> V {
        (time * time.broadcast(self.tail_octaves)).quick_exp2()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn peaks_at_one_and_joins_its_tail_smoothly() {
        for (p, q, kappa) in [(3.0, 4.0, 0.04), (1.0, 16.0, 0.5), (9.0, 9.1, 1e-4), (0.2, 0.3, 1.0)]
        {
            let shape = PulseShape::new(p, q, kappa);
            let (peak, slope) = shape.open_phase((p / q).powf(1.0 / (q - p)));
            assert!((peak - 1.0).abs() < 1e-9 && slope.abs() < 1e-9);
            let (flow, slope) = shape.open_phase(shape.junction);
            assert!((slope * kappa / flow + 1.0).abs() < 1e-6, "{p} {q} {kappa}");
        }
    }
}
