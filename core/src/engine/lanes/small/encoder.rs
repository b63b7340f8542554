//! Follows a copy with the Small set's lanes, and chooses which of them are worth a point.
//!
//! A reading is written when it has moved audibly, and a colour when that lowers the cost of the fit
//! by more than the price of a point. The constants were tuned with those of the fit.

use super::fit::{Bands, Curvature, Target, dot, within_range};
use super::{FIRST_COLOUR, LANES};
use crate::copy::Update;
use crate::copy::plain_voice::{COLOURS, Colour, FULL_SCALE_DB, PAUSE_DB, Trends, Values};
use crate::copy::ramp;
use crate::decibels::power_of_db;
use crate::params::Param;

/// The place of Lane Loudness among the lanes. Those before it are frequencies.
const LOUDNESS: usize = 4;

/// A band's weight grows as these powers of its power over its own recent peak, and of the sound's
/// prominence.
const WEIGHTING: [f32; 2] = [0.24, 0.65];
/// How far the recent peaks fall in a hop: of a band, and of the whole sound.
const FORGETTING_DB: (f32, f32) = (0.1, 0.02);
/// A sound this far below the recent peak has the least prominence, and this far below, all of it.
const PROMINENT_DB: (f32, f32) = (-50.0, -25.0);
const LEAST_PROMINENCE: f32 = 0.01;
/// The cost of a colour's move from one hop to the next.
const CONTINUITY_WEIGHT: f32 = 0.0014;

/// What F1 to F3, pitch, loudness, breath and creak must move by to be written: the first four as
/// log ratios, the others in their units.
const AUDIBLE: [f32; FIRST_COLOUR] = [0.022, 0.014, 0.03, 0.008, 0.8, 0.085, 0.03];
/// In noise the formants are guesses: they move this part of the way in a hop, and in steps this much larger.
const UNVOICED: (f32, f32) = (0.3, 2.0);
/// The cost that a colour's point must save.
const POINT_PRICE: f32 = 0.25;
/// Hosts join points by lines, so a lane that held still must not start to move long before it did.
/// A point is written after this many hops: in loudness, breath and hiss, which jump, and in the rest.
const MAX_HOPS: (u8, u8) = (8, 16);

/// Follows a copy hop by hop. It never allocates.
#[derive(Default)]
pub(crate) struct Encoder {
    /// The best values, and those that the lanes hold; `None` before the first hop.
    values: Option<[Values; 2]>,
    /// How many hops ago each lane was written.
    ages: [u8; LANES.len()],
    /// What the lanes hold, in their own units, and whether this update gave them a point.
    points: [(f32, bool); LANES.len()],
    band_peaks: Bands,
    peak_db: f32,
}

impl Encoder {
    pub fn reset(&mut self) {
        *self = Self::default();
    }

    /// The value to write to a lane, if any, after `written`.
    pub fn due(&self, lane: Param, written: Option<f32>) -> Option<f32> {
        let (value, is_due) = self.points[LANES.iter().position(|&other| other == lane)?];
        (self.values.is_some() && (is_due || written != Some(value))).then_some(value)
    }

    /// Takes the next update. `coarseness` is the factor on what counts as a change.
    pub fn advance(&mut self, copy: &Update, coarseness: f32) {
        self.points.iter_mut().for_each(|point| point.1 = false);
        if !copy.active || !copy.starts_hop {
            return;
        }
        let target = Target::of(&copy.tiers);
        let [last, mut held] = self.values.unwrap_or([target.values; 2]);
        let mut best = continued(&last, &target.values);
        if best.loudness_db <= PAUSE_DB {
            // Silence has no colour.
            self.ages[LOUDNESS] = u8::from(held.loudness_db <= PAUSE_DB);
            held.loudness_db = PAUSE_DB;
            self.values = Some([last, held]);
            return self.publish(&held, |lane| lane == LOUDNESS);
        }
        let (weights, prominence) = self.weigh(&target);
        let is_old = self.age();

        self.hold_readings(&best, &mut held, coarseness / prominence.sqrt(), is_old);
        // The colours make up for what the lanes leave out.
        let mut fitted = Values { formants_hz: held.formants_hz, ..best };
        let curvature = target.fit(&Trends::LEARNED, &weights, CONTINUITY_WEIGHT, &mut fitted);
        best.colours = fitted.colours;
        self.hold_colours(&best, &mut held, (&curvature, POINT_PRICE * coarseness.powi(2)), is_old);
        self.values = Some([best, held]);
        self.publish(&held, |_| true);
    }

    /// Ages the lanes by a hop. Returns which have gone too long without a point.
    fn age(&mut self) -> [bool; LANES.len()] {
        std::array::from_fn(|lane| {
            self.ages[lane] = self.ages[lane].saturating_add(1);
            let jumps =
                matches!(LANES[lane], Param::LaneLoudness | Param::LaneBreath | Param::LaneHiss);
            self.ages[lane] >= if jumps { MAX_HOPS.0 } else { MAX_HOPS.1 }
        })
    }

