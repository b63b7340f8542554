//! The editor's view under macOS.

use raw_window_handle::HasWindowHandle;
use rfd::AsyncFileDialog;

use super::{Outcome, raw_handle};
use crate::shim::system::dialog_over;

pub struct SystemWindow(AsyncFileDialog);

impl SystemWindow {
    pub fn new(window: &impl HasWindowHandle) -> Outcome<Self> {
        Ok(Self(dialog_over(raw_handle(window)?)))
    }

    /// Here the library itself passes on the keys that the editor ignores.
    pub fn route_keys(&self, _: &egui::Context) {}

    pub fn new_dialog(&self) -> Option<AsyncFileDialog> {
        Some(self.0.clone())
    }
}
