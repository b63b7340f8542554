//! The top bar: views, presets and the menus.

use std::sync::Arc;

use egui::{Align2, Button, Popup, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::model::Model;
use super::model::files::Request;
use super::model::settings::ZOOMS;
use super::prompts::Prompts;
use super::theme::{self, ACCENT, TEXT};
use super::views::{Tab, clip_menu};
use super::widgets::layout::{Cut, row};
use super::widgets::{action, menu, segments};

const PRESET_COLUMNS: usize = 5;

pub fn show(ui: &mut Ui, mut area: Rect, model: &mut Model, tab: &mut Tab, prompts: &mut Prompts) {
    let (name_area, font) = (area.cut_left(128.0), theme::strong_font(18.0));
    let start = name_area.left_center() + vec2(6.0, 0.0);
    let name = ui.painter().text(start, Align2::LEFT_CENTER, "Klattice", font.clone(), TEXT);
    if model.link.is_effect {
        ui.painter().text(name.right_center(), Align2::LEFT_CENTER, " FX", font, ACCENT);
    }
    // A zoom too large for the screen puts the menu at the right out of reach.
    let logo = ui.interact(name, ui.scope_id().with("logo"), Sense::CLICK);
    logo.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Zoom"));
    Popup::menu(&logo).show(zoom_menu);
    logo.on_hover_text(concat!("Klattice ", env!("CARGO_PKG_VERSION"), ". Click to zoom."));
    segments(ui, area.cut_left(432.0), tab, &Tab::ALL);
    row(ui, area.cut_right(138.0), "menus", |ui| {
        menu(ui, "File", 62.0, |ui| file_menu(ui, model));
        menu(ui, &percent(ui.ctx().zoom_factor()), 70.0, zoom_menu);
    });
    row(ui, area.cut_right(330.0), "presets", |ui| {
        if action(ui, "‹", "The preset before.") {
            model.step_preset(false);
        }
        preset_browser(ui, model);
        if action(ui, "›", "The next preset.") {
            model.step_preset(true);
        }
        if action(ui, "Save", "Saves the parameters as a preset of your own.") {
            prompts.ask_preset_name(model.preset_name());
        }
    });
}

fn percent(zoom: f32) -> String {
    format!("{:.0} %", zoom * 100.0)
}

fn zoom_menu(ui: &mut Ui) {
    for zoom in ZOOMS {
        if ui.selectable_label(zoom == ui.ctx().zoom_factor(), percent(zoom)).clicked() {
            ui.ctx().set_zoom_factor(zoom);
        }
    }
}

fn preset_browser(ui: &mut Ui, model: &mut Model) {
    let name = match model.preset_name() {
        name if name.is_empty() => "Presets".to_owned(),
        name if model.is_preset_edited() => name + " *",
        name => name,
    };
    let button = Button::new(name).fill(theme::WELL).truncate();
    let button = ui.add_sized([200.0, 24.0], button);
    if button.clicked() {
        model.list_presets(true);
    }
    let mut chosen = None;
    Popup::menu(&button).show(|ui| {
        let (list, current) = (&model.presets.list, model.current_preset());
        let mut categories: Vec<&str> = Vec::new();
        for preset in list {
            if !categories.contains(&preset.category.as_str()) {
                categories.push(&preset.category);
            }
        }
        ui.set_width(124.0 * categories.len().clamp(1, PRESET_COLUMNS) as f32);
        ScrollArea::vertical().max_height(560.0).min_scrolled_height(560.0).show(ui, |ui| {
            for shelf in categories.chunks(PRESET_COLUMNS) {
                ui.add_space(6.0);
                ui.columns(categories.len().min(PRESET_COLUMNS), |columns| {
                    for (ui, &category) in columns.iter_mut().zip(shelf) {
                        ui.spacing_mut().item_spacing.y = 0.0;
                        ui.label(
                            egui::RichText::new(category)
                                .font(theme::strong_font(12.0))
                                .color(ACCENT),
                        );
                        ui.add_space(3.0);
                        for preset in list.iter().filter(|preset| preset.category == category) {
                            let mut item =
                                ui.selectable_label(Some(preset) == current, &preset.name);
                            if !preset.description.is_empty() {
                                item = item.on_hover_text(&preset.description);
                            }
                            if item.clicked() {
                                chosen = Some(preset.clone());
                            }
                        }
                    }
                });
            }
        });
    });
    button.on_hover_text("Chooses a preset. A star marks edits; choose it again to undo them.");
    if let Some(preset) = chosen {
        model.choose_preset(preset);
    }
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
