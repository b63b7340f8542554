//! The parameter points and notes of one buffer, as VST3 hands them over.

use std::ptr::null_mut;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

/// A sample time, a parameter and its travel.
pub type Point = (usize, ParamID, f64);

pub struct Lists {
    queues: Vec<ComWrapper<Queue>>,
    notes: Vec<Event>,
}

struct Queue(Vec<Point>);

impl Lists {
    pub fn new(points: &[Point], notes: Vec<Event>) -> ComWrapper<Self> {
        let mut points = points.to_vec();
        points.sort_by_key(|point| point.1);
        let queues = points.chunk_by(|a, b| a.1 == b.1);
        let queues = queues.map(|queue| ComWrapper::new(Queue(queue.to_vec()))).collect();
        ComWrapper::new(Self { queues, notes })
    }
}

impl Class for Lists {
    type Interfaces = (IParameterChanges, IEventList);
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParameterChangesTrait for Lists {
    unsafe fn getParameterCount(&self) -> int32 {
        self.queues.len() as int32
    }
    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.queues[index as usize].as_com_ref().unwrap().as_ptr()
    }
    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        null_mut()
    }
}

impl IEventListTrait for Lists {
    unsafe fn getEventCount(&self) -> int32 {
        self.notes.len() as int32
    }
    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        // SAFETY: the plugin passes an event to fill.
        unsafe { event.write(self.notes[index as usize]) };
        kResultOk
    }
    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0[0].1
    }
    unsafe fn getPointCount(&self) -> int32 {
        self.0.len() as int32
    }
    unsafe fn getPoint(&self, index: int32, time: *mut int32, normalized: *mut f64) -> tresult {
        let point = self.0[index as usize];
        // SAFETY: the plugin passes two values to fill.
        unsafe {
            time.write(point.0 as int32);
            normalized.write(point.2);
        }
        kResultOk
    }
    unsafe fn addPoint(&self, _: int32, _: f64, _: *mut int32) -> tresult {
        kNotImplemented
    }
}
