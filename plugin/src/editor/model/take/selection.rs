//! What can be done to the selected stretch of the clip.

use std::sync::Arc;

use klattice_core::edit::{Edit, Span};
use klattice_core::grid::Grid;
use klattice_core::player::RenderOptions;
use klattice_core::voices::REFERENCE_RATE_HZ;

use super::picture::MAX_SOUND_S;
use crate::editor::model::{Model, Notice};

/// No edit leaves less of a stretch, or of the clip.
pub const SHORTEST_S: f64 = 0.01;

impl Model {
    /// The selection, unless it is only a cursor.
    pub fn selected(&self) -> Option<Span> {
        self.selection.clone().filter(|span| !span.is_empty())
    }

    /// Selects between two times, as far as they are in the clip.
    pub fn select(&mut self, a_s: f64, b_s: f64) {
        self.selection = self.clip.current().map(|it| {
            let within = |time_s: f64| time_s.clamp(it.grid.start_s, it.grid.end_s);
            within(a_s.min(b_s))..within(a_s.max(b_s))
        });
    }

    /// Edits a stretch, or says why it cannot.
    pub fn edit(&mut self, edit: Edit, span: Span) {
        let Some(grid) = self.clip.current().map(|document| &document.grid) else { return };
        let duration_s = grid.duration_s() + edit.span_after(&span).end - span.end;
        let model = |grid: &Grid| RenderOptions::suiting(grid, REFERENCE_RATE_HZ).model;
        let refusal = match &edit {
            Edit::Delete if duration_s < SHORTEST_S => "That would leave nothing. Remove takes the clip away.".into(),
            _ if duration_s > MAX_SOUND_S.max(grid.duration_s()) => {
                format!("An edit cannot make a clip longer than {} minutes.", MAX_SOUND_S / 60.0)
            }
            Edit::Paste(source, _) if model(source) != model(grid) => {
                "That cannot be pasted here: one clip is for the cascade and the other for the parallel model.".into()
            }
            _ => {
                self.playback.is_original = false;
                return self.edit_span(edit, span);
            }
        };
        self.notice = Some(Notice::Refused(refusal));
    }

    pub fn edit_selection(&mut self, edit: Edit) {
        if let Some(span) = self.selected() {
            self.edit(edit, span);
        }
    }

    /// Gives the selection another length.
    pub fn resize_selection(&mut self, duration_s: f64) {
        let Some(span) = self.selected() else { return };
        let vowels = self.picture().map(|it| it.contour.vowels(&span)).unwrap_or_default();
        self.edit(Edit::Resize { duration_s: duration_s.max(SHORTEST_S), vowels }, span);
    }

    pub fn copy_selection(&mut self) {
        if let Some(copied) = self.clip.current().cloned().zip(self.selected()) {
            self.clipboard = Some(copied);
        }
    }

    pub fn cut_selection(&mut self) {
        self.copy_selection();
        self.edit_selection(Edit::Delete);
    }

    /// In the place of the selection, at the cursor, or else at the end.
    pub fn paste(&mut self) {
        let (Some((source, from)), Some(document)) = (&self.clipboard, self.clip.current()) else {
            return;
        };
        let span = self.selection.clone().unwrap_or(document.grid.end_s..document.grid.end_s);
        self.edit(Edit::Paste(Arc::clone(source.best_grid()), from.clone()), span);
    }
}
