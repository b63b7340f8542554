//! The app's audio and MIDI devices, as its window shows and chooses them.

use std::sync::atomic::AtomicBool;
use std::sync::mpsc::Sender;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// One thing to choose, such as the output.
#[derive(Clone, PartialEq)]
pub(crate) struct Menu {
    pub title: &'static str,
    /// The ID and the name of each option.
    pub options: Vec<(String, String)>,
    pub chosen: String,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Listing {
    pub menus: Vec<Menu>,
    /// What is running, in words.
    pub status: String,
    /// Why a device is not.
    pub faults: Vec<String>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum DeviceRequest {
    /// Looks for devices again, and tries those that failed.
    Refresh,
    /// The index of a menu, and the ID of one of its options.
    Choose(usize, String),
    #[cfg(feature = "standalone")]
    Quit,
}

pub(crate) struct Devices {
    pub listing: Mutex<Listing>,
    pub requests: Sender<DeviceRequest>,
    /// Whether these devices play, in place of those that the framework opened.
    pub are_in_use: AtomicBool,
}

impl Devices {
    pub fn listing(&self) -> MutexGuard<'_, Listing> {
        self.listing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// It fails only while the app is quitting.
    pub fn ask(&self, request: DeviceRequest) {
        let _ = self.requests.send(request);
    }
}
