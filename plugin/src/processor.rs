//! What the audio thread owns. After `build` it never allocates, frees, locks or waits.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use klattice_core::engine::{Engine, LaneEvent, Recording, Sink, TakeEvent};
use klattice_core::instrument::{Event, Note, PER_NOTE_PARAMS};
use klattice_core::params::Param;
use klattice_core::player::SAMPLE_RATES_HZ;
use klattice_core::timeline::{HostTime, Playhead};
use nice_plug::midi::{Channel, Key, MidiResult, VoiceID};
use nice_plug::prelude::{NoteEvent, Plugin, ProcessContext};

use crate::feed::{self, Feed, Remote, Tap};
use crate::host_params::HostParams;
use crate::link::{Change, Link};
use crate::project::{Delivery, RECORDING_SWITCHES, value_at_rest};
use crate::state::without_lanes;

const BUILDING_STACK_BYTES: usize = 8 << 20;

pub(crate) struct Processor {
    link: Arc<Link>,
    engine: Engine,
    delivery: Delivery,
    tap: Tap,
    remote: Remote,
    /// Stands in for the right channel on a mono track.
    spare: Vec<f32>,
    rate_hz: f64,
    playhead: Playhead,
    /// Whether each MIDI controller has left its resting value.
    has_moved: [bool; 128],
    /// Whether lanes have been written that the project has yet to hear of.
    has_new_lanes: bool,
}

/// Passes on what the engine writes down.
struct Outlet<'a> {
    link: &'a Link,
    /// Where the engine's buffer starts within the host's.
    start: usize,
}

impl Sink for Outlet<'_> {
    fn write_lane(&mut self, offset: usize, event: LaneEvent) -> bool {
        self.link.write(self.start + offset, event)
    }

    fn write_last_value(&mut self, offset: usize, param: Param, value: f32) {
        self.link.write_last_value(self.start + offset, param, value);
    }

    fn write_midi(&mut self, offset: usize, message: [u8; 3]) -> bool {
        !self.link.has_shim || self.link.outbox.add(self.start + offset, message)
    }

    fn write_take(&mut self, event: &TakeEvent) {
        self.link.params.project.worker.record(event);
    }
}

impl Processor {
    /// `before` is the processor of the last activation, if there was one.
    ///
    /// It is built on a thread of its own, since that takes more stack than some callers have:
    /// Ardour activates a plugin on its audio thread.
    pub fn build(
        link: &Arc<Link>,
        feed: &Arc<Feed>,
        rate_hz: f64,
        most_samples: usize,
        before: Option<Box<Self>>,
    ) -> Option<Box<Self>> {
        let build = || Self::new(link, feed, rate_hz, most_samples, before).map(Box::new);
        let builder = std::thread::Builder::new().stack_size(BUILDING_STACK_BYTES);
        std::thread::scope(|scope| builder.spawn_scoped(scope, build).ok()?.join().ok()?)
    }

    fn new(
        link: &Arc<Link>,
        feed: &Arc<Feed>,
        rate_hz: f64,
        most_samples: usize,
        before: Option<Box<Self>>,
    ) -> Option<Self> {
        if !SAMPLE_RATES_HZ.contains(&rate_hz) {
            return None;
        }
        let mut engine =
            if link.is_effect { Engine::effect(rate_hz) } else { Engine::new(rate_hz) };
        engine.set_patch(&link.params.patch());
        Param::all().for_each(|param| share_modulation(&link.params, param, &mut engine));
        engine.restore_user_patch(&without_lanes(engine.patch(), &link.params.loads.user_patch()));
        let project = &link.params.project;
        engine.keep_places_in(Arc::clone(&project.places));
        // Activating again must not arm what a loaded project left on.
        let recording = before.map(|before| before.engine.recording()).unwrap_or_default();
        for (switch, recording) in RECORDING_SWITCHES.into_iter().zip(recording) {
            if recording == Recording::Disarmed {
                engine.disarm(switch);
            }
        }
        Some(Self {
            link: Arc::clone(link),
            engine,
            delivery: project.activate(rate_hz),
            tap: Tap::new(feed, rate_hz, project.repaint.clone()),
            remote: Remote::new(feed, rate_hz),
            spare: vec![0.0; most_samples],
            rate_hz,
            playhead: Playhead::default(),
            has_moved: [false; _],
            has_new_lanes: false,
        })
    }

    pub fn reset(&mut self) {
        self.stop_recording();
        self.engine.reset();
        self.playhead = Playhead::default();
        // The host takes a note that was still waiting to be gone, and would never let go of it.
        Arc::clone(&self.link).inbox.drain(|_, change| {
            if !matches!(change, Change::Play(Event::NoteOn(..))) {
                self.apply(change);
            }
        });
    }

