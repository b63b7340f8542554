//! MIDI learn: which controller moves which parameter, on any channel. Any thread may use it,
//! except to save and load.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use klattice_core::params::Param;

/// Bank select, which cannot be learned.
const UNBOUND: u8 = 0;
const NOBODY: usize = usize::MAX;

/// Whether a controller is a value, and not part of a longer message or a command.
pub(crate) const fn is_learnable(number: u8) -> bool {
    !matches!(number, 0 | 6 | 32 | 38 | 96..=101 | 120..)
}

/// What a controller stands at before it has moved.
pub(crate) fn value_at_rest(number: u8) -> f64 {
    match number {
        7 | 11 | 98..=101 => 1.0,
        10 => 64.0 / 127.0,
        _ => 0.0,
    }
}

pub(crate) struct Bindings {
    controllers: [AtomicU8; Param::COUNT],
    /// The index of the parameter that takes the next controller to move.
    learner: AtomicUsize,
    /// Whether a controller has moved a parameter, and the host has yet to hear of it.
    pub has_moved: AtomicBool,
    /// Saved pairs of parameters that this release lacks.
    unread: Mutex<Vec<String>>,
}

impl Bindings {
    pub(super) fn new() -> Self {
        Self {
            controllers: [const { AtomicU8::new(UNBOUND) }; _],
            learner: NOBODY.into(),
            has_moved: false.into(),
            unread: Mutex::default(),
        }
    }

    pub fn controller(&self, param: Param) -> Option<u8> {
        Some(self.controllers[param as usize].load(Relaxed)).filter(|&number| number != UNBOUND)
    }

    pub fn bind(&self, param: Param, number: Option<u8>) {
        self.controllers[param as usize].store(number.unwrap_or(UNBOUND), Relaxed);
    }

    pub fn learner(&self) -> Option<Param> {
        Param::ALL.get(self.learner.load(Relaxed)).copied()
    }

    pub fn set_learner(&self, param: Option<Param>) {
        self.learner.store(param.map_or(NOBODY, |param| param as usize), Relaxed);
    }

    /// The parameters that a controller moves.
    pub fn params(&self, number: u8) -> impl Iterator<Item = Param> {
        Param::all().filter(move |&param| self.controller(param) == Some(number))
    }

    /// Gives a controller that has moved to the parameter that waits for one.
    pub fn teach(&self, number: u8) {
        if let Some(param) = self.learner().filter(|_| is_learnable(number)) {
            self.bind(param, Some(number));
            self.set_learner(None);
        }
    }

    fn unread(&self) -> MutexGuard<'_, Vec<String>> {
        self.unread.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Such as `f1=21 f2=22`; `None` if nothing is bound.
    pub(super) fn save(&self) -> Option<String> {
        let pair = |param: Param| Some(format!("{}={}", param.spec().id, self.controller(param)?));
        let pairs = Vec::from_iter(Param::all().filter_map(pair).chain(self.unread().clone()));
        (!pairs.is_empty()).then(|| pairs.join(" "))
    }

    pub(super) fn load(&self, text: &str) {
        let pairs: Vec<_> =
            text.split_whitespace().filter_map(|pair| pair.split_once('=')).collect();
        let unknown = pairs.iter().filter(|(id, _)| Param::find(id).is_none());
        *self.unread() = unknown.map(|(id, number)| format!("{id}={number}")).collect();
        for param in Param::all() {
            let number = pairs.iter().find(|pair| pair.0 == param.spec().id);
            self.bind(
                param,
                number.and_then(|pair| pair.1.parse().ok()).filter(|&it| is_learnable(it)),
            );
        }
    }
}
