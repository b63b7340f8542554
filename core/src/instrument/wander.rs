//! Smooth randomness that is a function of a seed and the time.

/// A movement's RMS size, and how many new values it takes in a second.
pub(super) type Pace = (f32, f64);

/// Value noise: random points, joined by smoothsteps.
#[derive(Clone, Copy)]
pub(super) struct Wander {
    seed: u32,
    /// The last point that was passed, with its value and that of the next.
    point: f64,
    values: [f32; 2],
}

impl Wander {
    pub const fn new(seed: u32) -> Self {
        Self { seed: hash(seed), point: f64::MIN, values: [0.0; 2] }
    }

    #[inline]
    pub fn at(&mut self, (size, per_s): Pace, time_s: f64) -> f32 {
        let position = time_s * per_s + f64::from(self.seed >> 16) / 65_536.0;
        if !(0.0..1.0).contains(&(position - self.point)) {
            let point = position as i64;
            self.point = point as f64;
            self.values =
                [point, point + 1].map(|point| uniform(self.seed.wrapping_add(point as u32)));
        }
        let [from, to] = self.values;
        // Such a curve has an RMS of 0.5.
        2.0 * size * (from + smoothstep((position - self.point) as f32) * (to - from))
    }
}

pub(super) fn smoothstep(share: f32) -> f32 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// Mixes the bits of a counter, with the constants of MurmurHash3's finaliser.
pub(super) const fn hash(bits: u32) -> u32 {
    const fn fold(bits: u32, shift: u32) -> u32 {
        bits ^ (bits >> shift)
    }
    fold(fold(fold(bits, 16).wrapping_mul(0x85eb_ca6b), 13).wrapping_mul(0xc2b2_ae35), 16)
}

/// From -1 to 1.
pub(super) fn uniform(seed: u32) -> f32 {
    hash(seed).cast_signed() as f32 / 2_147_483_648.0
}