    pub fn stop_recording(&mut self) {
        self.engine.stop_recording(&mut Outlet { link: &self.link, start: 0 });
        self.follow_host();
        self.publish();
    }

    /// Takes in what has changed outside the audio thread.
    fn follow_host(&mut self) {
        let (engine, link) = (&mut self.engine, &self.link);
        link.params.loads.follow(engine, |engine| take_changes(&link.params, &self.remote, engine));
        engine.set_compensated(link.is_effect || link.latency.is_copy_compensated.load(Relaxed));
        engine.set_automation_trails(link.params.project.host_trails.load(Relaxed));
        self.delivery.hand_over(engine, &mut self.remote.song.song);
    }

    /// Tells the other threads what has become of the patch and of the recording.
    fn publish(&mut self) {
        let (link, [automation, take]) = (&self.link, self.engine.recording());
        link.params.loads.publish(&self.engine);
        self.has_new_lanes |= automation == Recording::Writing;
        // A host restarts the plugin for a new latency, which would end a take.
        if link.has_shim && !link.is_effect && take != Recording::Writing {
            let has_new_lanes = std::mem::take(&mut self.has_new_lanes);
            link.params.project.has_lanes.fetch_or(has_new_lanes, Relaxed);
            link.latency.is_copy_needed.store(automation.is_armed(), Relaxed);
        }
    }

    fn follow_clock(&mut self, host: HostTime) {
        let project = &self.link.params.project;
        host.beats_per_bar.inspect(|&beats| project.set_beats_per_bar(beats));
        let latency_s = f64::from(self.link.latency.reported_samples()) / self.rate_hz;
        let trail_s = project.host_trails.load(Relaxed).then_some(latency_s);
        let expected = self.engine.instrument().transport();
        self.engine.set_transport(self.playhead.follow(HostTime { trail_s, ..host }, expected));
    }

    /// The app has no timeline but that of the song that it plays.
    fn follow_song(&mut self, samples: usize) {
        let (mut time, song) = (None, &mut self.remote.song);
        self.link.inbox.fill(samples as u32, |add| {
            time = song
                .advance(samples, self.rate_hz, |offset, event| add(offset, Change::Play(event)));
        });
        self.engine.set_has_timeline(self.link.has_shim || song.is_playing());
        time.into_iter().for_each(|time| self.follow_clock(time));
    }

    /// Replaces the input in `channels` by the output.
    pub fn process<P: Plugin<SysExMessage = ()>>(
        &mut self,
        channels: &mut [&mut [f32]],
        context: &mut impl ProcessContext<P>,
    ) {
        self.follow_host();
        let samples = channels.first().map_or(0, |channel| channel.len());
        if self.link.has_shim {
            self.follow_clock(clock(context.transport()));
        } else {
            self.follow_song(samples);
            self.link.inbox.fill(samples as u32, |add| read_midi(context, add));
        }
        self.render(channels);
        while let Some(note) = self.engine.next_finished_note() {
            // Only CLAP has this event.
            if !feed::is_from_editor(note) {
                let _ = context.try_send_event(note_end(note));
            }
        }
    }

    /// The same without the framework.
    #[cfg(any(test, feature = "standalone"))]
    pub fn process_alone(
        &mut self,
        channels: &mut [&mut [f32]],
        midi: impl Iterator<Item = [u8; 3]>,
    ) {
        nice_assert_no_alloc::assert_no_alloc(|| {
            self.follow_host();
            self.follow_song(channels.first().map_or(0, |channel| channel.len()));
            midi.filter_map(Event::from_midi).for_each(|event| self.apply(Change::Play(event)));
            self.render(channels);
            while self.engine.next_finished_note().is_some() {}
        });
    }

