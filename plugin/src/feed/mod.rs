//! What the audio thread and the editor tell each other, without locks.

mod preview;
mod remote;
mod song;
mod tap;

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crossbeam_queue::ArrayQueue;
use klattice_core::analysis::Frame;
use klattice_core::engine::Recording;
use klattice_core::instrument::{SoundingVoice, Transport};
use klattice_core::params::Patch;
use klattice_core::voices::VOICES;

pub(crate) use preview::Excerpt;
use preview::Previews;
pub(crate) use remote::{Audition, Command, PATH_STEP_S, Remote, is_from_editor};
pub(crate) use tap::Tap;

/// How many of the latest samples can be read back.
pub(crate) const RING_LENGTH: usize = 1 << 16;
/// The longest path that the editor can have played.
pub(crate) const MAX_PATH_S: f64 = 30.0;

/// The engine at one instant.
#[derive(Clone)]
pub(crate) struct Snapshot {
    /// How many samples the rings have been given.
    pub position: u64,
    pub rate_hz: f64,
    /// What sounds: the parameters, or the copy's tiers.
    pub patch: Patch,
    pub voices: [Option<SoundingVoice>; VOICES],
    pub next_syllable: Option<usize>,
    /// The place of what is heard.
    pub transport: Transport,
    pub frame: Option<Frame>,
    /// How many samples `frame` lags the input, at most.
    pub latency: usize,
    pub background_db: Option<f32>,
    pub recording: [Recording; 2],
    /// The peaks since the last snapshot.
    pub input_peak: f32,
    pub output_peaks: [f32; 2],
}

/// The latest samples of a signal. A reader that falls behind gets newer ones, which only shows.
pub(crate) struct Ring(Box<[AtomicU32]>);

impl Ring {
    fn new() -> Self {
        Self((0..RING_LENGTH).map(|_| AtomicU32::new(0)).collect())
    }

    fn slot(&self, position: u64) -> &AtomicU32 {
        &self.0[position as usize % RING_LENGTH]
    }

    pub fn get(&self, position: u64) -> f32 {
        f32::from_bits(self.slot(position).load(Relaxed))
    }
}

pub(crate) struct Feed {
    /// While this is off, the audio thread prepares nothing.
    pub is_open: AtomicBool,
    /// Whether the editor is showing the input, so that a sound there is worth a repaint.
    pub shows_input: AtomicBool,
    pub is_song_playing: AtomicBool,
    pub snapshots: ArrayQueue<Snapshot>,
    pub input: Ring,
    pub output: Ring,
    pub previews: Previews,
    commands: ArrayQueue<Command>,
    /// F1 and F2 for each step of [`Audition::Path`].
    path: ArrayQueue<[f32; 2]>,
}

impl Default for Feed {
    fn default() -> Self {
        Self {
            is_open: false.into(),
            shows_input: false.into(),
            is_song_playing: false.into(),
            snapshots: ArrayQueue::new(64),
            input: Ring::new(),
            output: Ring::new(),
            previews: Previews::new(),
            commands: ArrayQueue::new(64),
            path: ArrayQueue::new((MAX_PATH_S / PATH_STEP_S) as usize + 2),
        }
    }
}

impl Feed {
    /// If the host is not processing, the oldest command gives way, so a release is never lost.
    pub fn send(&self, command: Command) {
        self.commands.force_push(command);
    }

    /// Sounds these values of F1 and F2, one every [`PATH_STEP_S`].
    pub fn play_path(&self, steps_hz: impl Iterator<Item = [f32; 2]>) {
        while self.path.pop().is_some() {}
        steps_hz.for_each(|step| _ = self.path.push(step));
        self.send(Command::Audition(Audition::Path));
    }
}
