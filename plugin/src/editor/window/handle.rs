//! The framework's handle on a window, with a close that waits until the window is gone.
//!
//! Under X11 a window has a thread of its own, and closing it mostly returns before that thread has
//! ended. The host would then destroy the parent, or unload the library, under a live GL context.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{
    EditorHandle, Modifiers, ParentWindowHandle, SpawnedEditor, VirtualKeyCode,
};
use nice_plug_egui::{EguiEditorHandle, baseview};

use super::room::Messenger;
use crate::editor::model::settings::{Geometry, MIN_SIZE};
use crate::link::Link;

/// A thread that is stuck must not take the host with it.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// Handed to the window's thread, so that its end can be waited for.
pub struct Lifeline(Sender<()>);

impl Lifeline {
    pub fn new() -> (Self, ThreadEnd) {
        let (sender, receiver) = channel();
        (Self(sender), ThreadEnd(receiver))
    }

    pub fn tie_to_this_thread(self) {
        thread_local!(static HELD: Cell<Option<Sender<()>>> = const { Cell::new(None) });
        // Elsewhere the window is on the host's own thread.
        if cfg!(target_os = "linux") {
            HELD.set(Some(self.0));
        }
    }
}

/// Dropping it waits for the [`Lifeline`] to be dropped.
pub struct ThreadEnd(Receiver<()>);

impl Drop for ThreadEnd {
    fn drop(&mut self) {
        let _ = self.0.recv_timeout(LONGEST_WAIT);
    }
}

/// Its fields drop in order: the window is told to close, and then waited for.
pub struct NativeWindow {
    inner: baseview::Window,
    messenger: Option<Messenger>,
    _end: ThreadEnd,
}

pub struct Handle(EguiEditorHandle, Arc<Link>);

pub fn wrap(
    spawned: SpawnedEditor<EguiEditorHandle>,
    end: ThreadEnd,
    messenger: Option<Messenger>,
    link: &Arc<Link>,
) -> SpawnedEditor<Handle> {
    SpawnedEditor {
        handle: Handle(spawned.handle, Arc::clone(link)),
        window: NativeWindow { inner: spawned.window, messenger, _end: end },
    }
}

type Outcome = Result<(), baseview::Error>;

impl EditorHandle for Handle {
    type Window = NativeWindow;
    type Error = baseview::Error;

    fn run_until_closed(window: NativeWindow) -> Outcome {
        EguiEditorHandle::run_until_closed(window.inner)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &NativeWindow) -> Outcome {
        self.0.set_parent(parent, &window.inner)
    }

    fn show(&self, window: &NativeWindow) -> Outcome {
        self.0.show(&window.inner)
    }

    fn hide(&self, window: &NativeWindow) -> Outcome {
        self.0.hide(&window.inner)
    }

    fn host_main_thread_callback(&self, window: &NativeWindow) {
        self.0.host_main_thread_callback(&window.inner);
        window.messenger.as_ref().inspect(|messenger| messenger.deliver(self.1.screen.scale()));
    }

    fn set_size(&self, size: NativeSize<u32>, window: &NativeWindow) -> Outcome {
        self.0.set_size(size, &window.inner)
    }

    fn set_fallback_scale_factor(&self, factor: f64, window: &NativeWindow) -> Outcome {
        self.0.set_fallback_scale_factor(factor, &window.inner)
    }

    /// The framework's least size leaves out the zoom.
    fn adjust_size(&self, size: NativeSize<u32>, _: &NativeWindow) -> Option<NativeSize<u32>> {
        let least = MIN_SIZE * Geometry::load(&self.1.params.project).zoom;
        let least = LogicalSize::new(least.x, least.y);
        let least = NativeSize::<u32>::from_size(least.into(), self.1.screen.scale());
        Some(NativeSize {
            width: size.width.max(least.width),
            height: size.height.max(least.height),
        })
    }

    fn on_virtual_key_from_host(
        &self,
        key: VirtualKeyCode,
        is_down: bool,
        held: Modifiers,
    ) -> bool {
        self.0.on_virtual_key_from_host(key, is_down, held)
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, normalized: f32) {
        self.0.param_value_changed(id, normalized);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
    }
}
