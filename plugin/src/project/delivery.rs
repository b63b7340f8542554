//! Carries clips and tunings to the audio thread, and old clips back to be freed.

use std::sync::Arc;
use std::thread::Thread;

use crossbeam_queue::ArrayQueue;
use klattice_core::engine::Engine;
use klattice_core::formats::scala::KeyFrequencies;
use klattice_core::instrument::Clip;

/// Queues of one item. A newer item replaces one that has not been collected.
pub(super) struct Post {
    clips: ArrayQueue<Option<Box<Clip>>>,
    tunings: ArrayQueue<Option<KeyFrequencies>>,
    returned: ArrayQueue<Box<Clip>>,
}

impl Default for Post {
    fn default() -> Self {
        Self {
            clips: ArrayQueue::new(1),
            tunings: ArrayQueue::new(1),
            returned: ArrayQueue::new(1),
        }
    }
}

impl Post {
    pub fn send_clip(&self, clip: Option<Box<Clip>>) {
        self.free_returned();
        self.clips.force_push(clip);
    }

    pub fn send_tuning(&self, keys_hz: Option<KeyFrequencies>) {
        self.tunings.force_push(keys_hz);
    }

    pub fn free_returned(&self) {
        self.returned.pop();
    }
}

/// The audio thread's end of the post.
pub(crate) struct Delivery {
    post: Arc<Post>,
    worker: Option<Thread>,
    /// Waits for the old clip to fade.
    arriving: Option<Option<Box<Clip>>>,
    /// Waits for room in the post.
    leaving: Option<Box<Clip>>,
}

impl Delivery {
    pub(super) fn new(post: Arc<Post>, worker: Option<Thread>) -> Self {
        Self { post, worker, arriving: None, leaving: None }
    }

    pub fn hand_over(&mut self, engine: &mut Engine) {
        if let Some(keys_hz) = self.post.tunings.pop() {
            engine.set_tuning(keys_hz.as_ref());
        }
        if self.arriving.is_none() && self.leaving.is_none() {
            self.arriving = self.post.clips.pop();
        }
        if self.arriving.as_mut().is_some_and(|clip| engine.swap_clip(clip)) {
            self.leaving = self.arriving.take().flatten();
        }
        if let Some(old) = self.leaving.take() {
            self.leaving = self.post.returned.push(old).err();
            self.worker.iter().for_each(Thread::unpark);
        }
    }
}
