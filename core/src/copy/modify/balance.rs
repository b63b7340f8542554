//! How loud each source of a copy comes out, and where its hiss lies.

use crate::copy::fit::frication;
use crate::copy::measure::envelope::{Envelope, Row};
use crate::copy::sound::{Sound, total};
use crate::copy::tiers::raise;
use crate::decibels::{db_of_power, power_of_db};
use crate::params::Param::*;
use crate::params::Patch;

/// What the tiers of a copy make at one instant.
#[derive(Clone, Copy)]
pub(crate) struct Balance {
    /// Of voicing, aspiration and frication, in dB SPL.
    pub levels_db: [f32; 3],
    /// The centre of gravity of the frication.
    pub frication_hz: f32,
    /// And that of the aspiration.
    pub aspiration_hz: f32,
}

impl Balance {
    pub fn of(tiers: &Patch) -> Self {
        let sound = Sound::read(tiers);
        let glottal_points = sound.points();
        let [voiced, aspirated] = sound.glottal_powers(&glottal_points);
        let points = Sound { voicing: 0.0, ..sound }.points();
        let fricated = sound.frication_powers(&points);
        let centre_hz = |powers: &Row, points: &Envelope| {
            let moments = powers.iter().zip(points.frequency_hz).map(|(power, hz)| power * hz);
            moments.sum::<f32>() / total(powers)
        };
        let sources =
            [(sound.voicing, voiced), (sound.aspiration, aspirated), (sound.frication, fricated)];
        Self {
            levels_db: sources.map(|(level, powers)| db_of_power(level * total(&powers))),
            frication_hz: centre_hz(&fricated, &points),
            aspiration_hz: centre_hz(&aspirated, &glottal_points),
        }
    }

    /// The centre of gravity of aspiration and frication together.
    pub fn noise_hz(&self) -> f32 {
        let ratio = power_of_db((self.levels_db[1] - self.levels_db[2]).min(60.0));
        (self.frication_hz + ratio * self.aspiration_hz) / (1.0 + ratio)
    }

    /// Moves the frication formants and the sources until the tiers make this. What is off stays off.
    pub fn impose(&self, tiers: &mut Patch) {
        // The bypass does not move with the formants, so once is not enough.
        for _ in 0..2 {
            let ratio = (self.frication_hz / Self::of(tiers).frication_hz.max(1.0)).clamp(0.5, 2.0);
            for &tier in frication::FORMANTS.iter().flat_map(|formant| &formant.tiers[..2]) {
                tiers.set(tier, ratio * tiers[tier]);
            }
        }
        let sources = [
            &[VoicingAmplitude, BreathinessAmplitude][..],
            &[AspirationAmplitude],
            &[FricationAmplitude],
        ];
        for ((levels, wanted_db), now_db) in
            sources.iter().zip(self.levels_db).zip(Self::of(tiers).levels_db)
        {
            levels.iter().for_each(|&level| raise(tiers, level, wanted_db - now_db));
        }
    }
}
