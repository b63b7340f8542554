//! The audio side of a VST3 plugin.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;

use klattice_core::engine::LaneEvent;
use nice_plug::prelude::Vst3Plugin;
use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::component::{Component, is_audio_input};
use super::{forward, input, melody};
use crate::shim::buses::Bus;
use crate::shim::params::host_id;

/// The first of a host's buses, if it has one.
///
/// # Safety
/// A non-null `buses` holds `count` of them, with 32-bit samples.
unsafe fn first_bus(buses: *const AudioBusBuffers, count: int32) -> Bus {
    // SAFETY: passed on from the caller.
    unsafe {
        let first = if count > 0 { buses.as_ref() } else { None };
        first.map_or((null_mut(), 0), |bus| {
            (bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize)
        })
    }
}

fn bus(channels: &mut [*mut f32; 2], count: usize) -> AudioBusBuffers {
    let __field0 = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
    AudioBusBuffers { numChannels: count as int32, silenceFlags: 0, __field0 }
}

impl<P: Vst3Plugin> Component<P> {
    /// Sends written values with the audio, for a host whose UI thread is out of reach. This route
    /// has no gestures.
    ///
    /// # Safety
    /// `list` is null or the host's list for the current call.
    unsafe fn send_as_output(&self, list: *mut IParameterChanges) {
        while let Some((time, event)) = self.link.written.pop() {
            let LaneEvent::Value(param, value) = event else { continue };
            // SAFETY: the list and its queues are valid during the call, and `index` can be written.
            unsafe {
                let mut index = 0;
                let queue = ComRef::from_raw(list).and_then(|list| {
                    ComRef::from_raw(list.addParameterData(&host_id(param), &mut index))
                });
                if let Some(queue) = queue {
                    queue.addPoint(time as int32, param.spec().normalize(value).into(), &mut index);
                }
            }
        }
    }
}

