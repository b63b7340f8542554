//! The editor's window under Windows.

use std::num::NonZeroIsize;

use raw_window_handle::{HasWindowHandle, RawWindowHandle, Win32WindowHandle};
use rfd::AsyncFileDialog;

use super::{Outcome, keys_for_host, raw_handle};
use crate::shim::system::{dialog_over, win32};

pub struct SystemWindow(NonZeroIsize);

impl SystemWindow {
    pub fn new(window: &impl HasWindowHandle) -> Outcome<Self> {
        match raw_handle(window)? {
            RawWindowHandle::Win32(handle) => Ok(Self(handle.hwnd)),
            _ => Err("not a Windows window".into()),
        }
    }

    /// The library takes every key out of the host's message loop, so this puts the host's back.
    pub fn route_keys(&self, context: &egui::Context) {
        for (code, event) in keys_for_host(context) {
            if let egui::Event::Key { pressed, repeat, .. } = event {
                // The virtual code of each of these keys is its capital's ASCII code.
                win32::post_key_to_parent(self.0, code, pressed, repeat);
            }
        }
    }

    pub fn new_dialog(&self) -> Option<AsyncFileDialog> {
        Some(dialog_over(Win32WindowHandle::new(win32::top_level(self.0)?).into()))
    }
}
