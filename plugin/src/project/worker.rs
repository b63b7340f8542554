//! The thread that turns takes into clips and frees what the audio thread is done with.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::thread::{self, JoinHandle, Thread};

use crossbeam_queue::ArrayQueue;
use klattice_core::engine::{Take, TakeEvent};

use super::Project;

/// Several seconds of a take, so that a host can run far faster than real time.
const QUEUE_LENGTH: usize = 4096;
/// Kept free for the start and the end of a take, which must not be lost.
const RESERVED: usize = 16;

struct Inbox {
    events: ArrayQueue<TakeEvent>,
    closed: AtomicBool,
    /// Takes that have ended and are not yet the clip.
    unfinished: AtomicUsize,
}

pub(crate) struct Worker {
    project: Weak<Project>,
    /// Made on the first activation: a host that only scans the plugin starts no thread.
    running: OnceLock<Option<(Arc<Inbox>, Thread)>>,
    handle: Mutex<Option<JoinHandle<()>>>,
}

impl Worker {
    pub(super) fn new(project: Weak<Project>) -> Self {
        Self { project, running: OnceLock::new(), handle: Mutex::new(None) }
    }

    pub(super) fn start(&self) -> Option<Thread> {
        let running = self.running.get_or_init(|| {
            let inbox = Arc::new(Inbox {
                events: ArrayQueue::new(QUEUE_LENGTH),
                closed: false.into(),
                unfinished: 0.into(),
            });
            let (project, own_inbox) = (self.project.clone(), Arc::clone(&inbox));
            let thread = thread::Builder::new()
                .name("klattice".into())
                .spawn(move || work(&project, &own_inbox));
            let mut handle = self.handle.lock().ok()?;
            Some((inbox, handle.insert(thread.ok()?).thread().clone()))
        });
        running.as_ref().map(|(_, thread)| thread.clone())
    }

    /// For the audio thread: waking a parked thread takes no lock.
    pub fn record(&self, event: &TakeEvent) {
        let Some(Some((inbox, thread))) = self.running.get() else { return };
        let (waiting, is_tiers) = (inbox.events.len(), matches!(event, TakeEvent::Tiers { .. }));
        if !is_tiers || waiting < QUEUE_LENGTH - RESERVED {
            let ends = usize::from(matches!(event, TakeEvent::Finish));
            inbox.unfinished.fetch_add(ends, Ordering::Relaxed);
            if inbox.events.push(event.clone()).is_err() {
                inbox.unfinished.fetch_sub(ends, Ordering::Relaxed);
            }
        }
        if !is_tiers || waiting >= 64 {
            thread.unpark();
        }
    }

    /// Waits for a take that has just ended, so that saving at once does not lose it.
    pub(super) fn catch_up(&self) {
        let Some(Some((inbox, _))) = self.running.get() else { return };
        let is_alive = || {
            self.handle
                .lock()
                .is_ok_and(|handle| handle.as_ref().is_some_and(|handle| !handle.is_finished()))
        };
        while inbox.unfinished.load(Ordering::Acquire) > 0 && is_alive() {
            thread::sleep(std::time::Duration::from_millis(1));
        }
    }

    /// Ends the thread and waits for it, since the host may unload the library next.
    pub fn stop(&self) {
        if let Some(Some((inbox, thread))) = self.running.get() {
            inbox.closed.store(true, Ordering::Release);
            thread.unpark();
        }
        if let Some(handle) = self.handle.lock().ok().and_then(|mut handle| handle.take()) {
            let _ = handle.join();
        }
    }
}

fn work(project: &Weak<Project>, inbox: &Inbox) {
    let mut take = Take::default();
    while !inbox.closed.load(Ordering::Acquire) {
        if let Some(project) = project.upgrade() {
            project.post.free_returned();
            while let Some(event) = inbox.events.pop() {
                if let Some(grid) = take.add(&event) {
                    let stored = grid
                        .map_err(|error| error.to_string())
                        .and_then(|grid| project.set_clip("Take", grid));
                    project.contents().problem =
                        stored.err().map(|cause| format!("The take was lost: {cause}"));
                    project.repaint.request_repaint();
                }
                inbox
                    .unfinished
                    .fetch_sub(matches!(event, TakeEvent::Finish).into(), Ordering::Release);
            }
        }
        thread::park();
    }
}
