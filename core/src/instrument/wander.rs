//! Smooth randomness that is a function of a seed and the time.

/// A movement's RMS size, and how many new values it takes in a second.
pub(super) type Pace = (f32, f64);

/// How many movements go on at once. They lie side by side, so that the loops become vector code.
pub(super) const WANDERS: usize = 8;

/// The paces of all, side by side.
pub(super) struct Paces {
    peaks: [f32; WANDERS],
    rates_hz: [f64; WANDERS],
}

impl Paces {
    pub const fn new(paces: [Pace; WANDERS]) -> Self {
        let (mut peaks, mut rates_hz, mut index) = ([0.0; WANDERS], [0.0; WANDERS], 0);
        while index < WANDERS {
            // A curve between -1 and 1 has an RMS of 0.5.
            peaks[index] = 2.0 * paces[index].0;
            rates_hz[index] = paces[index].1;
            index += 1;
        }
        Self { peaks, rates_hz }
    }
}

/// Value noise: random points, joined by smoothsteps.
#[derive(Clone, Copy)]
pub(super) struct Wanders {
    seeds: [u32; WANDERS],
    /// How far past a point each is at time 0.
    phases: [f64; WANDERS],
    /// The last point that was passed, its value, and that of the next.
    points: [f64; WANDERS],
    values: [[f32; WANDERS]; 2],
}

impl Wanders {
    pub const fn new(seed: u32) -> Self {
        let (mut seeds, mut phases, mut index) = ([0; WANDERS], [0.0; WANDERS], 0);
        while index < WANDERS {
            seeds[index] = hash(seed.wrapping_add(index as u32));
            phases[index] = (seeds[index] >> 16) as f64 / 65_536.0;
            index += 1;
        }
        Self { seeds, phases, points: [f64::MIN; _], values: [[0.0; _]; 2] }
    }

    /// Inlined, its loops would be split up for each value's use, and be vector code no more.
    #[inline(never)]
    pub fn at(&mut self, paces: &Paces, time_s: f64) -> [f32; WANDERS] {
        let position =
            |this: &Self, index: usize| time_s * paces.rates_hz[index] + this.phases[index];
        let (mut shares, mut passed) = ([0.0; WANDERS], 0u32);
        for (index, share) in shares.iter_mut().enumerate() {
            *share = (position(self, index) - self.points[index]) as f32;
            passed |= if (*share < 0.0) | (*share >= 1.0) { 1 << index } else { 0 };
        }
        while passed != 0 {
            let index = passed.trailing_zeros() as usize % WANDERS;
            shares[index] = self.move_to(index, position(self, index));
            passed &= passed - 1;
        }
        let ([from, to], mut values) = (&self.values, [0.0; WANDERS]);
        for (index, value) in values.iter_mut().enumerate() {
            let share = smoothstep_within(shares[index]);
            *value = paces.peaks[index] * (from[index] + share * (to[index] - from[index]));
        }
        values
    }

    /// Returns how far past its point the position is.
    fn move_to(&mut self, index: usize, position: f64) -> f32 {
        let point = position as i64;
        self.points[index] = point as f64;
        for (values, point) in self.values.iter_mut().zip(point..) {
            values[index] = uniform(self.seeds[index].wrapping_add(point as u32));
        }
        (position - point as f64) as f32
    }
}

pub(super) fn smoothstep(share: f32) -> f32 {
    smoothstep_within(share.clamp(0.0, 1.0))
}

fn smoothstep_within(share: f32) -> f32 {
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
