//! Smooth randomness that is a function of a seed and the time.

use fearless_simd::{f32x8, prelude::*, u32x8};

/// A movement's RMS size, and how many new values it takes in a second.
pub(crate) type Pace = (f32, f64);

/// How many movements go on at once. They lie side by side in a vector.
pub(crate) const WANDERS: usize = 8;

/// The way from one point to the next has this many bits, and so converts as a signed number.
const SHARE_BITS: u32 = 31;
const WHOLE_WAY: u32 = 1 << SHARE_BITS;

/// How far each movement has come at some time, if it began on a point.
pub(crate) struct Progress {
    peaks: [f32; WANDERS],
    points: [u32; WANDERS],
    shares: [u32; WANDERS],
}

impl Progress {
    pub fn new(paces: &[Pace; WANDERS], time_s: f64) -> Self {
        let places = paces.map(|(_, rate_hz)| (time_s * rate_hz * f64::from(WHOLE_WAY)) as i64);
        Self {
            // A curve between -1 and 1 has an RMS of 0.5.
            peaks: paces.map(|(size, _)| 2.0 * size),
            points: places.map(|place| (place >> SHARE_BITS) as u32),
            shares: places.map(|place| place as u32 % WHOLE_WAY),
        }
    }
}

/// Value noise: random points, joined by smoothsteps.
#[derive(Clone, Copy)]
pub(crate) struct ValueNoise {
    /// The high half of each also tells how far past a point it is at time 0.
    seeds: [u32; WANDERS],
    pub values: [f32; WANDERS],
}

impl ValueNoise {
    pub const fn new(seed: u32) -> Self {
        let (mut seeds, mut index) = ([0; WANDERS], 0);
        while index < WANDERS {
            seeds[index] = hash(seed.wrapping_add(index as u32));
            index += 1;
        }
        Self { seeds, values: [0.0; _] }
    }

    #[inline(always)]
    pub fn move_to<S: Simd>(&mut self, simd: S, progress: &Progress) {
        let seeds = u32x8::from_slice(simd, &self.seeds);
        let way = u32x8::from_slice(simd, &progress.shares) + (seeds >> 16 << (SHARE_BITS - 16));
        let point = seeds + u32x8::from_slice(simd, &progress.points) + (way >> SHARE_BITS);
        let (from, to) = (uniforms(point), uniforms(point + 1));
        let share = as_shares(way & (WHOLE_WAY - 1));
        let share = share * share * (share * -2.0 + 3.0);
        (f32x8::from_slice(simd, &progress.peaks) * (from + share * (to - from)))
            .store_slice(&mut self.values);
    }
}

/// The shifts and factors of MurmurHash3's finaliser.
const SHIFTS: [u32; 3] = [16, 13, 16];
const FACTORS: [u32; 2] = [0x85eb_ca6b, 0xc2b2_ae35];

/// Mixes the bits of a counter.
pub(crate) const fn hash(mut bits: u32) -> u32 {
    bits = (bits ^ (bits >> SHIFTS[0])).wrapping_mul(FACTORS[0]);
    bits = (bits ^ (bits >> SHIFTS[1])).wrapping_mul(FACTORS[1]);
    bits ^ (bits >> SHIFTS[2])
}

/// From -1 to 1.
pub(crate) fn uniform(seed: u32) -> f32 {
    hash(seed).cast_signed() as f32 / WHOLE_WAY as f32
}

/// The same for each element.
#[inline(always)]
fn uniforms<S: Simd>(mut bits: u32x8<S>) -> f32x8<S> {
    bits = (bits ^ (bits >> SHIFTS[0])) * FACTORS[0];
    bits = (bits ^ (bits >> SHIFTS[1])) * FACTORS[1];
    as_shares(bits ^ (bits >> SHIFTS[2]))
}

#[inline(always)]
fn as_shares<S: Simd>(bits: u32x8<S>) -> f32x8<S> {
    let numbers: f32x8<S> = bits.cast_signed().to_float();
    numbers * (WHOLE_WAY as f32).recip()
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::super::smoothing::smoothstep;
    use super::*;

    #[test]
    fn wanders_join_their_random_points_with_smoothsteps() {
        let paces = [1.5, 4.5, 45.0, 160.0, 55.0, 2.5, 2.0, 0.0].map(|rate_hz| (3.0, rate_hz));
        let mut value_noise = ValueNoise::new(77);
        for time_s in (0..3000).map(|step| f64::from(step).powi(2) / 750.0) {
            let progress = Progress::new(&paces, time_s);
            dispatch!(Level::new(), simd => value_noise.move_to(simd, &progress));
            for ((got, seed), (_, rate_hz)) in
                value_noise.values.iter().zip(value_noise.seeds).zip(paces)
            {
                let place = time_s * rate_hz + f64::from(seed >> 16) / 65_536.0;
                let [from, to] = [0, 1].map(|next| uniform(seed.wrapping_add(place as u32 + next)));
                let wanted = 6.0 * (from + smoothstep(place.fract() as f32) * (to - from));
                assert!((got - wanted).abs() < 2e-6, "{time_s} {rate_hz}");
            }
        }
    }
}
