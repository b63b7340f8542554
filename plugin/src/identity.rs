//! How the two plugins present themselves to CLAP and VST3 hosts. The IDs never change.

use klattice_core::params::Param::{self, *};
use klattice_core::voices::VOICES;
use nice_plug::prelude::{
    ClapFeature, ClapPlugin, PolyModulationConfig, RemoteControlsContext, RemoteControlsPage,
    RemoteControlsSection, Vst3Plugin, Vst3SubCategory,
};

use crate::host_params::Visitor;
use crate::plugin::Klattice;

/// Pages of eight knobs for hardware controllers.
const REMOTE_PAGES: [(&str, [Param; 8]); 9] = [
    ("Vowel", [F1, F2, F3, TractSize, VowelMorph, TargetVowel, VowelLfoDepth, OutputGain]),
    (
        "Voice",
        [
            VoicingAmplitude,
            OpenPhase,
            SpectralTilt,
            BreathinessAmplitude,
            AspirationAmplitude,
            FricationAmplitude,
            Flutter,
            DoublePulsing,
        ],
    ),
    ("Playing", [Attack, Decay, Sustain, Release, VoiceMode, Glide, VibratoDepth, VibratoRate]),
    (
        "Choir",
        [
            Unison,
            UnisonDetune,
            UnisonSpread,
            UnisonTract,
            OnsetVowel,
            OnsetDepth,
            OnsetTime,
            Speaker,
        ],
    ),
    (
        "Copy",
        [
            Copy,
            CopyMix,
            CopyTranspose,
            CopyFormantShift,
            CopyWhisper,
            CopySmoothing,
            CopyFreeze,
            PitchSource,
        ],
    ),
    (
        "Recording",
        [WriteAutomation, LaneSet, LaneDetail, KeepTake, InputGain, InputGate, Drone, Pitch],
    ),
    ("Clip", [ClipMode, ClipPitch, ClipSpeed, ClipPosition, ClipModel, TractSize, Attack, Release]),
    (
        "Human",
        [
            Human,
            HumanAir,
            HumanDrift,
            HumanJitter,
            HumanVibrato,
            HumanScoop,
            HumanBreath,
            HumanEnsemble,
        ],
    ),
    ("Tune", [TuneAmount, TuneSpeed, TuneKey, TuneScale, Harmony1, Harmony2, Harmony3, LeadLevel]),
];

struct AddTo<'a, P>(&'a mut P);

impl<P: RemoteControlsPage> Visitor<()> for AddTo<'_, P> {
    fn visit(self, param: &impl nice_plug::prelude::Param) {
        self.0.add_param(param);
    }
}

impl<const EFFECT: bool> ClapPlugin for Klattice<EFFECT> {
    const CLAP_ID: &'static str =
        if EFFECT { "org.klattice.klattice-fx" } else { "org.klattice.klattice" };
    const CLAP_DESCRIPTION: Option<&'static str> = Some(if EFFECT {
        "Sings a voice back from its formants"
    } else {
        "A KlattGrid voice synthesizer"
    });
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = if EFFECT {
        &[
            ClapFeature::AudioEffect,
            ClapFeature::PitchShifter,
            ClapFeature::Stereo,
            ClapFeature::Mono,
        ]
    } else {
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo]
    };
    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> = Some(PolyModulationConfig {
        max_voice_capacity: VOICES as u32,
        supports_overlapping_voices: true,
    });

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        context.add_section("Klattice", |section| {
            for (name, params) in REMOTE_PAGES {
                section.add_page(name, |page| {
                    for param in params {
                        self.params.visit(param, AddTo(page));
                    }
                });
            }
        });
    }
}

impl<const EFFECT: bool> Vst3Plugin for Klattice<EFFECT> {
    const VST3_CLASS_ID: [u8; 16] =
        if EFFECT { *b"KlatticeEffect01" } else { *b"KlatticeSynth001" };
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = if EFFECT {
        &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift]
    } else {
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth]
    };
}
