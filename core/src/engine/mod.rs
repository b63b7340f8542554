//! All that the plugin runs: the instrument, the live copy, its recording, and the output.

mod delayed;
mod downmix;
mod dry;
mod follow_switches;
mod lanes;
mod limiter;
mod notes_out;
mod record;
mod sink;
#[cfg(feature = "training")]
pub mod training;

pub use lanes::playback::is_set_by_lanes;
pub use limiter::{CEILING, Limiter};
pub use record::{MAX_TAKE_S, Recording, Take, Takes};
pub use sink::{LaneEvent, Sink, TakeEvent};

use std::sync::Arc;

use crate::analysis::Frame;
use crate::copy::LiveCopy;
use crate::instrument::{Clip, Event, Instrument, Note, Sounding, Transport, lead_samples};
use crate::lyrics::{Lyrics, TimelineMap};
use crate::melody::Tuning;
use crate::params::{Group, InputChannel, Param, Patch};
use delayed::Delayed;
use downmix::Downmix;
use dry::{Crossfade, Delay, DryMix, tame};
use lanes::playback::Playback;
use notes_out::NotesOut;
use record::Recorder;

/// The most samples that are worked on at a time.
const CHUNK: usize = 256;
/// The longest that a host takes to send written values back.
const ECHO_S: f64 = 0.25;

/// What [`Engine::latency_samples`] is at a sample rate.
pub fn latency_samples(sample_rate_hz: f64) -> usize {
    LiveCopy::new(sample_rate_hz).latency_samples()
}

/// A voice synthesizer with an input. After `new`, no method allocates, frees, locks or waits.
///
/// A change takes effect on the next sample processed, and the output does not depend on how it is
/// cut into buffers.
pub struct Engine {
    rate_hz: f64,
    /// Whether bypassing passes the input; an instrument's side-chain stays unheard.
    is_effect: bool,
    /// How late notes and the timeline are played, since the host takes that much off.
    lag_samples: usize,
    /// The parameters as the user or the host set them.
    knobs: Patch,
    instrument: Instrument,
    downmix: Downmix,
    copy: LiveCopy,
    was_active: bool,
    recorder: Recorder,
    notes_out: NotesOut,
    playback: Box<Playback>,
    echo_left_s: f64,
    delayed_events: Delayed<Event>,
    delayed_knobs: Delayed<(Param, f32)>,
    /// The host sends automation when it is to be heard, and not with the notes of its time.
    automation_trails: bool,
    delay: Delay,
    dry_mix: DryMix,
    limiter: Limiter,
    bypass: Crossfade,
    /// The input of the current chunk: left, right and both.
    input: Box<[[f32; CHUNK]; 3]>,
    /// The input as it came, one latency ago.
    delayed_input: Box<[[f32; 2]; CHUNK]>,
}

impl Engine {
    /// A silent engine with the default patch.
    pub fn new(sample_rate_hz: f64) -> Self {
        let copy = LiveCopy::new(sample_rate_hz);
        Self {
            rate_hz: sample_rate_hz,
            is_effect: false,
            lag_samples: 0,
            knobs: Patch::default(),
            was_active: false,
            recorder: Recorder::new(),
            notes_out: NotesOut::new(),
            playback: Box::new(Playback::new(sample_rate_hz)),
            echo_left_s: 0.0,
            instrument: Instrument::new(sample_rate_hz),
            delayed_events: Delayed::new(),
            delayed_knobs: Delayed::new(),
            automation_trails: false,
            delay: Delay::new(copy.latency_samples(), lead_samples(sample_rate_hz)),
            dry_mix: DryMix::new(sample_rate_hz),
            bypass: Crossfade::new(sample_rate_hz),
            delayed_input: Box::new([[0.0; 2]; CHUNK]),
            downmix: Downmix::new(sample_rate_hz),
            copy,
            limiter: Limiter::new(sample_rate_hz),
            input: Box::new([[0.0; CHUNK]; 3]),
        }
    }

    /// An engine with `Copy` on, whose bypass passes the input. Its host is expected to
    /// [compensate](Self::set_compensated) the latency.
    pub fn effect(sample_rate_hz: f64) -> Self {
        let mut engine = Self { is_effect: true, ..Self::new(sample_rate_hz) };
        engine.set(Param::Copy, 1.0);
        engine.set_compensated(true);
        engine
    }

    /// Says whether the host takes the copy's latency off. If so, notes and the clip lag as much as
    /// the copy and its lanes, so that all of them are on time.
    pub fn set_compensated(&mut self, is_compensated: bool) {
        let lag_samples = if is_compensated { self.latency_samples() } else { 0 };
        if std::mem::replace(&mut self.lag_samples, lag_samples) != lag_samples {
            self.play_delayed_events();
            self.instrument.set_lag(lag_samples as f64 / self.rate_hz);
        }
    }

