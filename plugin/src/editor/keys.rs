//! The keys that work in every view. Those that nothing takes go to the host.

use egui::{Event, Key, Modifiers, Popup, Ui};

use super::model::{Model, Notice};
use crate::feed::Command;

/// Two rows of letters as the white and the black keys of a piano, from C.
#[rustfmt::skip]
const PIANO: [Key; 16] = [
    Key::A, Key::W, Key::S, Key::E, Key::D, Key::F, Key::T, Key::G, Key::Y, Key::H, Key::U, Key::J,
    Key::K, Key::O, Key::L, Key::P,
];
const FIRST_C: u8 = 48;
const VELOCITY: f32 = 100.0 / 127.0;

/// Whether keys are commands: nothing is being typed, asked, chosen or dragged.
pub fn are_free(ui: &Ui) -> bool {
    !ui.ctx().text_edit_focused()
        && !Popup::is_any_open(ui.ctx())
        && ui.memory(|memory| memory.top_modal_layer().is_none())
        && !ui.input(|input| input.pointer.any_down())
}

pub fn commands(ui: &Ui, model: &mut Model) {
    if !are_free(ui) {
        return;
    }
    let takes = |held, key| ui.input_mut(|input| input.consume_key(held, key));
    // Even with nothing to undo these stay here: the host would undo something that is out of sight.
    while takes(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) || takes(Modifiers::COMMAND, Key::Y)
    {
        model.redo();
    }
    while takes(Modifiers::COMMAND, Key::Z) {
        model.undo();
    }
    if takes(Modifiers::COMMAND, Key::Num0) {
        ui.ctx().set_zoom_factor(1.0);
    }
    if model.knobs.learner().is_some() && takes(Modifiers::NONE, Key::Escape) {
        model.knobs.learn(None);
    }
}

/// Notes from the computer's keyboard, for the app. In a host those keys are the host's.
pub struct Piano {
    lowest_note: u8,
    /// Each key that is down, with its note.
    held: Vec<(Key, u8)>,
}

impl Default for Piano {
    fn default() -> Self {
        Self { lowest_note: FIRST_C, held: Vec::new() }
    }
}

impl Piano {
    pub fn play(&mut self, ui: &Ui, model: &mut Model) {
        let mut held = self.held.clone();
        let (events, modifiers, has_focus) =
            ui.input(|it| (it.events.clone(), it.modifiers, it.focused));
        // With a modifier down, the release of a letter may never be reported.
        let is_playing = has_focus && modifiers.is_none() && !ui.ctx().text_edit_focused();
        for event in events.iter().filter(|_| is_playing) {
            match *event {
                Event::Key { key, pressed: false, .. } => held.retain(|down| down.0 != key),
                Event::Key { key: Key::Z, .. } => self.shift(-12, model),
                Event::Key { key: Key::X, .. } => self.shift(12, model),
                Event::Key { key, .. } if held.iter().all(|down| down.0 != key) => {
                    let Some(step) = PIANO.iter().position(|&it| it == key) else { continue };
                    // X11 repeats a key by releasing and pressing it, within one frame.
                    let repeated = self.held.iter().find(|down| down.0 == key).copied();
                    let down = repeated.unwrap_or((key, self.lowest_note + step as u8));
                    held.push(down);
                    if repeated.is_none() {
                        model.feed.send(Command::Typed(down.1, Some(VELOCITY)));
                        self.held.push(down);
                    }
                }
                _ => {}
            }
        }
        self.release_all_but(if is_playing { &held } else { &[] }, model);
    }

    pub fn release_all_but(&mut self, kept: &[(Key, u8)], model: &Model) {
        for (_, note) in self.held.extract_if(.., |down| !kept.contains(down)) {
            model.feed.send(Command::Typed(note, None));
        }
    }

    fn shift(&mut self, semitones: i8, model: &mut Model) {
        self.lowest_note = self.lowest_note.saturating_add_signed(semitones).clamp(12, 96);
        let octave = self.lowest_note / 12 - 1;
        model.notice = Some(Notice::Done(format!("The key A now plays C{octave}.")));
    }
}
