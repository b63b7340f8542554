//! Questions that lie over the views.

use egui::{Button, Frame, Id, Key, Modal, RichText, TextEdit, Ui};

use crate::disk::typed_path;
use crate::editor::model::Model;
use crate::editor::model::preset_files::fault_in_name;
use crate::editor::model::presets::USER;
use crate::editor::theme::{self, ALERT};
use crate::editor::widgets::layout::Cut;
use crate::editor::widgets::plot::caption;
use crate::editor::widgets::{drop_down, select_all};
use crate::link::{DeviceRequest, Devices};

const WIDTH: f32 = 420.0;

/// Those of a preset have its name.
pub enum Question {
    Save,
    Rename(String),
    Delete(String),
    Devices,
}

#[derive(Default)]
pub struct Prompts {
    /// With the text that is being typed.
    question: Option<(Question, String)>,
    /// Whether that text has yet to be selected.
    is_new: bool,
    path: String,
}

#[derive(PartialEq)]
enum Answer {
    Pending,
    Confirmed,
    Cancelled,
}

fn field_id() -> Id {
    Id::unique("prompt field")
}

impl Prompts {
    pub fn ask(&mut self, question: Question, suggestion: String) {
        self.question = Some((question, suggestion));
        self.is_new = true;
    }

    pub fn show(&mut self, ui: &Ui, model: &mut Model) {
        self.name_file(ui, model);
        let Some((question, text)) = &mut self.question else { return };
        let name = text.trim().to_owned();
        let mut own = model.presets.list.iter().filter(|preset| preset.category == USER);
        let namesake =
            own.find(|it| it.name.to_lowercase() == name.to_lowercase()).map(|it| &it.name);
        let taken = "You have a preset with this name.";
        let answer = match (&*question, fault_in_name(&name)) {
            (Question::Devices, _) => {
                model.link.devices.get().map_or(Answer::Cancelled, |it| devices(ui, it))
            }
            (Question::Delete(name), _) => {
                let remark = "Its file is moved into the folder Deleted, beside your presets.";
                ask(ui, &format!("Delete {name}?"), None, remark, Some("Delete preset"))
            }
            (_, Some(fault)) => ask(ui, "Preset name", Some(text), fault, None),
            (Question::Rename(old), _) if namesake.is_some_and(|it| it != old) => {
                ask(ui, "Preset name", Some(text), taken, None)
            }
            (Question::Rename(_), _) => ask(
                ui,
                "Preset name",
                Some(text),
                "Its file is renamed too.",
                Some("Rename preset"),
            ),
            (Question::Save, _) if namesake.is_some() => {
                ask(ui, "Preset name", Some(text), taken, Some("Replace"))
            }
            (Question::Save, _) => ask(
                ui,
                "Preset name",
                Some(text),
                "The clip and the tuning stay with the project.",
                Some("Save preset"),
            ),
        };
        // A field that is only being measured, in a question's first frame, does not keep a selection.
        if self.is_new && ui.memory(|memory| memory.has_focus(field_id())) {
            self.is_new = false;
            select_all(ui, field_id(), text);
        }
        // Text that came in the same frame as Enter has yet to be checked.
        let is_checked = text.trim() == name;
        match (answer, &*question) {
            (Answer::Pending, _) => return,
            (Answer::Confirmed, _) if !is_checked => return,
            (Answer::Confirmed, Question::Save) => model.save_preset(&name),
            (Answer::Confirmed, Question::Rename(old)) => model.rename_preset(old, &name),
            (Answer::Confirmed, Question::Delete(old)) => model.delete_preset(old.clone()),
            _ => {}
        }
        self.question = None;
    }

