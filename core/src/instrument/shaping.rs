//! What a singer does to the tiers: effort, vowel, tract size and formant tuning.

use super::voice::Voice;
use crate::grid::Bank;
use crate::params::Param;
use crate::tiers::{Row, TierValues, VOICES, voices_in};

/// F1 is kept this far above the pitch, so that vibrato stays on one side of its peak. Sopranos
/// tune F1 so (Joliveau, Smith and Wolfe 2004); this number and the next two are chosen, not fitted.
const TUNED_F1_RATIO: f32 = 1.12;
/// A raised formant pushes the next one up to keep this ratio, or the ratio that they had.
const PUSHED_RATIO: f32 = 1.5;
/// Widening by this part of its rise keeps a formant that sits on the fundamental from booming.
const WIDENING: f32 = 0.2;

/// The tiers of the source that differ from voice to voice.
const SOURCE: [Param; 5] = [
    Param::VoicingAmplitude,
    Param::BreathinessAmplitude,
    Param::AspirationAmplitude,
    Param::SpectralTilt,
    Param::OpenPhase,
];

/// How much of a singer's own articulation a producer of tiers wants.
#[derive(Clone, Copy)]
pub(super) struct Articulation {
    /// Whether F1 to F3 follow each voice's vowel: the morph, the LFO, the onset and timbre.
    pub follows_vowel: bool,
    /// From 0 to 1.
    pub formant_tuning: f32,
}

impl Articulation {
    /// For tiers that already hold someone's vowels, which must stay where they were.
    pub const AS_RECORDED: Self = Self { follows_vowel: false, formant_tuning: 0.0 };
}

/// Sets those of `shaped` that differ from voice to voice, for the voices with a bit in `sounding`.
pub(super) fn shape(
    tiers: &TierValues,
    voices: &[Voice; VOICES],
    sounding: u32,
    articulation: Articulation,
    shaped: &mut TierValues,
) {
    let shape = match u32::BITS - sounding.leading_zeros() {
        ..=4 => shape_first::<4>,
        5..=16 => shape_first::<16>,
        _ => shape_first::<VOICES>,
    };
    shape(tiers, voices, sounding, articulation, shaped);
}

/// The same if only the first `COUNT` voices sound.
fn shape_first<const COUNT: usize>(
    tiers: &TierValues,
    voices: &[Voice; VOICES],
    sounding: u32,
    articulation: Articulation,
    shaped: &mut TierValues,
) {
    // Rows of all voices at once, so that the loops below become vector code.
    let mut scale = [1.0; COUNT];
    let mut own_share = [1.0; COUNT];
    let mut added_hz = [[0.0; COUNT]; 3];
    let mut floor_hz = [0.0; COUNT];
    let mut ratios = [[1.0; COUNT]; 3];
    shaped.noisy = tiers.noisy;
    for index in voices_in(sounding) {
        let voice = &voices[index];
        shape_source(tiers, voice, index, shaped);
        scale[index] = voice.modulation.tract_scale;
        for (row, ratio) in ratios.iter_mut().zip(voice.life.formant_ratios) {
            row[index] = ratio;
        }
        if articulation.follows_vowel {
            own_share[index] = voice.vowel.own_share;
            for (row, hz) in added_hz.iter_mut().zip(voice.vowel.added_hz) {
                row[index] = hz;
            }
        }
        if !voice.is_drone {
            floor_hz[index] = voice.steady_pitch_hz * TUNED_F1_RATIO;
        }
    }

    let pairs = tiers.formants.iter().zip(&mut shaped.formants);
    for (formant, shaped) in pairs.filter(|(formant, _)| formant.balances_tract) {
        let scaled = |row: &Row| {
            let own = row.first::<COUNT>();
            std::array::from_fn(|index| own[index] * scale[index])
        };
        *shaped.frequency_hz.first_mut::<COUNT>() = scaled(&formant.frequency_hz);
        *shaped.bandwidth_hz.first_mut::<COUNT>() = scaled(&formant.bandwidth_hz);
    }

    let tuning = articulation.formant_tuning;
    let mut any_raised = true;
    let mut below_hz = [1.0; COUNT];
    let pairs = tiers.formants.iter().zip(&mut shaped.formants);
    for (formant, shaped) in pairs.filter(|(formant, _)| formant.bank == Bank::Oral) {
        let mut own_hz = formant.frequency_hz.first::<COUNT>();
        if let Some((added_hz, ratios)) = added_hz.iter().zip(&ratios).nth(formant.number - 1) {
            own_hz = std::array::from_fn(|index| {
                (own_hz[index] * own_share[index] + added_hz[index]) * ratios[index]
            });
        }
        let frequencies_hz = shaped.frequency_hz.first_mut::<COUNT>();
        if !any_raised {
            *frequencies_hz = std::array::from_fn(|index| own_hz[index] * scale[index]);
            continue;
        }
        let mut raised_hz = [0.0; COUNT];
        for index in 0..COUNT {
            let own_hz = own_hz[index] * scale[index];
            // The floor starts at the pitch. After that it is the formant below, as raised.
            let ratio = match formant.number {
                1 => 1.0,
                _ => smaller(own_hz / below_hz[index], PUSHED_RATIO),
            };
            raised_hz[index] = larger(floor_hz[index] * ratio - own_hz, 0.0);
            frequencies_hz[index] = own_hz + raised_hz[index] * tuning;
            below_hz[index] = own_hz;
            floor_hz[index] = own_hz + raised_hz[index];
        }
        if formant.number == 1 {
            any_raised = raised_hz.iter().fold(false, |any, &hz| any | (hz > 0.0));
            let own_hz = formant.bandwidth_hz.first::<COUNT>();
            *shaped.bandwidth_hz.first_mut::<COUNT>() =
                std::array::from_fn(|index| own_hz[index] + WIDENING * raised_hz[index] * tuning);
        }
    }
}

fn shape_source(tiers: &TierValues, voice: &Voice, index: usize, shaped: &mut TierValues) {
    let life = &voice.life;
    let [voicing_pa, breathiness_pa, aspiration_pa, tilt_db, open_phase] =
        SOURCE.map(|tier| tiers[tier].get(index));
    let (tilt_db, open_phase) =
        voice.modulation.with_effort(tilt_db + life.tilt_db, open_phase + life.open_phase);
    let [leak_pa, breath_pa] = [life.breathiness, life.aspiration].map(|part| part * voicing_pa);
    // About the root of the sum of their squares, and exactly the tier when nothing leaks.
    let breathiness_pa = larger(breathiness_pa, leak_pa) + 0.4 * smaller(breathiness_pa, leak_pa);
    let voicing_pa = voicing_pa * life.voicing_gain;
    let values = [voicing_pa, breathiness_pa, aspiration_pa + breath_pa, tilt_db, open_phase];
    for (tier, value) in SOURCE.into_iter().zip(values) {
        shaped[tier].each()[index] = value;
    }
    shaped.noisy |= leak_pa + breath_pa > 0.0;
}

// Unlike `f32::min` and `max`, these are single instructions.
fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
