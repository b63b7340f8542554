//! Voices that sing a copy at another pitch than the singer's: keys, and the harmony. Each gets the
//! level and the envelope that [`copy::shifted`] finds, as factors on the tiers that all share.

use crate::copy::{self, Sound, TRACT_FORMANTS};
use crate::grid::Bank;
use crate::instrument::voice::{BlockContext, Voice};
use crate::params::{HARMONIES, Param};
use crate::simd::vectorized;
use crate::tiers::{Row, TierValues, VOICES, for_first_voices, voices_in};

/// A fit is dear, so the notes take turns: one in this time, and all in the second if blocks allow.
const TURN_S: f32 = 0.004;
const ROUND_S: f32 = 0.012;
/// The time in which the factors of a voice that is no longer shifted return to 1.
const RETURN_S: f32 = 0.05;
/// The levels of the sources. A harmony has no consonants, which would be heard once for each voice.
const LEVELS: [Param; 4] = [
    Param::VoicingAmplitude,
    Param::BreathinessAmplitude,
    Param::AspirationAmplitude,
    Param::FricationAmplitude,
];

/// For each formant, on its frequency and bandwidth; then on each one's gain; then on the levels.
const FACTORS: usize = 2 * TRACT_FORMANTS.len() + LEVELS.len();
const GAINS: usize = TRACT_FORMANTS.len();
const FIRST_LEVEL: usize = 2 * TRACT_FORMANTS.len();

pub(crate) struct Shifts {
    /// Where the tiers keep each formant of a copy's tract.
    places: [Option<usize>; TRACT_FORMANTS.len()],
    wanted: [[f32; VOICES]; FACTORS],
    factors: [[f32; VOICES]; FACTORS],
    /// A bit for each voice that is shifted, and for each that has had its turn.
    shifted: u32,
    served: u32,
    /// For how much longer any factor may differ from 1.
    active_s: f32,
    until_turn_s: f32,
}

impl Shifts {
    pub fn new(tiers: &TierValues) -> Box<Self> {
        copy::prepare();
        Box::new(Self {
            places: TRACT_FORMANTS.map(|(bank, number)| tiers.find(bank, number)),
            wanted: [[1.0; _]; _],
            factors: [[1.0; _]; _],
            shifted: 0,
            served: 0,
            active_s: 0.0,
            until_turn_s: 0.0,
        })
    }

    pub fn reset(&mut self) {
        (self.shifted, self.served, self.active_s, self.until_turn_s) = (0, 0, 0.0, 0.0);
    }

