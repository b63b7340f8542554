//! Stands between the framework's view and the host's frame.
//!
//! The framework asks for a new size in the name of its own view, which the host has never seen. On
//! Linux it also leaves its handler in the host's run loop for ever.

use std::ptr::with_exposed_provenance_mut;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use vst3::Steinberg::Linux::{
    FileDescriptor, IEventHandler, IRunLoop, IRunLoopTrait, ITimerHandler, TimerInterval,
};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

struct Host {
    frame: ComPtr<IPlugFrame>,
    /// The address of the view that the host knows. A reference would keep that view alive.
    view: usize,
    handlers: Vec<ComPtr<IEventHandler>>,
    /// Ardour lets no window be smaller than it opened, or than it last asked to be while rigid.
    least_size: [int32; 2],
    is_rigid: bool,
}

/// Not locked while the host resizes, since it then calls back.
type Shared = Arc<Mutex<Option<Host>>>;

fn lock(host: &Shared) -> MutexGuard<'_, Option<Host>> {
    host.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The host's frame, until this is dropped. The framework may keep its stand-in for longer.
pub(super) struct Frame {
    host: Shared,
    pub stand_in: ComPtr<IPlugFrame>,
}

impl Frame {
    /// `view` must outlive the frame.
    pub fn new(frame: ComPtr<IPlugFrame>, view: *mut IPlugView) -> Option<Self> {
        let has_run_loop = frame.cast::<IRunLoop>().is_some();
        let host = Host {
            frame,
            view: view.expose_provenance(),
            handlers: Vec::new(),
            least_size: [0; 2],
            is_rigid: false,
        };
        let host = Arc::new(Mutex::new(Some(host)));
        let stand_in = match has_run_loop {
            true => ComWrapper::new(StandIn::<true>(Arc::clone(&host))).to_com_ptr(),
            false => ComWrapper::new(StandIn::<false>(Arc::clone(&host))).to_com_ptr(),
        };
        Some(Self { host, stand_in: stand_in? })
    }

    pub fn opened_at(&self, size: ViewRect) {
        if let Some(host) = lock(&self.host).as_mut().filter(|_| cfg!(target_os = "linux")) {
            host.least_size = [size.right, size.bottom];
        }
    }

    /// Whether the view must say, for the moment, that it cannot be resized.
    pub fn is_rigid(&self) -> bool {
        lock(&self.host).as_ref().is_some_and(|host| host.is_rigid)
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        let Some(host) = lock(&self.host).take() else { return };
        let Some(run_loop) = host.frame.cast::<IRunLoop>() else { return };
        for handler in host.handlers {
            // SAFETY: this is the handler that was registered.
            unsafe { run_loop.unregisterEventHandler(handler.as_ptr()) };
        }
    }
}

struct StandIn<const HAS_RUN_LOOP: bool>(Shared);

impl Class for StandIn<false> {
    type Interfaces = (IPlugFrame,);
}

impl Class for StandIn<true> {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl<const HAS_RUN_LOOP: bool> IPlugFrameTrait for StandIn<HAS_RUN_LOOP> {
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        let host = lock(&self.0).as_ref().map(|it| (it.frame.clone(), it.view, it.least_size));
        let Some((frame, view, least)) = host else { return kResultFalse };
        // SAFETY: the framework and the view both pass a size.
        let size = unsafe { *size };
        // SAFETY: the view lives while its frame is set.
        let resize =
            || unsafe { frame.resizeView(with_exposed_provenance_mut(view), &mut { size }) };
        let set_rigid = |is_rigid| {
            if let Some(host) = lock(&self.0).as_mut() {
                host.least_size = [size.right, size.bottom];
                host.is_rigid = is_rigid;
            }
        };
        if size.right < least[0] || size.bottom < least[1] {
            set_rigid(true);
            resize();
            set_rigid(false);
        }
        resize()
    }
}

/// The framework registers one handler, and nothing else.
impl IRunLoopTrait for StandIn<true> {
    unsafe fn registerEventHandler(&self, it: *mut IEventHandler, at: FileDescriptor) -> tresult {
        let mut host = lock(&self.0);
        let Some(Host { frame, handlers, .. }) = host.as_mut() else { return kResultFalse };
        // SAFETY: the framework passes a live handler, of which this takes a reference.
        unsafe {
            handlers.extend(ComRef::from_raw(it).map(|handler| handler.to_com_ptr()));
            frame.cast::<IRunLoop>().map_or(kResultFalse, |host| host.registerEventHandler(it, at))
        }
    }

    /// Dropping the [`Frame`] does it.
    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}
