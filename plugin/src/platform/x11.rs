//! The editor's window under X11, reached through a connection of its own.

use std::collections::VecDeque;
use std::num::NonZeroU32;

use raw_window_handle::{HasWindowHandle, RawWindowHandle, XcbWindowHandle};
use rfd::AsyncFileDialog;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, KEY_PRESS_EVENT,
    KEY_RELEASE_EVENT, KeyButMask, KeyPressEvent, MAP_NOTIFY_EVENT, MapNotifyEvent,
};
use x11rb::rust_connection::RustConnection;

use super::accents::{self, Accents};
use super::ffi::dialog_over;
use super::xdnd::DropTarget;
use super::{OnDrop, Outcome, keys_for_host, raw_handle};

/// The rows of letters on an American keyboard, each after the code of its first key.
const US_ROWS: [(u8, &str); 3] = [(24, "qwertyuiop[]"), (38, "asdfghjkl;'"), (52, "zxcvbnm,./")];

pub struct SystemWindow {
    connection: RustConnection,
    id: u32,
    accents: Accents,
    /// The symbols of dead keys that have been pressed, and that no frame has come to yet.
    dead_keys: VecDeque<u32>,
    _drops: Option<DropTarget>,
}

impl SystemWindow {
    pub fn new(window: &impl HasWindowHandle, on_drop: OnDrop) -> Outcome<Self> {
        let id = match raw_handle(window)? {
            RawWindowHandle::Xcb(handle) => handle.window.get(),
            RawWindowHandle::Xlib(handle) => handle.window as u32,
            _ => return Err("not an X11 window".into()),
        };
        let connection = RustConnection::connect(None)?.0;
        let keys = ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS);
        connection.change_window_attributes(id, &keys)?;
        let _drops = DropTarget::new(id, on_drop).ok();
        let window = Self {
            connection,
            id,
            accents: Accents::default(),
            dead_keys: VecDeque::new(),
            _drops,
        };
        // Without it the window still works, unless the host is slow.
        let _ = window.start_frame_clock();
        Ok(window)
    }

    /// Keeps the window from staying blank when the host is slow to show it.
    ///
    /// The library draws when the server answers its request for a frame, but listens for answers
    /// only once the window is mapped. After one earlier request it would wait for ever, so this
    /// tells it at once that the window is mapped.
    fn start_frame_clock(&self) -> Outcome {
        let (response_type, window) = (MAP_NOTIFY_EVENT, self.id);
        let event = MapNotifyEvent { response_type, event: window, window, ..Default::default() };
        Ok(self
            .connection
            .send_event(false, window, EventMask::STRUCTURE_NOTIFY, event)?
            .check()?)
    }

    pub fn screen_size(&self, scale: f32) -> Option<egui::Vec2> {
        let root = self.connection.get_geometry(self.id).ok()?.reply().ok()?.root;
        let screen = self.connection.get_geometry(root).ok()?.reply().ok()?;
        Some(egui::vec2(screen.width.into(), screen.height.into()) / scale)
    }

    /// Before a frame: adds accents, and names the keys of shortcuts as the user's layout does.
    pub fn correct_keys(&mut self, context: &egui::Context) {
        context.input_mut(|input| {
            let has_empty_text =
                input.events.iter().any(|it| *it == egui::Event::Text(String::new()));
            // A key that cannot be looked up only loses its accent.
            let _ = self.collect_dead_keys(has_empty_text);
            self.accents.compose(&mut input.events, || self.dead_keys.pop_front());
            for event in &mut input.events {
                if let egui::Event::Key { key, modifiers, .. } = event
                    && modifiers.ctrl
                {
                    *key = self.in_users_layout(*key).unwrap_or(*key);
                }
            }
        });
    }

    /// This connection gets each press of a key too, with the code that the library leaves out.
    fn collect_dead_keys(&mut self, is_expected: bool) -> Outcome {
        if is_expected {
            // An answer comes only after all earlier events.
            self.connection.get_input_focus()?.reply()?;
        }
        while let Some(event) = self.connection.poll_for_event()? {
            let x11rb::protocol::Event::KeyPress(press) = event else { continue };
            // A key's symbols are in pairs, plain and shifted: two layouts, and then each with AltGr.
            let (state, is_second_layout) = (press.state, u16::from(press.state) & 1 << 13 != 0);
            let column = usize::from(state.contains(KeyButMask::SHIFT))
                + 2 * usize::from(is_second_layout)
                + 4 * usize::from(state.contains(KeyButMask::MOD5));
            let map = self.connection.get_keyboard_mapping(press.detail, 1)?.reply()?;
            let symbol = map.keysyms.get(column).filter(|_| !state.contains(KeyButMask::CONTROL));
            self.dead_keys.extend(symbol.filter(|&&symbol| accents::is_dead(symbol)));
        }
        Ok(())
    }

    /// After a frame: the library keeps every key to itself, so this gives the host those left over.
    pub fn pass_keys_on(&self, context: &egui::Context) {
        for (code, event) in keys_for_host(context) {
            if let egui::Event::Key { pressed, modifiers, .. } = event {
                // X11's symbol for these is the ASCII code. A key that cannot be passed on is only lost.
                let _ = self.send_key(code.to_ascii_lowercase().into(), pressed, modifiers);
            }
        }
    }

    /// With Ctrl down, the library names a key by its place on an American keyboard.
    fn in_users_layout(&self, key: egui::Key) -> Option<egui::Key> {
        let name = key.symbol_or_name().to_lowercase().parse::<char>().ok()?;
        let code = US_ROWS.iter().find_map(|(first, row)| Some(first + row.find(name)? as u8))?;
        let map = self.connection.get_keyboard_mapping(code, 1).ok()?.reply().ok()?;
        let symbol = u8::try_from(*map.keysyms.first()?).ok()?;
        egui::Key::from_name(&char::from(symbol).to_string())
    }

    pub fn new_dialog(&self) -> Option<AsyncFileDialog> {
        let window = NonZeroU32::new(self.top_level().ok()?)?;
        Some(dialog_over(XcbWindowHandle::new(window).into()))
    }

    /// The window around this one that the window manager looks after, or else the outermost.
    fn top_level(&self) -> Outcome<u32> {
        let (connection, mut window) = (&self.connection, self.id);
        let state = connection.intern_atom(false, b"WM_STATE")?.reply()?.atom;
        loop {
            let tree = connection.query_tree(window)?.reply()?;
            let property = connection.get_property(false, window, state, AtomEnum::ANY, 0, 0)?;
            if property.reply()?.type_ != x11rb::NONE || tree.parent == tree.root {
                return Ok(window);
            }
            window = tree.parent;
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
