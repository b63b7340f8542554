//! A host's window under X11.

use std::ffi::c_void;
use std::process::Command;
use std::sync::LazyLock;

use vst3::Steinberg::{FIDString, kPlatformTypeX11EmbedWindowID};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, WindowClass};
use x11rb::rust_connection::RustConnection;

use crate::editor::Mouse;

pub const PLATFORM: FIDString = kPlatformTypeX11EmbedWindowID;

/// One for all tests: the server resets when its last client leaves.
static X: LazyLock<RustConnection> = LazyLock::new(|| RustConnection::connect(None).unwrap().0);

/// At the screen's corner.
pub struct Parent(u32);

impl Parent {
    pub fn new() -> Self {
        let (id, root) = (X.generate_id().unwrap(), X.setup().roots[0].root);
        let (class, more) = (WindowClass::INPUT_OUTPUT, CreateWindowAux::new());
        X.create_window(0, id, root, 0, 0, 2000, 1300, 0, class, 0, &more).unwrap();
        X.map_window(id).unwrap().check().unwrap();
        Self(id)
    }

    pub fn handle(&self) -> *mut c_void {
        self.0 as usize as _
    }

    pub fn editor_size(&self) -> [i32; 2] {
        let editor = X.query_tree(self.0).unwrap().reply().unwrap().children[0];
        let geometry = X.get_geometry(editor).unwrap().reply().unwrap();
        [geometry.width.into(), geometry.height.into()]
    }

    pub fn mouse(&self, step: Mouse, [x, y]: [i32; 2]) {
        let words = match step {
            Mouse::Move => &format!("mousemove {x} {y}"),
            Mouse::Press => "mousedown 1",
            Mouse::Release => "mouseup 1",
        };
        assert!(Command::new("xdotool").args(words.split(' ')).status().unwrap().success());
    }

    pub fn right_click(&self) {
        assert!(Command::new("xdotool").args(["click", "3"]).status().unwrap().success());
    }
}

impl Drop for Parent {
    fn drop(&mut self) {
        X.destroy_window(self.0).unwrap().check().unwrap();
    }
}
