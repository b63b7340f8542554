//! Carries clips, lyrics, songs and tunings to the audio thread, and what they replace back to be freed.

use std::sync::Arc;
use std::thread::Thread;

use crossbeam_queue::ArrayQueue;
use klattice_core::engine::Engine;
use klattice_core::formats::midi::Song;
use klattice_core::formats::scala::KeyFrequencies;
use klattice_core::instrument::Clip;
use klattice_core::lyrics::Lyrics;

/// A queue of one item each way. A newer item replaces one that has not been collected.
pub(super) struct Mailbox<T> {
    sent: ArrayQueue<Option<T>>,
    returned: ArrayQueue<T>,
}

impl<T> Mailbox<T> {
    fn new() -> Self {
        Self { sent: ArrayQueue::new(1), returned: ArrayQueue::new(1) }
    }

    pub fn send(&self, item: Option<T>) {
        self.returned.pop();
        self.sent.force_push(item);
    }
}

pub(super) struct Mailboxes {
    pub clips: Mailbox<Box<Clip>>,
    pub lyrics: Mailbox<Arc<Lyrics>>,
    pub songs: Mailbox<Arc<Song>>,
    tunings: ArrayQueue<Option<KeyFrequencies>>,
}

impl Default for Mailboxes {
    fn default() -> Self {
        Self {
            clips: Mailbox::new(),
            lyrics: Mailbox::new(),
            songs: Mailbox::new(),
            tunings: ArrayQueue::new(1),
        }
    }
}

impl Mailboxes {
    pub fn send_tuning(&self, keys_hz: Option<KeyFrequencies>) {
        self.tunings.force_push(keys_hz);
    }

    pub fn free_returned(&self) {
        self.clips.returned.pop();
        self.lyrics.returned.pop();
        self.songs.returned.pop();
    }
}

/// What the audio thread holds of one mailbox.
struct PendingSwap<T> {
    /// Waits for the engine to take it.
    arriving: Option<Option<T>>,
    /// Waits for room in the mailbox.
    leaving: Option<T>,
}

impl<T> PendingSwap<T> {
    const EMPTY: Self = Self { arriving: None, leaving: None };

    /// `swap` returns whether it has made the exchange. This returns whether there is something to free.
    fn serve(&mut self, mailbox: &Mailbox<T>, swap: impl FnOnce(&mut Option<T>) -> bool) -> bool {
        if self.arriving.is_none() && self.leaving.is_none() {
            self.arriving = mailbox.sent.pop();
        }
        if self.arriving.as_mut().is_some_and(swap) {
            self.leaving = self.arriving.take().flatten();
        }
        let Some(old) = self.leaving.take() else { return false };
        self.leaving = mailbox.returned.push(old).err();
        true
    }
}

/// The audio thread's end of the mailboxes.
pub(crate) struct Delivery {
    mailboxes: Arc<Mailboxes>,
    worker: Option<Thread>,
    clips: PendingSwap<Box<Clip>>,
    lyrics: PendingSwap<Arc<Lyrics>>,
    songs: PendingSwap<Arc<Song>>,
}

impl Delivery {
    pub(super) fn new(mailboxes: Arc<Mailboxes>, worker: Option<Thread>) -> Self {
        Self {
            mailboxes,
            worker,
            clips: PendingSwap::EMPTY,
            lyrics: PendingSwap::EMPTY,
            songs: PendingSwap::EMPTY,
        }
    }

    pub fn hand_over(&mut self, engine: &mut Engine, song: &mut Option<Arc<Song>>) {
        if let Some(keys_hz) = self.mailboxes.tunings.pop() {
            engine.set_tuning(keys_hz.as_ref());
        }
        let has_old_clip = self.clips.serve(&self.mailboxes.clips, |clip| engine.swap_clip(clip));
        let has_old_lyrics = self.lyrics.serve(&self.mailboxes.lyrics, |lyrics| {
            engine.swap_lyrics(lyrics);
            true
        });
        let has_old_song = self.songs.serve(&self.mailboxes.songs, |new| {
            std::mem::swap(song, new);
            true
        });
        if has_old_clip || has_old_lyrics || has_old_song {
            self.worker.iter().for_each(Thread::unpark);
        }
    }
}
