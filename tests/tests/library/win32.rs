//! A host's window and message loop under Windows.

use std::cell::RefCell;
use std::ffi::c_void;
use std::os::windows::ffi::OsStrExt;
use std::path::Path;
use std::ptr::{null, null_mut};

use vst3::Steinberg::{FIDString, kPlatformTypeHWND};
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::System::Memory::{GMEM_FIXED, GlobalAlloc};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{MAPVK_VK_TO_VSC, MapVirtualKeyW};
use windows_sys::Win32::UI::Shell::DROPFILES;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

use crate::editor::Mouse;

pub const PLATFORM: FIDString = kPlatformTypeHWND;

thread_local! {
    /// The presses that the loop has seen, where a host looks for its shortcuts.
    static KEYS: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Runs the message loop for a turn. It is bounded, since an editor may always have more to draw.
pub fn dispatch_messages() {
    let mut message = MSG::default();
    for _ in 0..16 {
        // SAFETY: the message can be written, and is passed on as it came.
        unsafe {
            if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) == 0 {
                return;
            }
            if message.message == WM_KEYDOWN {
                KEYS.with_borrow_mut(|keys| keys.push(message.wParam as u8));
            }
            DispatchMessageW(&message);
        }
    }
}

fn post(window: HWND, message: u32, first: usize, second: u32) {
    // SAFETY: none of these messages carries a pointer.
    assert_ne!(unsafe { PostMessageW(window, message, first, second as isize) }, 0);
}

/// At the screen's corner.
pub struct Parent(HWND);

impl Parent {
    pub fn new() -> Self {
        let (class, style, none) = (w!("STATIC"), WS_POPUP | WS_VISIBLE, null_mut());
        // SAFETY: a class that every system has, and nothing else but numbers.
        Self(unsafe {
            CreateWindowExW(0, class, null(), style, 0, 0, 2000, 1300, none, none, none, null())
        })
    }

    pub fn handle(&self) -> *mut c_void {
        self.0
    }

    fn editor(&self) -> HWND {
        // SAFETY: the window lives as long as `self`.
        unsafe { GetWindow(self.0, GW_CHILD) }
    }

    pub fn editor_size(&self) -> [i32; 2] {
        let mut area = RECT::default();
        // SAFETY: the area can be written.
        unsafe { GetClientRect(self.editor(), &mut area) };
        [area.right, area.bottom]
    }

    pub fn mouse(&self, step: Mouse, [x, y]: [i32; 2]) {
        let message = match step {
            Mouse::Move => WM_MOUSEMOVE,
            Mouse::Press => WM_LBUTTONDOWN,
            Mouse::Release => WM_LBUTTONUP,
        };
        // SAFETY: plain numbers. The editor follows the real pointer out of its window.
        unsafe { SetCursorPos(x, y) };
        post(self.editor(), message, 0, (y << 16 | x) as u32);
    }

    /// Presses and releases the key with this virtual code.
    pub fn type_into_editor(&self, key: u8) {
        // SAFETY: plain numbers.
        let details = unsafe { MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC) } << 16 | 1;
        post(self.editor(), WM_KEYDOWN, key.into(), details);
        post(self.editor(), WM_KEYUP, key.into(), details | 0xc000_0000);
    }

    /// Does what the shell does for a window that accepts files.
    pub fn drop_on_editor(&self, path: &Path) {
        // A `DROPFILES` says where the names start, and that they are wide.
        let head = [size_of::<DROPFILES>() as u16, 0, 0, 0, 0, 0, 0, 0, 1, 0];
        let list =
            Vec::from_iter(head.into_iter().chain(path.as_os_str().encode_wide()).chain([0, 0]));
        // SAFETY: the block is as long as the list, and its receiver frees it.
        unsafe {
            assert_ne!(GetWindowLongW(self.editor(), GWL_EXSTYLE) as u32 & WS_EX_ACCEPTFILES, 0);
            let block = GlobalAlloc(GMEM_FIXED, 2 * list.len());
            block.cast::<u16>().copy_from(list.as_ptr(), list.len());
            PostMessageW(self.editor(), WM_DROPFILES, block as usize, 0);
        }
    }

    /// The keys that have reached the host since the last call.
    pub fn take_keys(&self) -> Vec<u8> {
        KEYS.take()
    }
}

impl Drop for Parent {
    fn drop(&mut self) {
        // SAFETY: this thread made the window.
        unsafe { DestroyWindow(self.0) };
    }
}

/// The dialog that loads a grid.
pub struct Dialog(HWND);

impl Dialog {
    pub fn find() -> Option<Self> {
        // SAFETY: the title ends in a zero, and a null window is not visible.
        unsafe {
            let window = FindWindowW(null(), w!("Load a grid or table"));
            (IsWindowVisible(window) != 0).then_some(Self(window))
        }
    }

    pub fn owner(&self) -> HWND {
        // SAFETY: the system checks the handle.
        unsafe { GetWindow(self.0, GW_OWNER) }
    }

    pub fn cancel(self) {
        post(self.0, WM_COMMAND, IDCANCEL as usize, 0);
    }
}
