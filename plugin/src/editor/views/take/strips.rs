//! The three strips of the picture, their margins, and the line of hints below them.

use egui::{Align2, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};
use klattice_core::grid::TierId;

use super::axes::Axes;
use super::ruler;
use super::viewport::Viewport;
use crate::editor::model::document::Document;
use crate::editor::widgets::keep_arrows;
use crate::editor::widgets::plot::caption;

/// The margins that hold the axes' labels, and the names of the formants.
const MARGINS: [f32; 2] = [56.0, 26.0];
const STATUS_HEIGHT: f32 = 20.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strip {
    Loudness,
    Pitch,
    Spectrum,
}

pub const STRIPS: [(Strip, &str, &str); 3] = [
    (
        Strip::Loudness,
        "Syllables",
        "Click a syllable to select it; Shift adds more. Drag it up or down for loudness.",
    ),
    (
        Strip::Pitch,
        "Pitch curve",
        "Drag sideways to select. Drag the curve up or down by semitones; Shift for cents.",
    ),
    (
        Strip::Spectrum,
        "Tiers",
        "Drag sideways to select. Drag a curve up or down to move it. Scroll zooms.",
    ),
];

/// The part of the canvas that the strips fill.
pub fn room(area: Rect) -> Rect {
    Rect::from_min_max(
        area.min + vec2(MARGINS[0], ruler::HEIGHT + 2.0),
        area.max - vec2(MARGINS[1], STATUS_HEIGHT),
    )
}

/// Lays the strips out, and lets the wheel move the view.
pub fn lay_out(
    ui: &Ui,
    picture: Rect,
    viewport: &mut Viewport,
    document: &Document,
) -> [Response; 3] {
    let edges =
        [0.0, 0.16, 0.5, 1.0].map(|share| (picture.top() + share * picture.height()).round());
    let interact = |area: Rect, name: &str, sense| {
        let response = ui.interact(area, ui.scope_id().with(name), sense);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
        response
    };
    let responses = [0, 1, 2].map(|index| {
        let area = Rect::from_x_y_ranges(picture.x_range(), edges[index]..=edges[index + 1] - 4.0);
        interact(area, STRIPS[index].1, Sense::click_and_drag())
    });
    for response in &responses {
        if response.drag_started() || response.clicked() {
            response.request_focus();
        }
        keep_arrows(ui, response);
        if !ui.input(|input| input.pointer.any_down()) {
            viewport.scroll_time(ui, response, &(document.grid.start_s..document.grid.end_s));
        }
    }
    let margin = |strip: &Response, name| {
        let area = strip.rect.with_max_x(picture.left()).with_min_x(picture.left() - MARGINS[0]);
        interact(area, name, Sense::CLICK | Sense::DRAG)
    };
    let (keys, frequencies) =
        (margin(&responses[1], "Notes"), margin(&responses[2], "Frequencies"));
    viewport.scroll_keys(ui, &keys);
    viewport.scroll_frequency(ui, &frequencies);
    keys.on_hover_text("Scroll to zoom, drag to move, double-click to fit.");
    frequencies.on_hover_text("Scroll to zoom, double-click to reset.");
    responses
}

/// A hint for the strip under the mouse, and what is there.
pub fn status(
    is_selecting: bool,
    ui: &Ui,
    area: Rect,
    responses: &[Response; 3],
    curves: &[Vec<(TierId, Axes)>; 3],
    document: &Document,
) {
    let (painter, line) = (
        ui.painter(),
        area.with_min_y(area.bottom() - STATUS_HEIGHT - 2.0).shrink2(vec2(10.0, 0.0)),
    );
    let hovered =
        responses.iter().enumerate().find_map(|(index, it)| Some((index, it.hover_pos()?)));
    let hint = match hovered {
        Some((index, _)) if is_selecting || index == 0 => STRIPS[index].2,
        Some(_) => "Scroll zooms. Shift-scroll moves.",
        None => "Drag across a word, or click a syllable, to select it.",
    };
    let hint = caption(painter, line.left_center(), Align2::LEFT_CENTER, hint);
    let under_mouse = hovered.and_then(|(index, at)| {
        curves[index].last().map(|(_, axes)| axes.describe(axes.point(at)))
    });
    let text = under_mouse
        .unwrap_or_else(|| format!("{}, {:.2} s", document.name, document.grid.duration_s()));
    caption(
        &painter.with_clip_rect(line.with_min_x(hint.right() + 12.0)),
        line.right_center(),
        Align2::RIGHT_CENTER,
        text,
    );
}
