//! What a loaded state has to tell the audio thread, and what a saved one has to ask it.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering};

use klattice_core::engine::Engine;
use klattice_core::params::{Param, Patch};

/// The switches that record, in the order of [`Engine::recording`].
pub(crate) const RECORDING_SWITCHES: [Param; 2] = [Param::WriteAutomation, Param::KeepTake];

struct AtomicPatch([AtomicU32; Param::COUNT]);

impl AtomicPatch {
    fn new(patch: &Patch) -> Self {
        Self(std::array::from_fn(|index| patch[Param::ALL[index]].to_bits().into()))
    }

    fn store(&self, patch: &Patch) {
        for (bits, param) in self.0.iter().zip(Param::all()) {
            bits.store(patch[param].to_bits(), Ordering::Relaxed);
        }
    }

    fn load(&self) -> Patch {
        let values = self.0.iter().map(|bits| f32::from_bits(bits.load(Ordering::Relaxed)));
        Patch::default().with(Param::all().zip(values))
    }
}

pub(crate) struct Loads {
    /// How many states have been loaded, and how many of those the engine has followed.
    count: AtomicUsize,
    followed: AtomicUsize,
    /// The user's patch: in the last state, and in the engine.
    loaded: AtomicPatch,
    playing: AtomicPatch,
    /// For each of [`RECORDING_SWITCHES`].
    is_armed: [AtomicBool; 2],
    is_to_disarm: [AtomicBool; 2],
}

impl Loads {
    pub fn new(patch: &Patch) -> Self {
        Self {
            count: 0.into(),
            followed: 0.into(),
            loaded: AtomicPatch::new(patch),
            playing: AtomicPatch::new(patch),
            is_armed: Default::default(),
            is_to_disarm: Default::default(),
        }
    }

    /// The patch as it last was without recorded lanes.
    pub fn user_patch(&self) -> Patch {
        let is_new = self.count.load(Ordering::Acquire) != self.followed.load(Ordering::Acquire);
        if is_new { &self.loaded } else { &self.playing }.load()
    }

    /// Which switches the engine has been running with.
    pub fn armed(&self) -> [bool; 2] {
        self.is_armed.each_ref().map(|is_armed| is_armed.load(Ordering::Relaxed))
    }

    /// Call this once the parameters have been set.
    pub fn note(&self, user_patch: &Patch, to_disarm: [bool; 2]) {
        self.loaded.store(user_patch);
        for (flag, is_to_disarm) in self.is_to_disarm.iter().zip(to_disarm) {
            flag.store(is_to_disarm, Ordering::Relaxed);
        }
        self.count.fetch_add(1, Ordering::Release);
    }

    /// For the audio thread. `take_changes` gives the engine the parameters.
    pub fn follow(&self, engine: &mut Engine, take_changes: impl FnOnce(&mut Engine)) {
        let count = self.count.load(Ordering::Acquire);
        take_changes(engine);
        if count == self.followed.load(Ordering::Relaxed) {
            return;
        }
        for (flag, switch) in self.is_to_disarm.iter().zip(RECORDING_SWITCHES) {
            if flag.load(Ordering::Relaxed) {
                engine.disarm(switch);
            }
        }
        engine.restore_user_patch(&self.loaded.load());
        self.publish(engine);
        self.followed.store(count, Ordering::Release);
    }

    /// For the audio thread.
    pub fn publish(&self, engine: &Engine) {
        self.playing.store(engine.user_patch());
        for (is_armed, recording) in self.is_armed.iter().zip(engine.recording()) {
            is_armed.store(recording.is_armed(), Ordering::Relaxed);
        }
    }
}
