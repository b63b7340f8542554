//! One value for each voice.

use crate::simd::VoiceVector;

/// How many voices can sound at once.
pub const VOICES: usize = 32;

/// The indices of the voices with a bit in `mask`.
pub(crate) fn voices_in(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = mask.trailing_zeros() as usize;
        mask &= mask.wrapping_sub(1);
        (index < VOICES).then_some(index)
    })
}

/// Evaluates `$work` with a constant `$count` of first voices that takes in all of `$mask`.
macro_rules! for_first_voices {
    ($mask:expr, $count:ident => $work:expr) => {
        for_first_voices!($mask, $count => $work; 0..=4 => 4, 5..=16 => 16, _ => $crate::tiers::VOICES)
    };
    ($mask:expr, $count:ident => $work:expr; $($used:pat => $value:expr),+) => {
        match u32::BITS - $mask.leading_zeros() {
            $($used => {
                const $count: usize = $value;
                $work
            })+
        }
    };
}
pub(crate) use for_first_voices;

#[derive(Clone, Copy)]
// A shared value and its flag lie side by side, and so mostly in one cache line.
#[repr(C)]
pub(crate) struct Row {
    /// All voices take the first value, which saves writing the rest.
    shared: bool,
    values: [f32; VOICES],
}

impl Row {
    pub fn all(value: f32) -> Self {
        Self { values: [value; VOICES], shared: true }
    }

    pub fn share(&mut self, value: f32) {
        self.values[0] = value;
        self.shared = true;
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        if other.shared { self.share(other.values[0]) } else { *self = *other }
    }

    /// The values, to be set one by one. A voice that is not set may be left with an old value.
    pub fn each(&mut self) -> &mut [f32; VOICES] {
        self.shared = false;
        &mut self.values
    }

    pub fn get(&self, voice: usize) -> f32 {
        self.values[if self.shared { 0 } else { voice % VOICES }]
    }

    /// The values of the first `COUNT` voices.
    #[inline(always)]
    pub fn first<const COUNT: usize>(&self) -> [f32; COUNT] {
        if self.shared {
            [self.values[0]; COUNT]
        } else {
            std::array::from_fn(|voice| self.values[voice])
        }
    }

    /// [`Self::each`] for the first `COUNT` voices.
    #[inline(always)]
    pub fn first_mut<const COUNT: usize>(&mut self) -> &mut [f32; COUNT] {
        const { assert!(COUNT <= VOICES) };
        &mut self.each().as_chunks_mut().0[0]
    }

    #[inline(always)]
    pub fn load<V: VoiceVector>(&self, zero: V, first_voice: usize) -> V {
        if self.shared {
            zero.splat(self.values[0].into())
        } else {
            zero.load_f32(&self.values[first_voice..])
        }
    }
}
