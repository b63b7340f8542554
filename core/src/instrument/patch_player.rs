//! The voices that play the parameters.

use super::gain_guard::GainGuard;
use super::section::{Delivery, Protection, Section};
use super::shaping::Articulation;
use super::voice::{BlockContext, Voice};
use crate::grid::Bank;
use crate::params::Param;
use crate::signal::Place;
use crate::tiers::{HIGHER_FORMANTS, TierParams, VOICES, higher_sign};
use crate::voices::{SimdPath, Socket, parallel_place};

pub(super) struct PatchPlayer {
    pub section: Section,
    params: TierParams,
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
        Self { section: Section::new(path, rate_hz, &sockets, params.values(), guard), params }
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
        if knobs_moved {
            self.params.read(|param| knobs[param], &mut self.section.tiers);
        }
        let formant_tuning = knobs[Param::FormantTuning] * context.singing();
        let articulation = Articulation { follows_vowel: true, formant_tuning };
        let delivery = Delivery { changed: knobs_moved, articulation, output_gain: 1.0 };
        self.section.plan(voices, context, delivery, position);
    }
}
