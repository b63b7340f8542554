//! Copy synthesis: a voice in, tiers out.

use crate::analysis::{Frame, Tracker};
use crate::params::{Param, Patch};

/// The tiers that a copy sets. All others keep their defaults.
pub(crate) const TIERS: &[Param] = &[
    Param::F1,
    Param::F2,
    Param::F3,
    Param::F4,
    Param::F5,
    Param::Pitch,
    Param::VoicingAmplitude,
    Param::AspirationAmplitude,
    Param::BreathinessAmplitude,
    Param::Flutter,
];

/// The voice's next tiers.
pub(crate) struct Update {
    /// A whole patch that plays the copy: tiers, model and part switches.
    pub tiers: Patch,
    /// Whether the input is above the gate, or frozen.
    pub active: bool,
    /// How long the tiers take to reach these values.
    pub glide_samples: usize,
    /// The latest analysis, for display.
    pub frame: Frame,
}

/// Follows a live voice. After `new`, no method allocates, frees, locks or waits.
pub(crate) struct LiveCopy {
    tracker: Tracker,
    update: Update,
}

impl LiveCopy {
    pub fn new(sample_rate_hz: f64) -> Self {
        let tracker = Tracker::new(sample_rate_hz);
        let update = Update {
            tiers: silence(),
            active: false,
            glide_samples: tracker.hop_samples(),
            frame: Frame::default(),
        };
        Self { tracker, update }
    }

    pub fn reset(&mut self) {
        self.tracker.reset();
        (self.update.tiers, self.update.active) = (silence(), false);
    }

    /// How far the copy lags the input.
    pub fn latency_samples(&self) -> usize {
        self.tracker.look_ahead_samples() + self.tracker.hop_samples()
    }

    pub fn latest(&self) -> &Update {
        &self.update
    }

    /// How many more samples complete the next update; at least 1.
    pub fn samples_until_update(&self) -> usize {
        self.tracker.samples_until_frame()
    }

    /// Takes at most [`Self::samples_until_update`] samples. Returns whether there is a new update.
    pub fn push(&mut self, input: &[f32], controls: &Patch) -> bool {
        let Some(frame) = self.tracker.push(input) else { return false };
        let Update { tiers, active, .. } = &mut self.update;
        *active = frame.level_db > controls[Param::InputGate];
        let (level_db, voiced) = (frame.level_db + 114.0, frame.pitch_hz > 0.0);
        tiers.set(Param::Pitch, frame.bridged_pitch_hz);
        tiers.set(Param::VoicingAmplitude, if *active && voiced { level_db } else { 0.0 });
        tiers.set(
            Param::AspirationAmplitude,
            if *active && !voiced { level_db - 15.0 } else { 0.0 },
        );
        for (&param, formant) in TIERS.iter().zip(frame.formants) {
            tiers.set(param, formant.frequency_hz);
        }
        self.update.frame = frame;
        true
    }
}

fn silence() -> Patch {
    Patch::default().with(
        [Param::VoicingAmplitude, Param::BreathinessAmplitude, Param::Flutter]
            .map(|tier| (tier, 0.0)),
    )
}
