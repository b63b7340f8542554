//! The editor's window under Windows.

use std::num::NonZeroIsize;

use raw_window_handle::{HasWindowHandle, RawWindowHandle, Win32WindowHandle};
use rfd::AsyncFileDialog;

use super::ffi::{dialog_over, win32};
use super::{OnDrop, Outcome, keys_for_host, raw_handle};

pub struct SystemWindow(NonZeroIsize, win32::Drops);

impl SystemWindow {
    pub fn new(window: &impl HasWindowHandle, on_drop: OnDrop) -> Outcome<Self> {
        match raw_handle(window)? {
            RawWindowHandle::Win32(handle) => {
                Ok(Self(handle.hwnd, win32::Drops::new(handle.hwnd, on_drop)))
            }
            _ => Err("not a Windows window".into()),
        }
    }

    pub fn screen_size(&self, scale: f32) -> Option<egui::Vec2> {
        Some(egui::Vec2::from(win32::screen_pixels(self.0)?) / scale)
    }

    /// The keys are right as they come. This is the first call after the library has set its window up.
    pub fn correct_keys(&mut self, _: &egui::Context) {
        self.1.start();
    }

    /// The library takes every key out of the host's message loop, so this puts the host's back.
    pub fn pass_keys_on(&self, context: &egui::Context) {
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