    /// Says that the host's automation trails its notes by the latency, as Ardour's does.
    pub fn set_automation_trails(&mut self, trails: bool) {
        self.automation_trails = trails;
    }

    /// See [`Instrument::set_has_timeline`].
    pub fn set_has_timeline(&mut self, has_timeline: bool) {
        self.instrument.set_has_timeline(has_timeline);
    }

    /// Silences everything and forgets the past. The patch, the tuning, the clip and the lyrics stay.
    pub fn reset(&mut self) {
        self.move_delayed_knobs(|_| true);
        self.echo_left_s = 0.0;
        self.recorder.interrupt();
        self.notes_out.reset();
        self.downmix.reset();
        self.copy.reset();
        self.playback.reset();
        self.apply_all();
        self.instrument.reset();
        while self.delayed_events.pop().is_some() {}
        self.delay.reset();
        self.dry_mix.reset();
        self.bypass.reset();
        self.limiter.reset();
    }

    /// How far the copy lags the input. It depends only on the sample rate.
    pub fn latency_samples(&self) -> usize {
        self.copy.latency_samples()
    }

    /// The parameters as they were set.
    pub fn patch(&self) -> &Patch {
        &self.knobs
    }

    /// The user's own parameters, whatever recorded lanes have [set](is_set_by_lanes).
    pub fn user_patch(&self) -> &Patch {
        self.playback.patch(&self.knobs)
    }

    /// The instrument, whose patch is what sounds: the parameters, or the copy's tiers.
    pub fn instrument(&self) -> &Instrument {
        &self.instrument
    }

    /// The latest analysis of the input, while it is tracked.
    pub fn input_frame(&self) -> Option<&Frame> {
        self.is_listening().then_some(&self.copy.latest().frame)
    }

    /// The level of the room's noise in dB re full scale, once a pause in the tracked input has shown it.
    #[doc(hidden)]
    pub fn background_db(&self) -> Option<f32> {
        self.copy.background_db()
    }

    /// What the left and the right input are multiplied by, to make the voice that is tracked.
    #[doc(hidden)]
    pub fn input_weights(&self) -> [f32; 2] {
        self.downmix.weights()
    }

    /// Moves a parameter. While the transport rolls, that is as late as the notes.
    pub fn set(&mut self, param: Param, value: f32) {
        let is_of_lanes = |param: Param| {
            param.spec().group == Group::Lanes || follow_switches::is_of_voice(param)
        };
        // Recorded lanes have the copy's latency in them already.
        let has_lanes = self.playback.has_lanes(&self.knobs)
            || self.recorder.automation.is_armed()
            || self.echo_left_s > 0.0;
        let is_urgent = matches!(param.spec().group, Group::Lanes | Group::Recording)
            || matches!(param, Param::Bypass | Param::LyricsLead | Param::FullLanes);
        let is_automated = self.instrument.transport().playing && !self.automation_trails;
        if self.lag_samples > 0 && is_automated && !is_urgent && !(has_lanes && is_of_lanes(param))
        {
            let oldest = self.delayed_knobs.push((param, value), self.lag_samples);
            return oldest.into_iter().for_each(|(param, value)| self.move_knob(param, value));
        }
        self.move_delayed_knobs(|other| other == param || is_of_lanes(param) && is_of_lanes(other));
        self.move_knob(param, value);
    }

    fn move_delayed_knobs(&mut self, is_picked: impl Fn(Param) -> bool) {
        while let Some((param, value)) = self.delayed_knobs.pop_where(|change| is_picked(change.0))
        {
            self.move_knob(param, value);
        }
    }

    fn move_knob(&mut self, param: Param, value: f32) {
        let (before, was_listening) = (self.knobs[param], self.is_listening());
        self.knobs.set(param, value);
        if self.knobs[param] == before {
            return;
        }
        let is_early = self.instrument.transport().playing && !self.automation_trails;
        self.recorder.follow_switches(&self.knobs, if is_early { self.late_s() } else { 0.0 });
        self.follow_recording();
        self.playback.note_change();
        if was_listening && !self.is_listening() {
            self.copy.reset();
        }
        if param == Param::Drone || param.spec().group == Group::Copy {
            self.apply_all();
        } else {
            self.apply(param, None);
        }
        self.delay.lengthen_by(self.instrument.lead_samples());
    }

    /// Moves every parameter.
    pub fn set_patch(&mut self, patch: &Patch) {
        Param::all().for_each(|param| self.set(param, patch[param]));
    }

    /// See [`Instrument::set_shared_offset`].
    pub fn set_shared_offset(&mut self, param: Param, offset: f32) {
        self.instrument.set_shared_offset(param, offset);
    }

