//! The threads that turn takes into clips, and free what the audio thread is done with.
//!
//! Finishing a take can last a tenth of its length, and a bounce fills the queue in a fraction of a
//! second. So the thread that empties the queue does nothing else.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::thread::{self, JoinHandle, Thread};

use crossbeam_queue::{ArrayQueue, SegQueue};
use klattice_core::engine::{Take, TakeEvent};

use super::Project;

/// Half a minute of a take.
const QUEUE_LENGTH: usize = 8192;
/// Kept free for the starts and the ends of takes.
const RESERVED: usize = 64;

struct Queues {
    events: ArrayQueue<TakeEvent>,
    /// Each take with the event that ended it.
    ended: SegQueue<(Take, TakeEvent)>,
    closed: AtomicBool,
    /// Takes that have ended and are not yet in the project.
    unfinished: AtomicUsize,
    has_overflowed: AtomicBool,
}

struct Running {
    queues: Arc<Queues>,
    collector: Thread,
    finisher: Thread,
}

pub(crate) struct Worker {
    project: Weak<Project>,
    /// Made on the first activation: a host that only scans the plugin starts no thread.
    running: OnceLock<Option<Running>>,
    handles: Mutex<Vec<JoinHandle<()>>>,
}

impl Worker {
    pub(super) fn new(project: Weak<Project>) -> Self {
        Self { project, running: OnceLock::new(), handles: Mutex::default() }
    }

    /// Returns the thread to wake when there is something to free.
    pub(super) fn start(&self) -> Option<Thread> {
        let running = self.running.get_or_init(|| {
            let queues = Arc::new(Queues {
                events: ArrayQueue::new(QUEUE_LENGTH),
                ended: SegQueue::new(),
                closed: false.into(),
                unfinished: 0.into(),
                has_overflowed: false.into(),
            });
            let project = self.project.clone();
            let finisher = self.spawn(&queues, move |queues| finish(&project, queues))?;
            let (next, mut take) = (finisher.clone(), Take::default());
            let collector = self.spawn(&queues, move |queues| collect(queues, &mut take, &next));
            Some(Running { collector: collector.unwrap_or(finisher.clone()), finisher, queues })
        });
        running.as_ref().map(|running| running.finisher.clone())
    }

    /// A thread that does its `work` each time that it is woken.
    fn spawn(
        &self,
        queues: &Arc<Queues>,
        mut work: impl FnMut(&Queues) + Send + 'static,
    ) -> Option<Thread> {
        let queues = Arc::clone(queues);
        let handle = thread::Builder::new().name("klattice".into()).spawn(move || {
            while !queues.closed.load(Ordering::Acquire) {
                work(&queues);
                thread::park();
            }
        });
        let (handle, mut handles) = (handle.ok()?, self.handles.lock().ok()?);
        handles.push(handle);
        handles.last().map(|handle| handle.thread().clone())
    }

    /// For the audio thread: waking a parked thread takes no lock.
    pub fn record(&self, event: &TakeEvent) {
        let Some(Some(Running { queues, collector, .. })) = self.running.get() else { return };
        let (waiting, is_tiers) = (
            queues.events.len(),
            matches!(event, TakeEvent::Tiers { .. } | TakeEvent::Position { .. }),
        );
        let ends = usize::from(event.ends_take());
        queues.unfinished.fetch_add(ends, Ordering::Relaxed);
        let is_full = is_tiers && waiting >= QUEUE_LENGTH - RESERVED;
        if is_full || queues.events.push(event.clone()).is_err() {
            queues.unfinished.fetch_sub(ends, Ordering::Relaxed);
            queues.has_overflowed.store(true, Ordering::Relaxed);
        }
        if !is_tiers || waiting >= 64 {
            collector.unpark();
        }
    }

    /// Waits for the takes that have ended, so that saving or bouncing at once does not lose them.
    pub fn catch_up(&self) {
        let Some(Some(Running { queues, .. })) = self.running.get() else { return };
        let are_alive = || {
            let handles = self.handles.lock();
            handles.is_ok_and(|all| all.iter().filter(|it| !it.is_finished()).count() == 2)
        };
        while queues.unfinished.load(Ordering::Acquire) > 0 && are_alive() {
            thread::sleep(std::time::Duration::from_millis(1));
        }
    }

    /// Ends the threads and waits for them, since the host may unload the library next.
    pub fn stop(&self) {
        if let Some(Some(running)) = self.running.get() {
            running.queues.closed.store(true, Ordering::Release);
        }
        let handles = self.handles.lock().map(|mut handles| std::mem::take(&mut *handles));
        for handle in handles.unwrap_or_default() {
            handle.thread().unpark();
            let _ = handle.join();
        }
    }
}

fn collect(queues: &Queues, take: &mut Take, finisher: &Thread) {
    while let Some(event) = queues.events.pop() {
        if event.ends_take() {
            queues.ended.push((std::mem::take(take), event));
            finisher.unpark();
        } else {
            take.add(&event);
        }
    }
}

fn finish(project: &Weak<Project>, queues: &Queues) {
    let Some(project) = project.upgrade() else { return };
    project.mailboxes.free_returned();
    while let Some((mut take, end)) = queues.ended.pop() {
        let outcome = take.add(&end).map_or(Ok(()), |grid| {
            let grid = grid.map_err(|error| error.to_string())?;
            if let TakeEvent::SetAside { has_voice } = end {
                project.set_take_aside(&take, grid, has_voice);
                return Ok(());
            }
            project.contents().problem = None;
            project.keep_take(&take, grid, matches!(end, TakeEvent::Finish { is_on_top: true }))
        });
        if let Err(cause) = outcome {
            project.contents().problem = Some(format!("The take was lost: {cause}"));
        } else if queues.has_overflowed.swap(false, Ordering::Relaxed) {
            let problem = "The take has gaps: the system gave Klattice no time to store it.";
            project.contents().problem = Some(problem.into());
        }
        project.repaint.request_repaint();
        queues.unfinished.fetch_sub(1, Ordering::Release);
    }
}
