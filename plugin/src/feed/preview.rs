//! Plays a stretch of a clip's rendered sound for the editor, once or in a loop.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use crossbeam_queue::ArrayQueue;
use klattice_core::engine::CEILING;

const FADE_S: f64 = 0.004;

pub(crate) struct Excerpt {
    pub samples: Arc<[f32]>,
    pub range: Range<usize>,
    pub gain: f32,
    pub loops: bool,
    /// An excerpt with the serial of the one before goes on from as far through as that had come.
    pub serial: u32,
}

/// Between the editor and the audio thread.
pub(crate) struct Previews {
    /// The latest wish; `None` is to stop.
    wanted: ArrayQueue<Option<Excerpt>>,
    /// A share in each sound that was sent, so that the audio thread never drops the last.
    lent: Mutex<Vec<Arc<[f32]>>>,
    position: AtomicUsize,
    /// The serials of the last excerpt that began, and of the last that was played to its end.
    begun: AtomicU32,
    finished: AtomicU32,
}

impl Previews {
    pub(super) fn new() -> Self {
        Self {
            wanted: ArrayQueue::new(1),
            lent: Mutex::default(),
            position: 0.into(),
            begun: 0.into(),
            finished: 0.into(),
        }
    }

    /// Not for the audio thread.
    pub fn play(&self, excerpt: Option<Excerpt>) {
        let mut lent = self.lent.lock().unwrap_or_else(PoisonError::into_inner);
        lent.retain(|samples| Arc::strong_count(samples) > 1);
        if let Some(Excerpt { samples, .. }) = &excerpt
            && !lent.iter().any(|known| Arc::ptr_eq(known, samples))
        {
            lent.push(Arc::clone(samples));
        }
        self.wanted.force_push(excerpt);
    }

    /// The sample that an excerpt has reached, once it has begun.
    pub fn position(&self, serial: u32) -> Option<usize> {
        (self.begun.load(Relaxed) == serial).then(|| self.position.load(Relaxed))
    }

    pub fn has_finished(&self, serial: u32) -> bool {
        self.finished.load(Relaxed) == serial
    }
}

/// The audio thread's end.
pub(crate) struct Previewer {
    playing: Option<Excerpt>,
    /// Waits for the one that is playing to fade.
    next: Option<Option<Excerpt>>,
    position: usize,
    /// From 0 to 1, and how far it moves in a sample.
    level: f32,
    fade_step: f32,
}

impl Previewer {
    pub fn new(rate_hz: f64) -> Self {
        let fade_step = (FADE_S * rate_hz).recip() as f32;
        Self { playing: None, next: None, position: 0, level: 0.0, fade_step }
    }

    pub fn add_to(&mut self, channels: &mut [&mut [f32]], previews: &Previews, gain: f32) {
        if let Some(wanted) = previews.wanted.pop() {
            self.next = Some(wanted);
        }
        if self.playing.is_none() && self.next.is_none() {
            return;
        }
        for index in 0..channels.first().map_or(0, |channel| channel.len()) {
            let sample = gain * self.next_sample(previews);
            for out in channels.iter_mut().filter_map(|channel| channel.get_mut(index)) {
                *out = (*out + sample).clamp(-CEILING, CEILING);
            }
        }
        previews.position.store(self.position, Relaxed);
    }

    fn next_sample(&mut self, previews: &Previews) -> f32 {
        if let Some(next) = self.next.take_if(|_| self.level == 0.0) {
            self.change_to(next, previews);
        }
        let Some(excerpt) = &self.playing else { return 0.0 };
        let step = if self.next.is_some() { -self.fade_step } else { self.fade_step };
        let left = excerpt.range.end.saturating_sub(self.position + 1) as f32;
        self.level = (self.level + step).clamp(0.0, 1.0).min(left * self.fade_step);
        let sample = excerpt.samples.get(self.position).map_or(0.0, |it| it * excerpt.gain);
        self.position += 1;
        if self.position >= excerpt.range.end {
            self.position = excerpt.range.start;
            if !excerpt.loops {
                previews.finished.store(excerpt.serial, Relaxed);
                self.playing = None;
            }
        }
        sample * self.level
    }

    fn change_to(&mut self, next: Option<Excerpt>, previews: &Previews) {
        let before = std::mem::replace(&mut self.playing, next);
        self.playing.take_if(|excerpt| previews.has_finished(excerpt.serial));
        let Some(Excerpt { range, serial, .. }) = &self.playing else { return };
        let share = before.filter(|before| before.serial == *serial).map_or(0.0, |before| {
            (self.position - before.range.start) as f64 / before.range.len().max(1) as f64
        });
        self.position = range.start + (share * range.len() as f64) as usize;
        previews.position.store(self.position, Relaxed);
        previews.begun.store(*serial, Relaxed);
    }
}