    /// See [`Instrument::handle`].
    pub fn handle(&mut self, event: Event) {
        let due = match self.lag_samples {
            0 => Some(event),
            lag_samples => self.delayed_events.push(event, lag_samples),
        };
        due.into_iter().for_each(|event| self.instrument.handle(event));
    }

    /// See [`Instrument::set_transport`].
    pub fn set_transport(&mut self, transport: Transport) {
        let before = self.instrument.transport();
        self.recorder.follow_transport(before, transport, self.late_s());
        let has_moved = before.playing || before.position_s != transport.position_s;
        self.playback.follow_transport(transport.playing, has_moved);
        // A note that came after the stop would never be let go.
        if before.playing && !transport.playing {
            self.play_delayed_events();
            self.move_delayed_knobs(|_| true);
        }
        self.instrument.set_transport(transport);
    }

    /// See [`Instrument::set_tuning`].
    pub fn set_tuning(&mut self, frequencies_hz: Option<&[Option<f32>; 128]>) {
        self.instrument.set_tuning(frequencies_hz);
        self.copy.targets().tuning = Tuning::new(frequencies_hz);
    }

    /// See [`Instrument::swap_clip`].
    pub fn swap_clip(&mut self, other: &mut Option<Box<Clip>>) -> bool {
        self.instrument.swap_clip(other)
    }

    /// See [`Instrument::swap_lyrics`].
    pub fn swap_lyrics(&mut self, other: &mut Option<Arc<Lyrics>>) {
        self.instrument.swap_lyrics(other);
    }

    /// See [`Instrument::keep_places_in`].
    pub fn keep_places_in(&mut self, places: Arc<TimelineMap>) {
        self.instrument.keep_places_in(places);
    }

    /// See [`Instrument::seek_syllable`].
    pub fn seek_syllable(&mut self, syllable: usize) {
        self.instrument.seek_syllable(syllable);
    }

    /// See [`Instrument::next_finished_note`].
    pub fn next_finished_note(&mut self) -> Option<Note> {
        self.instrument.next_finished_note()
    }

