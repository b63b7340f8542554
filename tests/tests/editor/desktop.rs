//! A host's windows on an X11 screen, and a hand on the mouse.

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use klattice_tests::{Host, Kind};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, PropMode,
    SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::rig;

/// Time for a few frames, even with software rendering on a busy machine.
const SETTLE_S: f64 = 0.6;

pub struct Desktop {
    connection: RustConnection,
    root: u32,
    /// There is one mouse, so the tests take turns.
    _turn: MutexGuard<'static, ()>,
}

impl Desktop {
    pub fn new() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        // The server resets when its last client leaves, and refuses others meanwhile.
        static FIRST: std::sync::OnceLock<RustConnection> = std::sync::OnceLock::new();
        FIRST.get_or_init(|| RustConnection::connect(None).unwrap().0);
        let (connection, screen) = RustConnection::connect(None).unwrap();
        Self { root: connection.setup().roots[screen].root, connection, _turn: turn }
    }

    pub fn new_window(&self, left: i16, width: u16) -> u32 {
        let (x, class) = (&self.connection, WindowClass::INPUT_OUTPUT);
        let (window, more) = (x.generate_id().unwrap(), CreateWindowAux::new());
        let more = more.background_pixel(0).event_mask(EventMask::KEY_PRESS);
        x.create_window(0, window, self.root, left, 0, width, 1500, 0, class, 0, &more).unwrap();
        x.map_window(window).unwrap().check().unwrap();
        window
    }

    pub fn is_empty(&self, window: u32) -> bool {
        self.connection.query_tree(window).unwrap().reply().unwrap().children.is_empty()
    }

    pub fn destroy(&self, window: u32) {
        self.connection.destroy_window(window).unwrap().check().unwrap();
    }

    /// Waits until the editor's name can be seen in a window.
    pub fn wait_until_drawn(&self, window: u32) {
        let start = Instant::now();
        loop {
            let image = self.connection.get_image(ImageFormat::Z_PIXMAP, window, 0, 0, 140, 48, !0);
            let pixels = image.unwrap().reply().unwrap().data;
            if pixels.chunks(4).collect::<HashSet<_>>().len() > 20 {
                return;
            }
            assert!(start.elapsed() < Duration::from_secs(30), "the editor stays blank");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// Drops a file on the editor in a window, as a file manager does by the XDND protocol.
    fn drop_file(&self, window: u32, path: &Path) {
        let x = &self.connection;
        let atom =
            |name: &str| x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
        let editor = x.query_tree(window).unwrap().reply().unwrap().children[0];
        let proxy = x.get_property(false, editor, atom("XdndProxy"), AtomEnum::WINDOW, 0, 1);
        let proxy = proxy.unwrap().reply().unwrap().value32().unwrap().next().unwrap();
        let send = |name, [a, b, c, d]: [u32; 4]| {
            let message = ClientMessageEvent::new(32, editor, atom(name), [window, a, b, c, d]);
            x.send_event(false, proxy, EventMask::NO_EVENT, message).unwrap().check().unwrap();
        };
        x.set_selection_owner(window, atom("XdndSelection"), 0u32).unwrap();
        send("XdndEnter", [5 << 24, atom("text/uri-list"), 0, 0]);
        send("XdndPosition", [0, 300 << 16 | 300, 0, atom("XdndActionCopy")]);
        loop {
            match x.wait_for_event().unwrap() {
                Event::ClientMessage(answer) => {
                    assert_eq!(answer.data.as_data32()[..2], [editor, 1], "the editor accepts it");
                    if answer.type_ == atom("XdndFinished") {
                        return;
                    }
                    send("XdndDrop", [0; 4]);
                }
                Event::SelectionRequest(request) => {
                    let (requestor, property, target) =
                        (request.requestor, request.property, request.target);
                    let list = format!("file://{}\r\n", path.display()).replace(' ', "%20");
                    x.change_property8(
                        PropMode::REPLACE,
                        requestor,
                        property,
                        target,
                        list.as_bytes(),
                    )
                    .unwrap();
                    let ready = SelectionNotifyEvent {
                        response_type: SELECTION_NOTIFY_EVENT,
                        requestor,
                        property,
                        target,
                        selection: request.selection,
                        ..Default::default()
                    };
                    x.send_event(false, requestor, EventMask::NO_EVENT, ready)
                        .unwrap()
                        .check()
                        .unwrap();
                }
                _ => {}
            }
        }
    }

    /// How many keys have reached the host's windows since the last call.
    pub fn count_key_presses(&self) -> usize {
        let events = std::iter::from_fn(|| self.connection.poll_for_event().unwrap());
        events.filter(|event| matches!(event, Event::KeyPress(_))).count()
    }
}

/// A running plugin with its editor open at the screen's corner.
pub struct Stage<'a> {
    pub host: Host,
    desktop: &'a Desktop,
    window: u32,
}

impl<'a> Stage<'a> {
    pub fn open(desktop: &'a Desktop, kind: Kind) -> Self {
        let (mut host, window) = (rig::host(kind), desktop.new_window(0, 2300));
        host.open_editor(window).unwrap();
        desktop.wait_until_drawn(window);
        Self { host, desktop, window }
    }

    /// Plays an input no faster than real time, and returns the output.
    pub fn play(&mut self, input: &[f32]) -> Vec<f32> {
        let play = |buffer: &[f32]| {
            std::thread::sleep(Duration::from_secs_f64(buffer.len() as f64 / rig::RATE_HZ));
            rig::run(&mut self.host, buffer, &[])
        };
        input.chunks(512).flat_map(play).collect()
    }

    pub fn wait(&mut self, duration_s: f64) -> Vec<f32> {
        self.play(&rig::silence(duration_s))
    }

    /// Runs `xdotool`, with the plugin playing meanwhile and for a moment after.
    pub fn xdotool(&mut self, words: &str) {
        let mut child = Command::new("xdotool").args(words.split_whitespace()).spawn().unwrap();
        while child.try_wait().unwrap().is_none() {
            self.wait(0.01);
        }
        assert!(child.wait().unwrap().success());
        self.wait(SETTLE_S);
    }

    /// Returns once the project names the file.
    pub fn drop_file(&mut self, path: &Path) {
        self.desktop.drop_file(self.window, path);
        let (name, start) = (path.file_name().unwrap().to_str().unwrap(), Instant::now());
        while !String::from_utf8_lossy(&self.host.save().unwrap()).contains(name) {
            assert!(start.elapsed() < Duration::from_secs(30), "{name} was not loaded");
            self.wait(0.1);
        }
        self.wait(2.0 * SETTLE_S);
    }

    pub fn mouse_to(&mut self, [x, y]: [u16; 2]) {
        self.xdotool(&format!("mousemove {x} {y}"));
    }

    pub fn click(&mut self, place: [u16; 2]) {
        self.mouse_to(place);
        self.xdotool("click 1");
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        self.host.close_editor();
        self.desktop.destroy(self.window);
    }
}
