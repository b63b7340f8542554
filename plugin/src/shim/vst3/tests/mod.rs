//! The VST3 side, driven as a host would: buses that Python hosts cannot arrange, and the routes.

mod host;

use std::ptr::null_mut;

use klattice_core::params::Param;
use vst3::Steinberg::Linux::ITimerHandlerTrait;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComWrapper, Interface};

use super::component::Component;
use super::edits::Timer;
use super::input;
use crate::link::Change;
use crate::plugin::Instrument;
use host::Host;

const BUFFER: usize = 480;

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
            plugin.link.params.set_normalized(switch, 1.0);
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
                outputParameterChanges: self.host_as(),
                ..std::mem::zeroed()
            };
            (0..buffers).for_each(|_| assert_eq!(self.plugin.process(&mut data), kResultOk));
        }
        sound[0].iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
    }

    fn host_as<I: Interface>(&self) -> *mut I {
        self.host.as_com_ref().unwrap().as_ptr()
    }

    /// Sends events in a call that has no samples and no buses.
    fn flush(&self, events: Vec<Event>) {
        self.host.events.replace(events);
        // SAFETY: all zeros is a valid `ProcessData`, and the list outlives the call.
        let result = unsafe {
            self.plugin
                .process(&mut ProcessData { inputEvents: self.host_as(), ..std::mem::zeroed() })
        };
        assert_eq!(result, kResultOk);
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
    // Long enough to be a voice, whose gestures outlast a pause.
    rig.buzz(Some(2), 40);
    assert!(rig.host.outputs.take() > 0 && *rig.host.edits.borrow() == [0; 3]);

    // As an editor does when it opens.
    let timer = Timer::start(rig.host.to_com_ptr().unwrap(), &rig.plugin.edits);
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
    let _timer = Timer::start(rig.host.to_com_ptr().unwrap(), &rig.plugin.edits);
    rig.plugin.link.params.set_normalized(Param::LaneDetail, 1.0);
    // The host's UI thread is stuck all this time.
    for _ in 0..150 {
        rig.buzz(Some(2), 6);
        rig.buzz(None, 2);
    }
    assert!(rig.plugin.link.written.len() > 15_000);
    rig.plugin.link.params.set_normalized(Param::WriteAutomation, 0.0);
    rig.buzz(Some(2), 1);
    rig.tick();
    let [begins, _, ends] = *rig.host.edits.borrow();
    assert!(begins > 0 && begins == ends);
}

fn event(kind: u32, __field0: Event__type0) -> Event {
    Event {
        busIndex: 0,
        sampleOffset: 0,
        ppqPosition: 0.0,
        flags: 0,
        r#type: kind as u16,
        __field0,
    }
}

fn note_on(velocity: f32, tuning: f32) -> Event {
    let on = NoteOnEvent { channel: 0, pitch: 57, tuning, velocity, length: 0, noteId: 5 };
    event(Event_::EventTypes_::kNoteOnEvent as _, Event__type0 { noteOn: on })
}

#[test]
fn notes_survive_a_call_without_samples_and_a_velocity_of_zero_lets_go() {
    let rig = Rig::new(None);
    rig.plugin.link.params.set_normalized(Param::Copy, 0.0);
    rig.flush(vec![note_on(0.8, 0.0)]);
    assert!(rig.buzz(None, 20) > 0.05);
    rig.flush(vec![note_on(0.0, 0.0)]);
    assert_eq!(rig.buzz(None, 60), 0.0);

    rig.flush(vec![note_on(0.8, 0.0)]);
    // SAFETY: plain calls on an active plugin.
    unsafe { assert_eq!([0, 1].map(|state| rig.plugin.setProcessing(state)), [kResultOk; 2]) };
    assert_eq!(rig.buzz(None, 20), 0.0, "a note from before a reset is gone");
}

#[test]
fn a_note_has_its_own_tuning_and_its_brightness_is_timbre() {
    use klattice_core::instrument::{Event::Expression, Expression::*};
    let rig = Rig::new(None);
    let type_id = NoteExpressionTypeIDs_::kBrightnessTypeID as _;
    let bright = NoteExpressionValueEvent { typeId: type_id, noteId: 5, value: 0.75 };
    let kind = Event_::EventTypes_::kNoteExpressionValueEvent as _;
    let events =
        vec![note_on(0.8, -50.0), event(kind, Event__type0 { noteExpressionValue: bright })];
    rig.host.events.replace(events);
    let mut expressions = Vec::new();
    input::read_notes(rig.host.as_com_ref().unwrap(), &mut |_, change| {
        if let Change::Play(Expression(note, expression, value)) = change {
            expressions.push((note.id, expression, value));
        }
    });
    assert_eq!(expressions, [(Some(5), Tuning, -0.5), (Some(5), Timbre, 0.75)]);
}

#[test]
fn stopping_ends_the_take_and_the_tail_is_endless() {
    let rig = Rig::new(Some(SpeakerArr::kStereo));
    let params = &rig.plugin.link.params;
    params.set_normalized(Param::KeepTake, 1.0);
    rig.buzz(Some(2), 30);
    // SAFETY: plain calls on an active plugin.
    unsafe {
        assert_eq!(
            (rig.plugin.setProcessing(0), rig.plugin.getTailSamples()),
            (kResultOk, u32::MAX)
        )
    };
    assert!(params.project.save().contains_key("takes"));
}

#[test]
fn the_state_passes_a_slow_stream_and_a_failed_write_is_reported() {
    let rig = Rig::new(None);
    let params = &rig.plugin.link.params;
    params.set_normalized(Param::F1, 0.1);
    let saved_hz = params.value(Param::F1);
    // SAFETY: the stream outlives the calls.
    unsafe {
        rig.host.stream_room.set(100);
        assert_eq!(IComponentTrait::getState(&rig.plugin, rig.host_as()), kResultFalse);
        assert_eq!(IComponentTrait::setState(&rig.plugin, rig.host_as()), kResultFalse);
        rig.host.stream_room.set(usize::MAX);
        assert_eq!(IComponentTrait::getState(&rig.plugin, rig.host_as()), kResultOk);
        params.set_normalized(Param::F1, 0.9);
        assert_eq!(IComponentTrait::setState(&rig.plugin, rig.host_as()), kResultOk);
    }
    assert_eq!(params.value(Param::F1), saved_hz);
}

#[cfg(target_os = "linux")]
#[test]
fn switching_the_lead_tells_the_host_of_the_new_latency_once() {
    let rig = Rig::new(None);
    let _timer = Timer::start(rig.host.to_com_ptr().unwrap(), &rig.plugin.edits);
    // SAFETY: the call has no arguments.
    let latency = || unsafe { rig.plugin.getLatencySamples() };
    assert_eq!(latency(), 0);
    rig.plugin.link.params.set_normalized(Param::LyricsLead, 1.0);
    (0..2).for_each(|_| rig.tick());
    assert_eq!(rig.host.restarts.take(), [RestartFlags_::kLatencyChanged as int32]);
    assert_eq!(latency(), 19_200);
}
