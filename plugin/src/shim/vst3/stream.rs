//! Carries the saved state between a VST3 host's stream and the framework.
//!
//! The framework needs a stream that can seek and never reads short, has no limit on its size, and
//! reports success when a write has failed.

use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use vst3::Steinberg::IBStream_::IStreamSeekMode_::{kIBSeekCur, kIBSeekEnd};
use vst3::Steinberg::*;
use vst3::{Class, ComRef, ComWrapper};

/// The framework's own limit for CLAP.
const MOST_STATE_BYTES: usize = 256 << 20;
const PIECE_BYTES: usize = 1 << 16;

/// A stream in memory.
#[derive(Default)]
pub(super) struct Memory(Mutex<Cursor<Vec<u8>>>);

impl Class for Memory {
    type Interfaces = (IBStream,);
}

impl Memory {
    /// Lends a stream of `bytes` to `work`. Returns its result, and the bytes afterwards.
    pub fn lend(bytes: Vec<u8>, work: impl FnOnce(*mut IBStream) -> tresult) -> (tresult, Vec<u8>) {
        let memory = ComWrapper::new(Self(Mutex::new(Cursor::new(bytes))));
        let result = memory.as_com_ref().map_or(kInternalError, |stream| work(stream.as_ptr()));
        let bytes = memory.0.lock().map(|mut cursor| std::mem::take(cursor.get_mut()));
        (result, bytes.unwrap_or_default())
    }

    /// # Safety
    /// `out` is null or can be written.
    unsafe fn answer<T>(
        &self,
        out: *mut T,
        work: impl FnOnce(&mut Cursor<Vec<u8>>) -> std::io::Result<T>,
    ) -> tresult {
        let Ok(Ok(answer)) = self.0.lock().map(|mut cursor| work(&mut cursor)) else {
            return kResultFalse;
        };
        if !out.is_null() {
            // SAFETY: not null, and the caller vouches for the rest.
            unsafe { out.write(answer) };
        }
        kResultOk
    }
}

impl IBStreamTrait for Memory {
    unsafe fn read(&self, buffer: *mut c_void, room: int32, count: *mut int32) -> tresult {
        // SAFETY: the framework passes room for that many bytes, which are zeroed before use.
        unsafe {
            buffer.cast::<u8>().write_bytes(0, room.max(0) as usize);
            let buffer = std::slice::from_raw_parts_mut(buffer.cast(), room.max(0) as usize);
            self.answer(count, |cursor| Ok(cursor.read(buffer)? as int32))
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, length: int32, count: *mut int32) -> tresult {
        // SAFETY: the framework passes that many bytes.
        unsafe {
            let buffer = std::slice::from_raw_parts(buffer.cast(), length.max(0) as usize);
            self.answer(count, |cursor| Ok(cursor.write(buffer)? as int32))
        }
    }

    unsafe fn seek(&self, offset: int64, mode: int32, position: *mut int64) -> tresult {
        let target = match mode {
            _ if mode == kIBSeekCur as int32 => SeekFrom::Current(offset),
            _ if mode == kIBSeekEnd as int32 => SeekFrom::End(offset),
            _ => SeekFrom::Start(offset.max(0) as u64),
        };
        // SAFETY: the framework passes null or a value to fill.
        unsafe { self.answer(position, |cursor| Ok(cursor.seek(target)? as int64)) }
    }

    unsafe fn tell(&self, position: *mut int64) -> tresult {
        // SAFETY: the framework passes null or a value to fill.
        unsafe { self.answer(position, |cursor| Ok(cursor.position() as int64)) }
    }
}

/// The rest of a host's stream; `None` if that is too long to be a state.
pub(super) fn read_all(stream: ComRef<IBStream>) -> Option<Vec<u8>> {
    let (mut bytes, mut piece) = (Vec::new(), vec![0u8; PIECE_BYTES]);
    while bytes.len() <= MOST_STATE_BYTES {
        let mut count = 0;
        // SAFETY: the piece has that much room. Some hosts report an error with their last bytes.
        let result =
            unsafe { stream.read(piece.as_mut_ptr().cast(), PIECE_BYTES as int32, &mut count) };
        bytes.extend_from_slice(piece.get(..count.max(0) as usize)?);
        if result != kResultOk || count <= 0 {
            return Some(bytes);
        }
    }
    None
}

pub(super) fn write_all(stream: ComRef<IBStream>, mut bytes: &[u8]) -> tresult {
    while !bytes.is_empty() {
        // A host that leaves the count alone has taken all that it was offered.
        let length = bytes.len().min(int32::MAX as usize) as int32;
        let mut count = length;
        // SAFETY: there are that many bytes, and the host only reads them.
        let result = unsafe { stream.write(bytes.as_ptr().cast_mut().cast(), length, &mut count) };
        match bytes.get(count as usize..) {
            Some(rest) if result == kResultOk && count > 0 => bytes = rest,
            _ => return kResultFalse,
        }
    }
    kResultOk
}
