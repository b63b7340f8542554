//! One VST3 plugin: an object that passes most calls on to the framework's.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Vst::ChannelContext::{IInfoListener, IInfoListenerTrait};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

use super::edits::{Edits, Timer};
use super::forward;
use super::input::Ids;
use super::pending_values::PendingValues;
use super::pump::Pump;
use super::stream;
use crate::link::{HAS_EVENT_LOOP, Link};
use crate::shim::buses::Silence;

/// Ardour, and what is built on it. Their position trails the notes by the plugin's latency.
const TRAILING_HOSTS: [&str; 3] = ["Ardour", "Mixbus", "LiveTrax"];

pub(super) struct Component<P: Vst3Plugin> {
    /// These two come first, so that they stop before the rest is dropped.
    timer: Mutex<Option<Timer>>,
    _pump: Option<Pump>,
    pub inner: Wrapper<P>,
    pub link: Arc<Link>,
    factory_context: Option<ComPtr<FUnknown>>,
    pub edits: Arc<Edits>,
    pub ids: Ids,
    pub pending_values: PendingValues,
    pub silence: Silence,
    /// The input as the host has arranged it; the framework never learns of it.
    pub input_arrangement: AtomicU64,
    pub input_is_active: AtomicBool,
    pub is_processing: AtomicBool,
}

impl<P: Vst3Plugin> Component<P> {
    pub fn new(factory_context: Option<ComPtr<FUnknown>>) -> Option<Self> {
        let (inner, link) = Link::of_new(Wrapper::<P>::new)?;
        Some(Self {
            timer: Mutex::new(None),
            _pump: HAS_EVENT_LOOP.then(|| Pump::start(&link)),
            edits: Edits::new(&link),
            ids: Ids::new(&inner),
            pending_values: PendingValues::default(),
            inner,
            link,
            factory_context,
            silence: Silence::default(),
            input_arrangement: SpeakerArr::kStereo.into(),
            input_is_active: true.into(),
            is_processing: false.into(),
        })
    }
}

impl<P: Vst3Plugin> Class for Component<P> {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        IProcessContextRequirements,
        IUnitInfo,
        IInfoListener,
    );
}

fn host_name(context: ComRef<FUnknown>) -> Option<String> {
    let mut name: String128 = [0; _];
    // SAFETY: the host fills a string of this type.
    unsafe { context.cast::<IHostApplication>()?.getName(&mut name) };
    Some(String::from_utf16_lossy(&name))
}

pub(super) fn is_audio_input(media: MediaType, direction: BusDirection, index: int32) -> bool {
    (media, direction, index)
        == (MediaTypes_::kAudio as MediaType, BusDirections_::kInput as BusDirection, 0)
}

impl<P: Vst3Plugin> IPluginBaseTrait for Component<P> {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // Ardour initialises twice.
        if let Ok(mut timer) = self.timer.lock()
            && timer.is_none()
        {
            // SAFETY: the host passes null or a live object.
            let own = unsafe { ComRef::from_raw(context) }.and_then(|context| context.cast());
            let run_loop = own.or_else(|| self.factory_context.as_ref()?.cast());
            *timer = run_loop.and_then(|run_loop| Timer::start(run_loop, &self.edits));
        }
        // SAFETY: the host passes null or a live object.
        let name = unsafe { ComRef::from_raw(context) }.and_then(host_name).unwrap_or_default();
        let trails = TRAILING_HOSTS.iter().any(|host| name.starts_with(host));
        self.link.params.project.host_trails.fetch_or(trails, Relaxed);
        // SAFETY: the host's call, passed on as it is.
        unsafe { self.inner.initialize(context) }
    }

    unsafe fn terminate(&self) -> tresult {
        drop(self.timer.lock().map(|mut timer| timer.take()));
        // SAFETY: the host's call, passed on once every reference to the host has been given up.
        unsafe {
            self.setComponentHandler(std::ptr::null_mut());
            self.inner.terminate()
        }
    }
}

forward! {
    impl<P: Vst3Plugin> IComponentTrait for Component<P> {
        getControllerClassId(class: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> int32;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
    } and {
        unsafe fn getBusInfo(&self, media: MediaType, direction: BusDirection, index: int32, info: *mut BusInfo) -> tresult {
            // SAFETY: the host passes a structure to fill; the framework succeeds only if it is not null.
            unsafe {
                let result = self.inner.getBusInfo(media, direction, index, info);
                if result == kResultOk && is_audio_input(media, direction, index) {
                    (*info).channelCount = self.input_arrangement.load(Relaxed).count_ones() as int32;
                }
                result
            }
        }

        unsafe fn activateBus(&self, media: MediaType, direction: BusDirection, index: int32, state: TBool) -> tresult {
            if is_audio_input(media, direction, index) {
                self.input_is_active.store(state != 0, Relaxed);
            }
            // SAFETY: the host's call, passed on as it is.
            unsafe { self.inner.activateBus(media, direction, index, state) }
        }

        unsafe fn setActive(&self, state: TBool) -> tresult {
            // SAFETY: the host's call, passed on as it is.
            let result = unsafe { self.inner.setActive(state) };
            self.edits.end_gestures();
            result
        }

        unsafe fn setState(&self, state: *mut IBStream) -> tresult {
            // SAFETY: the host passes null or a live stream.
            let Some(bytes) = unsafe { ComRef::from_raw(state) }.and_then(stream::read_all) else { return kResultFalse };
            self.edits.end_gestures();
            self.pending_values.forget();
            if self.link.params.load(&bytes).is_ok() { kResultOk } else { kResultFalse }
        }

        unsafe fn getState(&self, state: *mut IBStream) -> tresult {
            // SAFETY: the host passes null or a live stream.
            let Some(state) = (unsafe { ComRef::from_raw(state) }) else { return kInvalidArgument };
            stream::write_all(state, &self.link.params.save())
        }
    }
}

forward! {
    impl<P: Vst3Plugin> IInfoListenerTrait for Component<P> {
        setChannelContextInfos(list: *mut IAttributeList) -> tresult;
    }
}
