//! A grid's tiers over its spectrogram, edited with the mouse.

use std::sync::Arc;

use egui::{
    Align2, Color32, ColorImage, Painter, PointerButton, Pos2, Rect, Response, Role, Sense, Stroke,
    TextureHandle, TextureOptions, Ui, WidgetInfo, pos2, vec2,
};
use klattice_core::grid::{Aspect, Bank, Point, Tier, TierId};

use super::tier_axes::{Axes, is_frequency, tier_name};
use crate::editor::model::clip::{Document, Picture};
use crate::editor::model::live::Live;
use crate::editor::model::spectrum::{ROWS, Spectrogram, TOP_HZ};
use crate::editor::model::tracks::{Span, spliced};
use crate::editor::theme::{ACCENT, SIGNAL, TEXT, WELL};
use crate::editor::widgets::plot::{palette, tag, well};

/// How near the mouse must be to take a point.
const REACH: f32 = 8.0;
const SHORTEST_VIEW_S: f64 = 0.02;
const MOST_COLUMNS: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Points,
    Draw,
    Erase,
}

/// A drag, which changes the clip only when it ends.
struct Draft {
    tier: Tier,
    /// The point that is being moved, or the last one drawn.
    last: Point,
    /// From the mouse to the point that it holds.
    grip: egui::Vec2,
    covered_s: [f64; 2],
}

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
                let taken = nearest(axes, tier, start).filter(|_| tool == Tool::Points);
                let (last, mut tier) = (taken.unwrap_or(axes.point(start)), tier.clone());
                if tool != Tool::Erase {
                    tier.insert(last.time_s, last.value);
                }
                Draft { tier, last, grip: axes.place(&last) - start, covered_s: [last.time_s; 2] }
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

impl Draft {
    fn follow(&mut self, axes: &Axes, pointer: Pos2, tool: Tool) {
        let (last, next) = (self.last, axes.point(pointer + self.grip));
        let swept = last.time_s.min(next.time_s)..=last.time_s.max(next.time_s);
        match tool {
            Tool::Erase => {
                let reach_s = axes.time_s(REACH / 2.0) - axes.time_s(0.0);
                let swept = swept.start() - reach_s..=swept.end() + reach_s;
                self.tier.retain(|point| !swept.contains(&point.time_s));
            }
            _ if axes.place(&next).distance(axes.place(&last)) < 0.5 => return,
            Tool::Points => {
                // A point that passed exactly over another would swallow it.
                if self.tier.points().iter().any(|it| it.time_s == next.time_s && *it != last) {
                    return;
                }
                self.tier.retain(|point| *point != last);
                self.tier.insert(next.time_s, next.value);
            }
            Tool::Draw => {
                let line =
                    [next, last].into_iter().map(|point| (point.time_s, point.value)).collect();
                self.tier = spliced(&self.tier, &swept, &line);
            }
        }
        self.last = next;
        self.covered_s = [self.covered_s[0].min(next.time_s), self.covered_s[1].max(next.time_s)];
    }
}

fn nearest(axes: &Axes, tier: &Tier, pointer: Pos2) -> Option<Point> {
    let strip = {
        let mut strip = *axes;
        strip.span_s = [-REACH, REACH].map(|by| axes.time_s(pointer.x + by));
        strip
    };
    let distances =
        strip.in_view(tier).iter().map(|point| (axes.place(point).distance(pointer), *point));
    distances.filter(|near| near.0 <= REACH).min_by(|a, b| a.0.total_cmp(&b.0)).map(|near| near.1)
}

fn image(spectrogram: &Spectrogram, [start_s, end_s]: [f64; 2]) -> ColorImage {
    let width = (((end_s - start_s) / spectrogram.hop_s) as usize).clamp(2, MOST_COLUMNS);
    let (colours, mut pixels) = (palette(spectrogram.peak_db), vec![WELL; width * ROWS]);
    for x in 0..width {
        let column =
            spectrogram.column_at(start_s + (end_s - start_s) * (x as f64 + 0.5) / width as f64);
        for (y, &cell) in column.into_iter().flatten().rev().enumerate() {
            pixels[y * width + x] = colours[usize::from(cell)];
        }
    }
    ColorImage::new([width, ROWS], pixels)
}

/// Draws the oral formants with their names. Returns one whose name was clicked.
fn draw_formants(
    ui: &Ui,
    painter: &Painter,
    axes: &Axes,
    document: &Document,
    edited: TierId,
) -> Option<TierId> {
    let mut chosen = None;
    for (id, tier) in document.grid.tiers() {
        if !matches!(id, TierId::Formant(Bank::Oral, Aspect::Frequency, ..=8)) {
            continue;
        }
        let curve = axes.curve(tier);
        let Some(end) =
            curve.last().map(|&end| end - vec2(16.0, 9.0)).filter(|&end| axes.area.contains(end))
        else {
            continue;
        };
        if id != edited {
            painter.line(
                curve,
                Stroke::new(
                    1.0,
                    TEXT.gamma_multiply(if is_frequency(edited) { 0.75 } else { 0.3 }),
                ),
            );
        }
        tag(
            painter,
            end,
            Align2::CENTER_CENTER,
            tier_name(id),
            if id == edited { ACCENT } else { TEXT },
        );
        let name = ui.interact(
            Rect::from_center_size(end, vec2(22.0, 15.0)),
            ui.scope_id().with(id),
            Sense::CLICK | Sense::DRAG,
        );
        name.widget_info(|| {
            WidgetInfo::labeled(Role::Button, true, format!("Edit {}", tier_name(id)))
        });
        if name.on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
            chosen = Some(id);
        }
    }
    chosen
}

fn draw_tier(painter: &Painter, axes: &Axes, tier: &Tier, pointer: Option<Pos2>) {
    let curve = axes.curve(tier);
    painter.line(curve.clone(), Stroke::new(4.0, WELL.gamma_multiply(0.6)));
    painter.line(curve, Stroke::new(2.0, ACCENT));
    let points = axes.in_view(tier);
    // Points that crowd each other show only under the mouse.
    if points.len() as f32 <= axes.area.width() / 6.0 {
        points
            .iter()
            .for_each(|point| _ = painter.circle(axes.place(point), 3.0, ACCENT, (1.0, WELL)));
    }
    if let Some(point) = pointer.and_then(|pointer| nearest(axes, tier, pointer)) {
        painter.circle(axes.place(&point), 5.0, ACCENT, (1.5, TEXT));
    }
}
