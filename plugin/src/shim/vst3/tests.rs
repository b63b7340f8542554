//! The VST3 side, driven as a host would: buses that Python hosts cannot arrange, and the routes.

use std::cell::RefCell;
use std::ptr::null_mut;

use klattice_core::params::Param;
use vst3::Steinberg::Linux::{
    FileDescriptor, IEventHandler, IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait,
    TimerInterval,
};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::component::Component;
use super::edits::Timer;
use crate::Instrument;

const BUFFER: usize = 480;

/// Counts what reaches it by each route.
#[derive(Default)]
struct Host {
    timer: RefCell<Option<ComPtr<ITimerHandler>>>,
    /// Begins, values and ends.
    edits: RefCell<[usize; 3]>,
    outputs: RefCell<usize>,
}

impl Class for Host {
    type Interfaces = (IComponentHandler, IRunLoop, IParameterChanges);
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
    unsafe fn restartComponent(&self, _: int32) -> tresult {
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

struct Rig {
    plugin: Component<Instrument>,
    host: ComWrapper<Host>,
}

impl Rig {
    /// An active instrument that copies and writes, with a side-chain of this arrangement.
    fn new(side_chain: Option<SpeakerArrangement>) -> Self {
        let (plugin, host) = (Component::new(None).unwrap(), ComWrapper::new(Host::default()));
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: BUFFER as int32,
            sampleRate: 48e3,
        };
        let (mut input, mut output) = (side_chain, SpeakerArr::kStereo);
        let (inputs, input_count) =
            input.as_mut().map_or((null_mut(), 0), |input| (std::ptr::from_mut(input), 1));
        // SAFETY: every pointer is to a live value, or null with a count of 0.
        unsafe {
            plugin.setComponentHandler(host.as_com_ref::<IComponentHandler>().unwrap().as_ptr());
            assert_eq!(plugin.setBusArrangements(inputs, input_count, &mut output, 1), kResultOk);
            assert_eq!(
                [plugin.setupProcessing(&mut setup), plugin.setActive(1), plugin.setProcessing(1)],
                [kResultOk; 3]
            );
        }
        for switch in [Param::Copy, Param::WriteAutomation] {
            plugin.link.set_travel(switch, 1.0);
        }
        Self { plugin, host }
    }

    /// Plays a buzz into `channels` of the side-chain, and returns the output's peak.
    fn buzz(&self, channels: Option<usize>, buffers: usize) -> f32 {
        let mut voice: [f32; BUFFER] =
            std::array::from_fn(|time| (time % 240) as f32 / 800.0 - 0.15);
        let mut sound = [[0.0f32; BUFFER]; 2];
        let (mut inputs, mut outputs) =
            ([voice.as_mut_ptr(); 2], sound.each_mut().map(|side| side.as_mut_ptr()));
        let bus = |channels: *mut *mut f32, count| AudioBusBuffers {
            numChannels: count as int32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels },
        };
        let mut input = bus(
            if channels == Some(0) { null_mut() } else { inputs.as_mut_ptr() },
            channels.unwrap_or(0),
        );
        let mut output = bus(outputs.as_mut_ptr(), 2);
        // SAFETY: all zeros is a valid `ProcessData`, and what is filled in outlives the calls.
        unsafe {
            let mut data = ProcessData {
                numSamples: BUFFER as int32,
                numInputs: channels.is_some().into(),
                inputs: if channels.is_some() { &mut input } else { null_mut() },
                numOutputs: 1,
                outputs: &mut output,
                outputParameterChanges: self
                    .host
                    .as_com_ref::<IParameterChanges>()
                    .unwrap()
                    .as_ptr(),
                ..std::mem::zeroed()
            };
            (0..buffers).for_each(|_| assert_eq!(self.plugin.process(&mut data), kResultOk));
        }
        sound[0].iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
    }

    fn tick(&self) {
        let timer = self.host.timer.borrow().clone().unwrap();
        // SAFETY: a registered timer, on the thread that made the plugin.
        unsafe { timer.onTimer() };
    }
}

#[test]
fn the_side_chain_can_be_absent_inactive_mono_or_stereo() {
    let stereo = Rig::new(Some(SpeakerArr::kStereo)).buzz(Some(2), 20);
    assert!(stereo > 0.05);
    assert_eq!(Rig::new(Some(SpeakerArr::kMono)).buzz(Some(1), 20), stereo);
    assert_eq!(Rig::new(None).buzz(None, 20), 0.0);
    assert_eq!(Rig::new(Some(SpeakerArr::kEmpty)).buzz(Some(0), 20), 0.0);

    let rig = Rig::new(Some(SpeakerArr::kStereo));
    let (mut surround, mut output) = (SpeakerArr::k51, SpeakerArr::kStereo);
    // SAFETY: each array has the one entry that it is said to have.
    unsafe {
        assert_eq!(rig.plugin.setBusArrangements(&mut surround, 1, &mut output, 1), kResultFalse);
        rig.plugin.activateBus(
            MediaTypes_::kAudio as MediaType,
            BusDirections_::kInput as BusDirection,
            0,
            0,
        );
    }
    assert_eq!(rig.buzz(Some(2), 20), 0.0);
}

#[cfg(target_os = "linux")]
#[test]
fn one_route_is_used_at_a_time_and_losing_the_run_loop_ends_the_gestures() {
    let rig = Rig::new(Some(SpeakerArr::kStereo));
    rig.buzz(Some(2), 5);
    assert!(rig.host.outputs.take() > 0 && *rig.host.edits.borrow() == [0; 3]);

    // As an editor does when it opens.
    let timer = Timer::start(rig.host.to_com_ptr().unwrap(), &rig.plugin.link);
    rig.buzz(None, 20);
    rig.buzz(Some(2), 20);
    rig.tick();
    let [begins, values, ends] = *rig.host.edits.borrow();
    assert!(begins > 0 && values > begins && ends == 0 && rig.host.outputs.take() == 0);

    drop(timer);
    rig.buzz(None, 20);
    assert!(*rig.host.edits.borrow() == [begins, values, begins] && rig.host.outputs.take() > 0);
}

#[test]
fn a_full_queue_drops_values_and_never_an_end() {
    let rig = Rig::new(Some(SpeakerArr::kStereo));
    let _timer = Timer::start(rig.host.to_com_ptr().unwrap(), &rig.plugin.link);
    rig.plugin.link.set_travel(Param::LaneDetail, 1.0);
    // The host's UI thread is stuck all this time.
    for _ in 0..150 {
        rig.buzz(Some(2), 6);
        rig.buzz(None, 2);
    }
    assert!(rig.plugin.link.written.len() > 15_000);
    rig.plugin.link.set_travel(Param::WriteAutomation, 0.0);
    rig.buzz(Some(2), 1);
    rig.tick();
    let [begins, _, ends] = *rig.host.edits.borrow();
    assert!(begins > 0 && begins == ends);
}
