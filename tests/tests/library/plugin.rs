//! The VST3 instrument in a host with a UI thread and an audio thread.

use std::path::Path;
use std::ptr::null_mut;

use libloading::Library;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use crate::host::Host;
use crate::lists::{Lists, Point};

pub const RATE_HZ: f64 = 48_000.0;
const LONGEST_BUFFER: int32 = 8192;
/// Half of what Ardour and macOS give a thread.
const AUDIO_STACK_BYTES: usize = 256 << 10;

/// Active and processing. Its fields drop in order, the library last.
pub struct Plugin {
    component: ComPtr<IComponent>,
    pub host: ComWrapper<Host>,
    _library: Library,
}

impl Plugin {
    pub fn new() -> Self {
        Self::load(&crate::libraries()[1])
    }

    pub fn load(path: &Path) -> Self {
        type GetFactory = unsafe extern "system" fn() -> *mut IPluginFactory;
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: LONGEST_BUFFER,
            sampleRate: RATE_HZ,
        };
        // SAFETY: this project's own library, called in VST3's order with live values.
        unsafe {
            let library = Library::new(path).unwrap();
            let factory = library.get::<GetFactory>(b"GetPluginFactory").unwrap()();
            let factory = ComPtr::from_raw(factory).unwrap();
            let (mut class, mut object) = (std::mem::zeroed::<PClassInfo>(), null_mut());
            factory.getClassInfo(0, &mut class);
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            let component = ComPtr::from_raw(object.cast()).unwrap();
            let host = ComWrapper::new(Host::default());
            let plugin = Self { component, host, _library: library };
            let handler = plugin.host.as_com_ref::<IComponentHandler>().unwrap().as_ptr();
            let results = [
                plugin.component.initialize(handler.cast()),
                plugin.cast::<IEditController>().setComponentHandler(handler),
                plugin.cast::<IAudioProcessor>().setupProcessing(&mut setup),
                plugin.component.setActive(1),
                plugin.cast::<IAudioProcessor>().setProcessing(1),
            ];
            assert_eq!(results, [kResultOk; 5]);
            plugin
        }
    }

    pub fn cast<I: Interface>(&self) -> ComPtr<I> {
        self.component.cast().unwrap()
    }

    /// The ID of the parameter with this name.
    pub fn id(&self, name: &str) -> ParamID {
        let controller = self.cast::<IEditController>();
        // SAFETY: all zeros is a valid description, which the plugin fills.
        let describe = |index| unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            assert_eq!(controller.getParameterInfo(index, &mut info), kResultOk, "no {name}");
            info
        };
        let is_it = |info: &ParameterInfo| {
            info.title.iter().take_while(|&&unit| unit != 0).copied().eq(name.encode_utf16())
        };
        (0..).map(describe).find(is_it).unwrap().id
    }

    /// The ID that stands for a MIDI controller on the first channel.
    pub fn controller(&self, number: CtrlNumber) -> ParamID {
        let (mapping, mut id) = (self.cast::<IMidiMapping>(), 0);
        // SAFETY: `id` can be written.
        let result = unsafe { mapping.getMidiControllerAssignment(0, 0, number, &mut id) };
        assert_eq!(result, kResultOk, "controller {number} has no parameter");
        id
    }

    fn on_audio_thread(&self, work: impl FnOnce(ComPtr<IAudioProcessor>) -> tresult + Send) {
        let processor = self.cast();
        let thread = std::thread::Builder::new().stack_size(AUDIO_STACK_BYTES);
        let result = std::thread::scope(|scope| {
            thread.spawn_scoped(scope, || work(processor)).unwrap().join()
        });
        assert_eq!(result.unwrap(), kResultOk);
    }

    /// Plays one buffer of the side-chain, and returns the left output. Each key is struck with its
    /// velocity at the start, or let go with none.
    pub fn play(&self, input: &[f32], points: &[Point], keys: &[(i16, f32)]) -> Vec<f32> {
        let [mut voice, mut left, mut right] = [(); 3].map(|()| input.to_vec());
        self.on_audio_thread(|processor| {
            let lists = Lists::new(points, keys.iter().map(note).collect());
            let mut channels = [[voice.as_mut_ptr(); 2], [left.as_mut_ptr(), right.as_mut_ptr()]];
            let [mut inputs, mut outputs] = channels.each_mut().map(|sides| AudioBusBuffers {
                numChannels: 2,
                silenceFlags: 0,
                __field0: AudioBusBuffers__type0 { channelBuffers32: sides.as_mut_ptr() },
            });
            // SAFETY: all zeros is a valid `ProcessData`, and what is filled in outlives the call.
            unsafe {
                processor.process(&mut ProcessData {
                    numSamples: input.len() as int32,
                    numInputs: 1,
                    inputs: &mut inputs,
                    numOutputs: 1,
                    outputs: &mut outputs,
                    inputParameterChanges: lists.as_com_ref().unwrap().as_ptr(),
                    inputEvents: lists.as_com_ref().unwrap().as_ptr(),
                    ..std::mem::zeroed()
                })
            }
        });
        left
    }

    /// As Ardour does when it rearranges the buses.
    pub fn activate_again_on_audio_thread(&self) {
        let component = &self.component;
        // SAFETY: plain calls in VST3's order, while no other thread calls the plugin.
        self.on_audio_thread(|processor| unsafe {
            processor.setProcessing(0);
            component.setActive(0);
            component.setActive(1) | processor.setProcessing(1)
        });
    }

    pub fn stop(&self) {
        // SAFETY: a plain call on an active plugin.
        self.on_audio_thread(|processor| unsafe { processor.setProcessing(0) });
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.stop();
        // SAFETY: the last calls, in VST3's order.
        unsafe {
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}

fn note(&(pitch, velocity): &(i16, f32)) -> Event {
    let on = NoteOnEvent { channel: 0, pitch, tuning: 0.0, velocity, length: 0, noteId: -1 };
    // SAFETY: all zeros is a valid note-on at the start of a buffer.
    Event { __field0: Event__type0 { noteOn: on }, ..unsafe { std::mem::zeroed() } }
}
