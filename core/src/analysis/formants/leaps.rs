//! Keeps F2 of a sung back vowel off the singer's formant.
//!
//! A trained voice bunches F3 to F5 into one strong peak. When F2 lies close to F1, the networks can
//! take that peak for it, and each higher formant for the next. The numbers are chosen.

use super::{Estimate, Voice};
use crate::analysis::frame::{FORMANTS, MEL_BANDS, mel_band_centre_hz};

/// No vowel has F1 and F2 both above these, with F3 within this ratio of F2: a child's "had" has its
/// F3 further off. An F1 that is less than so many times the pitch may only be tuned to it.
const IMPOSSIBLE: (f32, f32, f32) = (690.0, 2250.0, 1.25);
const UNTUNED_F1: f32 = 1.8;
/// In such an open vowel F2 is about this many times F1, give or take this part of it.
const HIDDEN_F2: (f32, f32) = (1.5, 0.15);
/// A leap goes from below the first of these by more than the ratio, towards the singer's formant. If
/// F1 has fallen by that ratio, the vowel has changed.
const BACK_HZ: f32 = 1600.0;
const LEAP_RATIO: f32 = 1.3;
const SINGERS_FORMANT_HZ: f32 = 2500.0;
/// A real move of F2 tips the spectrum from its old place to its new one by this factor, 12 dB, and
/// for more than a few hops.
const TIPPING: (f32, u32) = (16.0, 3);
/// Speech is left alone. A voice sings once it has stayed within this log ratio of one pitch for so
/// many hops, 0.6 s, and for so many hops of sound after that.
const HELD_NOTE: (f32, u32) = (0.11, 150);
const SINGING_HOPS: u32 = 3000;
/// A higher voice has no singer's formant.
const HIGHEST_HZ: f32 = 420.0;
/// The hops of voicing after which a vowel counts as held, and the confidence that F2 can leap from.
const HELD_HOPS: u32 = 25;
const LEAST_CONFIDENCE: f32 = 0.3;

#[derive(Default)]
pub(super) struct LeapGate {
    /// The last F2 of this stretch of voicing that was trusted, and F1 and the mel bands' powers then.
    anchor: Option<(f32, f32, [f32; MEL_BANDS])>,
    voiced_hops: u32,
    tipped_hops: u32,
    /// The mean log pitch of the note that is being held, and for how many hops it has been.
    note: (f32, u32),
    singing_hops: u32,
}

impl LeapGate {
    fn follow_note(&mut self, log_pitch: f32) {
        let (mean, hops) = &mut self.note;
        *hops =
            if (log_pitch - *mean).abs() < HELD_NOTE.0 { (*hops + 1).min(HELD_NOTE.1) } else { 1 };
        *mean += (log_pitch - *mean) / *hops as f32;
        if *hops == HELD_NOTE.1 {
            self.singing_hops = SINGING_HOPS;
        }
    }

    pub fn check(
        &mut self,
        estimates: &mut [Estimate; FORMANTS],
        mel_powers: &[f32; MEL_BANDS],
        voice: Voice,
    ) {
        self.singing_hops = self.singing_hops.saturating_sub(1);
        if voice.voicing < 0.5 || voice.pitch_hz() > HIGHEST_HZ {
            *self = Self { singing_hops: self.singing_hops, ..Self::default() };
            return;
        }
        self.voiced_hops = self.voiced_hops.saturating_add(1);
        self.follow_note(voice.log_pitch);
        if self.singing_hops == 0 {
            return;
        }
        let [f1, f2, f3, ..] = estimates.map(|it| it.frequency_hz);
        if f1 > IMPOSSIBLE.0.max(UNTUNED_F1 * voice.pitch_hz())
            && f2 > IMPOSSIBLE.1
            && f3 < IMPOSSIBLE.2 * f2
        {
            estimates.copy_within(1..FORMANTS - 1, 2);
            let (frequency_hz, spread) = (HIDDEN_F2.0 * f1, HIDDEN_F2.1);
            estimates[1] =
                Estimate { frequency_hz, spread, confidence: 0.1, stillness: 0.0, ..estimates[0] };
            self.anchor = Some((frequency_hz, f1, *mel_powers));
            return;
        }
        let leap = self
            .anchor
            .as_ref()
            .filter(|it| it.0 < BACK_HZ && f2 > LEAP_RATIO * it.0 && LEAP_RATIO * f1 > it.1);
        let has_tipped = leap.is_some_and(|(from_hz, _, before)| {
            let balance = |powers| {
                power_near(powers, f2.max(SINGERS_FORMANT_HZ)) / power_near(powers, *from_hz)
            };
            balance(mel_powers) > TIPPING.0 * balance(before)
        });
        self.tipped_hops = if has_tipped { self.tipped_hops.saturating_add(1) } else { 0 };
        if leap.is_some() && self.voiced_hops > HELD_HOPS && self.tipped_hops <= TIPPING.1 {
            estimates[1..].iter_mut().for_each(|it| (it.trust, it.confidence) = (0.0, 0.0));
        } else if estimates[1].confidence > LEAST_CONFIDENCE {
            self.anchor = Some((f2, f1, *mel_powers));
        }
    }
}

fn power_near(mel_powers: &[f32; MEL_BANDS], frequency_hz: f32) -> f32 {
    let above = (1..MEL_BANDS)
        .find(|&band| mel_band_centre_hz(band) > frequency_hz)
        .unwrap_or(MEL_BANDS - 1);
    mel_powers[above - 1] + mel_powers[above] + 1e-20
}
