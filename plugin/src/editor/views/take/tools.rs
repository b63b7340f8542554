//! The rows above the picture: playing, the tools, and the clipboard.

use egui::{Button, Rect, ScrollArea, Ui, vec2};
use klattice_core::copy;
use klattice_core::grid::{Aspect, Bank, TierId};
use klattice_core::params::Param;

use super::axes::{is_frequency, tier_name};
use super::canvas::Canvas;
use super::draft::Tool;
use crate::editor::model::Model;
use crate::editor::model::document::Document;
use crate::editor::model::take::tracks;
use crate::editor::widgets::layout::{Cut, row};
use crate::editor::widgets::{action_if, drop_down, segments};

const TOOLS: [(Option<Tool>, &str, &str); 4] = [
    (None, "Select", "Drag sideways to select. Drag a curve up or down to move a stretch of it."),
    (
        Some(Tool::Points),
        "Points",
        "Click to add a point, drag to move one, right-click to delete one.",
    ),
    (Some(Tool::Draw), "Draw", "Drag to draw the tier anew."),
    (Some(Tool::Erase), "Erase", "Drag across points to delete them."),
];

pub fn show(
    ui: &mut Ui,
    mut area: Rect,
    model: &mut Model,
    canvas: &mut Canvas,
    document: &Document,
) {
    row(ui, area.cut_left(194.0), "playing", |ui| playing(ui, model));
    segments(ui, area.cut_left(224.0), &mut canvas.tool, &TOOLS);
    row(ui, area.cut_right(174.0), "tracks", |ui| track_tools(ui, model, canvas, document));
    let width = area.width().min(180.0);
    tier_menu(ui, area.cut_right(width).shrink2(vec2(0.0, 1.0)), canvas, document);
}

fn playing(ui: &mut Ui, model: &mut Model) {
    let label = if model.playback.is_on() { "■  Stop" } else { "▶  Play" };
    let help = "Plays the selection, or from the cursor on. Enter does the same.";
    if ui.add_sized([66.0, 24.0], Button::new(label)).on_hover_text(help).clicked() {
        model.play_or_stop();
    }
    let mut toggle = |is_on: &mut bool, label, help| {
        let is_clicked = ui.add(Button::new(label).selected(*is_on)).on_hover_text(help).clicked();
        *is_on ^= is_clicked;
        is_clicked && *is_on
    };
    let loops =
        toggle(&mut model.playback.loops, "Loop", "Plays it over and over, while you edit.");
    let help = "Plays and shows the clip as it was before your edits.";
    let compares = toggle(&mut model.playback.is_original, "Original", help);
    if (loops || compares) && !model.playback.is_on() {
        model.play();
    }
}

/// Lists the grid's tiers, and then the empty ones that the instrument knows.
fn tier_menu(ui: &Ui, area: Rect, canvas: &mut Canvas, document: &Document) {
    let response = drop_down(ui, area, "Tier", &tier_name(canvas.tier()), |ui| {
        let mut used: Vec<TierId> = document.grid.tiers().map(|(id, _)| id).collect();
        if copy::is_anchored(&document.grid) {
            used.retain(|id| !copy::ANCHOR_TIERS.contains(id) && *id != copy::PITCH_ANCHOR);
        }
        used.sort_by_key(|&id| {
            !matches!(id, TierId::Pitch | TierId::Formant(Bank::Oral, Aspect::Frequency, _))
        });
        let known = Param::all().filter_map(|param| param.spec().tier);
        let empty: Vec<TierId> = known.filter(|id| !used.contains(id)).collect();
        ScrollArea::vertical().max_height(440.0).min_scrolled_height(440.0).show(ui, |ui| {
            for (tiers, remark) in [(used, ""), (empty, "  (empty)")] {
                for id in tiers {
                    if ui.selectable_label(id == canvas.tier(), tier_name(id) + remark).clicked() {
                        canvas.choose_tier(id);
                    }
                }
            }
        });
    });
    response.on_hover_text("The tier that Points, Draw, Erase, Snap and Smooth work on.");
}

fn track_tools(ui: &mut Ui, model: &mut Model, canvas: &Canvas, document: &Document) {
    let (id, span) = (canvas.tier(), canvas.working_span(model));
    let tier = document.grid.tier(id);
    let spectrogram =
        model.original_spectrogram().filter(|_| is_frequency(id) && !tier.is_empty()).cloned();
    let help = "Moves a formant onto the original's spectral peaks near it: in the stroke just drawn, the selection, or else all in view.";
    if action_if(ui, spectrogram.is_some(), "Snap to peaks", help)
        && let Some(spectrogram) = spectrogram
    {
        model.edit_tier(
            id,
            tracks::snapped(tier, &span, &spectrogram, |it| document.original_time_s(it)),
        );
    }
    let help = "Evens out the tier: in the stroke just drawn, the selection, or else all in view.";
    if action_if(ui, tier.points().len() > 2, "Smooth", help) {
        model.edit_tier(id, tracks::smoothed(tier, &span));
    }
}

pub fn clipboard(ui: &mut Ui, area: Rect, model: &mut Model) {
    let has_selection = model.selected().is_some();
    row(ui, area, "clipboard", |ui| {
        ui.spacing_mut().button_padding.x = 13.0;
        if action_if(ui, has_selection, "Cut", "Copies the selection and deletes it. Ctrl+X") {
            model.cut_selection();
        }
        if action_if(ui, has_selection, "Copy", "Copies the selection. Ctrl+C") {
            model.copy_selection();
        }
        let help = "Pastes at the cursor, or in the place of the selection. Ctrl+V";
        if action_if(ui, model.clipboard.is_some(), "Paste", help) {
            model.paste();
        }
        if action_if(
            ui,
            has_selection,
            "Delete",
            "Silences the selection. With Ripple on, it closes the gap.",
        ) {
            model.delete_selection();
        }
    });
}
