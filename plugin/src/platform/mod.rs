//! Makes up for what the window library lacks on each system: keys for the host, accents, dropped
//! files, the size of the screen, and dialogs in front.

#[cfg(target_os = "linux")]
mod accents;
#[expect(unsafe_code, reason = "it calls the systems' C interfaces")]
mod ffi;
#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(target_os = "macos", path = "appkit.rs")]
#[cfg_attr(windows, path = "win32.rs")]
mod native;
#[cfg(target_os = "linux")]
mod xdnd;

pub use ffi::pin_library;
pub use native::SystemWindow;

/// Is given the files of a drop, on any thread.
pub type OnDrop = Box<dyn Fn(Vec<std::path::PathBuf>) + Send>;
type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn raw_handle(
    window: &impl raw_window_handle::HasWindowHandle,
) -> Outcome<raw_window_handle::RawWindowHandle> {
    Ok(window.window_handle().map_err(|error| error.to_string())?.as_raw())
}

/// This frame's presses and releases of the keys that the editor has not taken, with their ASCII
/// codes: Space, letters and digits, unless text is being typed.
#[cfg(not(target_os = "macos"))]
fn keys_for_host(context: &egui::Context) -> Vec<(u8, egui::Event)> {
    let with_code = |event: &egui::Event| {
        let egui::Event::Key { key, .. } = event else { return None };
        match key.name().as_bytes() {
            b"Space" => Some((b' ', event.clone())),
            &[code] => Some((code, event.clone())),
            _ => None,
        }
    };
    match context.text_edit_focused() {
        true => Vec::new(),
        false => context.input(|input| input.events.iter().filter_map(with_code).collect()),
    }
}
