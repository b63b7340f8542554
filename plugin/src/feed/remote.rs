//! The audio thread's side of the editor's keyboard and auditions.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use klattice_core::engine::Engine;
use klattice_core::instrument::{Event, Note};
use klattice_core::params::{ClipMode, Param, PitchSource};

use super::Feed;
use super::preview::Previewer;
use super::song::SongPlayer;
use crate::host_params::HostParams;

pub(crate) const PATH_STEP_S: f64 = 0.005;

/// Hosts' note IDs are never below -1.
const KEY_ID: i32 = -2;
const TYPED_ID: i32 = -3;
/// Every parameter that an audition can hold.
const HELD: [Param; 5] = [Param::ClipMode, Param::PitchSource, Param::F1, Param::F2, Param::Drone];

/// A sound that the editor asks for. It holds a few parameters, unseen by the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Audition {
    Off,
    /// The parameters, at Pitch.
    Vowel,
    /// The same, along [`Feed::play_path`].
    Path,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Command {
    /// The one key that is down, with its velocity.
    Key(Option<(u8, f32)>),
    /// A key that goes down with a velocity, or comes up, on the computer's keyboard.
    Typed(u8, Option<f32>),
    Audition(Audition),
    /// The syllable that the next note sings.
    Syllable(usize),
    /// Starts or stops the app's song.
    Song(bool),
}

pub(crate) fn is_from_editor(note: Note) -> bool {
    matches!(note.id, Some(KEY_ID | TYPED_ID))
}

pub(crate) struct Remote {
    feed: Arc<Feed>,
    rate_hz: f64,
    key: Option<Note>,
    audition: Audition,
    formants_hz: [f32; 2],
    /// How far the path has been read ahead of the sound.
    path_lead_s: f64,
    previewer: Previewer,
    pub song: SongPlayer,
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
            previewer: Previewer::new(rate_hz),
            song: SongPlayer::default(),
        }
    }

    /// What the engine is given for a parameter that is set to `value`.
    pub fn value(&self, param: Param, value: f32) -> f32 {
        match (self.audition, param) {
            (Audition::Off, _) => value,
            (_, Param::PitchSource) => PitchSource::Auto.into(),
            (_, Param::ClipMode) => ClipMode::Off.into(),
            (_, Param::Drone) => 1.0,
            (Audition::Path, Param::F1) => self.formants_hz[0],
            (Audition::Path, Param::F2) => self.formants_hz[1],
            _ => value,
        }
    }

    /// Obeys the editor, before `samples` are rendered.
    pub fn follow_editor(&mut self, engine: &mut Engine, params: &HostParams, samples: usize) {
        // One a buffer, so that the shortest click still sounds.
        match self.feed.commands.pop() {
            Some(Command::Key(key)) => self.press(key, engine),
            Some(Command::Typed(key, velocity)) => {
                let note = Note { id: Some(TYPED_ID), ..Note::key(key) };
                engine.handle(velocity.map_or(Event::NoteOff(note), |it| Event::NoteOn(note, it)));
            }
            Some(Command::Audition(audition)) => self.start(audition, engine, params),
            Some(Command::Syllable(syllable)) => engine.seek_syllable(syllable),
            Some(Command::Song(is_on)) => self.song.play(is_on),
            None => {}
        }
        self.feed.is_song_playing.store(self.song.is_playing(), Relaxed);
        if self.audition == Audition::Path {
            self.follow_path(engine, params, samples);
        }
    }

    /// Adds what the editor plays of the clip to the output.
    pub fn add_preview(&mut self, channels: &mut [&mut [f32]], params: &HostParams) {
        let gain_db = params.value(Param::OutputGain);
        let is_on = gain_db > Param::OutputGain.spec().min && params.value(Param::Bypass) == 0.0;
        let gain = if is_on { 10f32.powf(gain_db / 20.0) } else { 0.0 };
        self.previewer.add_to(channels, &self.feed.previews, gain);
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
        self.audition = audition;
        self.path_lead_s = 0.0;
        self.formants_hz = [Param::F1, Param::F2].map(|f| params.value(f));
        for param in HELD {
            engine.set(param, self.value(param, params.value(param)));
        }
    }

    fn follow_path(&mut self, engine: &mut Engine, params: &HostParams, samples: usize) {
        while self.path_lead_s <= 0.0 {
            let Some(step_hz) = self.feed.path.pop() else {
                return self.start(Audition::Off, engine, params);
            };
            self.formants_hz = step_hz;
            self.path_lead_s += PATH_STEP_S;
        }
        engine.set(Param::F1, self.formants_hz[0]);
        engine.set(Param::F2, self.formants_hz[1]);
        self.path_lead_s -= samples as f64 / self.rate_hz;
    }
}
