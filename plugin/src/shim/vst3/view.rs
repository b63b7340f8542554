//! The editor's view, wrapped to borrow the host's run loop for as long as it is open.

use std::ffi::c_void;
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::edits::{Edits, Timer};
use super::forward;

#[derive(Default)]
struct Frame {
    timer: Option<Timer>,
    run_loop: Option<ComPtr<IRunLoop>>,
    attached: bool,
}

struct View {
    frame: Mutex<Frame>,
    inner: ComPtr<IPlugView>,
    edits: Arc<Edits>,
}

pub(super) fn wrap(inner: ComPtr<IPlugView>, edits: &Arc<Edits>) -> Option<ComPtr<IPlugView>> {
    ComWrapper::new(View { frame: Mutex::default(), inner, edits: Arc::clone(edits) }).to_com_ptr()
}

impl View {
    /// Applies a change, then runs the timer if the view is open in a frame that has a run loop.
    fn update(&self, change: impl FnOnce(&mut Frame)) {
        let Ok(mut frame) = self.frame.try_lock() else { return };
        frame.timer = None;
        change(&mut frame);
        let run_loop = frame.run_loop.clone().filter(|_| frame.attached);
        frame.timer = run_loop.and_then(|run_loop| Timer::start(run_loop, &self.edits));
    }
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

forward! {
    impl IPlugViewTrait for View {
        isPlatformTypeSupported(platform: FIDString) -> tresult;
        onWheel(distance: f32) -> tresult;
        onKeyDown(key: char16, code: int16, modifiers: int16) -> tresult;
        onKeyUp(key: char16, code: int16, modifiers: int16) -> tresult;
        getSize(size: *mut ViewRect) -> tresult;
        onSize(size: *mut ViewRect) -> tresult;
        onFocus(state: TBool) -> tresult;
        canResize() -> tresult;
        checkSizeConstraint(size: *mut ViewRect) -> tresult;
    } and {
        unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
            // SAFETY: the host passes null or a live object, of which this takes a reference.
            unsafe {
                self.update(|own| own.run_loop = ComRef::from_raw(frame).and_then(|frame| frame.cast()));
                self.inner.setFrame(frame)
            }
        }

        unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
            // SAFETY: the host's call, passed on as it is.
            let result = unsafe { self.inner.attached(parent, platform) };
            self.update(|frame| frame.attached |= result == kResultOk);
            result
        }

        unsafe fn removed(&self) -> tresult {
            self.update(|frame| frame.attached = false);
            // SAFETY: the host's call, passed on as it is.
            unsafe { self.inner.removed() }
        }
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(
        &self,
        factor: IPlugViewContentScaleSupport_::ScaleFactor,
    ) -> tresult {
        let scalable = self.inner.cast::<IPlugViewContentScaleSupport>();
        // SAFETY: the host's call, passed on as it is.
        scalable.map_or(kResultFalse, |inner| unsafe { inner.setContentScaleFactor(factor) })
    }
}
