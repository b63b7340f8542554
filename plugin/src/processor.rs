//! What the audio thread owns. After `new` it never allocates, frees, locks or waits.

use std::sync::Arc;

use klattice_core::engine::{Engine, LaneEvent, Recording, Sink, TakeEvent};
use klattice_core::instrument::Transport;
use klattice_core::params::Param;
use nice_plug::prelude::{BufferConfig, Plugin, ProcessContext};

use crate::events;
use crate::feed::{self, Feed, Remote, Tap};
use crate::project::Delivery;
use crate::shim::{Change, Link};

/// The sample rates that the plugin agrees to run at.
const RATES_HZ: std::ops::RangeInclusive<f64> = 1000.0..=1_536_000.0;

/// How far the effect's output lags its input at a sample rate.
pub(crate) fn effect_latency_samples(rate_hz: f64) -> u32 {
    if RATES_HZ.contains(&rate_hz) { Engine::effect(rate_hz).latency_samples() as u32 } else { 0 }
}

pub(crate) struct Processor {
    link: Arc<Link>,
    engine: Engine,
    delivery: Delivery,
    tap: Tap,
    remote: Remote,
    /// Stands in for the right channel on a mono track.
    spare: Vec<f32>,
    last_position_s: Option<f64>,
}

/// Passes on what the engine writes down.
struct Outlet<'a> {
    link: &'a Link,
    /// Where the engine's buffer starts within the framework's.
    start: usize,
}

impl Sink for Outlet<'_> {
    fn write_lane(&mut self, offset: usize, event: LaneEvent) -> bool {
        self.link.write(self.start + offset, event)
    }

    fn write_take(&mut self, event: &TakeEvent) {
        self.link.params.project.worker.record(event);
    }
}

impl Processor {
    /// `before` is the processor of the last activation, if there was one.
    pub fn new(
        link: &Arc<Link>,
        feed: &Arc<Feed>,
        config: &BufferConfig,
        before: Option<Self>,
    ) -> Option<Self> {
        let rate_hz = Some(f64::from(config.sample_rate)).filter(|hz| RATES_HZ.contains(hz))?;
        let mut engine =
            if link.is_effect { Engine::effect(rate_hz) } else { Engine::new(rate_hz) };
        engine.set_patch(&link.params.patch());
        let project = &link.params.project;
        // Activating again must not arm what a loaded project left on.
        if before.is_some_and(|before| before.engine.recording().contains(&Recording::Disarmed)) {
            engine.disarm();
        }
        Some(Self {
            link: Arc::clone(link),
            engine,
            delivery: project.activate(rate_hz),
            tap: Tap::new(feed, rate_hz, project.repaint.clone()),
            remote: Remote::new(feed, rate_hz),
            spare: vec![0.0; config.max_buffer_size as usize],
            last_position_s: None,
        })
    }

    pub fn reset(&mut self) {
        self.stop_recording();
        self.follow_host();
        self.engine.reset();
        self.last_position_s = None;
    }

    pub fn stop_recording(&mut self) {
        self.engine.stop_recording(&mut Outlet { link: &self.link, start: 0 });
    }

    /// Takes in what has changed outside the audio thread, and the framework's parameter events.
    fn follow_host(&mut self) {
        let (engine, params) = (&mut self.engine, &self.link.params);
        let was_loaded = params.project.take_load();
        params.take_changes(|param, value| engine.set(param, self.remote.value(param, value)));
        if was_loaded.any() {
            engine.disarm();
            // A switch that was off in the project has been turned on since, on purpose.
            for param in [Param::WriteAutomation, Param::KeepTake]
                .into_iter()
                .filter(|&param| !was_loaded.had_on(param))
            {
                engine.set(param, 0.0);
                engine.set(param, params.value(param));
            }
        }
        self.delivery.hand_over(engine);
    }

    fn follow_transport(&mut self, host: &nice_plug::prelude::Transport) {
        let expected = self.engine.instrument().transport();
        let told_s = host
            .pos_samples
            .map(|samples| samples as f64 / f64::from(host.sample_rate))
            .or(host.pos_seconds());
        // Some hosts roll without moving their clock.
        let stuck = std::mem::replace(&mut self.last_position_s, told_s) == told_s
            && host.playing
            && expected.playing;
        self.engine.set_transport(Transport {
            playing: host.playing,
            position_s: told_s.filter(|_| !stuck).unwrap_or(expected.position_s),
            position_beats: host.pos_beats().filter(|_| !stuck).unwrap_or(expected.position_beats),
            tempo_bpm: host.tempo.unwrap_or(expected.tempo_bpm),
        });
    }

    /// Replaces the input in `channels` by the output.
    pub fn process<P: Plugin<SysExMessage = ()>>(
        &mut self,
        channels: &mut [&mut [f32]],
        context: &mut impl ProcessContext<P>,
    ) {
        self.follow_host();
        if self.link.is_at_buffer_start() {
            self.follow_transport(context.transport());
        }
        while let Some(note) = self.engine.next_finished_note() {
            // Only CLAP has this event.
            if !feed::is_from_editor(note) {
                let _ = context.try_send_event(events::note_end(note));
            }
        }

        let samples = channels.first().map_or(0, |channel| channel.len());
        self.remote.follow_editor(&mut self.engine, &self.link.params, samples);
        self.tap.read_input(channels);
        let mut spare = std::mem::take(&mut self.spare);
        match channels {
            [left, right, ..] => self.run(left, right, context),
            [mono] if mono.len() <= spare.len() => {
                let right = &mut spare[..mono.len()];
                right.copy_from_slice(mono);
                self.run(mono, right, context);
                mono.iter_mut().zip(right).for_each(|(left, right)| *left = (*left + *right) / 2.0);
            }
            _ => channels.iter_mut().for_each(|channel| channel.fill(0.0)),
        }
        self.spare = spare;
        self.tap.read_output(channels, &self.engine);
    }

    /// Renders from event to event.
    fn run<P: Plugin<SysExMessage = ()>>(
        &mut self,
        left: &mut [f32],
        right: &mut [f32],
        context: &mut impl ProcessContext<P>,
    ) {
        let (link, total) = (&*self.link, left.len().min(right.len()));
        let (mut note, mut change) = (context.next_event(), link.next_change());
        let mut done = 0;
        loop {
            let note_time = note.map_or(usize::MAX, |note| note.timing() as usize);
            let change_time = change.map_or(usize::MAX, |change| change.0 as usize);
            let until = note_time.min(change_time).clamp(done, total);
            let outlet = &mut Outlet { link, start: done };
            self.engine.process_and_record(&mut left[done..until], &mut right[done..until], outlet);
            done = until;
            // At one time, controllers and parameters go before the note that they are meant for.
            if let Some((_, what)) = change.filter(|_| change_time <= note_time) {
                match what {
                    Change::Param(param, travel) => {
                        link.set_travel(param, travel);
                        self.engine.set(param, self.remote.value(param, link.params.value(param)));
                    }
                    Change::Midi(event) => self.engine.handle(event),
                }
                change = link.next_change();
            } else if let Some(event) = note {
                events::translate(event).into_iter().for_each(|event| self.engine.handle(event));
                note = context.next_event();
            } else {
                return link.advance(total);
            }
        }
    }
}
