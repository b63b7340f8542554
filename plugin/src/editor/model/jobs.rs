//! Slow work, done in order on a thread of its own.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

use nice_plug_egui::RepaintNotifier;

use super::Model;

/// What is left to do on the editor's thread, or why the work failed.
pub type Outcome = Result<Box<dyn FnOnce(&mut Model) + Send>, String>;
type Work = Box<dyn FnOnce() -> Outcome + Send>;
/// An outcome, and whether it is the worker's.
type Report = (Outcome, bool);

pub fn then(finish: impl FnOnce(&mut Model) + Send + 'static) -> Outcome {
    Ok(Box::new(finish))
}

pub struct Jobs {
    worker: Option<(Sender<Work>, JoinHandle<()>)>,
    outcomes: (Sender<Report>, Receiver<Report>),
    labels: VecDeque<String>,
    is_waiting: bool,
    repaint: RepaintNotifier,
}

impl Jobs {
    pub fn new(repaint: RepaintNotifier) -> Self {
        let (outcomes, labels) = (channel(), VecDeque::new());
        Self { worker: None, outcomes, labels, is_waiting: false, repaint }
    }

    /// Queues work. Its label, unless empty, is shown meanwhile.
    pub fn run(&mut self, label: &str, work: impl FnOnce() -> Outcome + Send + 'static) {
        let report = self.reporter(true);
        let (queue, _) = self.worker.get_or_insert_with(|| {
            let (queue, works) = channel::<Work>();
            (queue, thread::spawn(move || works.into_iter().for_each(report)))
        });
        if queue.send(Box::new(work)).is_ok() {
            self.labels.push_back(label.to_owned());
        }
    }

    /// Waits for the user, without holding up the work.
    pub fn wait_for(&mut self, answer: impl FnOnce() -> Outcome + Send + 'static) {
        let report = self.reporter(false);
        self.is_waiting = true;
        thread::spawn(move || report(Box::new(answer)));
    }

    /// Allows another question. A dialog that goes with its window may never answer.
    pub fn stop_waiting(&mut self) {
        self.is_waiting = false;
    }

    fn reporter(&self, is_worker: bool) -> impl Fn(Work) + Send + use<> {
        let (outcomes, repaint) = (self.outcomes.0.clone(), self.repaint.clone());
        move |work| {
            let outcome = catch_unwind(AssertUnwindSafe(work))
                .unwrap_or_else(|_| Err("That failed because of a fault in Klattice.".into()));
            let _ = outcomes.send((outcome, is_worker));
            repaint.request_repaint();
        }
    }

    pub fn next_outcome(&mut self) -> Option<Outcome> {
        let (outcome, is_worker) = self.outcomes.1.try_recv().ok()?;
        match is_worker {
            true => drop(self.labels.pop_front()),
            false => self.is_waiting = false,
        }
        Some(outcome)
    }

    pub fn label(&self) -> Option<&str> {
        self.labels.iter().map(String::as_str).find(|label| !label.is_empty())
    }

    pub fn is_working(&self) -> bool {
        !self.labels.is_empty()
    }

    pub fn is_waiting(&self) -> bool {
        self.is_waiting
    }
}

/// Finishes the work, since the host may unload the library next.
impl Drop for Jobs {
    fn drop(&mut self) {
        if let Some((queue, thread)) = self.worker.take() {
            drop(queue);
            let _ = thread.join();
        }
    }
}
