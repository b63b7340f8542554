//! What the voices are asked to sound like by the end of the current block.

use crate::grid::Bank;
use crate::signal::Place;
use crate::tiers::{FormantValues, HIGHER_FORMANTS, Row, TierValues};

/// Where a formant is plugged into the signal path. One formant can have several sockets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Socket {
    pub place: Place,
    /// Its bank and its index in [`TierValues::formants`]; `None` passes a parallel bank's input.
    pub formant: Option<(Bank, usize)>,
    pub sign: f64,
}

pub(crate) struct Targets {
    /// A bit for each voice that sounds.
    pub sounding: u32,
    pub pitch_hz: Row,
    pub tiers: TierValues,
    /// False promises that, of the formants, only the oral and the higher ones have moved since the
    /// last plan, and that none has come or gone.
    pub has_new_tiers: bool,
    /// What the sockets at [`Place::Higher`] index. False in `airy` promises that they are silent.
    pub higher: [FormantValues; HIGHER_FORMANTS],
    pub airy: bool,
    pub cascade_gain: f32,
    pub parallel_gain: f32,
    /// Gains into the left and right outputs.
    pub outputs: [Row; 2],
}

impl Targets {
    #[inline(always)]
    pub fn formants_at(&self, place: Place) -> &[FormantValues] {
        if place == Place::Higher { &self.higher } else { &self.tiers.formants }
    }

    pub fn silent(tiers: TierValues) -> Self {
        Self {
            sounding: 0,
            pitch_hz: Row::all(100.0),
            tiers,
            has_new_tiers: true,
            higher: std::array::from_fn(|index| FormantValues::new((Bank::Oral, 9 + index))),
            airy: false,
            cascade_gain: 0.0,
            parallel_gain: 0.0,
            outputs: [Row::all(0.0); 2],
        }
    }
}
