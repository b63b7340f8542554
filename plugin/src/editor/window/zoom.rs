//! The zoom, kept to what fits the screen so that its menu stays within reach.

use egui::{Button, Ui, Vec2, ViewportCommand};

use crate::editor::model::settings::{MIN_SIZE, ZOOMS};

pub fn percent(zoom: f32) -> String {
    format!("{:.0} %", zoom * 100.0)
}

/// `screen` is in points before the zoom. The least zoom is always allowed.
fn fits(zoom: f32, screen: Option<Vec2>) -> bool {
    zoom == ZOOMS[0] || screen.is_none_or(|screen| (MIN_SIZE * zoom).max(screen) == screen)
}

pub fn menu(ui: &mut Ui, screen: Option<Vec2>) {
    for zoom in ZOOMS {
        let item = Button::selectable(zoom == ui.ctx().zoom_factor(), percent(zoom));
        let item = ui.add_enabled(fits(zoom, screen), item);
        if item.on_disabled_hover_text("It would not fit this screen.").clicked() {
            ui.ctx().set_zoom_factor(zoom);
        }
    }
}

/// The zoom that the window was last fitted at.
#[derive(Default)]
pub struct Fit(Option<f32>);

impl Fit {
    /// After opening or zooming, takes a window that is larger than the screen back: in size if that
    /// is enough, and otherwise in zoom. A size that the user then drags it to is left alone.
    pub fn follow(&mut self, context: &egui::Context, size: Vec2, screen: Option<Vec2>) {
        let (zoom, Some(room)) = (context.zoom_factor(), screen) else { return };
        if self.0.replace(zoom) == Some(zoom) {
            return;
        }
        if !fits(zoom, screen) {
            context.set_zoom_factor(
                ZOOMS.into_iter().rfind(|&it| fits(it, screen)).unwrap_or(ZOOMS[0]),
            );
        } else if (size * zoom).max(room) != room {
            context.send_viewport_cmd(ViewportCommand::InnerSize(
                size.min(room / zoom).max(MIN_SIZE).floor(),
            ));
        }
    }
}
