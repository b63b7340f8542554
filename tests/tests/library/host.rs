//! What a VST3 plugin may ask of its host: edits, a new size, and on Linux a run loop.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::time::{Duration, Instant};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

#[derive(Default)]
pub struct Host {
    pub open_gestures: RefCell<HashSet<ParamID>>,
    pub is_dirty: Cell<bool>,
    pub view: RefCell<Option<ComPtr<IPlugView>>>,
    /// The room that the editor has been given, in pixels.
    pub size: Cell<[i32; 2]>,
    pub timers: RefCell<Vec<ComPtr<ITimerHandler>>>,
    pub watchers: RefCell<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Class for Host {
    #[cfg(windows)]
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame);
    #[cfg(not(windows))]
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl Host {
    /// Runs the UI thread until something is so.
    #[track_caller]
    pub fn wait_until(&self, what: &str, mut is_so: impl FnMut() -> bool) {
        let start = Instant::now();
        while !is_so() {
            assert!(start.elapsed() < Duration::from_secs(30), "waited in vain until {what}");
            #[cfg(windows)]
            crate::parent::dispatch_messages();
            let (timers, watchers) = (self.timers.borrow().clone(), self.watchers.borrow().clone());
            // SAFETY: registered handlers, on the UI thread. Their sockets do not block.
            unsafe {
                timers.iter().for_each(|timer| timer.onTimer());
                watchers.iter().for_each(|(watcher, socket)| watcher.onFDIsSet(*socket));
            }
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// Leaves time for a few frames, even with software rendering on a busy machine.
    pub fn settle(&self) {
        let (start, mut turns) = (Instant::now(), 0..20);
        self.wait_until("", || turns.next().is_none() && start.elapsed().as_secs_f64() > 0.8);
    }
}

impl IComponentHandlerTrait for Host {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        assert!(self.open_gestures.borrow_mut().insert(id));
        kResultOk
    }
    unsafe fn performEdit(&self, id: ParamID, _: ParamValue) -> tresult {
        assert!(self.open_gestures.borrow().contains(&id));
        kResultOk
    }
    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        assert!(self.open_gestures.borrow_mut().remove(&id));
        kResultOk
    }
    unsafe fn restartComponent(&self, _: int32) -> tresult {
        kResultOk
    }
}

impl IComponentHandler2Trait for Host {
    unsafe fn setDirty(&self, state: TBool) -> tresult {
        self.is_dirty.set(state != 0);
        kResultOk
    }
    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kResultFalse
    }
    unsafe fn startGroupEdit(&self) -> tresult {
        kResultFalse
    }
    unsafe fn finishGroupEdit(&self) -> tresult {
        kResultFalse
    }
}

impl IPlugFrameTrait for Host {
    /// As Ardour and JUCE do, it refuses a view that it does not know.
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        let Some(known) = self.view.borrow().clone().filter(|known| known.as_ptr() == view) else {
            return kInvalidArgument;
        };
        // SAFETY: the plugin passes a size, which goes back to its own view.
        unsafe {
            self.size.set([(*size).right, (*size).bottom]);
            known.onSize(size)
        }
    }
}

impl IRunLoopTrait for Host {
    unsafe fn registerEventHandler(&self, it: *mut IEventHandler, at: FileDescriptor) -> tresult {
        // SAFETY: the plugin passes a live handler.
        let watcher = unsafe { ComRef::from_raw_unchecked(it) }.to_com_ptr();
        self.watchers.borrow_mut().push((watcher, at));
        kResultOk
    }
    unsafe fn unregisterEventHandler(&self, it: *mut IEventHandler) -> tresult {
        self.watchers.borrow_mut().retain(|watcher| watcher.0.as_ptr() != it);
        kResultOk
    }
    unsafe fn registerTimer(&self, it: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: the plugin passes a live handler.
        self.timers.borrow_mut().push(unsafe { ComRef::from_raw_unchecked(it) }.to_com_ptr());
        kResultOk
    }
    unsafe fn unregisterTimer(&self, it: *mut ITimerHandler) -> tresult {
        self.timers.borrow_mut().retain(|timer| timer.as_ptr() != it);
        kResultOk
    }
}
