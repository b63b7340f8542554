//! The calls to Windows. It checks every window handle, and fails on a stale one.

use std::num::NonZeroIsize;
use std::ptr::null_mut;

use windows_sys::Win32::Graphics::Gdi::{
    GetMonitorInfoW, MONITOR_DEFAULTTONEAREST, MONITORINFO, MonitorFromWindow,
};
use windows_sys::Win32::System::LibraryLoader::{
    GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleHandleExW,
};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{MAPVK_VK_TO_VSC, MapVirtualKeyW};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    GA_ROOT, GetAncestor, GetParent, PostMessageW, WM_KEYDOWN, WM_KEYUP,
};

pub use super::win32_drops::Drops;

pub(super) fn pin_library() {
    let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    // SAFETY: with these flags the name is any address in the library, and the handle can be written.
    unsafe { GetModuleHandleExW(flags, pin_library as *const _, &mut null_mut()) };
}

/// The outermost window around this one.
pub fn top_level(window: NonZeroIsize) -> Option<NonZeroIsize> {
    // SAFETY: a handle is only a number.
    NonZeroIsize::new(unsafe { GetAncestor(window.get() as _, GA_ROOT) } as isize)
}

/// The width and height of the window's screen, less the task bar.
pub fn screen_pixels(window: NonZeroIsize) -> Option<[f32; 2]> {
    let mut info = MONITORINFO { cbSize: size_of::<MONITORINFO>() as u32, ..Default::default() };
    // SAFETY: the handles are only numbers, and the structure states its size.
    let is_filled = unsafe {
        GetMonitorInfoW(MonitorFromWindow(window.get() as _, MONITOR_DEFAULTTONEAREST), &mut info)
    };
    let work = info.rcWork;
    (is_filled != 0).then_some([work.right - work.left, work.bottom - work.top].map(|it| it as f32))
}

/// Puts a key in the host's message loop, as if it had been typed into the window's parent.
pub fn post_key_to_parent(window: NonZeroIsize, virtual_key: u8, is_down: bool, repeats: bool) {
    const WAS_DOWN: u32 = 1 << 30;
    const IS_RELEASED: u32 = 1 << 31;
    let (message, state) = match is_down {
        true => (WM_KEYDOWN, if repeats { WAS_DOWN } else { 0 }),
        false => (WM_KEYUP, WAS_DOWN | IS_RELEASED),
    };
    // SAFETY: the handles and both messages are only numbers.
    unsafe {
        let parent = GetParent(window.get() as _);
        let details = state | MapVirtualKeyW(virtual_key.into(), MAPVK_VK_TO_VSC) << 16 | 1;
        if !parent.is_null() {
            PostMessageW(parent, message, virtual_key.into(), details as isize);
        }
    }
}
