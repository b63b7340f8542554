//! The VST3 entry points and factory.

mod component;
mod controller;
mod edits;
mod expressions;
mod frame;
mod input;
mod melody;
mod pending_values;
mod points;
mod processing;
mod pump;
mod rpn;
mod stream;
#[cfg(test)]
mod tests;
mod view;

use std::ffi::c_void;
use std::ptr::null_mut;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use crate::plugin::{Effect, Instrument};
use component::Component;

/// Implements a VST3 interface by passing the listed functions on to `self.inner`.
macro_rules! forward {
    (impl$(<$generic:ident: $bound:ident>)? $interface:ident for $owner:ty {
        $($function:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*
    } $(and { $($own:tt)* })?) => {
        impl$(<$generic: $bound>)? $interface for $owner {
            $(unsafe fn $function(&self, $($argument: $kind),*) -> $result {
                // SAFETY: the host's call, passed on as it is.
                unsafe { $interface::$function(&self.inner, $($argument),*) }
            })*
            $($($own)*)?
        }
    };
}
use forward;

type Create = fn(Option<ComPtr<FUnknown>>) -> Option<ComPtr<FUnknown>>;

struct Factory {
    classes: [(PluginInfo, Create); 2],
    /// Where some Linux hosts offer their run loop.
    host_context: std::sync::Mutex<Option<ComPtr<FUnknown>>>,
}

fn class<P: Vst3Plugin>() -> (PluginInfo, Create) {
    (PluginInfo::for_plugin::<P>(), |context| {
        ComWrapper::new(Component::<P>::new(context)?).to_com_ptr()
    })
}

impl Factory {
    /// # Safety
    /// `out` is null or can be written.
    unsafe fn describe<T>(
        &self,
        index: int32,
        out: *mut T,
        describe: fn(&PluginInfo) -> T,
    ) -> tresult {
        let Some((info, _)) = self.classes.get(index as usize).filter(|_| !out.is_null()) else {
            return kInvalidArgument;
        };
        // SAFETY: not null, and the caller vouches for the rest.
        unsafe { out.write(describe(info)) };
        kResultOk
    }
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host passes a structure to fill.
        unsafe { self.describe(0, info, PluginInfo::create_factory_info) }
    }

    unsafe fn countClasses(&self) -> int32 {
        self.classes.len() as int32
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host passes a structure to fill.
        unsafe { self.describe(index, info, PluginInfo::create_class_info) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        if class.is_null() || interface.is_null() || out.is_null() {
            return kInvalidArgument;
        }
        let context = self.host_context.lock().ok().and_then(|context| context.clone());
        // SAFETY: both IDs are 16 bytes long, and `out` takes a pointer with a reference of its own.
        unsafe {
            *out = null_mut();
            let found =
                self.classes.iter().find(|(info, _)| *info.cid == *class.cast::<[u8; 16]>());
            let Some(object) = found.and_then(|(_, create)| create(context)) else {
                return kInvalidArgument;
            };
            ((*(*object.as_ptr()).vtbl).queryInterface)(object.as_ptr(), interface.cast(), out)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host passes a structure to fill.
        unsafe { self.describe(index, info, PluginInfo::create_class_info_2) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host passes a structure to fill.
        unsafe { self.describe(index, info, PluginInfo::create_class_info_unicode) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        if let Ok(mut slot) = self.host_context.lock() {
            // SAFETY: the host passes null or a live object, of which this takes a reference.
            *slot = unsafe { ComRef::from_raw(context) }.map(|context| context.to_com_ptr());
        }
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut c_void {
    let factory = Factory {
        classes: [class::<Instrument>(), class::<Effect>()],
        host_context: Default::default(),
    };
    ComWrapper::new(factory)
        .to_com_ptr::<IPluginFactory>()
        .map_or(null_mut(), |factory| factory.into_raw().cast())
}

/// Exports the pair of functions that a platform's hosts call around their use of the library.
macro_rules! module_functions {
    ($platform:meta, $abi:literal, $enter:ident($($handle:ty)?), $leave:ident) => {
        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern $abi fn $enter($(_: $handle)?) -> bool {
            nice_plug::wrapper::setup_logger::<Instrument>();
            true
        }

        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern $abi fn $leave() -> bool {
            true
        }
    };
}
module_functions!(all(unix, not(target_os = "macos")), "C", ModuleEntry(*mut c_void), ModuleExit);
module_functions!(target_os = "macos", "C", bundleEntry(*mut c_void), bundleExit);
module_functions!(windows, "system", InitDll(), ExitDll);
