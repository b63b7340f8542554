//! Holds the cascade's level down when its formants pile up.
//!
//! In series the gains of formants multiply: three on one frequency are some 60 dB louder than a
//! vowel. Vowels stay below the limit here, and keep Praat's level.

use arrayvec::ArrayVec;

use crate::voices::block_length;

/// About 8 dB above an open vowel, in the units of [`GainGuard::power`].
const MOST_POWER: f64 = 0.3;
/// Quicker than a formant builds up, and slow enough not to click.
const ATTACK_S: f64 = 0.0015;
/// Slower than a formant rings down, so that the gain does not return too soon.
const RECOVERY_DB_PER_S: f64 = 250.0;

/// A pole or zero pair as `(ω² + σ², 4σ²)`, in Hz².
#[derive(Clone, Copy)]
struct Root {
    natural: f64,
    damping: f64,
}

impl Root {
    fn new([frequency_hz, bandwidth_hz]: [f32; 2]) -> Self {
        let damping = f64::from(bandwidth_hz).powi(2);
        Self { natural: f64::from(frequency_hz).powi(2) + damping / 4.0, damping }
    }

    /// The squared magnitude of its polynomial at a squared frequency.
    fn at(&self, squared_hz: f64) -> f64 {
        (self.natural - squared_hz).powi(2) + self.damping * squared_hz
    }
}

pub(super) struct GainGuard {
    poles: ArrayVec<Root, 16>,
    zeros: ArrayVec<Root, 8>,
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

    pub fn clear_filters(&mut self) {
        self.poles.clear();
        self.zeros.clear();
        self.wanted = None;
    }

    pub fn add_formant(&mut self, shape_hz: [f32; 2], presence: f32) {
        if presence > 0.5 {
            let _ = self.poles.try_push(Root::new(shape_hz));
        }
    }

    pub fn add_pair(&mut self, formant_hz: [f32; 2], antiformant_hz: [f32; 2]) {
        if formant_hz != antiformant_hz {
            self.add_formant(formant_hz, 1.0);
            let _ = self.zeros.try_push(Root::new(antiformant_hz));
        }
    }

    /// The power in the peaks, for a source that falls by 6 dB an octave.
    fn power(&self) -> f64 {
        let product = |roots: &[Root], squared_hz| {
            roots.iter().map(|root| root.at(squared_hz)).product::<f64>()
        };
        let at_0_hz = product(&self.zeros, 0.0) / product(&self.poles, 0.0);
        let in_peak = |pole: &Root| {
            let squared_hz = pole.natural;
            product(&self.zeros, squared_hz) * pole.damping.sqrt()
                / (product(&self.poles, squared_hz) * squared_hz)
        };
        self.poles.iter().map(in_peak).sum::<f64>() / at_0_hz
    }

    pub fn next_block(&mut self, cascade_sounds: bool) {
        if !cascade_sounds {
            return self.unset();
        }
        let wanted = self.wanted.unwrap_or_else(|| (MOST_POWER / self.power()).sqrt().min(1.0));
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
