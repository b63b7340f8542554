//! A grid's tiers over its spectrogram, edited with the mouse.

use std::sync::Arc;

use egui::{
    Align2, Color32, Painter, PointerButton, Pos2, Rect, Response, Role, Sense, TextureHandle,
    TextureOptions, Ui, WidgetInfo, pos2, vec2,
};
use klattice_core::grid::{Tier, TierId};

use super::tier_axes::{Axes, is_frequency};
use super::tier_draft::{Draft, Tool, nearest};
use super::tier_drawing::{draw_formants, draw_tier, image};
use crate::editor::model::clip::{Document, Picture};
use crate::editor::model::live::Live;
use crate::editor::model::spectrum::TOP_HZ;
use crate::editor::model::tracks::Span;
use crate::editor::theme::{ACCENT, SIGNAL, TEXT};
use crate::editor::widgets::plot::{tag, well};

const SHORTEST_VIEW_S: f64 = 0.02;

#[derive(Default)]
pub struct Canvas {
    /// The clip that is in view. Edits keep its picture.
    picture: Picture,
    span_s: [f64; 2],
    /// The spectrogram, and the span that it was made for.
    texture: Option<(TextureHandle, [f64; 2])>,
    draft: Option<Draft>,
    /// The tier and the times of the stroke just drawn.
    stroke: Option<(TierId, [f64; 2])>,
}

impl Canvas {
    /// The stroke just drawn, or else all that is in view.
    pub fn working_span(&self) -> Span {
        let [start_s, end_s] = self.stroke.map_or(self.span_s, |stroke| stroke.1);
        start_s..=end_s
    }

    /// Returns the tier `id` when an edit of it is finished.
    pub fn show(
        &mut self,
        ui: &Ui,
        area: Rect,
        document: &Document,
        id: &mut TierId,
        tool: Tool,
        live: &Live,
    ) -> Option<Tier> {
        let (painter, grid) = (well(ui, area), &document.grid);
        if !Arc::ptr_eq(&self.picture, &document.picture) {
            *self = Self {
                picture: Arc::clone(&document.picture),
                span_s: [grid.start_s, grid.end_s],
                ..Self::default()
            };
        }
        self.stroke.take_if(|stroke| stroke.0 != *id || tool != Tool::Draw);
        let response = ui.interact(area, ui.scope_id().with("canvas"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Tiers"));
        if let Some(pointer) = response.hover_pos().filter(|_| self.draft.is_none()) {
            self.scroll(ui, (pointer.x - area.left()) / area.width(), [grid.start_s, grid.end_s]);
        }
        let axes = Axes::new(area.shrink(2.0), self.span_s, *id, grid.tier(*id));
        let finished = self.edit(ui, &response, &axes, (*id, grid.tier(*id)), tool);

        self.draw_spectrogram(ui, &painter, &axes.spectral(), is_frequency(*id));
        if let Some((_, times_s)) = self.stroke {
            let [left, right] = times_s.map(|time_s| axes.x(time_s));
            painter.rect_filled(
                Rect::from_x_y_ranges(left..=right, area.y_range()),
                0.0,
                ACCENT.gamma_multiply(0.08),
            );
        }

        let tier = finished.as_ref().or(self.draft.as_ref().map(|draft| &draft.tier));
        let chosen = draw_formants(ui, &painter, &axes.spectral(), document, *id);
        axes.draw(&painter);
        draw_tier(&painter, &axes, tier.unwrap_or(grid.tier(*id)), response.hover_pos());
        for time_s in live.voices().filter_map(|voice| voice.clip_time_s) {
            painter.vline(axes.x(grid.start_s + time_s), area.y_range(), (1.5, SIGNAL));
        }
        if let Some(pointer) = response.hover_pos() {
            tag(
                &painter,
                area.center_top() + vec2(0.0, 8.0),
                Align2::CENTER_TOP,
                axes.describe(axes.point(pointer)),
                TEXT,
            );
        }
        *id = chosen.filter(|_| finished.is_none()).unwrap_or(*id);
        finished
    }

    /// Zooms about the mouse, which is at `share` of the width, and moves along.
    fn scroll(&mut self, ui: &Ui, share: f32, [start_s, end_s]: [f64; 2]) {
        let (wheel, pinch) = ui.input(|input| (input.smooth_scroll_delta, input.zoom_delta()));
        if wheel == egui::Vec2::ZERO && pinch == 1.0 {
            return;
        }
        let before_s = self.span_s[1] - self.span_s[0];
        let length_s = (before_s / f64::from(pinch * (wheel.y / 200.0).exp()))
            .max(SHORTEST_VIEW_S)
            .min(end_s - start_s);
        let left_s = self.span_s[0] + (before_s - length_s) * f64::from(share)
            - length_s * f64::from(wheel.x) / 600.0;
        let left_s = left_s.min(end_s - length_s).max(start_s);
        self.span_s = [left_s, left_s + length_s];
    }

    fn edit(
        &mut self,
        ui: &Ui,
        response: &Response,
        axes: &Axes,
        (id, tier): (TierId, &Tier),
        tool: Tool,
    ) -> Option<Tier> {
        let pointer = response.interact_pointer_pos();
        if response.secondary_clicked() {
            let (point, mut rest) = (nearest(axes, tier, pointer?)?, tier.clone());
            rest.retain(|other| *other != point);
            return Some(rest);
        }
        let is_down =
            response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down());
        if let Some(pointer) =
            pointer.filter(|_| is_down || response.clicked_by(PointerButton::Primary))
        {
            let draft = self.draft.get_or_insert_with(|| {
                let start = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
                Draft::new(axes, tier, start, tool)
            });
            draft.follow(axes, pointer, tool);
        }
        let draft = self.draft.take_if(|_| !is_down)?;
        self.stroke =
            Some((id, draft.covered_s)).filter(|(_, [from, to])| tool == Tool::Draw && to > from);
        Some(draft.tier)
    }

    fn draw_spectrogram(&mut self, ui: &Ui, painter: &Painter, axes: &Axes, is_edited: bool) {
        let Some(spectrogram) = self.picture.get() else { return };
        self.texture.take_if(|texture| texture.1 != self.span_s);
        let (texture, _) = self.texture.get_or_insert_with(|| {
            (
                ui.ctx().load_texture(
                    "clip",
                    image(spectrogram, self.span_s),
                    TextureOptions::LINEAR,
                ),
                self.span_s,
            )
        });
        let tint = Color32::WHITE.gamma_multiply(if is_edited { 1.0 } else { 0.55 });
        let place = axes.area.with_min_y(axes.y(TOP_HZ.into()));
        painter.image(texture.id(), place, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), tint);
    }
}
