//! Takes files that are dropped on the window under X11.
//!
//! The window library hears of drops, but the editor's framework does not pass them on. So the window
//! names a hidden one of ours as its proxy, as the XDND protocol allows, and a thread answers there.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, PropMode, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::{OnDrop, Outcome};

const VERSION: u32 = 5;
/// In units of four bytes.
const LONGEST_LIST: u32 = 1 << 16;

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        XdndAware, XdndProxy, XdndPosition, XdndStatus, XdndDrop, XdndFinished, XdndSelection,
        XdndActionCopy, URI_LIST: b"text/uri-list",
    }
}

struct Target {
    connection: RustConnection,
    atoms: Atoms,
    window: u32,
    proxy: u32,
}

pub struct DropTarget(Arc<Target>, Option<JoinHandle<()>>);

impl DropTarget {
    pub fn new(window: u32, on_drop: OnDrop) -> Outcome<Self> {
        let (connection, screen) = RustConnection::connect(None)?;
        let (atoms, proxy) = (Atoms::new(&connection)?.reply()?, connection.generate_id()?);
        let (root, more) = (
            connection.setup().roots[screen].root,
            CreateWindowAux::new().event_mask(EventMask::STRUCTURE_NOTIFY),
        );
        connection.create_window(
            0,
            proxy,
            root,
            0,
            0,
            1,
            1,
            0,
            WindowClass::INPUT_ONLY,
            0,
            &more,
        )?;
        for owner in [proxy, window] {
            connection.change_property32(
                PropMode::REPLACE,
                owner,
                atoms.XdndAware,
                AtomEnum::ATOM,
                &[VERSION],
            )?;
            connection
                .change_property32(
                    PropMode::REPLACE,
                    owner,
                    atoms.XdndProxy,
                    AtomEnum::WINDOW,
                    &[proxy],
                )?
                .check()?;
        }
        let target = Arc::new(Target { connection, atoms, window, proxy });
        let own = Arc::clone(&target);
        // If the connection fails, files can no longer be dropped.
        Ok(Self(target, Some(std::thread::spawn(move || drop(own.serve(on_drop))))))
    }
}

/// Waits for the thread, since the host may unload the library next.
impl Drop for DropTarget {
    fn drop(&mut self) {
        drop(self.0.connection.destroy_window(self.0.proxy).map(|cookie| cookie.check()));
        drop(self.1.take().map(JoinHandle::join));
    }
}

impl Target {
    fn serve(&self, on_drop: OnDrop) -> Outcome {
        let (connection, atoms, mut source) = (&self.connection, &self.atoms, x11rb::NONE);
        loop {
            match connection.wait_for_event()? {
                Event::ClientMessage(message) if message.type_ == atoms.XdndPosition => {
                    let accepts = [self.window, 1, 0, 0, atoms.XdndActionCopy];
                    self.answer(message.data.as_data32()[0], atoms.XdndStatus, accepts)?;
                }
                Event::ClientMessage(message) if message.type_ == atoms.XdndDrop => {
                    let [from, _, time, ..] = message.data.as_data32();
                    source = from;
                    connection.convert_selection(
                        self.proxy,
                        atoms.XdndSelection,
                        atoms.URI_LIST,
                        atoms.XdndSelection,
                        time,
                    )?;
                }
                Event::SelectionNotify(_) => {
                    let list = connection.get_property(
                        true,
                        self.proxy,
                        atoms.XdndSelection,
                        AtomEnum::ANY,
                        0,
                        LONGEST_LIST,
                    )?;
                    let paths = local_paths(&list.reply()?.value);
                    let is_taken = u32::from(!paths.is_empty());
                    self.answer(
                        source,
                        atoms.XdndFinished,
                        [self.window, is_taken, is_taken * atoms.XdndActionCopy, 0, 0],
                    )?;
                    on_drop(paths);
                }
                Event::DestroyNotify(_) => return Ok(()),
                _ => {}
            }
            connection.flush()?;
        }
    }

    fn answer(&self, source: u32, kind: u32, data: [u32; 5]) -> Outcome {
        let message = ClientMessageEvent::new(32, source, kind, data);
        self.connection.send_event(false, source, EventMask::NO_EVENT, message)?;
        Ok(())
    }
}

/// The files in a `text/uri-list`. The host's name, where there is one, is taken to be this one's.
fn local_paths(list: &[u8]) -> Vec<PathBuf> {
    let path = |line: &[u8]| {
        let rest = line.trim_ascii().strip_prefix(b"file:")?;
        let rest = rest.strip_prefix(b"//").unwrap_or(rest);
        let escaped = &rest[rest.iter().position(|&byte| byte == b'/')?..];
        Some(OsString::from_vec(percent_encoding::percent_decode(escaped).collect()).into())
    };
    list.split(|&byte| byte == b'\n' || byte == 0).filter_map(path).collect()
}
