//! Passes Space on to the host under X11, where the window library keeps every key to itself.

use std::error::Error;

use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    ConnectionExt, EventMask, KEY_PRESS_EVENT, KEY_RELEASE_EVENT, KeyButMask, KeyPressEvent,
};
use x11rb::rust_connection::RustConnection;

const SPACE_KEYSYM: u32 = 0x20;

#[derive(Default)]
pub struct HostKeys {
    /// Made for the first key.
    connection: Option<RustConnection>,
}

impl HostKeys {
    pub fn pass_on(&mut self, context: &egui::Context, window: &impl HasWindowHandle) {
        if context.text_edit_focused() {
            return;
        }
        for event in context.input(|input| input.events.clone()) {
            if let egui::Event::Key { key: egui::Key::Space, pressed, modifiers, .. } = event {
                // A key that cannot be passed on is only lost.
                let _ = self.send(window, pressed, modifiers);
            }
        }
    }

    fn send(
        &mut self,
        window: &impl HasWindowHandle,
        is_down: bool,
        modifiers: egui::Modifiers,
    ) -> Result<(), Box<dyn Error>> {
        let window = match window.window_handle().map_err(|error| error.to_string())?.as_raw() {
            RawWindowHandle::Xcb(handle) => handle.window.get(),
            RawWindowHandle::Xlib(handle) => handle.window as u32,
            _ => return Ok(()),
        };
        let connection = match &self.connection {
            Some(connection) => connection,
            None => self.connection.insert(RustConnection::connect(None)?.0),
        };
        let (first, last) = (connection.setup().min_keycode, connection.setup().max_keycode);
        let map = connection.get_keyboard_mapping(first, last - first + 1)?.reply()?;
        let mut keys = map.keysyms.chunks(usize::from(map.keysyms_per_keycode).max(1));
        let index = keys.position(|symbols| symbols[0] == SPACE_KEYSYM).ok_or("no space bar")?;
        let held = [
            (modifiers.shift, KeyButMask::SHIFT),
            (modifiers.ctrl, KeyButMask::CONTROL),
            (modifiers.alt, KeyButMask::MOD1),
        ];
        let (response_type, mask) = match is_down {
            true => (KEY_PRESS_EVENT, EventMask::KEY_PRESS),
            false => (KEY_RELEASE_EVENT, EventMask::KEY_RELEASE),
        };
        let tree = connection.query_tree(window)?.reply()?;
        let event = KeyPressEvent {
            response_type,
            detail: first + index as u8,
            root: tree.root,
            event: tree.parent,
            state: held
                .iter()
                .filter(|key| key.0)
                .fold(KeyButMask::default(), |all, key| all | key.1),
            same_screen: true,
            ..Default::default()
        };
        // It rises to the nearest of the host's windows that listens for keys.
        Ok(connection.send_event(true, tree.parent, mask, event)?.check()?)
    }
}
