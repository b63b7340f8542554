//! Changes the voice quality of a copy, and keeps its level.

use std::f32::consts::PI;

use crate::copy::fit::source::Sources;
use crate::copy::fit::tract;
use crate::copy::measure::envelope::{Envelope, SIMD_WIDTH};
use crate::copy::sound::{Sound, feed_gain, tilt_power_gain};
use crate::copy::tiers::{raise, ramp};
use crate::decibels::{amplitude_of_db, db_of_power, power_of_db};
use crate::params::Param::*;
use crate::params::Patch;

/// Brightness lifts what is above F1, and by its full amount from here up.
const BRIGHTNESS_HZ: f32 = 3000.0;
/// The power of the breathiness that is added at most, over that of the voicing, at this pitch.
/// It buries the harmonics from about 1.5 kHz up.
const MAX_BREATH: f32 = 0.7;
const BREATH_PITCH_HZ: f32 = 120.0;
/// A breathy glottis stays open for this part of the period.
const BREATHY_OPEN_PHASE: f32 = 0.85;
/// The part of the added noise's level that the formants give back, so that it does not hiss.
const BREATH_BALANCE: f32 = 0.8;
/// The double pulsing at full creak. At 1 it would be a clean voice an octave lower.
const MAX_DOUBLE_PULSING: f32 = 0.7;

/// Makes the voice brighter or darker by `brightness_db`, and adds breath from 0 to 1.
pub(crate) fn colour(tiers: &mut Patch, brightness_db: f32, breath: f32) {
    if brightness_db == 0.0 && breath == 0.0 {
        return;
    }
    let mut sound = Sound::read(tiers);
    let power = sound.glottal_power();
    if brightness_db < 0.0 {
        // The formants' skirts would fill in what lower amplitudes took away.
        sound.tilt_db -= brightness_db;
    } else {
        let f1_hz = sound.tract[0].frequency_hz;
        for peak in &mut sound.tract {
            let share = ramp(peak.frequency_hz.ln(), f1_hz.ln(), BRIGHTNESS_HZ.ln());
            peak.gain *= amplitude_of_db(share * brightness_db);
        }
    }
    if sound.voicing > 0.0 && sound.frication > 0.0 {
        // The breath of a vowel is frication, and belongs to the voice.
        let tilt = tilt_power_gain((-brightness_db).max(0.0));
        let lift = power_of_db(brightness_db.max(0.0));
        sound
            .frication_peaks
            .iter_mut()
            .for_each(|peak| peak.gain *= (lift * tilt(peak.frequency_hz)).sqrt());
        sound.frication *= (power / (sound.glottal_power() + 1e-30)).min(1.0);
        sound.write_frication(tiers);
    }
    if sound.voicing > 0.0 && breath > 0.0 {
        add_breath(&mut sound, breath);
    }
    sound.set_glottal_power(power);
    sound.write_voice(tiers);
}

fn add_breath(sound: &mut Sound, breath: f32) {
    let before = *sound;
    sound.open_phase += breath * (BREATHY_OPEN_PHASE - sound.open_phase).max(0.0);
    // Higher harmonics are stronger, and need more noise to bury them.
    sound.breathiness += MAX_BREATH * breath.powi(2) * sound.pitch_hz / BREATH_PITCH_HZ;
    let breathiness = sound.breathiness;
    for peak in &mut sound.tract {
        let [pulses, old] = before.voiced_source(peak.frequency_hz.max(before.pitch_hz));
        let new = Sound { breathiness, ..before }.voiced_source(peak.frequency_hz)[1];
        peak.gain *= ((pulses + old) / (pulses + new)).powf(BREATH_BALANCE / 2.0);
    }
}

/// Sets the double pulsing for a creak from 0 to 1.
pub(crate) fn set_creak(tiers: &mut Patch, creak: f32) {
    let double_pulsing = MAX_DOUBLE_PULSING * creak;
    tiers.set(DoublePulsing, double_pulsing);
    let change_db = db_of_power(power_with_creak(tiers));
    for level in [VoicingAmplitude, BreathinessAmplitude] {
        raise(tiers, level, -change_db);
    }
}

/// The creak that [`set_creak`] was given.
pub(crate) fn creak(tiers: &Patch) -> f32 {
    tiers[DoublePulsing] / MAX_DOUBLE_PULSING
}

/// The part of the power of the voicing that is left when every other pulse is weakened and late.
/// That moves power from the harmonics to halfway between them, so it depends on the formants.
pub(crate) fn power_with_creak(tiers: &Patch) -> f32 {
    const HALF_HARMONICS: usize = 3 * SIMD_WIDTH;
    let weakening = tiers[DoublePulsing];
    if weakening == 0.0 {
        return 1.0;
    }
    let sound = Sound::read(tiers);
    let points = Envelope::evenly(sound.pitch_hz / 2.0, HALF_HARMONICS);
    let [powers, _] = sound.glottal_powers(&points);
    let (height, lag_periods) = (1.0 - weakening, 1.0 + weakening * (1.0 - sound.open_phase));
    let (mut plain, mut creaky) = (1e-30, 1e-30);
    for (halves, power) in (1..=HALF_HARMONICS).zip(powers) {
        let phase = PI * halves as f32 * lag_periods;
        creaky += power * (1.0 + height * height + 2.0 * height * phase.cos()) / 4.0;
        plain += power * f32::from(halves % 2 == 0);
    }
    (creaky / plain).clamp(0.1, 10.0)
}

/// Gives `share` of the voicing's power to aspiration.
pub(crate) fn turn_to_breath(tiers: &mut Patch, share: f32, sources: &Sources) {
    if tiers[VoicingAmplitude] <= 0.0 {
        return;
    }
    // The power that each source would put into the formants' peaks.
    let (mut voiced, mut breathed) = (0.0, 1e-20);
    let tilt = tilt_power_gain(tiers[SpectralTilt]);
    for formant in &tract::FORMANTS {
        let [frequency, bandwidth, amplitude] = formant.tiers;
        let hz = tiers[frequency];
        let height = power_of_db(tiers[amplitude]) * feed_gain(formant, hz).powi(2);
        let (area, kept) = (height * PI / 2.0 * tiers[bandwidth], tilt(hz));
        let pulses = sources.voicing(hz.max(tiers[Pitch]), tiers[Pitch], tiers[OpenPhase]).0;
        voiced += area * pulses * kept;
        // Aspiration skips the tilt, so the formants take it over.
        let mut darkening = kept.powf(share);
        if amplitude == NasalA1 {
            // This one stands for the first harmonics, and as noise it would rumble.
            darkening *= power_of_db(-20.0 * share.powi(4));
        }
        tiers.set(amplitude, tiers[amplitude] + db_of_power(darkening));
        breathed += area * darkening * sources.aspiration(hz);
    }
    tiers.set(SpectralTilt, tiers[SpectralTilt] * (1.0 - share));
    let added = power_of_db(tiers[VoicingAmplitude]) * share * share * voiced / breathed;
    tiers.set(AspirationAmplitude, db_of_power(power_of_db(tiers[AspirationAmplitude]) + added));
    for level in [VoicingAmplitude, BreathinessAmplitude] {
        raise(tiers, level, db_of_power(1.0 - share * share));
    }
}
