//! The voices that play the parameters, with or without words.

use super::gain_guard::GainGuard;
use super::postures::Words;
use super::section::{Delivery, Protection, Section};
use super::shaping::Articulation;
use crate::grid::Bank;
use crate::instrument::voice::{BlockContext, Voice};
use crate::params::Param;
use crate::signal::Place;
use crate::tiers::{Address, HIGHER_FORMANTS, TierParams, VOICES, higher_sign};
use crate::voices::{SimdPath, Socket, parallel_place};

pub(crate) struct PatchPlayer {
    pub section: Section,
    /// Where the section keeps each parameter that is a tier.
    pub addresses: Vec<(Param, Address)>,
    params: TierParams,
    words: Words,
    /// A bit for each voice that had words in the last plan.
    singing: u32,
}

impl PatchPlayer {
    pub fn new(path: SimdPath, rate_hz: f64) -> Self {
        let params = TierParams::new();
        let mut sockets = Vec::new();
        for (index, params) in params.formants.iter().enumerate() {
            let formant = Some((params.bank, index));
            if params.bank != Bank::Frication && !params.frequency.is_parallel_only() {
                sockets.push(Socket { place: Place::Cascade, formant, sign: 1.0 });
            }
            if params.amplitude.is_some() {
                let (place, sign) = parallel_place(params.bank, params.number);
                sockets.push(Socket { place, formant, sign });
            }
        }
        sockets.extend((0..HIGHER_FORMANTS).map(|index| Socket {
            place: Place::Higher,
            formant: Some((Bank::Oral, index)),
            sign: higher_sign(index),
        }));
        let guard = Protection::GainGuard(Box::new(GainGuard::new(rate_hz)));
        let tiers = params.values();
        let address = |param: Param| Some((param, tiers.address_of(param.spec().tier?)?));
        let (addresses, words) = (Param::all().filter_map(address).collect(), Words::new(&tiers));
        let section = Section::new(path, rate_hz, &sockets, tiers, guard);
        Self { section, addresses, params, words, singing: 0 }
    }

    /// `knobs_moved` is whether any parameter has changed since the last plan.
    pub fn plan(
        &mut self,
        voices: &[Voice; VOICES],
        context: &BlockContext,
        knobs_moved: bool,
        position: usize,
    ) {
        let knobs = context.knobs;
        let (mut singing, mut moved) = (0, 0);
        for index in self.section.voices().filter(|&index| voices[index].articulator.has_words()) {
            let voice = &voices[index];
            singing |= 1 << index;
            moved |= u32::from(voice.articulator.has_moved || !voice.is_settled) << index;
        }
        let was_singing = std::mem::replace(&mut self.singing, singing) != 0;
        let knobs_moved = knobs_moved || was_singing != (singing != 0);
        if knobs_moved {
            self.params.read(|param| knobs[param], &mut self.section.tiers);
            match singing {
                0 => self.section.guard_tiers(),
                _ => self.words.adopt(&mut self.section),
            }
            moved = singing;
        }
        if moved != 0 {
            self.words.fill(voices, [singing, moved], knobs, &mut self.section.tiers);
        }
        let formant_tuning = knobs[Param::FormantTuning] * context.singing();
        let articulation = Articulation { follows_vowel: true, formant_tuning };
        let delivery =
            Delivery { changed: knobs_moved || moved != 0, articulation, output_gain: 1.0 };
        self.section.plan(voices, context, delivery, position);
    }
}