    fn name_file(&mut self, ui: &Ui, model: &mut Model) {
        let Some(request) = model.unnamed_file.take() else { return };
        let (remark, verb) = match request.is_saving() {
            true => (
                "No file dialog was found. Type a full path, or one from ~. A file there is replaced.",
                "Write",
            ),
            false => {
                ("No file dialog was found. Type the file's full path, or its path from ~.", "Open")
            }
        };
        let verb = typed_path(&self.path).map(|_| verb);
        match (
            ask(ui, request.describe().0, Some(&mut self.path), remark, verb),
            typed_path(&self.path),
        ) {
            (Answer::Cancelled, _) => {}
            (Answer::Confirmed, Some(path)) => model.use_file(request, path),
            _ => return model.unnamed_file = Some(request),
        }
        // The next request must not overwrite this file by a slip.
        self.path.truncate(self.path.rfind(std::path::is_separator).map_or(0, |end| end + 1));
    }
}

fn modal(ui: &Ui, title: &str, contents: impl FnOnce(&mut Ui) -> Answer) -> Answer {
    let frame = Frame::popup(ui.style()).inner_margin(16);
    let modal = Modal::new(Id::unique("prompt")).frame(frame).show(ui.ctx(), |ui| {
        ui.set_width(WIDTH);
        ui.label(RichText::new(title).font(theme::strong_font(14.0)));
        contents(ui)
    });
    if modal.inner == Answer::Pending && modal.should_close() {
        Answer::Cancelled
    } else {
        modal.inner
    }
}

/// Asks for a line of text, or only for consent. It can be confirmed only while there is a `verb`.
fn ask(
    ui: &Ui,
    title: &str,
    text: Option<&mut String>,
    remark: &str,
    verb: Option<&str>,
) -> Answer {
    modal(ui, title, |ui| {
        let is_entered = text.is_some_and(|text| {
            let field = TextEdit::singleline(text).id(field_id()).desired_width(WIDTH).margin(6);
            let field = ui.add(field).accessible_name(title);
            if field.changed() {
                ui.ctx().request_repaint();
            }
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if ui.memory(|memory| memory.focused().is_none()) {
                field.request_focus();
            }
            is_entered
        });
        ui.weak(remark);
        let buttons = ui.horizontal(|ui| {
            let confirm = ui.add_enabled(verb.is_some(), Button::new(verb.unwrap_or("OK")));
            match (confirm.clicked() || is_entered && verb.is_some(), ui.button("Cancel").clicked())
            {
                (true, _) => Answer::Confirmed,
                (_, true) => Answer::Cancelled,
                _ => Answer::Pending,
            }
        });
        buttons.inner
    })
}

/// A choice takes effect at once.
fn devices(ui: &Ui, devices: &Devices) -> Answer {
    let listing = devices.listing().clone();
    modal(ui, "Audio and MIDI", |ui| {
        for (index, menu) in listing.menus.iter().enumerate() {
            let (_, mut row) = ui.allocate_space(egui::vec2(WIDTH, 26.0));
            caption(
                ui.painter(),
                row.cut_left(76.0).left_center(),
                egui::Align2::LEFT_CENTER,
                menu.title,
            );
            let chosen = menu.options.iter().find(|option| option.0 == menu.chosen);
            drop_down(ui, row, menu.title, chosen.map_or("", |option| &option.1), |ui| {
                egui::ScrollArea::vertical().max_height(300.0).show(ui, |ui| {
                    for (id, name) in &menu.options {
                        if ui.selectable_label(*id == menu.chosen, name).on_hover_text(id).clicked()
                        {
                            devices.ask(DeviceRequest::Choose(index, id.clone()));
                        }
                    }
                });
            });
        }
        ui.weak(format!("{} With a microphone, wear headphones.", listing.status).trim());
        listing.faults.iter().for_each(|fault| _ = ui.colored_label(ALERT, fault));
        let buttons = ui.horizontal(|ui| {
            let is_done = ui.button("Done").clicked();
            if ui.button("Look again").clicked() {
                devices.ask(DeviceRequest::Refresh);
            }
            if is_done { Answer::Cancelled } else { Answer::Pending }
        });
        buttons.inner
    })
}
