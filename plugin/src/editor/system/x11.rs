//! Makes up for two faults of the window library under X11, through a connection of its own.

use std::error::Error;

use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    ConnectionExt, EventMask, KEY_PRESS_EVENT, KEY_RELEASE_EVENT, KeyButMask, KeyPressEvent,
    MAP_NOTIFY_EVENT, MapNotifyEvent,
};
use x11rb::rust_connection::RustConnection;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// The X11 symbol of a key that the editor has no use for. For these it is the ASCII code.
fn keysym(key: egui::Key) -> Option<u32> {
    match key.name().as_bytes() {
        b"Space" => Some(b' '.into()),
        [symbol] => Some(symbol.to_ascii_lowercase().into()),
        _ => None,
    }
}

pub struct X11Window {
    connection: RustConnection,
    id: u32,
}

impl X11Window {
    pub fn new(window: &impl HasWindowHandle) -> Outcome<Self> {
        let id = match window.window_handle().map_err(|error| error.to_string())?.as_raw() {
            RawWindowHandle::Xcb(handle) => handle.window.get(),
            RawWindowHandle::Xlib(handle) => handle.window as u32,
            _ => return Err("not an X11 window".into()),
        };
        Ok(Self { connection: RustConnection::connect(None)?.0, id })
    }

    /// Keeps the window from staying blank when the host is slow to show it.
    ///
    /// The library draws when the server answers its request for a frame, but listens for answers
    /// only once the window is mapped. After one earlier request it would wait for ever, so this
    /// tells it at once that the window is mapped.
    pub fn start_frame_clock(&self) -> Outcome {
        let (response_type, window) = (MAP_NOTIFY_EVENT, self.id);
        let event = MapNotifyEvent { response_type, event: window, window, ..Default::default() };
        Ok(self
            .connection
            .send_event(false, window, EventMask::STRUCTURE_NOTIFY, event)?
            .check()?)
    }

    /// Passes Space, letters and digits on to the host. The library keeps every key to itself.
    pub fn pass_on_keys(&self, context: &egui::Context) {
        if context.text_edit_focused() {
            return;
        }
        for event in context.input(|input| input.events.clone()) {
            if let egui::Event::Key { key, pressed, modifiers, .. } = event
                && let Some(symbol) = keysym(key)
            {
                // A key that cannot be passed on is only lost.
                let _ = self.send_key(symbol, pressed, modifiers);
            }
        }
    }

    fn send_key(&self, symbol: u32, is_down: bool, modifiers: egui::Modifiers) -> Outcome {
        let connection = &self.connection;
        let (first, last) = (connection.setup().min_keycode, connection.setup().max_keycode);
        let map = connection.get_keyboard_mapping(first, last - first + 1)?.reply()?;
        let mut keys = map.keysyms.chunks(usize::from(map.keysyms_per_keycode).max(1));
        let index = keys.position(|symbols| symbols.contains(&symbol)).ok_or("no such key")?;
        let held = [
            (modifiers.shift, KeyButMask::SHIFT),
            (modifiers.ctrl, KeyButMask::CONTROL),
            (modifiers.alt, KeyButMask::MOD1),
        ];
        let (response_type, mask) = match is_down {
            true => (KEY_PRESS_EVENT, EventMask::KEY_PRESS),
            false => (KEY_RELEASE_EVENT, EventMask::KEY_RELEASE),
        };
        let tree = connection.query_tree(self.id)?.reply()?;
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
