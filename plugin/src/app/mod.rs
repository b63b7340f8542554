//! The stand-alone app: the framework's window, with a memory and a choice of devices.
//!
//! The framework opens devices once, from flags. Without such flags it is given none, and `audio`
//! and `midi` open those that the window chooses.

mod audio;
mod choices;
mod memory;
mod midi;
mod setup;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::feed::Feed;
use crate::link::{DeviceRequest, Devices, Link};
use memory::Memory;
use setup::Setup;

/// How often the state is saved if it has changed, and the devices are looked after.
const ROUND: Duration = Duration::from_secs(2);

/// Whether the framework plays at first. It is set once [`run_app`] has been called.
static FRAMEWORK_PLAYS: OnceLock<bool> = OnceLock::new();
static KEEPER: Mutex<Option<(Arc<Link>, JoinHandle<()>)>> = Mutex::new(None);

/// Runs the app until its window is closed. Returns false if it could not start.
pub fn run_app() -> bool {
    let mut args: Vec<String> = std::env::args().collect();
    let has_flags = args.len() > 1;
    if !FRAMEWORK_PLAYS.get_or_init(|| has_flags || !Setup::is_remembered() && is_jack_running()) {
        args.push("--backend=dummy".into());
    }
    let has_run =
        nice_plug::wrapper::standalone::nice_export_standalone_with_args::<crate::App, _>(args);
    if let Some((link, keeper)) = KEEPER.lock().ok().and_then(|mut keeper| keeper.take()) {
        link.devices.get().inspect(|devices| devices.ask(DeviceRequest::Quit));
        let _ = keeper.join();
    }
    has_run
}

fn is_jack_running() -> bool {
    jack::Client::new("Klattice probe", jack::ClientOptions::NO_START_SERVER).is_ok()
}

/// Gives the instance that [`run_app`] has had made its last state, and its devices.
pub(crate) fn adopt(link: &Arc<Link>, feed: &Arc<Feed>) {
    let Some(&framework_plays) = FRAMEWORK_PLAYS.get() else { return };
    let memory = Memory::restore(&link.params);
    let (requests, inbox) = channel();
    link.devices.get_or_init(|| Devices {
        listing: Mutex::default(),
        requests,
        are_in_use: (!framework_plays).into(),
    });
    let (own_link, feed) = (Arc::clone(link), Arc::clone(feed));
    let keeper = std::thread::spawn(move || keep(&own_link, feed, memory, &inbox));
    drop(KEEPER.lock().map(|mut slot| *slot = Some((Arc::clone(link), keeper))));
}

fn keep(link: &Arc<Link>, feed: Arc<Feed>, mut memory: Memory, inbox: &Receiver<DeviceRequest>) {
    let Some(devices) = link.devices.get() else { return };
    let mut setup = Setup::remembered(link, feed);
    let mut request = Ok(DeviceRequest::Refresh);
    loop {
        match request {
            Ok(DeviceRequest::Quit) | Err(RecvTimeoutError::Disconnected) => break,
            Ok(DeviceRequest::Refresh) => setup.look_for_devices(),
            Ok(DeviceRequest::Choose(menu, id)) => {
                if !devices.are_in_use.swap(true, Relaxed) {
                    // The framework's last buffer must be over before another engine starts.
                    std::thread::sleep(Duration::from_millis(200));
                }
                setup.choose(menu, id);
            }
            Err(RecvTimeoutError::Timeout) => memory.save_if_changed(&link.params),
        }
        if devices.are_in_use.load(Relaxed) {
            setup.connect();
        }
        setup.publish(devices);
        request = inbox.recv_timeout(ROUND);
    }
    // A take that is being kept ends with the stream.
    drop(setup);
    memory.save(&link.params);
}
