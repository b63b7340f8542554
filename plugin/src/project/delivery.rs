//! Carries clips, lyrics and tunings to the audio thread, and what they replace back to be freed.

use std::sync::Arc;
use std::thread::Thread;

use crossbeam_queue::ArrayQueue;
use klattice_core::engine::Engine;
use klattice_core::formats::scala::KeyFrequencies;
use klattice_core::instrument::Clip;
use klattice_core::lyrics::Lyrics;

/// A queue of one item each way. A newer item replaces one that has not been collected.
pub(super) struct Shuttle<T> {
    sent: ArrayQueue<Option<T>>,
    returned: ArrayQueue<T>,
}

impl<T> Shuttle<T> {
    fn new() -> Self {
        Self { sent: ArrayQueue::new(1), returned: ArrayQueue::new(1) }
    }

    pub fn send(&self, item: Option<T>) {
        self.returned.pop();
        self.sent.force_push(item);
    }
}

pub(super) struct Post {
    pub clips: Shuttle<Box<Clip>>,
    pub lyrics: Shuttle<Arc<Lyrics>>,
    tunings: ArrayQueue<Option<KeyFrequencies>>,
}

impl Default for Post {
    fn default() -> Self {
        Self { clips: Shuttle::new(), lyrics: Shuttle::new(), tunings: ArrayQueue::new(1) }
    }
}

impl Post {
    pub fn send_tuning(&self, keys_hz: Option<KeyFrequencies>) {
        self.tunings.force_push(keys_hz);
    }

    pub fn free_returned(&self) {
        self.clips.returned.pop();
        self.lyrics.returned.pop();
    }
}

/// What the audio thread holds of one shuttle.
struct Dock<T> {
    /// Waits for the engine to take it.
    arriving: Option<Option<T>>,
    /// Waits for room in the shuttle.
    leaving: Option<T>,
}

impl<T> Dock<T> {
    const EMPTY: Self = Self { arriving: None, leaving: None };

    /// `swap` returns whether it has made the exchange. This returns whether there is something to free.
    fn serve(&mut self, shuttle: &Shuttle<T>, swap: impl FnOnce(&mut Option<T>) -> bool) -> bool {
        if self.arriving.is_none() && self.leaving.is_none() {
            self.arriving = shuttle.sent.pop();
        }
        if self.arriving.as_mut().is_some_and(swap) {
            self.leaving = self.arriving.take().flatten();
        }
        let Some(old) = self.leaving.take() else { return false };
        self.leaving = shuttle.returned.push(old).err();
        true
    }
}

/// The audio thread's end of the post.
pub(crate) struct Delivery {
    post: Arc<Post>,
    worker: Option<Thread>,
    clips: Dock<Box<Clip>>,
    lyrics: Dock<Arc<Lyrics>>,
}

impl Delivery {
    pub(super) fn new(post: Arc<Post>, worker: Option<Thread>) -> Self {
        Self { post, worker, clips: Dock::EMPTY, lyrics: Dock::EMPTY }
    }

    pub fn hand_over(&mut self, engine: &mut Engine) {
        if let Some(keys_hz) = self.post.tunings.pop() {
            engine.set_tuning(keys_hz.as_ref());
        }
        let has_old_clip = self.clips.serve(&self.post.clips, |clip| engine.swap_clip(clip));
        let has_old_lyrics = self.lyrics.serve(&self.post.lyrics, |lyrics| {
            engine.swap_lyrics(lyrics);
            true
        });
        if has_old_clip || has_old_lyrics {
            self.worker.iter().for_each(Thread::unpark);
        }
    }
}
