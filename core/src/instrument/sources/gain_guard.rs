//! Holds the cascade's level down when its formants pile up.
//!
//! In series the gains of formants multiply: three on one frequency are some 60 dB louder than a
//! vowel. Vowels stay below the limit here, and keep Praat's level.

use arrayvec::ArrayVec;

use crate::grid::Bank;
use crate::signal::Resonator;
use crate::simd::vectorized;
use crate::tiers::FormantValues;
use crate::voices::block_length;

/// About 8 dB above an open vowel, in the units of [`GainGuard::power`].
const MAX_POWER: f64 = 0.3;
/// Quicker than a formant builds up, and slow enough not to click.
const ATTACK_S: f64 = 0.0015;
/// Slower than a formant rings down, so that the gain does not return too soon.
const RECOVERY_DB_PER_S: f64 = 250.0;
const MAX_POLES: usize = 16;
/// As many as most patches have, in whole vectors.
const PEAKS: usize = 12;

fn resonator(formant: &FormantValues) -> Resonator<f64> {
    Resonator::analogue(formant.frequency_hz.get(0).into(), formant.bandwidth_hz.get(0).into())
}

/// The filters' power gain at each squared frequency is `scale / loss`, which saves dividing.
#[inline(always)]
fn losses(filters: &[Resonator<f64>], squares_hz: [f64; PEAKS]) -> [f64; PEAKS] {
    let mut products = [1.0; PEAKS];
    for filter in filters {
        for (product, &square_hz) in products.iter_mut().zip(&squares_hz) {
            *product *= filter.analogue_loss(square_hz);
        }
    }
    products
}

pub(crate) struct GainGuard {
    poles: ArrayVec<Resonator<f64>, MAX_POLES>,
    zeros: ArrayVec<Resonator<f64>, 8>,
    /// What the filters call for, once worked out.
    wanted: Option<f64>,
    gain: Option<f64>,
    attack_share: f64,
    recovery_per_block: f64,
}

impl GainGuard {
    pub fn new(rate_hz: f64) -> Self {
        let block = block_length(rate_hz) as f64;
        Self {
            poles: ArrayVec::new(),
            zeros: ArrayVec::new(),
            wanted: None,
            gain: None,
            attack_share: block / (block + ATTACK_S * rate_hz),
            recovery_per_block: 10f64.powf(RECOVERY_DB_PER_S / 20.0 * block / rate_hz),
        }
    }

    /// Takes note of the cascade, as the first voice has it. Each antiformant follows its formant.
    pub fn watch(&mut self, formants: &[FormantValues]) {
        self.poles.clear();
        self.zeros.clear();
        self.wanted = None;
        for (index, formant) in formants.iter().enumerate() {
            match formant.bank {
                Bank::Oral if formant.presence > 0.5 => {
                    let _ = self.poles.try_push(resonator(formant));
                }
                Bank::NasalAnti | Bank::TrachealAnti if formant.matters_in_cascade => {
                    let _ = self.poles.try_push(resonator(&formants[index - 1]));
                    let _ = self.zeros.try_push(resonator(formant));
                }
                _ => {}
            }
        }
    }

    /// The power in the peaks, for a source that falls by 6 dB an octave: the sum of `|H(F)|² B / F²`
    /// over the poles, since a peak passes about its height times its bandwidth.
    #[inline(always)]
    fn power(&self) -> f64 {
        let mut total = 0.0;
        // Several peaks at a time, so that the loops become vector code.
        for poles in self.poles.chunks(PEAKS) {
            let mut squares_hz = [1.0; PEAKS];
            for (square, pole) in squares_hz.iter_mut().zip(poles) {
                *square = pole.stiffness;
            }
            let (lost, regained) =
                (losses(&self.poles, squares_hz), losses(&self.zeros, squares_hz));
            for (index, pole) in poles.iter().enumerate() {
                total += regained[index] * pole.damping / (lost[index] * pole.stiffness);
            }
        }
        let scale = |filters: &[Resonator<f64>]| {
            filters.iter().map(|filter| filter.stiffness).product::<f64>().powi(2)
        };
        total * (scale(&self.poles) / scale(&self.zeros))
    }

    pub fn next_block(&mut self, cascade_sounds: bool) {
        if !cascade_sounds {
            return self.unset();
        }
        let wanted = self.wanted.unwrap_or_else(|| {
            let power = vectorized(
                #[inline(always)]
                || self.power(),
            );
            if power > MAX_POWER { (MAX_POWER / power).sqrt() } else { 1.0 }
        });
        self.wanted = Some(wanted);
        let gain = self.gain.unwrap_or(wanted);
        self.gain = Some(if wanted < gain {
            gain * (wanted / gain).powf(self.attack_share)
        } else {
            wanted.min(gain * self.recovery_per_block)
        });
    }

    pub fn unset(&mut self) {
        self.gain = None;
    }

    pub fn is_unset(&self) -> bool {
        self.gain.is_none()
    }

    pub fn gain(&self) -> f32 {
        self.gain.unwrap_or(1.0) as f32
    }
}