    /// Moves the factors of the voices with a bit in `sounding` on. Returns whether [`Self::apply`]
    /// changes the tiers, or did so last time.
    pub fn update(
        &mut self,
        tiers: &TierValues,
        (voices, sounding): (&[Voice; VOICES], u32),
        context: &BlockContext,
        position: usize,
    ) -> bool {
        let mask = |is_picked: &dyn Fn(&Voice) -> bool| {
            voices_in(sounding)
                .fold(0, |mask, index| mask | u32::from(is_picked(&voices[index])) << index)
        };
        let (wanted, was_active) = (mask(&Voice::is_shifted), self.active_s > 0.0);
        if wanted == 0 && !was_active {
            return false;
        }
        self.active_s = if wanted == 0 { self.active_s - context.block_s } else { RETURN_S };
        if !was_active {
            (self.wanted, self.factors) = ([[1.0; _]; _], [[1.0; _]; _]);
        }
        let fresh = mask(&|voice| voice.fresh);
        for index in voices_in(fresh | std::mem::replace(&mut self.shifted, wanted) & !wanted) {
            (0..FACTORS).for_each(|row| self.wanted[row][index] = 1.0);
        }
        let mut due = wanted & fresh;
        if position == 0 {
            self.until_turn_s -= context.block_s;
            if self.until_turn_s <= 0.0 && wanted != 0 {
                self.served *= u32::from(wanted & !self.served != 0);
                due |= 1 << (wanted & !self.served).trailing_zeros();
                let notes = wanted.count_ones() as f32 / context.knobs.patch[Param::Unison];
                self.until_turn_s = TURN_S.min(ROUND_S / notes) - context.block_s / 2.0;
            }
        }
        while let Some(first) = voices_in(due).next() {
            let unison = wanted & mask(&|voice| voice.serial == voices[first].serial);
            self.fit(tiers, (&voices[first], first), unison, context);
            (self.served, due) = (self.served | unison, due & !unison);
        }
        let share = if position == 0 { context.smoothing } else { 0.0 };
        for_first_voices!(sounding, COUNT => vectorized(#[inline(always)] || {
            let shares: [f32; COUNT] = std::array::from_fn(|at| if fresh >> at & 1 == 1 { 1.0 } else { share });
            for (factors, wanted) in self.factors.iter_mut().zip(&self.wanted) {
                for (at, share) in shares.into_iter().enumerate() {
                    let gap = wanted[at] - factors[at];
                    factors[at] = if gap.abs() < 1e-6 { wanted[at] } else { factors[at] + share * gap };
                }
            }
        }));
        true
    }

    /// Sets the wanted factors of the voices of a `unison` by one of them.
    fn fit(
        &mut self,
        tiers: &TierValues,
        (voice, index): (&Voice, usize),
        unison: u32,
        context: &BlockContext,
    ) {
        let ratio =
            voice.harmony.map_or(1.0, |part| 100.0 / context.knobs[HARMONIES[part].tract_size]);
        let mut set = |row: usize, factor: f32| {
            let factor = if factor.is_finite() { factor } else { 1.0 };
            voices_in(unison).for_each(|index| self.wanted[row][index] = factor);
        };
        if voice.harmony.is_some() {
            (2..LEVELS.len()).for_each(|level| set(FIRST_LEVEL + level, 0.0));
        }
        let Some(pitch_hz) = voice.copied_pitch_hz else {
            let is_oral = |row: usize| TRACT_FORMANTS.get(row).is_some_and(|it| it.0 == Bank::Oral);
            return (0..FIRST_LEVEL + 2)
                .for_each(|row| set(row, if is_oral(row) { ratio } else { 1.0 }));
        };
        let sung = Sound::of_voice(tiers, &self.places, index, pitch_hz);
        if sung.voicing > 0.0 {
            let sound = copy::shifted(&sung, voice.pitch_hz, ratio);
            for (row, (new, old)) in sound.tract.iter().zip(&sung.tract).enumerate() {
                set(row, new.frequency_hz / old.frequency_hz);
                set(GAINS + row, new.gain / old.gain);
            }
            let gain = (sound.voicing / sung.voicing).sqrt();
            set(FIRST_LEVEL, gain);
            set(FIRST_LEVEL + 1, gain * (voice.pitch_hz / pitch_hz).sqrt() / ratio);
        }
    }

    #[inline(always)]
    pub fn apply(&self, sounding: u32, tiers: &mut TierValues) {
        if self.active_s <= 0.0 {
            return;
        }
        for_first_voices!(sounding, COUNT => {
            for (row, place) in self.places.iter().enumerate() {
                let Some(formant) = place.map(|place| &mut tiers.formants[place]) else { continue };
                scale::<COUNT>(&mut formant.frequency_hz, &self.factors[row]);
                scale::<COUNT>(&mut formant.bandwidth_hz, &self.factors[row]);
                scale::<COUNT>(&mut formant.gain, &self.factors[GAINS + row]);
            }
            for (level, factors) in LEVELS.into_iter().zip(&self.factors[FIRST_LEVEL..]) {
                scale::<COUNT>(&mut tiers[level], factors);
            }
        });
    }
}

/// Rows that stay shared cost the voices less.
#[inline(always)]
fn scale<const COUNT: usize>(row: &mut Row, factors: &[f32; VOICES]) {
    if factors[..COUNT].iter().fold(false, |any, &factor| any | (factor != 1.0)) {
        let values = row.first::<COUNT>();
        *row.first_mut::<COUNT>() = std::array::from_fn(|at| values[at] * factors[at]);
    }
}
