//! Takes files that are dropped on the window under Windows.
//!
//! The window library's own drop target tells the editor nothing. With that revoked, the shell falls
//! back on `WM_DROPFILES`, which a subclass of the window can hear.

use std::ffi::OsString;
use std::num::NonZeroIsize;
use std::os::windows::ffi::OsStringExt;
use std::path::PathBuf;
use std::ptr::null_mut;

use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Ole::RevokeDragDrop;
use windows_sys::Win32::UI::Shell::{
    DefSubclassProc, DragAcceptFiles, DragFinish, DragQueryFileW, HDROP, RemoveWindowSubclass,
    SetWindowSubclass,
};
use windows_sys::Win32::UI::WindowsAndMessaging::WM_DROPFILES;

type OnDrop = Box<dyn Fn(Vec<PathBuf>) + Send>;

/// It is used and dropped on the window's thread.
pub struct Drops {
    window: NonZeroIsize,
    /// Boxed again, so that the subclass has one thin pointer that stays put.
    on_drop: Box<OnDrop>,
    has_started: bool,
}

impl Drops {
    pub fn new(window: NonZeroIsize, on_drop: OnDrop) -> Self {
        Self { window, on_drop: Box::new(on_drop), has_started: false }
    }

    /// Does nothing the second time.
    pub fn start(&mut self) {
        let (window, on_drop) = (self.window.get() as HWND, &raw const *self.on_drop);
        // SAFETY: the handle is only a number, and the subclass is removed before its pointer dangles.
        unsafe {
            if !std::mem::replace(&mut self.has_started, true)
                && SetWindowSubclass(window, Some(hear), 0, on_drop as usize) != 0
            {
                RevokeDragDrop(window);
                DragAcceptFiles(window, 1);
            }
        }
    }
}

impl Drop for Drops {
    fn drop(&mut self) {
        // SAFETY: it fails, harmlessly, if the window or the subclass has gone.
        unsafe { RemoveWindowSubclass(self.window.get() as HWND, Some(hear), 0) };
    }
}

unsafe extern "system" fn hear(
    window: HWND,
    message: u32,
    first: WPARAM,
    second: LPARAM,
    _: usize,
    on_drop: usize,
) -> LRESULT {
    // SAFETY: with this message the first argument is a list of files, each of which is read into a
    // buffer of its stated length; and `on_drop` is what `start` gave.
    unsafe {
        if message != WM_DROPFILES {
            return DefSubclassProc(window, message, first, second);
        }
        let list = first as HDROP;
        let path = |index| {
            let length = DragQueryFileW(list, index, null_mut(), 0);
            let mut name = vec![0; length as usize + 1];
            DragQueryFileW(list, index, name.as_mut_ptr(), length + 1);
            OsString::from_wide(&name[..length as usize]).into()
        };
        let paths = (0..DragQueryFileW(list, u32::MAX, null_mut(), 0)).map(path).collect();
        DragFinish(list);
        (*(on_drop as *const OnDrop))(paths);
        0
    }
}
