//! The bars or times and the words above the picture, and the grips there that move the selection and change its length.

use egui::{Align2, CursorIcon, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};
use klattice_core::edit::Span;

use super::axes::Axes;
use crate::editor::model::Model;
use crate::editor::model::document::Document;
use crate::editor::model::take::selection::SHORTEST_S;
use crate::editor::theme::{self, ACCENT, LINE, TEXT, WELL};
use crate::editor::widgets::drag_way;
use crate::editor::widgets::plot::{caption, tag, ticks};

pub const HEIGHT: f32 = 20.0;
const GRIP_WIDTH: f32 = 26.0;

/// `picture` is all that lies under the ruler.
pub fn show(ui: &Ui, axes: &Axes, picture: Rect, model: &mut Model) {
    let (area, painter) = (axes.area, ui.painter());
    let (span_s, count) = (axes.span_s[0]..axes.span_s[1], area.width() / 60.0);
    let document = model.clip.current().filter(|_| model.is_take_in_song());
    let marks: Vec<(f64, String)> = match document.map(|it| model.bars(it.take().beats.clone())) {
        Some(bars) if bars.beats_at(span_s.end) - bars.beats_at(span_s.start) >= 1.0 => {
            let beats = bars.marks(bars.beats_at(span_s.start)..bars.beats_at(span_s.end), count);
            beats.map(|beats| (bars.time_s(beats), bars.name(beats))).collect()
        }
        _ => ticks(span_s.start, span_s.end, count).map(|it| (it, format!("{it} s"))).collect(),
    };
    for (time_s, name) in marks {
        let x = axes.x(time_s);
        painter.vline(x, area.bottom() - 4.0..=area.bottom(), (1.0, LINE));
        caption(painter, pos2(x, area.bottom() - 4.0), Align2::CENTER_BOTTOM, name);
    }
    let mut free_x = area.left();
    for (time_s, text) in model.clip.current().map(Document::words).unwrap_or_default() {
        let at = pos2(axes.x(time_s) + 3.0, picture.top() + 2.0);
        if (free_x..area.right()).contains(&at.x) {
            free_x = painter
                .with_clip_rect(picture)
                .text(at, Align2::LEFT_TOP, text, theme::font(12.0), TEXT)
                .right();
        }
    }
    let Some(span) = model.selected() else { return };
    move_grip(ui, axes, picture, model, &span);
    if area.x_range().expand(1.0).contains(axes.x(span.end)) {
        length_grip(ui, axes, picture, model, &span);
    }
}

/// Where a stretch is being dragged to.
fn outline(ui: &Ui, picture: Rect, [left, right]: [f32; 2], text: String) {
    let painter = ui.painter().with_clip_rect(picture);
    painter.rect_filled(
        Rect::from_x_y_ranges(left..=right, picture.y_range()),
        0.0,
        ACCENT.gamma_multiply(0.12),
    );
    painter.vline(right, picture.y_range(), (1.5, ACCENT));
    tag(&painter, pos2(right - 6.0, picture.top() + 4.0), Align2::RIGHT_TOP, text, TEXT);
}

fn move_grip(ui: &Ui, axes: &Axes, picture: Rect, model: &mut Model, span: &Span) {
    let (area, [left, right]) = (axes.area, [span.start, span.end].map(|it| axes.x(it)));
    // Even the shortest selection has room for it beside the other grip.
    let bar =
        Rect::from_x_y_ranges(left.min(right - GRIP_WIDTH)..=right, area.y_range().shrink(4.0));
    let response = ui.interact(bar.intersect(area), ui.scope_id().with("place"), Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Move"));
    let way = drag_way(ui, &response);
    let later_s = axes.time_s(way) - axes.time_s(0.0);
    if response.dragged() {
        outline(ui, picture, [left + way, right + way], format!("{:+.0} ms", 1000.0 * later_s));
    } else if way.abs() >= 1.0 {
        model.place_selection(span.start + later_s..span.end + later_s);
        ui.ctx().request_repaint();
    }
    let colour = ACCENT.gamma_multiply(if response.hovered() { 0.6 } else { 0.3 });
    ui.painter_at(area).rect_filled(bar.translate(vec2(way, 0.0)), 3.0, colour);
    response.on_hover_cursor(CursorIcon::Grab).on_hover_text("Drag to move the selection.");
}

fn length_grip(ui: &Ui, axes: &Axes, picture: Rect, model: &mut Model, span: &Span) {
    let (area, painter) = (axes.area, ui.painter());
    let grip_at =
        |x: f32| Rect::from_center_size(pos2(x, area.center().y), vec2(GRIP_WIDTH, HEIGHT - 4.0));
    let response =
        ui.interact(grip_at(axes.x(span.end)), ui.scope_id().with("length"), Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Stretch"));
    let way = drag_way(ui, &response);
    let duration_s = (axes.time_s(axes.x(span.end) + way) - span.start).max(SHORTEST_S);
    let x = axes.x(span.start + duration_s);
    if response.dragged() {
        let text =
            format!("{duration_s:.2} s, {:.0} %", 100.0 * duration_s / (span.end - span.start));
        outline(ui, picture, [axes.x(span.start), x], text);
    } else if way.abs() >= 1.0 {
        model.resize_selection(duration_s);
        ui.ctx().request_repaint();
    }
    painter.rect_filled(grip_at(x), 4.0, if response.hovered() { TEXT } else { ACCENT });
    painter.text(grip_at(x).center(), Align2::CENTER_CENTER, "↔", theme::font(12.5), WELL);
    let help = "Drag to make the selection longer or shorter.";
    response.on_hover_cursor(CursorIcon::ResizeHorizontal).on_hover_text(help);
}