    #[cfg(test)]
    pub fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }

    fn render(&mut self, channels: &mut [&mut [f32]]) {
        let samples = channels.first().map_or(0, |channel| channel.len());
        self.remote.follow_editor(&mut self.engine, &self.link.params, samples);
        self.tap.read_input(channels, &self.engine);
        let mut spare = std::mem::take(&mut self.spare);
        match channels {
            [left, right, ..] => self.run(left, right),
            [mono] if mono.len() <= spare.len() => {
                let right = &mut spare[..mono.len()];
                right.copy_from_slice(mono);
                self.run(mono, right);
                mono.iter_mut().zip(right).for_each(|(left, right)| *left = (*left + *right) / 2.0);
            }
            _ => channels.iter_mut().for_each(|channel| channel.fill(0.0)),
        }
        self.spare = spare;
        self.remote.add_preview(channels, &self.link.params);
        self.tap.read_output(channels, &self.engine);
        self.publish();
    }

    /// Renders from change to change.
    fn run(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (link, total) = (Arc::clone(&self.link), left.len().min(right.len()));
        let mut done = 0;
        let mut render_until = |this: &mut Self, time: usize| loop {
            let end = time.clamp(done, total);
            let wrap = this.playhead.next_wrap(this.engine.instrument().transport(), this.rate_hz);
            let wrap = wrap.filter(|(samples, _)| *samples <= end - done);
            let span = done..wrap.map_or(end, |(samples, _)| done + samples);
            let outlet = &mut Outlet { link: &link, start: std::mem::replace(&mut done, span.end) };
            this.engine.process_and_record(&mut left[span.clone()], &mut right[span], outlet);
            let Some((_, wrapped)) = wrap else { break };
            this.engine.set_transport(wrapped);
        };
        link.inbox.drain(|time, change| {
            render_until(self, time);
            self.apply(change);
        });
        render_until(self, total);
    }

    fn apply(&mut self, change: Change) {
        if let Change::Play(Event::Controller(_, number, value)) = change
            && self.move_bound_params(number, value)
        {
            return take_changes(&self.link.params, &self.remote, &mut self.engine);
        }
        let params = &self.link.params;
        match change {
            Change::Param(param, normalized) => params.set_normalized(param, normalized),
            Change::Modulation(param, offset) => params.modulate(param, offset),
            Change::Play(event) => return self.engine.handle(event),
            Change::Clock(clock) => return self.follow_clock(clock),
        }
        take_changes(params, &self.remote, &mut self.engine);
    }

    /// Returns whether the controller is bound to any, and so has no other meaning.
    fn move_bound_params(&mut self, number: u8, value: f32) -> bool {
        let (params, has_moved) =
            (&self.link.params, &mut self.has_moved[usize::from(number & 0x7f)]);
        let bindings = &params.project.bindings;
        // Some hosts send every controller's resting value when they start.
        *has_moved |= (f64::from(value) - value_at_rest(number)).abs() > 1e-3;
        if *has_moved && value.is_finite() {
            params.project.repaint.request_repaint_with(bindings.learner().is_some());
            bindings.teach(number);
            for param in bindings.params(number) {
                params.set_normalized(param, value);
                bindings.has_moved.store(true, Relaxed);
            }
        }
        bindings.params(number).next().is_some()
    }
}

fn take_changes(params: &HostParams, remote: &Remote, engine: &mut Engine) {
    params.take_changes(|param, value| {
        engine.set(param, remote.value(param, value));
        share_modulation(params, param, engine);
    });
}

/// CLAP's modulation of a note includes that of all notes, so the engine must know how much that is.
fn share_modulation(params: &HostParams, param: Param, engine: &mut Engine) {
    if PER_NOTE_PARAMS.contains(&param) {
        let normalized = params.normalized(param);
        engine.set_shared_offset(
            param,
            params.modulation(param).clamp(-normalized, 1.0 - normalized),
        );
    }
}

fn clock(host: &nice_plug::prelude::Transport) -> HostTime {
    let exact_s = host.pos_samples.map(|samples| samples as f64 / f64::from(host.sample_rate));
    let metre = host.time_sig_numerator.zip(host.time_sig_denominator);
    HostTime {
        playing: host.playing,
        position_s: exact_s.or(host.pos_seconds()),
        position_beats: host.pos_beats(),
        tempo_bpm: host.tempo,
        loop_beats: host.loop_range_beats().map(Into::into),
        beats_per_bar: metre.map(|(count, unit)| 4.0 * f64::from(count) / f64::from(unit)),
        trail_s: None,
    }
}

/// The stand-alone app's MIDI, which comes through the framework.
fn read_midi<P: Plugin<SysExMessage = ()>>(
    context: &mut impl ProcessContext<P>,
    add: &mut dyn FnMut(i64, Change),
) {
    while let Some(event) = context.next_event() {
        if let Some(MidiResult::Basic(bytes)) = event.as_midi()
            && let Some(played) = Event::from_midi(bytes)
        {
            add(event.timing().into(), Change::Play(played));
        }
    }
}

/// Tells a CLAP host that a note has stopped sounding. It ignores the time.
fn note_end(note: Note) -> NoteEvent<()> {
    NoteEvent::VoiceTerminated {
        timing: 0,
        voice_id: note.id.map_or(VoiceID::Wildcard, VoiceID::ID),
        channel: note.channel.map_or(Channel::Wildcard, Channel::Number),
        key: note.key.map_or(Key::Wildcard, Key::Number),
    }
}
