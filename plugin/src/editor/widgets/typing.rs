//! A reading that turns into a text field.

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Id, Key, Modifiers, Rect, Response, TextEdit, Ui};

use crate::editor::theme::{self, ALERT, TEXT};

/// Gives a text field the focus, with all its text selected.
pub fn select_all(ui: &Ui, id: Id, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    state.cursor.set_char_range(Some(all));
    state.store(ui.ctx(), id);
    ui.memory_mut(|memory| memory.request_focus(id));
    ui.ctx().request_repaint();
}

pub struct Reading<'a> {
    /// The control, which gets the focus back.
    pub owner: &'a Response,
    pub name: &'a str,
    pub shown: String,
    /// What the field starts with.
    pub exact: String,
}

impl Reading<'_> {
    /// Shows the reading or the field. Returns the text once it has been entered, if it is new.
    pub fn show(
        self,
        ui: &mut Ui,
        area: Rect,
        wants_typing: bool,
        is_valid: impl Fn(&str) -> bool,
    ) -> Option<String> {
        let (id, mut entered) = (self.owner.id.with("field"), None);
        let takes = |ui: &Ui, key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        if wants_typing || self.owner.has_focus() && takes(ui, Key::Enter) {
            select_all(ui, id, &self.exact);
            ui.data_mut(|data| data.insert_temp(id, self.exact));
        } else if let Some(mut text) = ui.data(|data| data.get_temp::<String>(id)) {
            let colour = if is_valid(&text) { TEXT } else { ALERT };
            let field =
                TextEdit::singleline(&mut text).id(id).font(theme::font(11.5)).text_color(colour);
            let field = ui.place(area, field.align(Align2::CENTER_CENTER));
            let field = field.accessible_name(format!("Value of {}", self.name));
            if field.has_focus() {
                ui.data_mut(|data| data.insert_temp(id, text));
                return None;
            }
            let is_cancelled = takes(ui, Key::Escape);
            if is_cancelled || takes(ui, Key::Enter) {
                self.owner.request_focus();
            }
            entered =
                Some(text).filter(|it| field.lost_focus() && !is_cancelled && *it != self.exact);
            ui.data_mut(|data| data.remove::<String>(id));
            ui.ctx().request_repaint();
        }
        ui.painter().text(
            area.center(),
            Align2::CENTER_CENTER,
            self.shown,
            theme::font(11.5),
            TEXT,
        );
        entered
    }
}
