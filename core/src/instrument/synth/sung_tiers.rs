//! What the leading voice sings, as a take keeps it.

use super::Synth;
use crate::decibels::db_of_amplitude;
use crate::grid::Unit;
use crate::instrument::voice::Hold;
use crate::instrument::voice::articulator::Way;
use crate::params::{Param, Patch};
use crate::signal::REFERENCE_PA;

/// A syllable, and the sample time that tells it from its repeats.
pub(crate) type Utterance = (usize, u64);

impl Synth {
    /// With its syllable. The top octaves are left out. A grid has them as antiformants, which in Praat come before the
    /// oral formants and turn every movement of those into a crackle.
    pub fn sung_tiers(&self) -> Option<(Patch, Option<Utterance>)> {
        let voices = self.keyboard.voices.iter().enumerate();
        let voices = voices
            .filter(|(_, voice)| voice.sounding && !voice.fresh && voice.articulator.has_words());
        let voices = voices.filter(|(_, voice)| self.is_top(voice));
        let level_of = |index: usize| {
            let voice = &self.keyboard.voices[index];
            voice.envelope.level(self.now, voice.sustain(&self.knobs))
        };
        let (index, voice) = voices.max_by_key(|&(index, voice)| {
            let syllable = voice.articulator.latest().map(|reading| reading.time(0.0));
            // Of two voices that hand a phrase over, the new one leads once it can be heard.
            let leads = voice.hold != Hold::Nothing && level_of(index) > 0.5;
            (syllable, leads, (voice.semitones * 100.0) as i32, voice.singer.lateness == 0)
        })?;
        let [left, right] = voice.modulation.gains;
        let section = &self.patch_player.section;
        let gain = level_of(index) * left.hypot(right) / (2f32.sqrt() * voice.unison_gain);

        let mut tiers = self.knobs.patch.clone();
        for &(param, address) in &self.patch_player.addresses {
            let value = section.sounding_tiers()[address].get(index);
            let value = match param.spec().tier.map(|tier| tier.properties().unit) {
                Some(Unit::Level) => db_of_amplitude(gain * value / REFERENCE_PA as f32),
                Some(Unit::Gain) => db_of_amplitude(value),
                _ => value,
            };
            tiers.set(param, value);
        }
        let fixed = [(Param::TractSize, 100.0), (Param::Drone, 1.0)];
        let way_in = voice
            .articulator
            .latest()
            .filter(|it| matches!(it.way, Way::Breath | Way::Entry | Way::Link));
        let syllable = way_in.map(|reading| (reading.syllable, reading.time(0.0)));
        Some((tiers.with(fixed).with([(Param::Pitch, voice.pitch_hz)]), syllable))
    }
}
