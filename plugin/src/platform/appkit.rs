//! The editor's view under macOS.

use raw_window_handle::HasWindowHandle;
use rfd::AsyncFileDialog;

use super::ffi::{dialog_over, main_screen_points};
use super::{OnDrop, Outcome, raw_handle};

pub struct SystemWindow(AsyncFileDialog);

impl SystemWindow {
    /// Drops go to the library's own view, and cannot be had from it.
    pub fn new(window: &impl HasWindowHandle, _: OnDrop) -> Outcome<Self> {
        Ok(Self(dialog_over(raw_handle(window)?)))
    }

    pub fn screen_size(&self, _: f32) -> Option<egui::Vec2> {
        Some(egui::Vec2::from(main_screen_points())).filter(|size| size.min_elem() > 0.0)
    }

    pub fn correct_keys(&mut self, _: &egui::Context) {}

    /// Here the library itself passes on the keys that the editor ignores.
    pub fn pass_keys_on(&self, _: &egui::Context) {}

    pub fn new_dialog(&self) -> Option<AsyncFileDialog> {
        Some(self.0.clone())
    }
}
