//! The parameter side of a VST3 plugin.
//!
//! VST3 sends MIDI controllers as parameters, and the framework declares 2,080 of them, which
//! stalls some hosts. Only those that can do something are shown, each with its true resting value.

use std::ffi::CStr;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::Vst3Plugin;
use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::component::Component;
use super::expressions::Meaning;
use super::input::channel_for;
use super::{forward, view};
use crate::host_params::Listed;

fn write_text(text: &str, out: &mut String128) {
    *out = [0; _];
    out[..127].iter_mut().zip(text.encode_utf16()).for_each(|(out, unit)| *out = unit as TChar);
}

forward! {
    impl<P: Vst3Plugin> IEditControllerTrait for Component<P> {
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, normalized: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, normalized: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, plain: ParamValue) -> ParamValue;
    } and {
        unsafe fn getParameterCount(&self) -> int32 {
            (Listed::COUNT + self.ids.controllers.len()) as int32
        }

        unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
            let Some(place) = (index as usize).checked_sub(Listed::COUNT) else {
                // SAFETY: the host passes a structure to fill; the framework succeeds only if it is not null.
                unsafe {
                    let result = self.inner.getParameterInfo(index, info);
                    if result == kResultOk && Listed::all().nth(index as usize).is_some_and(Listed::is_choice) {
                        (*info).flags |= ParameterInfo_::ParameterFlags_::kIsList;
                    }
                    return result;
                }
            };
            // SAFETY: the host passes null or a structure to fill.
            let (Some(controller), Some(info)) = (self.ids.controllers.get(place), unsafe { info.as_mut() }) else {
                return kInvalidArgument;
            };
            // Hosts built on JUCE know to skip parameters with such a name.
            let name = format!("MIDI CC {}|{}", controller.channel, controller.number);
            write_text(&name, &mut info.title);
            write_text(&name, &mut info.shortTitle);
            write_text("", &mut info.units);
            info.id = controller.id; info.stepCount = 0; info.unitId = kRootUnitId;
            info.defaultNormalizedValue = controller.at_rest;
            info.flags = ParameterInfo_::ParameterFlags_::kIsReadOnly | ParameterInfo_::ParameterFlags_::kIsHidden;
            kResultOk
        }

        unsafe fn getParamStringByValue(&self, id: ParamID, normalized: ParamValue, text: *mut String128) -> tresult {
            // SAFETY: the host passes null or a string to fill.
            unsafe {
                if self.ids.controller(id).is_some() && let Some(text) = text.as_mut() {
                    write_text(&format!("{:.0}", normalized * 127.0), text);
                    return kResultOk;
                }
                self.inner.getParamStringByValue(id, normalized, text)
            }
        }

        unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
            let own = self.ids.controller(id).map(|controller| controller.at_rest).or_else(|| self.pending_values.get(id));
            // SAFETY: the host's call, passed on as it is.
            own.unwrap_or_else(|| unsafe { self.inner.getParamNormalized(id) })
        }

        unsafe fn setParamNormalized(&self, id: ParamID, normalized: ParamValue) -> tresult {
            if self.ids.controller(id).is_some() {
                return kResultOk;
            }
            if self.is_processing.load(Relaxed) {
                self.pending_values.set(id, normalized);
            }
            // SAFETY: the host's call, passed on as it is.
            unsafe { self.inner.setParamNormalized(id, normalized) }
        }

        unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
            // SAFETY: the host passes null or a live object, of which this takes a reference.
            unsafe {
                self.edits.set_handler(ComRef::from_raw(handler).map(|handler| handler.to_com_ptr()));
                self.inner.setComponentHandler(handler)
            }
        }

        unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
            // SAFETY: the host passes null or a C string.
            if !name.is_null() && unsafe { CStr::from_ptr(name) } != c"editor" {
                return null_mut();
            }
            // SAFETY: the framework returns null or a view with a reference for the caller.
            let inner = unsafe { vst3::ComPtr::from_raw(self.inner.createView(name)) };
            inner.and_then(|inner| view::wrap(inner, &self.edits, &self.link)).map_or(null_mut(), |view| view.into_raw())
        }
    }
}

impl<P: Vst3Plugin> IMidiMappingTrait for Component<P> {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        channel: int16,
        number: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        let (Ok(channel), Ok(byte)) = (channel.try_into(), number.try_into()) else {
            return kResultFalse;
        };
        let Some(channel) = channel_for(channel, byte) else { return kResultFalse };
        // SAFETY: the host's pointer, passed on as it is.
        unsafe { self.inner.getMidiControllerAssignment(bus, channel.into(), number, id) }
    }
}

forward! {
    impl<P: Vst3Plugin> INoteExpressionControllerTrait for Component<P> {
        getNoteExpressionCount(bus: int32, channel: int16) -> int32;
    } and {
        unsafe fn getNoteExpressionStringByValue(&self, _: int32, _: int16, id: NoteExpressionTypeID, normalized: NoteExpressionValue, text: *mut String128) -> tresult {
            // SAFETY: the host passes null or a string to fill.
            let (Some(meaning), Some(text)) = (Meaning::of(id), unsafe { text.as_mut() }) else { return kInvalidArgument };
            write_text(&meaning.text(normalized), text);
            kResultOk
        }

        unsafe fn getNoteExpressionValueByString(&self, _: int32, _: int16, id: NoteExpressionTypeID, text: *const TChar, normalized: *mut NoteExpressionValue) -> tresult {
            if text.is_null() || normalized.is_null() {
                return kInvalidArgument;
            }
            // SAFETY: the host passes a string that ends in a zero, and a value to fill.
            unsafe {
                let units: Vec<u16> = (0..).map(|at| *text.add(at)).take_while(|&unit| unit != 0).collect();
                let Some(parsed) = Meaning::of(id).and_then(|it| it.parse(&String::from_utf16_lossy(&units))) else { return kResultFalse };
                normalized.write(parsed);
            }
            kResultOk
        }

        unsafe fn getNoteExpressionInfo(&self, bus: int32, channel: int16, index: int32, info: *mut NoteExpressionTypeInfo) -> tresult {
            // SAFETY: the host passes a structure to fill; the framework succeeds only if it is not null.
            unsafe {
                let result = self.inner.getNoteExpressionInfo(bus, channel, index, info);
                if result == kResultOk {
                    (*info).valueDesc.defaultValue = Meaning::of((*info).typeId).map_or(0.0, Meaning::at_rest);
                }
                result
            }
        }
    }
}

forward! {
    impl<P: Vst3Plugin> IUnitInfoTrait for Component<P> {
        getUnitCount() -> int32;
        getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(id: UnitID) -> tresult;
        getUnitByBus(media: MediaType, direction: BusDirection, bus: int32, channel: int32, unit: *mut UnitID) -> tresult;
        setUnitProgramData(list_or_unit: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}
