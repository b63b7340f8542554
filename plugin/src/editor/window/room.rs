//! Asks the host for a new size before the window has taken it.
//!
//! Under X11 the window library resizes its window, and tells the host once that has happened. In a
//! GTK host such as Ardour it never happens, since there only the host may resize an embedded window.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use nice_plug::editor::dpi::{LogicalSize, Size};
use nice_plug::editor::{HostCallbacks, HostMainThreadCaller, HostMethods};

const PATIENCE: Duration = Duration::from_millis(300);

/// The latest wish, in points with the zoom.
type Wanted = Arc<Mutex<Option<egui::Vec2>>>;

#[derive(Clone)]
struct Shared<T>(T);
type Callbacks = Shared<Rc<RefCell<Box<dyn HostCallbacks>>>>;
type Caller = Shared<Arc<Mutex<Box<dyn HostMainThreadCaller>>>>;

/// For the window's thread.
pub struct Asker {
    wanted: Wanted,
    caller: Caller,
    /// The last wish and its time, until it has been granted or repeated.
    unanswered: Option<(egui::Vec2, Instant)>,
}

/// For the host's main thread.
pub struct Messenger(Wanted, Callbacks);

/// Shares the ways to a host between the window library and these two.
pub fn share(host: HostMethods) -> (HostMethods, Asker, Messenger) {
    let callbacks = Shared(Rc::new(RefCell::new(host.callbacks)));
    let caller = Shared(Arc::new(Mutex::new(host.main_thread_caller)));
    let host = HostMethods {
        callbacks: Box::new(callbacks.clone()),
        main_thread_caller: Box::new(caller.clone()),
    };
    let wanted = Wanted::default();
    (
        host,
        Asker { wanted: Arc::clone(&wanted), caller, unanswered: None },
        Messenger(wanted, callbacks),
    )
}

impl Asker {
    pub fn ask_for(&mut self, size: egui::Vec2) {
        drop(self.wanted.lock().map(|mut wanted| *wanted = Some(size)));
        self.caller.call_main_thread();
        self.unanswered = Some((size, Instant::now()));
    }

    /// Asks once more if the window has not got its size. Ardour lowers its least size only after
    /// it has refused a smaller one.
    pub fn follow_up(&mut self, context: &egui::Context) {
        let Some((size, time)) = self.unanswered else { return };
        let present = context.viewport_rect().size() * context.zoom_factor();
        if (present - size).length() < 1.0 {
            self.unanswered = None;
        } else if time.elapsed() < PATIENCE {
            context.request_repaint_after(PATIENCE);
        } else {
            self.ask_for(size);
            self.unanswered = None;
        }
    }
}

impl Messenger {
    /// `scale` is the screen's pixels per point.
    pub fn deliver(&self, scale: f64) {
        if let Some(size) = self.0.lock().ok().and_then(|mut wanted| wanted.take()) {
            // If the host refuses, the window keeps its size.
            let _ = self.1.clone().request_resize(LogicalSize::new(size.x, size.y).into(), scale);
        }
    }
}

impl HostCallbacks for Callbacks {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.0.try_borrow_mut()?.request_resize(size, scale)
    }

    fn destroyed(&mut self) {
        drop(self.0.try_borrow_mut().map(|mut callbacks| callbacks.destroyed()));
    }
}

impl HostMainThreadCaller for Caller {
    fn call_main_thread(&mut self) {
        drop(self.0.lock().map(|mut caller| caller.call_main_thread()));
    }
}