    /// Replaces the input in `left` and `right` by the output. For a mono input, fill both alike.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.process_and_record(left, right, &mut ());
    }

    /// The same, with `sink` receiving the automation, the take and the melody.
    pub fn process_and_record(&mut self, left: &mut [f32], right: &mut [f32], sink: &mut dyn Sink) {
        let total = left.len().min(right.len());
        let mut done = 0;
        while done < total {
            while let Some(event) = self.delayed_events.pop_due() {
                self.instrument.handle(event);
            }
            while let Some((param, value)) = self.delayed_knobs.pop_due() {
                self.move_knob(param, value);
            }
            self.recorder.close(&self.knobs, done, sink);
            self.follow_recording();
            if self.playback.update(&self.knobs, || self.instrument.what_sounds()) {
                self.apply_all();
            }
            self.notes_out.settle(&self.knobs, done, sink);
            if self.copy.is_due() {
                self.copy.targets().held = self.instrument.target_keys().collect();
            }
            if self.copy.catch_up(&self.knobs) {
                self.follow_update(done, sink);
                self.recorder.close(&self.knobs, done, sink);
                self.follow_recording();
            }
            let until_update =
                if self.is_listening() { self.copy.samples_until_update() } else { CHUNK };
            let length = until_update.min(self.playback.samples_until_update()).min(CHUNK);
            let length = length.min(self.delayed_events.samples_until_due());
            let length = length.min(self.delayed_knobs.samples_until_due());
            let span = done..total.min(done + length);
            done = span.end;
            self.process_chunk(&mut left[span.clone()], &mut right[span]);
        }
    }

    /// What `Write Automation` and `Keep Take` are doing.
    #[doc(hidden)]
    pub fn recording(&self) -> [Recording; 2] {
        [self.recorder.automation, self.recorder.take]
    }

    /// Ends the gestures, the take and the note that is being sent, for when processing stops.
    pub fn stop_recording(&mut self, sink: &mut dyn Sink) {
        self.recorder.interrupt();
        self.recorder.close(&self.knobs, 0, sink);
        self.notes_out.reset();
        self.notes_out.settle(&self.knobs, 0, sink);
    }

    /// Stops `Write Automation` or `Keep Take` until it is switched off and on. A project that was
    /// saved with one of them on must not overwrite what it recorded.
    pub fn disarm(&mut self, switch: Param) {
        self.recorder.disarm(switch);
    }

    /// Call this after setting saved parameters, with the [`Self::user_patch`] of that time. They may
    /// be from the middle of a word, so lanes stay silent until they move or the transport rolls.
    pub fn restore_user_patch(&mut self, patch: &Patch) {
        self.move_delayed_knobs(|_| true);
        self.playback.restore(&self.knobs, patch);
        self.recorder.follow_load(patch);
    }

    /// How late notes and the timeline are played with the lead, in seconds.
    fn late_s(&self) -> f64 {
        (self.lag_samples + self.instrument.lead_samples()) as f64 / self.rate_hz
    }

    fn follow_recording(&mut self) {
        self.instrument
            .follow_recording(self.recorder.take.is_armed(), self.recorder.covers_takes());
    }

    fn play_delayed_events(&mut self) {
        while let Some(event) = self.delayed_events.pop() {
            self.instrument.handle(event);
        }
    }

    fn follow_update(&mut self, offset: usize, sink: &mut dyn Sink) {
        let (update, tuning) = (self.copy.latest(), self.instrument.tuning());
        self.notes_out.follow((update, self.copy.hop_s()), (&self.knobs, tuning), offset, sink);
        let delay_s = self.latency_samples() as f64 / self.rate_hz;
        let spoken_at = self.instrument.transport().after(-delay_s);
        let timing = (spoken_at, update.glide_samples as f64 / self.rate_hz);
        if self.recorder.takes_words() {
            let is_held = self.instrument.what_sounds() == Sounding::Notes;
            // A first consonant comes before the transport is heard to start.
            let heard_at = Some(self.instrument.heard_transport()).filter(|heard| heard.playing);
            let heard_at = heard_at.unwrap_or(self.instrument.transport().after(-self.late_s()));
            self.recorder.write_words(
                &self.knobs,
                (self.instrument.sung(), is_held),
                heard_at,
                sink,
            );
        }
        let patches = [&self.knobs, self.playback.patch(&self.knobs)];
        self.recorder.write(patches, update, timing, offset, sink);
        if update.active && self.recorder.automation == Recording::Writing {
            self.echo_left_s = ECHO_S;
        }
        // In silence nothing moves, unless a drone waits for its turn.
        let was_active = std::mem::replace(&mut self.was_active, update.active);
        let moves = update.active || was_active || self.is_droning();
        if moves && self.knobs.is_on(Param::Copy) {
            let glide_samples = Some(update.glide_samples);
            let of_voice = Param::all().filter(|&param| follow_switches::is_of_voice(param));
            of_voice.for_each(|param| self.apply(param, glide_samples));
        }
    }

    fn process_chunk(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (count, listening) = (left.len(), self.is_listening());
        let [dry_left, dry_right, mono] = self.input.each_mut().map(|side| &mut side[..count]);
        for (dry, input) in [(&mut *dry_left, &*left), (&mut *dry_right, &*right)] {
            dry.iter_mut().zip(input).for_each(|(dry, &sample)| *dry = tame(sample));
        }
        let delayed = &mut self.delayed_input[..count];
        self.delay.process([left, right], delayed);
        self.instrument.render(left, right);
        self.dry_mix.mix(delayed, &self.knobs, [left, right]);
        self.limiter.process(left, right);
        let passed = |sample: f32| if self.is_effect && sample.is_finite() { sample } else { 0.0 };
        self.bypass.mix(delayed, passed, self.knobs[Param::Bypass], [left, right]);

        let elapsed_s = count as f64 / self.rate_hz;
        self.recorder.advance(elapsed_s);
        self.playback.advance(count);
        self.delayed_events.advance(count);
        self.delayed_knobs.advance(count);
        self.echo_left_s -= elapsed_s;
        if listening {
            self.downmix.mix(InputChannel::of(&self.knobs), [dry_left, dry_right], mono);
            self.copy.listen(mono, &self.knobs);
        }
    }

    fn is_listening(&self) -> bool {
        self.knobs.is_on(Param::Copy)
            || self.recorder.is_listening()
            || self.knobs.is_on(Param::NotesOut)
    }

    fn is_droning(&self) -> bool {
        self.playback.value(Param::Drone, &self.knobs) > 0.0
    }

    fn apply_all(&mut self) {
        Param::all().for_each(|param| self.apply(param, None));
    }

    /// Gives the instrument one parameter, from its knob, from lanes or from the copy.
    fn apply(&mut self, param: Param, glide_samples: Option<usize>) {
        let (knobs, copy) = (&self.knobs, self.copy.latest());
        // Silent input gives way to a drone, such as recorded lanes, but not to their late echo.
        let drone_plays = self.is_droning() && self.echo_left_s <= 0.0;
        let copying = knobs.is_on(Param::Copy) && (copy.active || !drone_plays);
        let (value, glide_samples) = if copying && param == Param::Drone {
            (f32::from(copy.active), None)
        } else if copying && follow_switches::follows(param, knobs) {
            (copy.tiers[param], glide_samples)
        } else {
            (self.playback.value(param, knobs), self.playback.glide_samples(param))
        };
        let is_of_copy = knobs.is_on(Param::Copy) && follow_switches::is_of_voice(param);
        self.instrument.move_knob(
            (param, value),
            glide_samples,
            self.automation_trails && !is_of_copy,
        );
    }
}
