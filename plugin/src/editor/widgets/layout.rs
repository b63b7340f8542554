//! Divides the window into panels.

use egui::{Align, Align2, Layout, Rect, Ui, UiBuilder, vec2};

use crate::editor::theme::{self, DIM, GAP, PANEL, RADIUS};

/// The height of a panel's title, and the margin at its sides.
pub const TITLE: f32 = 30.0;
pub const MARGIN: f32 = 10.0;

/// Takes a strip off one side of an area, and leaves a gap.
pub trait Cut {
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_left(&mut self, width: f32) -> Rect {
        let strip = self.with_max_x(self.left() + width);
        self.min.x += width + GAP;
        strip
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let strip = self.with_min_x(self.right() - width);
        self.max.x -= width + GAP;
        strip
    }

    fn cut_top(&mut self, height: f32) -> Rect {
        let strip = self.with_max_y(self.top() + height);
        self.min.y += height + GAP;
        strip
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let strip = self.with_min_y(self.bottom() - height);
        self.max.y -= height + GAP;
        strip
    }
}

/// Paints a panel, and returns the room under its title.
pub fn panel(ui: &Ui, area: Rect, title: &str) -> Rect {
    ui.painter().rect_filled(area, RADIUS, PANEL);
    let corner = area.min + vec2(MARGIN + 2.0, TITLE / 2.0 + 1.0);
    ui.painter().text(
        corner,
        Align2::LEFT_CENTER,
        title.to_uppercase(),
        theme::strong_font(10.5),
        DIM,
    );
    Rect::from_min_max(area.min + vec2(MARGIN, TITLE), area.max - vec2(MARGIN, MARGIN))
}

/// Lays widgets out from left to right, at the middle of the area's height.
pub fn row<R>(ui: &mut Ui, area: Rect, name: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    let builder = UiBuilder::new().id_salt(name).max_rect(area);
    add(&mut ui.new_child(builder.layout(Layout::left_to_right(Align::Center))))
}

/// Lays widgets out from top to bottom.
pub fn column<R>(ui: &mut Ui, area: Rect, name: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    let builder = UiBuilder::new().id_salt(name).max_rect(area);
    add(&mut ui.new_child(builder.layout(Layout::top_down(Align::Min))))
}
