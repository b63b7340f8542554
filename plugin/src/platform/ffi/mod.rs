//! What the editor needs of the operating system, and can get only through `unsafe`.

#[cfg(windows)]
pub mod win32;
#[cfg(windows)]
mod win32_drops;

use raw_window_handle::{
    DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, RawWindowHandle, WindowHandle,
};
use rfd::AsyncFileDialog;

struct Parent(RawWindowHandle);

impl HasWindowHandle for Parent {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        // SAFETY: the editor's window or one around it, which outlives the editor's use of the dialog.
        Ok(unsafe { WindowHandle::borrow_raw(self.0) })
    }
}

impl HasDisplayHandle for Parent {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        Err(HandleError::NotSupported)
    }
}

/// A file dialog that stays in front of a window. It must be shown while the editor is open.
pub fn dialog_over(window: RawWindowHandle) -> AsyncFileDialog {
    AsyncFileDialog::new().set_parent(&Parent(window))
}

/// The width and height of the main screen.
#[cfg(target_os = "macos")]
pub fn main_screen_points() -> [f32; 2] {
    // These three take and return only numbers, and give 0 for a display that is not there.
    #[link(name = "CoreGraphics", kind = "framework")]
    unsafe extern "C" {
        safe fn CGMainDisplayID() -> u32;
        safe fn CGDisplayPixelsWide(display: u32) -> usize;
        safe fn CGDisplayPixelsHigh(display: u32) -> usize;
    }
    let display = CGMainDisplayID();
    [CGDisplayPixelsWide(display), CGDisplayPixelsHigh(display)].map(|points| points as f32)
}

/// Keeps the library mapped after the host unloads it. A thread that waits for a file dialog cannot
/// be stopped, and would otherwise return into code that is gone. On Linux the linker sees to it.
pub fn pin_library() {
    #[cfg(windows)]
    win32::pin_library();
    #[cfg(target_os = "macos")]
    // SAFETY: all zeros is a valid `Dl_info`, and the name in it is used only if it was filled.
    unsafe {
        let mut library: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(pin_library as *const _, &mut library) != 0 {
            let flags = libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE;
            libc::dlopen(library.dli_fname, flags);
        }
    }
}
