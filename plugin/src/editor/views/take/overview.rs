//! All takes along the song: choosing one, moving it, and bringing it to the front.

use egui::{Align2, CursorIcon, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2};

use crate::editor::model::Model;
use crate::editor::model::bars::Bars;
use crate::editor::model::document::Document;
use crate::editor::theme::{ACCENT, GRID, LINE, RAISED, SIGNAL, TEXT};
use crate::editor::widgets::layout::{Cut, row};
use crate::editor::widgets::plot::{Axis, caption, tag, well};
use crate::editor::widgets::{action_if, drag_way, drop_down};

pub const HEIGHT: f32 = 40.0;
/// A take moves in sixteenth notes, unless Shift is held.
const STEP_BEATS: f64 = 0.25;

pub fn show(ui: &mut Ui, mut area: Rect, model: &mut Model, document: &Document) {
    let (takes, bars) = (&document.takes, model.bars(document.take().beats.clone()));
    let heard = takes.heard();
    let is_whole = |index: usize| {
        let own = heard.iter().filter(|it| it.1 == index).map(|it| it.0.end - it.0.start);
        own.sum::<f64>() >= takes.all[index].grid.duration_s() - 1e-6
    };
    let list = area.cut_left(130.0).shrink2(egui::vec2(0.0, 8.0));
    drop_down(ui, list, "Takes", &document.name, |ui| {
        ScrollArea::vertical().max_height(400.0).show(ui, |ui| {
            for (index, take) in takes.all.iter().enumerate().rev() {
                let state = match heard.iter().any(|it| it.1 == index) {
                    false => ", covered",
                    true if is_whole(index) => "",
                    true => ", partly covered",
                };
                let text = format!(
                    "{}, at bar {}{state}",
                    take.name,
                    bars.name(bars.beats_at(take.grid.start_s).round())
                );
                if ui.selectable_label(index == takes.chosen, text).clicked() {
                    model.choose_take(take.id);
                }
            }
        });
    });
    row(ui, area.cut_right(104.0), "order", |ui| {
        let help = "Has this take heard in the place of those that cover it.";
        if action_if(ui, !is_whole(takes.chosen), "Bring to front", help) {
            model.bring_take_to_front();
        }
    });

    let painter = well(ui, area);
    let end_s = takes.all.iter().map(|take| take.grid.end_s).fold(1.0, f64::max) * 1.25;
    let axis = Axis::linear([0.0, end_s as f32], [area.left() + 6.0, area.right()]);
    let x = |time_s: f64| axis.place(time_s as f32);
    for beats in bars.marks(bars.beats_at(0.0)..bars.beats_at(end_s), area.width() / 50.0) {
        let x = x(bars.time_s(beats));
        painter.vline(x, area.y_range(), (1.0, GRID));
        caption(&painter, pos2(x + 3.0, area.top() + 1.0), Align2::LEFT_TOP, bars.name(beats));
    }
    let band = |start_s, end_s| {
        Rect::from_x_y_ranges(
            x(start_s)..=x(end_s).max(x(start_s) + 3.0),
            area.top() + 17.0..=area.bottom() - 4.0,
        )
    };
    for (span_s, index) in heard.iter().cloned() {
        let (place, take) = (band(span_s.start, span_s.end), &takes.all[index]);
        painter.rect_filled(
            place.shrink2(egui::vec2(0.5, 0.0)),
            3.0,
            if index == takes.chosen { LINE } else { RAISED },
        );
        let name = painter.with_clip_rect(place);
        caption(&name, place.left_center() + egui::vec2(4.0, 0.0), Align2::LEFT_CENTER, &take.name);
        if ui
            .interact(place, ui.scope_id().with(("heard", span_s.start.to_bits())), Sense::CLICK)
            .clicked()
            && index != takes.chosen
        {
            model.choose_take(take.id);
        }
    }
    let own = band(document.grid.start_s, document.grid.end_s);
    let shift_s = drag(
        ui,
        own,
        &bars,
        document.grid.start_s,
        |way| f64::from(axis.value(own.left() + way)),
        model,
    );
    let moved = band(document.grid.start_s + shift_s, document.grid.end_s + shift_s);
    painter.rect_stroke(moved, 3.0, (1.5, ACCENT), egui::StrokeKind::Inside);
    if shift_s != 0.0 {
        let beats =
            bars.beats_at(document.grid.start_s + shift_s) - bars.beats_at(document.grid.start_s);
        tag(&painter, moved.center(), Align2::CENTER_CENTER, format!("{beats:+.2} beats"), TEXT);
    }
    if let Some(latest) = model.live.latest().filter(|it| it.transport.playing) {
        painter.vline(x(latest.transport.position_s), area.y_range(), (1.5, SIGNAL));
    }
}

/// Returns how far the take has been pulled, and moves it when it is let go.
fn drag(
    ui: &Ui,
    place: Rect,
    bars: &Bars,
    start_s: f64,
    time_s: impl Fn(f32) -> f64,
    model: &mut Model,
) -> f64 {
    let response = ui.interact(place, ui.scope_id().with("move"), Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Move the take"));
    let way = drag_way(ui, &response);
    let mut to_s = time_s(way);
    if !ui.input(|input| input.modifiers.shift) {
        let steps = ((bars.beats_at(to_s) - bars.beats_at(start_s)) / STEP_BEATS).round();
        to_s = bars.time_s(bars.beats_at(start_s) + steps * STEP_BEATS);
    }
    let shift_s = if way == 0.0 || (to_s - start_s).abs() < 1e-4 { 0.0 } else { to_s - start_s };
    if response.drag_stopped() && shift_s != 0.0 {
        model.move_take(shift_s);
    }
    let help = "Drag to move the take by sixteenth notes, or with Shift freely.";
    response.on_hover_cursor(CursorIcon::Grab).on_hover_text(help);
    shift_s
}
