//! The recorded or loaded grid: its tools, and how notes play it.

use egui::{Align2, Rect, ScrollArea, Ui, vec2};
use klattice_core::copy;
use klattice_core::grid::{Aspect, Bank, TierId};
use klattice_core::params::Param::{self, *};

use super::clip_menu;
use super::tier_axes::{is_frequency, tier_name};
use super::tier_canvas::Canvas;
use super::tier_draft::Tool;
use crate::editor::model::clip::Document;
use crate::editor::model::{Model, tracks};
use crate::editor::widgets::layout::{Cut, column, panel, row};
use crate::editor::widgets::plot::{advice, caption, well};
use crate::editor::widgets::{
    Cells, action, action_if, control_panel, drop_down, menu, panel_size, segments,
};
use crate::feed::{Audition, Command};

const CLIP: &Cells = &[
    (ClipMode, "Mode"),
    (ClipPitch, "Pitch"),
    (ClipModel, "Model"),
    (ClipSpeed, "Speed"),
    (ClipPosition, "Position"),
    (CompensateLatency, "Line up"),
];
const TOOLS: [(Tool, &str, &str); 3] = [
    (Tool::Points, "Points", "Click to add a point, drag to move one, right-click to delete one."),
    (Tool::Draw, "Draw", "Drag to draw the tier anew."),
    (Tool::Erase, "Erase", "Drag across points to delete them."),
];

pub struct TakeView {
    tier: TierId,
    tool: Tool,
    canvas: Canvas,
}

impl Default for TakeView {
    fn default() -> Self {
        Self {
            tier: TierId::frequency(Bank::Oral, 1),
            tool: Tool::Points,
            canvas: Canvas::default(),
        }
    }
}

impl TakeView {
    pub fn show(&mut self, ui: &mut Ui, mut area: Rect, model: &mut Model) {
        model.request_picture();
        let (size, document) = (panel_size(9, 1), model.clip.current().cloned());
        let (mut bar, mut bottom) = (area.cut_top(28.0), area.cut_bottom(size.y));
        control_panel(ui, bottom.cut_left(size.x), "Playing the clip", &mut model.knobs, CLIP);
        column(ui, panel(ui, bottom, "Clip").shrink(2.0), "clip", |ui| {
            files(ui, model, document.as_ref())
        });
        row(ui, bar.cut_right(114.0), "history", |ui| {
            if action_if(
                ui,
                model.clip.can_undo(),
                "Undo",
                "Takes back the last change to the clip.",
            ) {
                model.undo();
            }
            if action_if(ui, model.clip.can_redo(), "Redo", "Makes the change again.") {
                model.redo();
            }
        });
        row(ui, bar.cut_left(72.0), "audition", |ui| audition(ui, model, document.is_some()));
        let Some(document) = document else {
            well(ui, area);
            let text = "Load a grid or copy an audio file with Import, below. Or switch on Keep Take in the Copy view, and speak.";
            return advice(ui, area, "No clip yet", text);
        };
        self.tier_menu(ui, bar.cut_left(180.0).shrink2(vec2(0.0, 2.0)), &document);
        segments(ui, bar.cut_left(198.0), &mut self.tool, &TOOLS);
        row(ui, bar, "tools", |ui| {
            self.track_tools(ui, model, &document);
            let (_, rest) = ui.allocate_space(ui.available_size());
            caption(
                ui.painter(),
                rest.right_center(),
                Align2::RIGHT_CENTER,
                "Scroll zooms. Shift-scroll moves.",
            );
        });
        if let Some(tier) =
            self.canvas.show(ui, area, &document, &mut self.tier, self.tool, &model.live)
        {
            model.edit_tier(self.tier, tier);
            ui.ctx().request_repaint();
        }
    }

    /// Lists the grid's tiers, and then the empty ones that the instrument knows.
    fn tier_menu(&mut self, ui: &Ui, area: Rect, document: &Document) {
        let response = drop_down(ui, area, "Tier", &tier_name(self.tier), |ui| {
            let mut used: Vec<TierId> = document.grid.tiers().map(|(id, _)| id).collect();
            if copy::is_anchored(&document.grid) {
                used.retain(|id| !copy::ANCHOR_TIERS.contains(id));
            }
            used.sort_by_key(|&id| {
                !matches!(id, TierId::Pitch | TierId::Formant(Bank::Oral, Aspect::Frequency, _))
            });
            let known = Param::all().filter_map(|param| param.spec().tier);
            let empty: Vec<TierId> = known.filter(|id| !used.contains(id)).collect();
            ScrollArea::vertical().max_height(440.0).min_scrolled_height(440.0).show(ui, |ui| {
                for (tiers, remark) in [(used, ""), (empty, "  (empty)")] {
                    for id in tiers {
                        ui.selectable_value(&mut self.tier, id, tier_name(id) + remark);
                    }
                }
            });
        });
        response.on_hover_text("The tier to edit.");
    }

    fn track_tools(&mut self, ui: &mut Ui, model: &mut Model, document: &Document) {
        let (tier, span) = (document.grid.tier(self.tier), self.canvas.working_span());
        let picture =
            document.picture.get().filter(|_| is_frequency(self.tier) && !tier.is_empty());
        let help = "Moves a formant onto the spectral peaks near it: the stroke just drawn, or else all in view.";
        if action_if(ui, picture.is_some(), "Snap to peaks", help)
            && let Some(picture) = picture
        {
            model.edit_tier(self.tier, tracks::snapped(tier, &span, picture));
        }
        let help = "Fits a B-spline with a control point every 80 ms: to the stroke just drawn, or else all in view.";
        if action_if(ui, tier.points().len() > 2, "Smooth", help) {
            model.edit_tier(self.tier, tracks::smoothed(tier, &span));
        }
    }
}

fn audition(ui: &mut Ui, model: &Model, has_clip: bool) {
    let is_sounding = model.live.voices().any(|voice| voice.clip_time_s.is_some());
    if is_sounding && action(ui, "■  Stop", "Ends the audition.") {
        model.feed.send(Command::Audition(Audition::Off));
    } else if !is_sounding
        && action_if(ui, has_clip, "▶  Play", "Plays the clip once, at its own pitch.")
    {
        model.feed.send(Command::Audition(Audition::Clip));
    }
}

fn files(ui: &mut Ui, model: &mut Model, document: Option<&Document>) {
    let summary = document.map(|it| format!("{}, {:.2} s", it.name, it.grid.duration_s()));
    ui.add(egui::Label::new(summary.unwrap_or("Empty".into())).truncate());
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        menu(ui, "Import", 78.0, |ui| clip_menu::imports(ui, model));
        menu(ui, "Export", 78.0, |ui| clip_menu::exports(ui, model));
        if action_if(ui, document.is_some(), "Clear", "Empties the clip. Undo brings it back.") {
            model.clear_clip();
        }
    });
}
