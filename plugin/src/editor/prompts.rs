//! What lies over the views: notices, and questions that are answered by typing.

use std::time::Duration;

use egui::{
    Align2, Area, Button, Frame, Id, Key, Modal, Rect, RichText, Stroke, TextEdit, Ui, vec2,
};

use super::model::presets::{USER, fault_in_name};
use super::model::{Model, Notice};
use super::theme::{self, ALERT, LINE, TEXT};

/// How long good news stays. A failure stays until it is dismissed.
const NOTICE_S: f64 = 4.0;

#[derive(Default)]
pub struct Prompts {
    preset_name: Option<String>,
    path: String,
    /// The notice on show, and since when.
    shown: Option<(Notice, f64)>,
}

enum Answer {
    Pending,
    Confirmed,
    Cancelled,
}

impl Prompts {
    pub fn ask_preset_name(&mut self, suggestion: String) {
        self.preset_name = Some(suggestion);
    }

    pub fn show(&mut self, ui: &Ui, area: Rect, model: &mut Model) {
        self.notice(ui, area, model);
        self.name_preset(ui, model);
        self.name_file(ui, model);
    }

    fn name_preset(&mut self, ui: &Ui, model: &mut Model) {
        let Some(name) = &mut self.preset_name else { return };
        let mut own = model.presets.list.iter().filter(|preset| preset.category == USER);
        let (remark, verb) = match fault_in_name(name.trim()) {
            Some(fault) => (fault, None),
            None if own.any(|preset| preset.name.to_lowercase() == name.trim().to_lowercase()) => {
                ("You have a preset with this name.", Some("Replace"))
            }
            None => ("The clip and the tuning stay with the project.", Some("Save preset")),
        };
        match ask(ui, "Preset name", name, remark, verb) {
            Answer::Pending => return,
            Answer::Confirmed if fault_in_name(name.trim()).is_some() => return,
            Answer::Confirmed => model.save_preset(name.trim()),
            Answer::Cancelled => {}
        }
        self.preset_name = None;
    }

    fn name_file(&mut self, ui: &Ui, model: &mut Model) {
        let Some(request) = model.unnamed_file.take() else { return };
        let is_full = std::path::Path::new(self.path.trim()).is_absolute();
        let (remark, verb) = match request.is_saving() {
            true => {
                ("No file dialog was found. Type a full path; a file there is replaced.", "Write")
            }
            false => ("No file dialog was found. Type the file's full path.", "Open"),
        };
        match ask(ui, request.describe().0, &mut self.path, remark, is_full.then_some(verb)) {
            Answer::Pending => return model.unnamed_file = Some(request),
            Answer::Confirmed => model.use_file(request, self.path.trim().into()),
            Answer::Cancelled => {}
        }
        // The next request must not overwrite this file by a slip.
        self.path.truncate(self.path.rfind(std::path::is_separator).map_or(0, |end| end + 1));
    }

    fn notice(&mut self, ui: &Ui, area: Rect, model: &mut Model) {
        let now_s = ui.input(|input| input.time);
        if self.shown.as_ref().map(|shown| &shown.0) != model.notice.as_ref() {
            self.shown = model.notice.clone().map(|notice| (notice, now_s));
        }
        let (text, has_failed) = match (&self.shown, model.jobs.label()) {
            (Some((Notice::Failed(cause), _)), _) => (format!("⚠  {cause}"), true),
            (_, Some(label)) => (label.to_owned(), false),
            (Some((Notice::Done(text), since_s)), _)
                if (0.0..NOTICE_S).contains(&(now_s - since_s)) =>
            {
                ui.ctx().request_repaint_after(Duration::from_secs_f64(since_s + NOTICE_S - now_s));
                (format!("✓  {text}"), false)
            }
            _ => return model.notice = None,
        };
        let stroke = Stroke::new(1.0, if has_failed { ALERT } else { LINE });
        Area::new(Id::unique("notice"))
            .pivot(Align2::CENTER_BOTTOM)
            .fixed_pos(area.center_bottom() - vec2(0.0, 156.0))
            .interactable(has_failed)
            .show(ui.ctx(), |ui| {
                Frame::popup(ui.style()).stroke(stroke).inner_margin(10).show(ui, |ui| {
                    let text = ui.painter().layout(text, theme::font(12.5), TEXT, 640.0);
                    ui.horizontal(|ui| {
                        ui.label(text);
                        if has_failed && ui.button("Dismiss").clicked() {
                            model.notice = None;
                        }
                    });
                });
            });
    }
}

/// Asks for a line of text, which can be confirmed only while there is a `verb`.
fn ask(ui: &Ui, title: &str, text: &mut String, remark: &str, verb: Option<&str>) -> Answer {
    let frame = Frame::popup(ui.style()).inner_margin(16);
    let modal = Modal::new(Id::unique("prompt")).frame(frame).show(ui.ctx(), |ui| {
        ui.set_width(420.0);
        let title = ui.label(RichText::new(title).font(theme::strong_font(14.0)));
        let field =
            ui.add(TextEdit::singleline(text).desired_width(420.0).margin(6)).labelled_by(title.id);
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        if field.changed() {
            ui.ctx().request_repaint();
        }
        ui.weak(remark);
        let buttons = ui.horizontal(|ui| {
            let confirm = ui.add_enabled(verb.is_some(), Button::new(verb.unwrap_or("OK")));
            (confirm.clicked() || is_entered && verb.is_some(), ui.button("Cancel").clicked())
        });
        buttons.inner
    });
    match modal.inner {
        (true, _) => Answer::Confirmed,
        (_, is_cancelled) if is_cancelled || modal.should_close() => Answer::Cancelled,
        _ => Answer::Pending,
    }
}
