//! Carries the saved state through a VST3 host's stream, which need not be able to seek.

use vst3::ComRef;
use vst3::Steinberg::*;

use crate::state::MAX_STATE_BYTES;

const PIECE_BYTES: usize = 1 << 16;

/// The rest of a host's stream; `None` if that is too long to be a state.
pub(super) fn read_all(stream: ComRef<IBStream>) -> Option<Vec<u8>> {
    let (mut bytes, mut piece) = (Vec::new(), vec![0u8; PIECE_BYTES]);
    while bytes.len() <= MAX_STATE_BYTES {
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
