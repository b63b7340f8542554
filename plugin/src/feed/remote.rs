//! The audio thread's side of the editor's keyboard and auditions.

use std::sync::Arc;

use klattice_core::engine::Engine;
use klattice_core::instrument::{Event, Note};
use klattice_core::params::{ClipMode, ClipPitch, Param, PitchSource};

use super::Feed;
use crate::host_params::HostParams;

pub(crate) const PATH_STEP_S: f64 = 0.005;

/// Hosts' note IDs are never below -1.
const KEY_ID: i32 = -2;
const CLIP_NOTE: Note = Note { id: Some(-3), channel: Some(0), key: Some(60) };
/// Every parameter that an audition can hold.
const HELD: [Param; 9] = [
    Param::ClipMode,
    Param::ClipPitch,
    Param::ClipSpeed,
    Param::PitchSource,
    Param::VelocityEffort,
    Param::Copy,
    Param::F1,
    Param::F2,
    Param::Drone,
];

/// A sound that the editor asks for. It holds a few parameters, unseen by the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Audition {
    Off,
    /// The parameters, at Pitch.
    Vowel,
    /// The same, along [`Feed::play_path`].
    Path,
    /// The clip once, at its own pitch and pace.
    Clip,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Command {
    /// The one key that is down, with its velocity.
    Key(Option<(u8, f32)>),
    Audition(Audition),
}

pub(crate) fn is_from_editor(note: Note) -> bool {
    note.id.is_some_and(|id| id == KEY_ID || note.id == CLIP_NOTE.id)
}

pub(crate) struct Remote {
    feed: Arc<Feed>,
    rate_hz: f64,
    key: Option<Note>,
    audition: Audition,
    formants_hz: [f32; 2],
    /// How far the path has been read ahead of the sound.
    path_lead_s: f64,
}

impl Remote {
    pub fn new(feed: &Arc<Feed>, rate_hz: f64) -> Self {
        // What was asked for while nothing could sound is stale.
        while feed.commands.pop().is_some() {}
        Self {
            feed: Arc::clone(feed),
            rate_hz,
            key: None,
            audition: Audition::Off,
            formants_hz: [0.0; 2],
            path_lead_s: 0.0,
        }
    }

    /// What the engine is given for a parameter that is set to `value`.
    pub fn value(&self, param: Param, value: f32) -> f32 {
        match (self.audition, param) {
            (Audition::Off, _) => value,
            (_, Param::PitchSource) => PitchSource::Auto.into(),
            (Audition::Clip, Param::ClipMode) => ClipMode::Once.into(),
            (Audition::Clip, Param::ClipPitch) => ClipPitch::Own.into(),
            (Audition::Clip, Param::ClipSpeed) => 1.0,
            (Audition::Clip, Param::Copy | Param::Drone | Param::VelocityEffort) => 0.0,
            (_, Param::ClipMode) => ClipMode::Off.into(),
            (_, Param::Drone) => 1.0,
            (Audition::Path, Param::F1) => self.formants_hz[0],
            (Audition::Path, Param::F2) => self.formants_hz[1],
            _ => value,
        }
    }

    /// Obeys the editor, before `samples` are rendered.
    pub fn follow_editor(&mut self, engine: &mut Engine, params: &HostParams, samples: usize) {
        if self.audition == Audition::Clip
            && engine.instrument().voices().all(|voice| voice.clip_time_s.is_none())
        {
            self.start(Audition::Off, engine, params);
        }
        // One a buffer, so that the shortest click still sounds.
        match self.feed.commands.pop() {
            Some(Command::Key(key)) => self.press(key, engine),
            Some(Command::Audition(audition)) => self.start(audition, engine, params),
            None => {}
        }
        if self.audition == Audition::Path {
            self.follow_path(engine, params, samples);
        }
    }

    fn press(&mut self, key: Option<(u8, f32)>, engine: &mut Engine) {
        let before = self.key.take();
        // The new note comes first, so that a glissando is legato.
        if let Some((key, velocity)) = key {
            let note = Note { id: Some(KEY_ID), ..Note::key(key) };
            engine.handle(Event::NoteOn(note, velocity));
            self.key = Some(note);
        }
        if let Some(note) = before.filter(|&note| Some(note) != self.key) {
            engine.handle(Event::NoteOff(note));
        }
    }

    fn start(&mut self, audition: Audition, engine: &mut Engine, params: &HostParams) {
        let before = std::mem::replace(&mut self.audition, audition);
        if before == Audition::Clip {
            engine.handle(Event::Choke(CLIP_NOTE));
        }
        (self.path_lead_s, self.formants_hz) =
            (0.0, [Param::F1, Param::F2].map(|f| params.value(f)));
        for param in HELD {
            engine.set(param, self.value(param, params.value(param)));
        }
        if audition == Audition::Clip {
            engine.handle(Event::NoteOn(CLIP_NOTE, 1.0));
        }
    }

    fn follow_path(&mut self, engine: &mut Engine, params: &HostParams, samples: usize) {
        while self.path_lead_s <= 0.0 {
            let Some(step_hz) = self.feed.path.pop() else {
                return self.start(Audition::Off, engine, params);
            };
            (self.formants_hz, self.path_lead_s) = (step_hz, self.path_lead_s + PATH_STEP_S);
        }
        engine.set(Param::F1, self.formants_hz[0]);
        engine.set(Param::F2, self.formants_hz[1]);
        self.path_lead_s -= samples as f64 / self.rate_hz;
    }
}