forward! {
    impl<P: Vst3Plugin> IAudioProcessorTrait for Component<P> {
        canProcessSampleSize(size: int32) -> tresult;
    } and {
        unsafe fn setProcessing(&self, state: TBool) -> tresult {
            self.pending_values.forget();
            let was_processing = self.is_processing.swap(state != 0, Relaxed);
            // SAFETY: the host's call, passed on. Starting is allowed wherever stopping is.
            unsafe {
                // The framework hides a stop from the plugin. A start's reset ends gestures and takes too.
                if was_processing && state == 0 {
                    self.inner.setProcessing(1);
                }
                self.inner.setProcessing(state)
            }
        }

        /// Hosts ask before the first buffer, when the framework's answer is 0.
        unsafe fn getTailSamples(&self) -> uint32 {
            kInfiniteTail
        }

        /// The framework's version reads past the host's array when there is a side-chain.
        unsafe fn setBusArrangements(&self, inputs: *mut SpeakerArrangement, input_count: int32, outputs: *mut SpeakerArrangement, output_count: int32) -> tresult {
            if !(0..=1).contains(&input_count) || output_count != 1 {
                return kResultFalse;
            }
            // SAFETY: each array is null or as long as its count.
            let (input, output) = unsafe { (if input_count > 0 { inputs.as_ref() } else { None }, outputs.as_ref()) };
            let (input, Some(&(mut output))) = (input.copied(), output) else { return kInvalidArgument };
            let accepted = match (self.link.is_effect, input.map_or(0, u64::count_ones), output.count_ones()) {
                (false, 0..=2, 2) => true,
                (true, 1..=2, 2) | (true, 1, 1) => {
                    // SAFETY: an effect has one bus each way, and each array here has one entry.
                    unsafe { self.inner.setBusArrangements(&mut output.clone(), 1, &mut output, 1) == kResultOk }
                }
                _ => false,
            };
            if accepted && let Some(input) = input {
                self.input_arrangement.store(input, Relaxed);
            }
            if accepted { kResultOk } else { kResultFalse }
        }

        unsafe fn getBusArrangement(&self, direction: BusDirection, index: int32, arrangement: *mut SpeakerArrangement) -> tresult {
            // SAFETY: the host passes a value to fill; the framework succeeds only if it is not null.
            unsafe {
                let result = self.inner.getBusArrangement(direction, index, arrangement);
                if result == kResultOk && is_audio_input(MediaTypes_::kAudio as MediaType, direction, index) {
                    *arrangement = self.input_arrangement.load(Relaxed);
                }
                result
            }
        }

        unsafe fn getLatencySamples(&self) -> uint32 {
            self.link.report_latency()
        }

        unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
            // SAFETY: the host passes null or its setup.
            let Some(asked) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
            if asked.symbolicSampleSize != SymbolicSampleSizes_::kSample32 as int32 || asked.maxSamplesPerBlock < 0 {
                return kResultFalse;
            }
            self.silence.reserve(asked.maxSamplesPerBlock as usize);
            self.link.latency.set_rate(asked.sampleRate);
            self.link.latency.forget();
            // SAFETY: the host's call, passed on as it is.
            unsafe { self.inner.setupProcessing(setup) }
        }

        unsafe fn process(&self, data: *mut ProcessData) -> tresult {
            // SAFETY: the host's buses and lists are valid during the call. What replaces them is on
            // this stack, and outlives the framework's call.
            unsafe {
                let Some(data) = data.as_ref().filter(|data| data.numSamples >= 0) else { return kInvalidArgument };
                if data.numSamples > 0 && data.symbolicSampleSize != SymbolicSampleSizes_::kSample32 as int32 {
                    return kInvalidArgument;
                }
                let input = first_bus(data.inputs, if self.input_is_active.load(Relaxed) { data.numInputs } else { 0 });
                let output = first_bus(data.outputs, data.numOutputs);
                let Some(mut channels) = self.silence.complete(input, output, data.numSamples as usize, self.link.is_effect) else {
                    return kInvalidArgument;
                };
                let samples = if channels.output_count > 0 { data.numSamples } else { 0 };
                // At one time, controllers and parameters go before the note that they are meant for.
                self.link.inbox.fill(samples as u32, |add| {
                    ComRef::from_raw(data.inputParameterChanges).inspect(|&list| self.ids.read_changes(list, &self.link.params, samples as u32, add));
                    ComRef::from_raw(data.inputEvents).inspect(|&list| input::read_notes(list, add));
                });
                self.pending_values.forget();
                if samples == 0 {
                    return kResultOk;
                }
                (*data.outputs).silenceFlags = 0;
                let (mut input, mut output) = (bus(&mut channels.inputs, channels.input_count), bus(&mut channels.outputs, channels.output_count));
                // Ardour gives its loop only while that plays, and may not say that it does.
                let mut context = data.processContext.as_ref().copied();
                if let Some(context) = context.as_mut().filter(|_| self.link.params.project.host_trails.load(Relaxed)) {
                    context.state |= ProcessContext_::StatesAndFlags_::kCycleActive as uint32;
                }
                let mut own = ProcessData {
                    processContext: context.as_mut().map_or(null_mut(), std::ptr::from_mut),
                    numInputs: 1,
                    inputs: &mut input,
                    numOutputs: 1,
                    outputs: &mut output,
                    inputParameterChanges: null_mut(),
                    inputEvents: null_mut(),
                    ..*data
                };
                let result = self.inner.process(&mut own);
                melody::send(&self.link, ComRef::from_raw(data.outputEvents), samples);
                if !self.link.route.reaches_ui() {
                    self.send_as_output(data.outputParameterChanges);
                }
                result
            }
        }
    }
}

forward! {
    impl<P: Vst3Plugin> IProcessContextRequirementsTrait for Component<P> {
        getProcessContextRequirements() -> uint32;
    }
}
