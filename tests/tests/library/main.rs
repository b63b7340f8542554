//! The built library, loaded from its file as a host loads it.
//!
//! `KLATTICE_BUNDLES` names a folder whose bundles are tested instead. The ignored tests need a
//! screen with OpenGL, and on Linux `xdotool`.
// On macOS the editor and the edits need the main thread, which a test does not have.
#![cfg(not(target_os = "macos"))]
#![expect(unsafe_code, reason = "a host speaks VST3's C interface")]

mod editor;
mod host;
mod lists;
#[cfg_attr(windows, path = "win32.rs")]
#[cfg_attr(not(windows), path = "x11.rs")]
mod parent;
mod playing;
mod plugin;

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX};
use std::path::PathBuf;

/// The libraries of the CLAP and of the VST3.
fn libraries() -> [PathBuf; 2] {
    let Some(folder) = std::env::var_os("KLATTICE_BUNDLES").map(PathBuf::from) else {
        let name = format!("{DLL_PREFIX}klattice_plugin{DLL_SUFFIX}");
        return [(); 2].map(|()| std::env::current_exe().unwrap().with_file_name(&name));
    };
    let inner = match (cfg!(windows), ARCH) {
        (true, "aarch64") => "arm64-win/Klattice.vst3".to_owned(),
        (true, _) => format!("{ARCH}-win/Klattice.vst3"),
        (false, _) => format!("{ARCH}-linux/Klattice.so"),
    };
    [folder.join("Klattice.clap"), folder.join("Klattice.vst3/Contents").join(inner)]
}
