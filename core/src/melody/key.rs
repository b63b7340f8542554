//! Guesses a melody's key from how long it dwells on each pitch class.

use crate::params::{KEY_NAMES, Param, SCALES};

/// How long a melody dwells on each semitone above its tonic, in major and in minor. They are chosen:
/// most on the tonic, the fifth and the third, less on the other steps, and hardly at all between.
const PROFILES: [[f32; 12]; 2] = [
    [20.0, 0.3, 14.0, 0.5, 18.0, 10.0, 1.0, 19.0, 0.5, 10.0, 1.0, 6.0],
    [21.0, 0.5, 13.0, 18.0, 0.5, 12.0, 0.3, 20.0, 5.0, 1.5, 6.0, 2.5],
];
/// A guess takes this much singing, on this many pitch classes.
const LEAST_S: f32 = 2.0;
const LEAST_CLASSES: usize = 4;
/// What was sung fades by 63 % in this much more singing, so that a new song takes over.
const MEMORY_S: f32 = 40.0;

/// A major or minor key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    /// From 0 for C.
    pub tonic: usize,
    /// Whether it is minor.
    pub is_minor: bool,
}

impl Key {
    fn scale(self) -> usize {
        1 + usize::from(self.is_minor)
    }

    /// The values of the parameters that choose it.
    pub fn settings(self) -> [(Param, f32); 2] {
        [(Param::TuneKey, self.tonic as f32), (Param::TuneScale, self.scale() as f32)]
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} {}", KEY_NAMES[self.tonic % 12], SCALES[self.scale()].0)
    }
}

/// Gathers what is sung.
#[derive(Clone, Default)]
pub struct KeyFinder {
    durations_s: [f32; 12],
}

impl KeyFinder {
    /// Adds a pitch that is held for so long.
    pub fn add(&mut self, semitones: f32, duration_s: f32) {
        self.durations_s = self.durations_s.map(|it| it * (-duration_s / MEMORY_S).exp());
        self.durations_s[(semitones.round() as i32).rem_euclid(12) as usize] += duration_s;
    }

    /// The key under which all that is likeliest, once there is enough to go by.
    pub fn key(&self) -> Option<Key> {
        let total_s: f32 = self.durations_s.iter().sum();
        let classes = self.durations_s.iter().filter(|&&it| it > 0.03 * total_s).count();
        let likelihood = |key: &Key| -> f32 {
            let profile = PROFILES[usize::from(key.is_minor)].iter().enumerate();
            profile
                .map(|(step, share)| share.ln() * self.durations_s[(key.tonic + step) % 12])
                .sum()
        };
        let keys = (0..24).map(|index| Key { tonic: index % 12, is_minor: index >= 12 });
        let likeliest = keys.max_by(|a, b| likelihood(a).total_cmp(&likelihood(b)));
        likeliest.filter(|_| total_s >= LEAST_S && classes >= LEAST_CLASSES)
    }
}
