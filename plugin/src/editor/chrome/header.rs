//! The top bar: views, the history, presets and the menus.

use std::sync::Arc;

use egui::{Align2, Button, Popup, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::browser;
use super::prompts::{Prompts, Question};
use crate::editor::model::Model;
use crate::editor::model::files::Request;
use crate::editor::theme::{self, ACCENT, LINE, TEXT};
use crate::editor::views::{Tab, clip_menu};
use crate::editor::widgets::layout::{Cut, row};
use crate::editor::widgets::{action, arrow, menu, segments};
use crate::editor::window::zoom;

pub fn show(ui: &mut Ui, mut area: Rect, model: &mut Model, tab: &mut Tab, prompts: &mut Prompts) {
    let (name_area, font) = (area.cut_left(112.0), theme::strong_font(18.0));
    let start = name_area.left_center() + vec2(6.0, 0.0);
    let name = ui.painter().text(start, Align2::LEFT_CENTER, "Klattice", font.clone(), TEXT);
    if model.link.is_effect {
        ui.painter().text(name.right_center(), Align2::LEFT_CENTER, " FX", font, ACCENT);
    }
    // A window that hangs off the screen puts the menu at the right out of reach.
    let (logo, screen) =
        (ui.interact(name, ui.scope_id().with("logo"), Sense::CLICK), model.screen);
    logo.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Zoom"));
    Popup::menu(&logo).show(|ui| zoom::menu(ui, screen));
    logo.on_hover_text(concat!("Klattice ", env!("CARGO_PKG_VERSION"), ". Click to zoom."));
    segments(ui, area.cut_left(360.0), tab, &Tab::ALL);
    let (menus, presets) = (area.cut_right(138.0), area.cut_right(292.0));
    row(ui, area.cut_right(66.0), "history", |ui| {
        if history_button(ui, "Undo", model.history.next_undo(), "Ctrl+Z", -1.0) {
            model.undo();
        }
        if history_button(ui, "Redo", model.history.next_redo(), "Ctrl+Y", 1.0) {
            model.redo();
        }
    });
    row(ui, presets, "presets", |ui| {
        if action(ui, "‹", "The preset before.") {
            model.step_preset(false);
        }
        browser::show(ui, model, prompts);
        if action(ui, "›", "The next preset.") {
            model.step_preset(true);
        }
        if action(ui, "Save", "Saves the parameters as a preset of your own.") {
            prompts.ask(Question::Save, model.preset_name());
        }
    });
    row(ui, menus, "menus", |ui| {
        menu(ui, "File", 62.0, |ui| file_menu(ui, model));
        menu(ui, &zoom::percent(ui.ctx().zoom_factor()), 70.0, |ui| zoom::menu(ui, screen));
    });
}

/// A button with an arrow that bends round to one `side`.
fn history_button(ui: &mut Ui, verb: &str, step: Option<String>, keys: &str, side: f32) -> bool {
    let button = ui.add_enabled(step.is_some(), Button::new("").min_size(vec2(28.0, 24.0)));
    let centre = button.rect.center() + vec2(-2.0 * side, 1.0);
    let bend = (-4..=4).map(|step| Vec2::angled(step as f32 * 0.39) * vec2(-4.0 * side, -4.0));
    let line = [vec2(3.0 * side, 4.0)].into_iter().chain(bend).chain([vec2(9.0 * side, -4.0)]);
    let colour = if step.is_some() { TEXT } else { LINE };
    arrow(ui.painter(), line.map(|offset| centre + offset).collect(), Stroke::new(1.4, colour));
    let help = format!("{verb} {}. {keys}", step.unwrap_or("nothing".into()));
    button.accessible_name(verb).on_hover_text(help).clicked()
}

fn file_menu(ui: &mut Ui, model: &mut Model) {
    clip_menu::imports(ui, model);
    ui.separator();
    clip_menu::exports(ui, model);
    if action(ui, "Export sound as KlattGrid…", "Saves the parameters as a steady grid of 1 s.") {
        model.ask_for_file(Request::ExportSound(Arc::new(model.sound_as_grid(1.0))));
    }
    ui.separator();
    if action(ui, "Load preset file…", "Loads a preset from anywhere.") {
        model.ask_for_file(Request::LoadPreset);
    }
}
