//! What the editor has to say. It lies over the keyboard, where it hides nothing that is being edited.

use std::time::Duration;

use egui::{Align2, Area, Frame, Id, Rect, Stroke, Ui, vec2};

use crate::editor::model::{Model, Notice};
use crate::editor::theme::{self, ACCENT, ALERT, LINE, TEXT};

/// How long good news stays, and a refusal. A failure stays until it is dismissed.
const DONE_S: f64 = 4.0;
const REFUSED_S: f64 = 7.0;

/// The notice on show, and since when.
#[derive(Default)]
pub struct Notices(Option<(Notice, f64)>);

impl Notices {
    pub fn show(&mut self, ui: &Ui, keyboard: Rect, model: &mut Model) {
        let now_s = ui.input(|input| input.time);
        if self.0.as_ref().map(|shown| &shown.0) != model.notice.as_ref() {
            self.0 = model.notice.clone().map(|notice| (notice, now_s));
        }
        let lasts = |since_s: f64, duration_s: f64| {
            let lasts = (0.0..duration_s).contains(&(now_s - since_s));
            if lasts {
                ui.ctx()
                    .request_repaint_after(Duration::from_secs_f64(since_s + duration_s - now_s));
            }
            lasts
        };
        let (text, colour, button) = match (&self.0, model.knobs.learner(), model.jobs.label()) {
            (Some((Notice::Failed(cause), _)), ..) => {
                (format!("⚠  {cause}"), ALERT, Some("Dismiss"))
            }
            (_, Some(param), _) => (
                format!("Move a MIDI controller for {}.", param.spec().name),
                ACCENT,
                Some("Cancel"),
            ),
            (Some((Notice::Refused(why), since_s)), ..) if lasts(*since_s, REFUSED_S) => {
                (format!("⚠  {why}"), ALERT, None)
            }
            (.., Some(label)) => (label.to_owned(), LINE, None),
            (Some((Notice::Done(text), since_s)), ..) if lasts(*since_s, DONE_S) => {
                (format!("✓  {text}"), LINE, None)
            }
            _ => return model.notice = None,
        };
        Area::new(Id::unique("notice"))
            .pivot(Align2::CENTER_BOTTOM)
            .fixed_pos(keyboard.center_bottom() - vec2(0.0, 28.0))
            .interactable(button.is_some())
            .show(ui.ctx(), |ui| {
                Frame::popup(ui.style()).stroke(Stroke::new(1.0, colour)).inner_margin(10).show(
                    ui,
                    |ui| {
                        let text = ui.painter().layout(
                            text,
                            theme::font(12.5),
                            TEXT,
                            keyboard.width() - 110.0,
                        );
                        ui.horizontal(|ui| {
                            ui.label(text);
                            if button.is_some_and(|label| ui.button(label).clicked()) {
                                model.notice = None;
                                model.knobs.learn(None);
                            }
                        });
                    },
                );
            });
    }
}
