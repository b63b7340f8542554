//! Which note of a scale a voice is on, with no look ahead.

use super::scale::Scale;
use super::vibrato::LiveCentre;

/// After a longer break in the voicing, the note is chosen afresh.
const MAX_GAP_S: f32 = 0.03;
/// How far the centre may pass the boundary to the next note: when it has just come to its note, and
/// when it has settled.
const HYSTERESIS: (f32, f32) = (0.1, 0.22);
/// The centre of a vibrato is uncertain by this part of its extent, which is added to that.
const VIBRATO_DOUBT: f32 = 0.1;
/// A note whose own mean is this far past the boundary was a mistake, and is not held as settled.
const MISTAKEN: f32 = 0.1;
const SETTLING_S: f32 = 0.18;
/// Between these distances from the note's mean a drift becomes a step, which has no hysteresis. The
/// mean is of this long at most.
const STEP: (f32, f32) = (0.3, 0.7);
const MEAN_S: f32 = 2.0;
/// The note changes once the centre's distance past that, plus the first of these, adds up to the
/// second: in 70 ms for a semitone, which a vibrato's first swings do not last, and 30 for a tone.
const EVIDENCE: (f32, f32) = (0.4, 0.05);
/// A note is held less firmly until it is this old, so that a slide passes through it.
const YOUNG_S: f32 = 0.13;

#[derive(Clone, Copy)]
pub(crate) struct NoteFollower {
    /// The pitch of the note; `None` if the scale has none near.
    pub note: Option<f32>,
    /// Whether the voice seems to be on its way to another.
    pub is_leaving: bool,
    /// How long the voice had been without a pitch before the latest.
    pub gap_s: f32,
    silent_s: f32,
    vibrato: LiveCentre,
    age_s: f32,
    mean: f32,
    evidence: f32,
}

impl NoteFollower {
    pub fn new() -> Self {
        Self {
            note: None,
            is_leaving: false,
            gap_s: 0.0,
            silent_s: f32::INFINITY,
            vibrato: LiveCentre::new(0.0),
            age_s: 0.0,
            mean: 0.0,
            evidence: 0.0,
        }
    }

    /// The pitch without its vibrato.
    pub fn centre(&self) -> f32 {
        self.vibrato.centre
    }

    /// Whether the latest pitch was the first after a break.
    pub fn has_begun(&self) -> bool {
        self.gap_s > MAX_GAP_S
    }

    /// Whether the next pitch will be.
    pub fn is_resting(&self) -> bool {
        self.silent_s > MAX_GAP_S
    }

    /// Lets time pass without a pitch.
    pub fn rest(&mut self, step_s: f32) {
        self.silent_s += step_s;
    }

    pub fn follow(&mut self, pitch: f32, step_s: f32, scale: Scale) {
        self.gap_s = std::mem::take(&mut self.silent_s);
        if self.has_begun() {
            (self.vibrato, self.note) = (LiveCentre::new(pitch), None);
        }
        let was_plain = self.vibrato.extent == 0.0;
        if self.vibrato.follow(pitch, step_s) {
            self.note = None;
        }
        let centre = self.centre();
        self.age_s = (self.age_s + step_s).min(MEAN_S);
        self.mean += (centre - self.mean) * step_s / self.age_s;
        // Until its first cycle, the swings of a vibrato were taken for the note.
        if was_plain && self.vibrato.extent > 0.0 {
            self.mean = centre;
        }

        let nearest = scale.nearest(centre).map(|note| note.1);
        let Some((note, nearest)) = self.note.zip(nearest) else { return self.change_to(nearest) };
        let stillness = ((STEP.1 - (centre - self.mean).abs()) / (STEP.1 - STEP.0)).clamp(0.0, 1.0);
        let settled = (self.age_s / SETTLING_S).min(1.0);
        let past_boundary = |pitch: f32| ((pitch - note).abs() - (pitch - nearest).abs()) / 2.0;
        let trust = (1.0 - past_boundary(self.mean) / MISTAKEN).clamp(0.0, 1.0);
        let firmness =
            settled * (HYSTERESIS.1 - HYSTERESIS.0) + VIBRATO_DOUBT * self.vibrato.extent;
        let mut excess = past_boundary(centre) - stillness * (HYSTERESIS.0 + trust * firmness);
        if nearest != note {
            // Past the next note, the distance goes on growing.
            excess += ((centre - nearest) * (nearest - note).signum()).max(0.0);
            if scale.nearest(note).is_none_or(|own| own.1 != note) {
                return self.change_to(Some(nearest));
            }
        }
        self.is_leaving = excess > 0.0;
        self.evidence =
            f32::from(self.is_leaving) * (self.evidence + (excess + EVIDENCE.0) * step_s);
        if self.evidence > EVIDENCE.1 * (0.2 + self.age_s / YOUNG_S).min(1.0) {
            self.change_to(Some(nearest));
        }
    }

    fn change_to(&mut self, note: Option<f32>) {
        *self = Self { note, is_leaving: false, age_s: 0.0, evidence: 0.0, ..*self };
    }
}

#[test]
fn a_note_that_is_a_third_of_a_semitone_off_is_found_at_any_phase_of_its_vibrato() {
    let tuning = super::scale::Tuning::default();
    for (off, from) in [(-0.35, -2.4), (0.35, 2.0), (-0.3, 0.0), (0.3, 1.0f32)] {
        for phase in (0..12).map(|twelfths| twelfths as f32 / 12.0) {
            let mut follower = NoteFollower::new();
            for time_s in (0..500).map(|hop| hop as f32 * 0.004) {
                let slide = from * ((1.06 - time_s) / 0.06).clamp(0.0, 1.0);
                let swing = 0.45 * (std::f32::consts::TAU * (5.5 * time_s + phase)).sin();
                follower.follow(60.0 + off + slide + swing, 0.004, Scale::chromatic(&tuning));
            }
            assert_eq!(follower.note, Some(60.0), "{off} from {from} at {phase}");
        }
    }
}
