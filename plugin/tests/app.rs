//! The real app, on a screen, with ALSA devices that are pipes into this test.
#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::{Child, Command};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask, MapState};
use x11rb::rust_connection::RustConnection;

fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < Duration::from_secs(30), "it never happens that {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

fn xdotool(words: &str) {
    let words = words.split(' ').chain(["sleep", "0.8"]);
    assert!(Command::new("xdotool").args(words).status().unwrap().success());
}

fn click(x: u16, y: u16) {
    xdotool(&format!("mousemove {x} {y} sleep 0.3 click 1"));
}

/// A device that takes samples at about the pace of a real one, and counts the buffers with sound.
struct Output(Arc<AtomicUsize>);

impl Output {
    /// Returns it with its part of an ALSA configuration.
    fn new(home: &Path, name: &str) -> (Self, String) {
        let (pipe, count) = (home.join(name.replace('!', "")), Arc::<AtomicUsize>::default());
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        // Open for writing too, so that it never reaches an end.
        let mut reader = File::options().read(true).write(true).open(&pipe).unwrap();
        let (own_count, mut buffer) = (Arc::clone(&count), [0; 4096]);
        std::thread::spawn(move || {
            while reader.read_exact(&mut buffer).is_ok() {
                own_count.fetch_add(buffer.iter().any(|&byte| byte != 0).into(), Relaxed);
                std::thread::sleep(Duration::from_millis(10));
            }
        });
        let hint = format!("hint {{ show on; description \"{name}\" }}");
        (
            Self(count),
            format!(
                "pcm.{name} {{ type file; slave.pcm {{ type null }}; file {pipe:?}; {hint} }}\n"
            ),
        )
    }

    fn sounds(&self) -> bool {
        let before = self.0.load(Relaxed);
        std::thread::sleep(Duration::from_millis(300));
        self.0.load(Relaxed) > before
    }
}

struct App<'a>(Child, &'a RustConnection, u32);

impl<'a> App<'a> {
    fn start(x: &'a RustConnection, home: &Path) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_klattice-app"));
        command.env("XDG_DATA_HOME", home).env("ALSA_CONFIG_PATH", home.join("alsa.conf"));
        let mut app = Self(command.spawn().unwrap(), x, 0);
        wait_until("its window opens", || {
            let windows = x.query_tree(x.setup().roots[0].root).unwrap().reply().unwrap().children;
            let is_shown = |&it: &u32| {
                x.get_window_attributes(it)
                    .unwrap()
                    .reply()
                    .is_ok_and(|it| it.map_state == MapState::VIEWABLE)
            };
            windows.into_iter().find(is_shown).inspect(|&window| app.2 = window).is_some()
        });
        xdotool("sleep 1");
        click(160, 24);
        app
    }

    /// As a window manager does for the button on the title bar.
    fn close(mut self) {
        let atom = |name: &[u8]| self.1.intern_atom(false, name).unwrap().reply().unwrap().atom;
        let data = [atom(b"WM_DELETE_WINDOW"), 0, 0, 0, 0];
        let message = ClientMessageEvent::new(32, self.2, atom(b"WM_PROTOCOLS"), data);
        self.1.send_event(false, self.2, EventMask::NO_EVENT, message).unwrap().check().unwrap();
        wait_until("it quits", || {
            self.0.try_wait().unwrap().inspect(|it| assert!(it.success())).is_some()
        });
    }
}

impl Drop for App<'_> {
    fn drop(&mut self) {
        drop(self.0.kill().and(self.0.wait()));
    }
}

#[test]
#[ignore = "needs a screen and xdotool"]
fn it_plays_from_letters_changes_its_output_and_comes_back_as_it_was() {
    let (x, folder) = (RustConnection::connect(None).unwrap().0, tempfile::tempdir().unwrap());
    let home = folder.path();
    let [(first, one), (second, other)] = ["default", "second"].map(|name| Output::new(home, name));
    fs::write(home.join("alsa.conf"), one + &other).unwrap();

    let app = App::start(&x, home);
    assert!(!first.sounds());
    xdotool("keydown h");
    wait_until("a letter plays", || first.sounds());
    xdotool("keyup h");
    wait_until("the note ends", || !first.sounds());
    // Devices, Output, the last in its list, Done, and then Drone.
    for (x, y) in [(995, 674), (600, 286), (500, 366), (364, 434), (720, 652)] {
        click(x, y);
    }
    wait_until("the drone comes from the new output", || second.sounds() && !first.sounds());
    app.close();
    wait_until("it is silent", || !second.sounds());

    let app = App::start(&x, home);
    wait_until("the drone is back", || second.sounds() && !first.sounds());
    app.close();

    let state = home.join("Klattice/App state.json");
    let damaged = &fs::read(&state).unwrap()[..100];
    fs::write(&state, damaged).unwrap();
    App::start(&x, home).close();
    assert_eq!(fs::read(home.join("Klattice/App state (damaged).json")).unwrap(), damaged);
}
