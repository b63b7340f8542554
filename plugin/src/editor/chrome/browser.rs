//! The list of presets, with its search field.

use egui::{Button, Key, Popup, PopupCloseBehavior, RichText, ScrollArea, TextEdit, Ui};
use klattice_core::formats::preset::Preset;

use super::prompts::{Prompts, Question};
use crate::editor::model::Model;
use crate::editor::model::presets::USER;
use crate::editor::theme::{self, ACCENT};

const COLUMNS: usize = 5;
const WIDTH: f32 = 124.0 * COLUMNS as f32;

/// Whether each word of the search is somewhere in the name, the category or the description.
fn matches(preset: &Preset, search: &str) -> bool {
    let text = format!("{} {} {}", preset.name, preset.category, preset.description).to_lowercase();
    search.to_lowercase().split_whitespace().all(|word| text.contains(word))
}

pub fn show(ui: &mut Ui, model: &mut Model, prompts: &mut Prompts) {
    let name = match model.preset_name() {
        name if name.is_empty() => "Presets".to_owned(),
        name if model.is_preset_edited() => name + " *",
        name => name,
    };
    let button = ui.add_sized([170.0, 24.0], Button::new(name).fill(theme::WELL).truncate());
    let id = button.id.with("search");
    if button.clicked() {
        model.list_presets(true);
        ui.data_mut(|data| data.remove::<String>(id));
    }
    let popup =
        Popup::menu(&button).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
            ui.set_width(WIDTH);
            let mut search: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
            let field =
                TextEdit::singleline(&mut search).id(id).hint_text("Search").desired_width(WIDTH);
            let field = ui.add(field.margin(5)).accessible_name("Search presets");
            let is_entered = field.lost_focus()
                && ui.input_mut(|it| it.consume_key(Default::default(), Key::Enter));
            if ui.memory(|memory| memory.focused().is_none_or(|it| it == button.id)) {
                field.request_focus();
            }
            let found: Vec<&Preset> =
                model.presets.list.iter().filter(|it| matches(it, &search)).collect();
            // Enter takes a preset with the search in its name before one that only mentions it.
            let best = found
                .iter()
                .find(|it| it.name.to_lowercase().contains(&search.trim().to_lowercase()));
            let entered =
                best.or(found.first()).copied().filter(|_| is_entered && !search.trim().is_empty());
            let scroll = ScrollArea::vertical().max_height(530.0).min_scrolled_height(530.0);
            let chosen = scroll
                .show(ui, |ui| list(ui, &found, model.current_preset(), prompts))
                .inner
                .or(entered);
            ui.data_mut(|data| data.insert_temp(id, search));
            if chosen.is_some() {
                ui.close();
            }
            chosen.cloned()
        });
    button.on_hover_text("Chooses a preset. A star marks edits.");
    if let Some(preset) = popup.and_then(|popup| popup.inner) {
        model.choose_preset(preset);
    }
}

/// The factory's in columns by category, and then the user's. Returns one that was clicked.
fn list<'a>(
    ui: &mut Ui,
    presets: &[&'a Preset],
    current: Option<&Preset>,
    prompts: &mut Prompts,
) -> Option<&'a Preset> {
    let mut categories: Vec<&str> = Vec::new();
    for preset in presets.iter().filter(|preset| preset.category != USER) {
        if !categories.contains(&preset.category.as_str()) {
            categories.push(&preset.category);
        }
    }
    let mut chosen = None;
    let heading = |ui: &mut Ui, text: &str| {
        ui.add_space(6.0);
        ui.label(RichText::new(text).font(theme::strong_font(12.0)).color(ACCENT));
        ui.add_space(3.0);
    };
    let mut item = |ui: &mut Ui, preset: &'a Preset| {
        let mut item = ui.selectable_label(Some(preset) == current, &preset.name);
        if !preset.description.is_empty() {
            item = item.on_hover_text(&preset.description);
        }
        chosen = chosen.or(item.clicked().then_some(preset));
    };
    ui.spacing_mut().item_spacing.y = 0.0;
    for shelf in categories.chunks(COLUMNS) {
        ui.columns(COLUMNS, |columns| {
            for (ui, &category) in columns.iter_mut().zip(shelf) {
                heading(ui, category);
                presets.iter().filter(|it| it.category == category).for_each(|it| item(ui, it));
            }
        });
    }
    for (index, preset) in presets.iter().filter(|preset| preset.category == USER).enumerate() {
        if index == 0 {
            heading(ui, USER);
        }
        ui.horizontal(|ui| {
            item(ui, preset);
            let name = &preset.name;
            for (verb, question) in [
                ("Rename", Question::Rename(name.clone())),
                ("Delete", Question::Delete(name.clone())),
            ] {
                let button = ui.add(Button::new(RichText::new(verb).small().weak()));
                if button.accessible_name(format!("{verb} {name}")).clicked() {
                    prompts.ask(question, name.clone());
                    ui.close();
                }
            }
        });
    }
    if presets.is_empty() {
        ui.weak("No preset matches.");
    }
    chosen
}
