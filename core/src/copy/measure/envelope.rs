//! The spectral envelope, read at the harmonics under a window of a few periods.

use realfft::num_complex::Complex32;

use super::history::Excerpt;
use super::spectrum::Transform;
use crate::simd::sum_of;

/// Points are worked on this many at a time.
pub(crate) const SIMD_WIDTH: usize = 16;
/// The most points that an envelope has.
pub(crate) const POINTS: usize = 5 * SIMD_WIDTH;
const HIGHEST_HZ: f32 = 18_000.0;
/// Points are no closer than this, plus this part of their frequency.
const FINEST_HZ: f32 = 60.0;
const FINEST_RATIO: f32 = 0.032;
/// Weights are even on the mel scale.
const MEL_CORNER_HZ: f32 = 700.0;

/// A value for each point.
pub(crate) type Row = [f32; POINTS];

/// Power densities at rising frequencies. Points past `count` are harmless and have no weight.
pub(crate) struct Envelope {
    pub count: usize,
    pub frequency_hz: Row,
    /// In full-scale power per hertz.
    pub density: Row,
    /// The stretch of spectrum that a point stands for; 0 for a point between two harmonics.
    pub width_hz: Row,
    /// How much a point counts in a fit, before its level and its kind are considered.
    pub weight: Row,
}

impl Envelope {
    const EMPTY: Self = Self {
        count: 0,
        frequency_hz: [1000.0; POINTS],
        density: [1.0; POINTS],
        width_hz: [0.0; POINTS],
        weight: [0.0; POINTS],
    };

    /// Points at the first multiples of a frequency.
    pub fn evenly(spacing_hz: f32, count: usize) -> Self {
        let mut points = Self::EMPTY;
        (1..=count).for_each(|number| points.add(number as f32 * spacing_hz, spacing_hz, 1.0));
        points
    }

    /// Lays out the points: on the harmonics where the ear resolves them, and sparser above.
    pub fn new(spacing_hz: f32, top_hz: f32) -> Self {
        let mut points = Self::EMPTY;
        let mut edge_hz = spacing_hz / 2.0;
        let weight_of = |width_hz: f32, centre_hz: f32| width_hz / (centre_hz + MEL_CORNER_HZ);
        if spacing_hz > 2.0 * FINEST_HZ {
            points.add(edge_hz, 0.0, weight_of(spacing_hz, spacing_hz));
        }
        while points.count + 2 <= POINTS {
            let wanted_hz = FINEST_HZ + FINEST_RATIO * edge_hz;
            let width_hz = wanted_hz.max(spacing_hz);
            let centre_hz = edge_hz + width_hz / 2.0;
            if centre_hz > top_hz {
                break;
            }
            let weight = weight_of(width_hz, centre_hz);
            points.add(centre_hz, width_hz, weight);
            edge_hz += width_hz;
            // Left free, a formant could grow without limit between the harmonics of a high voice.
            if spacing_hz > 2.0 * wanted_hz && edge_hz < top_hz {
                points.add(edge_hz, 0.0, weight);
            }
        }
        points
    }

    fn add(&mut self, frequency_hz: f32, width_hz: f32, weight: f32) {
        let index = self.count;
        self.frequency_hz[index] = frequency_hz;
        self.width_hz[index] = width_hz;
        self.weight[index] = weight;
        self.count = index + 1;
    }

    /// The count, rounded up to whole vectors.
    #[inline(always)]
    pub fn padded(&self) -> usize {
        self.count.next_multiple_of(SIMD_WIDTH).min(POINTS)
    }

    /// The highest point, or the top of a telephone's band if that is higher.
    pub fn top_hz(&self) -> f32 {
        self.frequency_hz[self.count.saturating_sub(1)].max(3500.0)
    }

    /// The power of a spectrum that has these densities at the points.
    #[inline(always)]
    pub fn integrate(&self, density: &Row) -> f32 {
        let mut powers = [0.0; POINTS];
        for (point, power) in powers.iter_mut().enumerate().take(self.count) {
            *power = density[point] * self.width_hz[point];
        }
        sum_of(&powers)
    }

    /// The power above a frequency.
    #[inline(always)]
    pub fn power_above(&self, lowest_hz: f32) -> f32 {
        let mut above = self.density;
        for (density, &hz) in above.iter_mut().zip(&self.frequency_hz) {
            *density = if hz > lowest_hz { *density } else { 0.0 };
        }
        self.integrate(&above)
    }
}

pub(crate) struct Reader {
    bins: Vec<Complex32>,
    /// The power below the lower edge of each bin.
    below: Vec<f64>,
}

impl Reader {
    pub fn new(transform: &Transform) -> Self {
        let bins = transform.make_bins();
        Self { below: vec![0.0; bins.len() + 1], bins }
    }

    /// The envelope of a sound whose harmonics are `spacing_hz` apart.
    pub fn read(
        &mut self,
        transform: &mut Transform,
        excerpt: Excerpt,
        spacing_hz: f32,
        reach_s: f32,
    ) -> Envelope {
        transform.apply(excerpt, reach_s, &mut self.bins);
        let mut sum = 0.0;
        let (fours, rest) = self.bins.as_chunks::<4>();
        // In fours, so that only every fourth addition waits for the total so far.
        for (below, bins) in self.below[1..].as_chunks_mut::<4>().0.iter_mut().zip(fours) {
            let [a, b, c, d] = bins.map(|bin| f64::from(bin.norm_sqr()));
            *below = [a, a + b, a + b + c, (a + b) + (c + d)].map(|part| sum + part);
            sum = below[3];
        }
        for (below, bin) in self.below[1 + 4 * fours.len()..].iter_mut().zip(rest) {
            sum += f64::from(bin.norm_sqr());
            *below = sum;
        }
        let below = |hz: f32| {
            let position = (hz / transform.bin_hz + 0.5).min(self.bins.len() as f32);
            let index = (position as u32 as usize).min(self.bins.len() - 1);
            let part = f64::from(position - index as u32 as f32);
            self.below[index] + part * (self.below[index + 1] - self.below[index])
        };
        let mut envelope = Envelope::new(spacing_hz, HIGHEST_HZ.min(0.49 * excerpt.rate_hz));
        // The floor is far under anything audible beside the rest, and keeps ratios finite.
        let floor = 1e-12 * sum as f32 + 1e-20;
        for point in 0..envelope.count {
            let (hz, width_hz) =
                (envelope.frequency_hz[point], envelope.width_hz[point].max(spacing_hz));
            let power = below(hz + width_hz / 2.0) - below(hz - width_hz / 2.0);
            envelope.density[point] = power as f32 / width_hz + floor;
        }
        envelope
    }
}
