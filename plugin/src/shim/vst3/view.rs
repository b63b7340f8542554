//! The editor's view, wrapped to borrow the host's run loop for as long as it is open, and to keep
//! the host's idea of its size true.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::edits::{Edits, Timer};
use super::forward;
use super::frame::Frame;
use crate::link::Link;

#[derive(Default)]
struct Place {
    timer: Option<Timer>,
    frame: Option<Frame>,
    run_loop: Option<ComPtr<IRunLoop>>,
    is_attached: bool,
}

struct View {
    place: Mutex<Place>,
    inner: ComPtr<IPlugView>,
    /// This view, as the host knows it.
    outer: AtomicPtr<IPlugView>,
    edits: Arc<Edits>,
    link: Arc<Link>,
}

pub(super) fn wrap(
    inner: ComPtr<IPlugView>,
    edits: &Arc<Edits>,
    link: &Arc<Link>,
) -> Option<ComPtr<IPlugView>> {
    let (edits, link) = (Arc::clone(edits), Arc::clone(link));
    let view = View { place: Mutex::default(), inner, outer: AtomicPtr::default(), edits, link };
    let view = ComWrapper::new(view);
    view.to_com_ptr().inspect(|outer| view.outer.store(outer.as_ptr(), Relaxed))
}

impl View {
    /// Applies a change, then runs the timer if the view is open in a frame that has a run loop.
    fn update(&self, change: impl FnOnce(&mut Place)) {
        let Ok(mut place) = self.place.try_lock() else { return };
        place.timer = None;
        change(&mut place);
        let run_loop = place.run_loop.clone().filter(|_| place.is_attached);
        place.timer = run_loop.and_then(|run_loop| Timer::start(run_loop, &self.edits));
    }

    fn size(&self) -> ViewRect {
        let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: the size can be written.
        unsafe { self.inner.getSize(&mut size) };
        size
    }

    /// Does something that may change the window's scale, and asks the host for the room it needs.
    fn keep_fitting(&self, action: impl FnOnce() -> tresult) -> tresult {
        let (before, result, mut after) = (self.size(), action(), self.size());
        let place = self.place.try_lock().ok();
        let frame = place.and_then(|place| Some(place.frame.as_ref()?.stand_in.clone()));
        if let Some(frame) = frame
            && (before.right, before.bottom) != (after.right, after.bottom)
        {
            // SAFETY: both live during the call, and this is the UI thread.
            unsafe { frame.resizeView(self.inner.as_ptr(), &mut after) };
        }
        result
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
        checkSizeConstraint(size: *mut ViewRect) -> tresult;
    } and {
        unsafe fn setFrame(&self, host: *mut IPlugFrame) -> tresult {
            // SAFETY: the host passes null or a live object, of which this takes a reference.
            let host = unsafe { ComRef::from_raw(host) };
            let frame = host.and_then(|host| Frame::new(host.to_com_ptr(), self.outer.load(Relaxed)));
            let stand_in = frame.as_ref().map(|frame| frame.stand_in.clone());
            self.update(|place| {
                place.run_loop = host.and_then(|host| host.cast());
                place.frame = frame;
            });
            // SAFETY: the stand-in lives during the call.
            unsafe { self.inner.setFrame(stand_in.as_ref().map_or(null_mut(), ComPtr::as_ptr)) }
        }

        unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
            // SAFETY: the host's call, passed on as it is.
            let result = self.keep_fitting(|| unsafe { self.inner.attached(parent, platform) });
            self.update(|place| {
                place.is_attached |= result == kResultOk;
                place.frame.as_ref().inspect(|frame| frame.opened_at(self.size()));
            });
            result
        }

        unsafe fn canResize(&self) -> tresult {
            let is_rigid = self.place.try_lock().is_ok_and(|place| place.frame.as_ref().is_some_and(Frame::is_rigid));
            if is_rigid { kResultFalse } else { kResultOk }
        }

        unsafe fn removed(&self) -> tresult {
            self.update(|place| place.is_attached = false);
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
        if !(factor.is_finite() && factor > 0.0) {
            return kInvalidArgument;
        }
        // The framework drops a scale that comes before the window.
        if self.place.try_lock().is_ok_and(|place| !place.is_attached) {
            self.link.screen.set_scale(factor.into());
            return kResultOk;
        }
        let Some(inner) = self.inner.cast::<IPlugViewContentScaleSupport>() else {
            return kResultFalse;
        };
        // SAFETY: the host's call, passed on as it is.
        self.keep_fitting(|| unsafe { inner.setContentScaleFactor(factor) })
    }
}
