//! The recorded or loaded grid: its picture, what can be done to a selection, and how notes play it.

mod axes;
mod canvas;
mod clip_bar;
mod draft;
mod drawing;
mod gesture;
mod note_tools;
mod overview;
mod ruler;
mod selection_panel;
mod selection_plane;
mod strips;
mod tools;
mod viewport;

use egui::{Key, Modifiers, Rect, Ui};
use klattice_core::edit::Edit;

use crate::editor::model::Model;
use crate::editor::widgets::layout::Cut;
use crate::editor::widgets::plot::{advice, well};
use canvas::Canvas;
use selection_panel::SelectionPanel;

const SIDE_WIDTH: f32 = 252.0;

#[derive(Default)]
pub struct TakeView {
    canvas: Canvas,
    panel: SelectionPanel,
}

impl TakeView {
    pub fn show(&mut self, ui: &mut Ui, mut area: Rect, model: &mut Model) {
        let clip_bar = area.cut_bottom(clip_bar::HEIGHT);
        match model.clip.current().cloned() {
            Some(document) => {
                if document.takes.all.len() > 1 || model.is_take_in_song() {
                    overview::show(ui, area.cut_top(overview::HEIGHT), model, &document);
                }
                let mut side = area.cut_right(SIDE_WIDTH);
                tools::show(ui, area.cut_top(26.0), model, &mut self.canvas, &document);
                tools::clipboard(ui, side.cut_top(26.0), model);
                note_tools::show(ui, area.cut_top(26.0), model);
                self.canvas.show(ui, area, model, self.panel.draft.take());
                self.panel.show(ui, side, model);
            }
            None => {
                well(ui, area);
                let text = "Load a grid or copy an audio file with Import, below. Or switch on Keep Take in the Copy view, and speak.";
                advice(ui, area, "No clip yet", text);
            }
        }
        clip_bar::show(ui, clip_bar, model);
        if model.clip.current().is_some() && crate::editor::keys::are_free(ui) {
            self.keys(ui, model);
        }
        model.request_pictures();
        model.follow_playback();
        if model.playback.is_on() {
            ui.ctx().request_repaint();
        }
    }

    /// The keys that no control has taken.
    fn keys(&self, ui: &Ui, model: &mut Model) {
        let takes = |held, key| ui.input_mut(|input| input.consume_key(held, key));
        let (command, plain) = (Modifiers::COMMAND, Modifiers::NONE);
        let has_selection = model.selected().is_some();
        let focus = ui.memory(|memory| memory.focused());
        let is_mine = focus.is_none_or(|id| self.canvas.owns(id));
        if takes(command, Key::A) {
            model.select(f64::MIN, f64::MAX);
        } else if has_selection && takes(command, Key::C) {
            model.copy_selection();
        } else if has_selection && takes(command, Key::X) {
            model.cut_selection();
        } else if model.clipboard.is_some() && takes(command, Key::V) {
            model.paste();
        } else if takes(plain, Key::Delete) || takes(plain, Key::Backspace) {
            model.delete_selection();
        } else if takes(plain, Key::Escape) {
            model.selection = None;
        } else if is_mine && takes(plain, Key::ArrowUp) {
            model.edit_selection(Edit::Transpose(1.0));
        } else if is_mine && takes(plain, Key::ArrowDown) {
            model.edit_selection(Edit::Transpose(-1.0));
        } else if is_mine && takes(plain, Key::ArrowRight) {
            select_neighbour(model, true);
        } else if is_mine && takes(plain, Key::ArrowLeft) {
            select_neighbour(model, false);
        } else if is_mine
            && (takes(plain, Key::Enter) || !model.link.has_shim && takes(plain, Key::Space))
        {
            model.play_or_stop();
        } else {
            return;
        }
        ui.ctx().request_repaint();
    }
}

/// Selects the syllable after the selection, or the one before.
fn select_neighbour(model: &mut Model, is_next: bool) {
    let (Some(picture), selection) = (model.picture(), model.selection.as_ref()) else { return };
    let mut syllables = picture.syllables.iter();
    let middle_s = |syllable: &std::ops::Range<f64>| (syllable.start + syllable.end) / 2.0;
    let neighbour = match is_next {
        true => syllables.find(|it| selection.is_none_or(|now| middle_s(it) > now.end)),
        false => syllables.rfind(|it| selection.is_none_or(|now| middle_s(it) < now.start)),
    };
    if let Some(syllable) = neighbour.cloned() {
        model.select(syllable.start, syllable.end);
    }
}
