//! A VST3 host that counts what reaches it by each route.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ffi::c_void;
use std::ptr::null_mut;

use vst3::Steinberg::Linux::{
    FileDescriptor, IEventHandler, IRunLoop, IRunLoopTrait, ITimerHandler, TimerInterval,
};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

const STREAM_STEP: usize = 7;

#[derive(Default)]
pub struct Host {
    pub timer: RefCell<Option<ComPtr<ITimerHandler>>>,
    /// Begins, values and ends.
    pub edits: RefCell<[usize; 3]>,
    pub restarts: RefCell<Vec<int32>>,
    pub outputs: RefCell<usize>,
    /// The notes of the next buffer.
    pub events: RefCell<Vec<Event>>,
    /// A stream that cannot seek, moves a few bytes at a time, and takes only so many.
    pub stream: RefCell<VecDeque<u8>>,
    pub stream_room: Cell<usize>,
}

impl Class for Host {
    type Interfaces = (IComponentHandler, IRunLoop, IParameterChanges, IEventList, IBStream);
}

impl Host {
    fn count(&self, kind: usize) -> tresult {
        self.edits.borrow_mut()[kind] += 1;
        kResultOk
    }
}

impl IComponentHandlerTrait for Host {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.count(0)
    }
    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        self.count(1)
    }
    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.count(2)
    }
    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.restarts.borrow_mut().push(flags);
        kResultOk
    }
}

impl IRunLoopTrait for Host {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        kNotImplemented
    }
    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kNotImplemented
    }
    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: the plugin passes a live handler.
        self.timer.replace(unsafe { ComRef::from_raw(timer) }.map(|timer| timer.to_com_ptr()));
        kResultOk
    }
    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        self.timer.take();
        kResultOk
    }
}

impl IParameterChangesTrait for Host {
    unsafe fn getParameterCount(&self) -> int32 {
        0
    }
    unsafe fn getParameterData(&self, _: int32) -> *mut IParamValueQueue {
        null_mut()
    }
    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        *self.outputs.borrow_mut() += 1;
        null_mut()
    }
}

impl IEventListTrait for Host {
    unsafe fn getEventCount(&self) -> int32 {
        self.events.borrow().len() as int32
    }
    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        // SAFETY: the plugin passes an event to fill.
        unsafe { event.write(self.events.borrow()[index as usize]) };
        kResultOk
    }
    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

impl IBStreamTrait for Host {
    unsafe fn read(&self, buffer: *mut c_void, room: int32, count: *mut int32) -> tresult {
        let mut stream = self.stream.borrow_mut();
        let length = stream.len().min(STREAM_STEP).min(room as usize);
        // SAFETY: the plugin passes that much room, and a count to fill.
        unsafe {
            stream
                .drain(..length)
                .enumerate()
                .for_each(|(at, byte)| *buffer.cast::<u8>().add(at) = byte);
            *count = length as int32;
        }
        kResultOk
    }
    unsafe fn write(&self, buffer: *mut c_void, length: int32, count: *mut int32) -> tresult {
        let mut stream = self.stream.borrow_mut();
        let length = (self.stream_room.get() - stream.len()).min(STREAM_STEP).min(length as usize);
        // SAFETY: the plugin passes that many bytes, and a count to fill.
        unsafe {
            stream.extend(std::slice::from_raw_parts(buffer.cast::<u8>(), length));
            *count = length as int32;
        }
        kResultOk
    }
    unsafe fn seek(&self, _: int64, _: int32, _: *mut int64) -> tresult {
        kNotImplemented
    }
    unsafe fn tell(&self, _: *mut int64) -> tresult {
        kNotImplemented
    }
}
