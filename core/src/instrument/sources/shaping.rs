//! What a singer does to the tiers: effort, vowel, tract size and formant tuning.

use crate::instrument::voice::Voice;
use crate::params::Param;
use crate::simd::{larger, smaller};
use crate::tiers::{Row, TierValues, VOICES, for_first_voices, voices_in};

/// F1 is kept this far above the pitch, so that vibrato stays on one side of its peak. Sopranos
/// tune F1 so; this number and the next two are chosen, not fitted.
const TUNED_F1_RATIO: f32 = 1.12;
/// A raised formant pushes the next one up to keep this ratio, or the ratio that they had.
const PUSHED_RATIO: f32 = 1.5;
/// Widening by this part of its rise keeps a formant that sits on the fundamental from booming.
const WIDENING: f32 = 0.2;

/// What a unit of effort takes off the spectral tilt, and the part that it takes off the open phase.
const EFFORT_TILT_DB: f32 = 18.0;
const EFFORT_CLOSING: f32 = 0.35;

/// How much of a singer's own articulation a producer of tiers wants.
#[derive(Clone, Copy)]
pub(crate) struct Articulation {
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
#[inline(always)]
pub(crate) fn shape(
    tiers: &TierValues,
    voices: &[Voice; VOICES],
    sounding: u32,
    articulation: Articulation,
    shaped: &mut TierValues,
) {
    for_first_voices!(sounding, COUNT => shape_first::<COUNT>(tiers, voices, sounding, articulation, shaped));
}

/// The same if only the first `COUNT` voices sound.
#[inline(always)]
fn shape_first<const COUNT: usize>(
    tiers: &TierValues,
    voices: &[Voice; VOICES],
    sounding: u32,
    articulation: Articulation,
    shaped: &mut TierValues,
) {
    // Rows of all voices at once, so that the loops below become vector code.
    // Silent voices take the scale of one that sounds, since filters that are tuned alike cost less.
    let first_scale = voices_in(sounding).next().map(|index| voices[index].modulation.tract_scale);
    let mut scale = [first_scale.unwrap_or(1.0); COUNT];
    let mut own_share = [1.0; COUNT];
    let mut added_hz = [[0.0; COUNT]; 3];
    let mut floor_hz = [0.0; COUNT];
    let mut ratios = [[1.0; COUNT]; 3];
    shape_source::<COUNT>(tiers, voices, sounding, shaped);
    for index in voices_in(sounding) {
        let (voice, index) = (&voices[index], index % COUNT);
        scale[index] = voice.modulation.tract_scale;
        for (row, ratio) in ratios.iter_mut().zip(voice.singer_modulation.formant_ratios) {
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
    let oral = &tiers.formants[tiers.oral.clone()];
    for (formant, shaped) in oral.iter().zip(&mut shaped.formants[tiers.oral.clone()]) {
        let mut own_hz = formant.frequency_hz.first::<COUNT>();
        if let Some((added_hz, ratios)) =
            added_hz.get(formant.number - 1).zip(ratios.get(formant.number - 1))
        {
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

#[inline(always)]
fn shape_source<const COUNT: usize>(
    tiers: &TierValues,
    voices: &[Voice; VOICES],
    sounding: u32,
    shaped: &mut TierValues,
) {
    let [mut efforts, mut gains, mut leaks, mut breaths] = [[0.0; COUNT]; 4];
    let mut tilt_db = tiers[Param::SpectralTilt].first::<COUNT>();
    let mut open_phase = tiers[Param::OpenPhase].first::<COUNT>();
    for index in voices_in(sounding) {
        let (Voice { singer_modulation, modulation, .. }, index) = (&voices[index], index % COUNT);
        efforts[index] = modulation.effort;
        gains[index] = singer_modulation.voicing_gain;
        leaks[index] = singer_modulation.breathiness;
        breaths[index] = singer_modulation.aspiration;
        tilt_db[index] += singer_modulation.tilt_db;
        open_phase[index] += singer_modulation.open_phase;
    }
    let mut voicing_pa = tiers[Param::VoicingAmplitude].first::<COUNT>();
    let mut breathiness_pa = tiers[Param::BreathinessAmplitude].first::<COUNT>();
    let mut aspiration_pa = tiers[Param::AspirationAmplitude].first::<COUNT>();
    let mut any_breath = false;
    for index in 0..COUNT {
        // A harder voice closes sooner and faster.
        tilt_db[index] = larger(tilt_db[index] - EFFORT_TILT_DB * efforts[index], 0.0);
        let share = open_phase[index] * (1.0 - EFFORT_CLOSING * efforts[index]);
        open_phase[index] = smaller(larger(share, 0.05), 1.0);
        let (own_pa, leak_pa) = (breathiness_pa[index], leaks[index] * voicing_pa[index]);
        // About the root of the sum of their squares, and exactly the tier when nothing leaks.
        breathiness_pa[index] = larger(own_pa, leak_pa) + 0.4 * smaller(own_pa, leak_pa);
        let breath_pa = breaths[index] * voicing_pa[index];
        aspiration_pa[index] += breath_pa;
        any_breath |= leak_pa + breath_pa > 0.0;
        voicing_pa[index] *= gains[index];
    }
    shaped.noisy = tiers.noisy || any_breath;
    *shaped[Param::VoicingAmplitude].first_mut() = voicing_pa;
    *shaped[Param::BreathinessAmplitude].first_mut() = breathiness_pa;
    *shaped[Param::AspirationAmplitude].first_mut() = aspiration_pa;
    *shaped[Param::SpectralTilt].first_mut() = tilt_db;
    *shaped[Param::OpenPhase].first_mut() = open_phase;
}