    fn publish(&mut self, held: &Values, may_be_due: impl Fn(usize) -> bool) {
        for (lane, value) in held.of_lanes().into_iter().enumerate() {
            self.points[lane] = (value, self.ages[lane] == 0 && may_be_due(lane));
        }
    }

    /// The bands' weights, and how much the sound counts beside the loudest of late.
    fn weigh(&mut self, target: &Target) -> (Bands, f32) {
        let level_db = FULL_SCALE_DB + target.values.loudness_db;
        self.peak_db = level_db.max(self.peak_db - FORGETTING_DB.1);
        let prominence = ramp(level_db - self.peak_db, PROMINENT_DB.0, PROMINENT_DB.1).powi(2);
        let prominence = prominence.max(LEAST_PROMINENCE);
        let (mut weights, scale) = (target.weights(), prominence.powf(WEIGHTING[1]));
        let (power, kept) = (power_of_db(level_db), power_of_db(-FORGETTING_DB.0));
        for ((weight, peak), share) in
            weights.iter_mut().zip(&mut self.band_peaks).zip(target.shares)
        {
            let power = share * power + 1e-3;
            *peak = power.max(*peak * kept);
            *weight *= scale * (power / *peak).powf(WEIGHTING[0]);
        }
        (weights, prominence)
    }

    /// Updates the lanes that are read off the copy, where they have moved audibly.
    fn hold_readings(
        &mut self,
        best: &Values,
        held: &mut Values,
        coarseness: f32,
        is_old: [bool; LANES.len()],
    ) {
        let is_unvoiced = best.whisper() >= 1.0;
        let voicing_turns = is_unvoiced != (held.whisper() >= 1.0);
        let wanted = best.of_lanes();
        let [f1, f2, f3] = &mut held.formants_hz;
        let lanes = [
            f1,
            f2,
            f3,
            &mut held.pitch_hz,
            &mut held.loudness_db,
            &mut held.breath,
            &mut held.creak,
        ];
        for (lane, value) in lanes.into_iter().enumerate() {
            let change =
                if lane < LOUDNESS { (wanted[lane] / *value).ln() } else { wanted[lane] - *value };
            let audible = AUDIBLE[lane] * if lane < 3 && is_unvoiced { UNVOICED.1 } else { 1.0 };
            let turns = LANES[lane] == Param::LaneBreath && voicing_turns;
            if change.abs() > coarseness * audible || is_old[lane] || turns {
                *value = wanted[lane];
                self.ages[lane] = 0;
            }
        }
    }

    /// Moves the colours that are worth a point, the most useful first. Each goes to where it best
    /// makes up for those that stay.
    fn hold_colours(
        &mut self,
        best: &Values,
        held: &mut Values,
        (curvature, price): (&Curvature, f32),
        is_old: [bool; LANES.len()],
    ) {
        let (ages, frication_turns) =
            (&mut self.ages[FIRST_COLOUR..], best.has_frication() != held.has_frication());
        for colour in 0..COLOURS {
            if is_old[FIRST_COLOUR + colour] || frication_turns && colour == Colour::Hiss as usize {
                held.colours[colour] = best.colours[colour];
                ages[colour] = 0;
            }
        }
        let first_free = best.first_free_colour();
        for _ in 0..2 * COLOURS {
            let gaps = std::array::from_fn(|colour| best.colours[colour] - held.colours[colour]);
            let offer = |colour: usize| {
                let shift = dot(&curvature[colour], &gaps) / curvature[colour][colour];
                // Moving one that already has a point in this hop takes no other.
                let bonus = if ages[colour] == 0 { 5.0 } else { 1.0 };
                (bonus * shift * shift * curvature[colour][colour], colour, shift)
            };
            let best_offer = (first_free..COLOURS).map(offer).max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, colour, shift)) = best_offer.filter(|offer| offer.0 > price) else {
                break;
            };
            held.colours[colour] = within_range(colour, held.colours[colour] + shift);
            ages[colour] = 0;
        }
    }
}

/// Where the fit of a hop starts: the new readings, with the last hop's colours.
fn continued(last: &Values, read: &Values) -> Values {
    let mut values = Values { colours: last.colours, ..*read };
    if read.has_frication() != last.has_frication() {
        values.colours[Colour::Hiss as usize] =
            read.colour(Colour::Hiss).max(Param::LaneHiss.spec().min);
        if read.has_frication() {
            let pitch = Colour::HissPitch as usize;
            values.colours[pitch] = within_range(pitch, read.colours[pitch]);
        }
    }
    if read.whisper() >= 1.0 {
        for (hz, last_hz) in values.formants_hz.iter_mut().zip(last.formants_hz) {
            *hz = last_hz + UNVOICED.0 * (*hz - last_hz);
        }
    }
    values
}
