//! What can be done to the selected stretch of the clip.

use std::sync::Arc;

use klattice_core::edit::{Contour, Edit, Movement, Span};
use klattice_core::grid::Grid;
use klattice_core::melody::Scale;
use klattice_core::player::RenderOptions;
use klattice_core::voices::REFERENCE_RATE_HZ;

use super::picture::MAX_SOUND_S;
use crate::editor::model::{Model, Notice};

/// No edit leaves less of a stretch, or of the clip.
pub const SHORTEST_S: f64 = 0.01;
const SILENCING_DB: f64 = -120.0;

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

    /// Edits a stretch and selects it, or says why it cannot.
    pub fn edit(&mut self, edit: Edit, span: Span) {
        let selection = Some(edit.span_after(&span));
        self.edit_and_select(edit, span, selection);
    }

    fn edit_and_select(&mut self, edit: Edit, span: Span, selection: Option<Span>) {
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
                return self.edit_span(edit, span, selection);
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
        let duration_s = duration_s.max(SHORTEST_S);
        if !self.ripples {
            return self.place_selection(span.start..span.start + duration_s);
        }
        let plain = Edit::Resize { duration_s, vowels: Default::default() };
        self.edit(self.picture().map_or(plain, |it| it.contour.resize(&span, duration_s)), span);
    }

    /// Puts the selection at other times, as far as its neighbours give way.
    pub fn place_selection(&mut self, to: Span) {
        let Some((span, picture)) = self.selected().zip(self.picture()) else {
            self.notice = Some(Notice::Refused("The last edit is still being worked out.".into()));
            return;
        };
        let (edit, reach, placed) =
            picture.contour.retime(&span, &to, &(picture.grid.start_s..picture.grid.end_s));
        if (placed.start - to.start).abs().max((placed.end - to.end).abs()) > SHORTEST_S {
            let text =
                "The next syllable has no more room to give. Select it too, or switch Ripple on.";
            self.notice = Some(Notice::Refused(text.into()));
        }
        if placed != span {
            self.edit_and_select(edit, reach, Some(placed));
        }
    }

    pub fn snap_notes(&mut self) {
        let tuning = self.tuning();
        let scale = Scale::of(self.knobs.patch(), &tuning);
        self.edit_notes(|contour, span| contour.snap(span, scale));
    }

    pub fn scale_movement(&mut self, movement: Movement, factor: f64) {
        self.edit_notes(|contour, span| contour.scale(span, movement, factor));
    }

    /// Those of the selection, or else all.
    fn edit_notes(&mut self, edit: impl FnOnce(&Contour, &Span) -> Option<Edit>) {
        let Some(picture) = self.picture() else { return };
        let span = self.selected().unwrap_or(picture.grid.start_s..picture.grid.end_s);
        match edit(&picture.contour, &span) {
            Some(edit) => self.edit_and_select(edit, span, self.selection.clone()),
            None => self.notice = Some(Notice::Refused("No note is sung there.".into())),
        }
    }

    pub fn delete_selection(&mut self) {
        self.edit_selection(if self.ripples { Edit::Delete } else { Edit::Amplify(SILENCING_DB) });
    }

    pub fn copy_selection(&mut self) {
        if let Some(copied) = self.clip.current().cloned().zip(self.selected()) {
            self.clipboard = Some(copied);
        }
    }

    pub fn cut_selection(&mut self) {
        self.copy_selection();
        self.delete_selection();
    }

    /// At the selection or the cursor, or else at the end. With no ripple it covers what is there.
    pub fn paste(&mut self) {
        let (Some((source, from)), Some(document)) = (&self.clipboard, self.clip.current()) else {
            return;
        };
        let mut span = self.selection.clone().unwrap_or(document.grid.end_s..document.grid.end_s);
        if !self.ripples {
            span.end = document.grid.end_s.min(span.start + from.end - from.start);
        }
        self.edit(Edit::Paste(Arc::clone(source.best_grid()), from.clone()), span);
    }
}
