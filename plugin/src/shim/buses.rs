//! Hands the framework exactly the buses that it expects, whatever the host sends.
//!
//! Given a side-chain that is absent or narrower than declared, the framework reads past the host's
//! arrays or passes on buffers of the wrong length.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

/// A host's bus: its array of channel pointers, and their count.
pub(super) type Bus = (*mut *mut f32, usize);

/// The first two channels of a bus, with null for any that it lacks.
///
/// # Safety
/// A non-null array must hold as many pointers as the bus says.
unsafe fn channels((pointers, count): Bus) -> [*mut f32; 2] {
    [0, 1].map(|index| {
        if index < count && !pointers.is_null() {
            // SAFETY: the index is below the count that the caller vouches for.
            unsafe { *pointers.add(index) }
        } else {
            null_mut()
        }
    })
}

/// Channels that are safe to give to the framework.
pub(super) struct Channels {
    pub inputs: [*mut f32; 2],
    pub input_count: usize,
    pub outputs: [*mut f32; 2],
    /// 0 if the host has given no usable output.
    pub output_count: usize,
}

/// A buffer of silence to stand in for a missing input. The framework only reads it.
#[derive(Default)]
pub(super) struct Silence {
    /// Every buffer made so far: a host that resizes while it processes must not free one in use.
    buffers: Mutex<Vec<Vec<f32>>>,
    longest: AtomicPtr<f32>,
    length: AtomicUsize,
}

impl Silence {
    pub fn reserve(&self, samples: usize) {
        let mut buffers = self.buffers.lock().unwrap_or_else(PoisonError::into_inner);
        if samples > self.length.load(SeqCst) {
            let mut buffer = vec![0.0; samples];
            self.longest.store(buffer.as_mut_ptr(), SeqCst);
            self.length.store(samples, SeqCst);
            buffers.push(buffer);
        }
    }

    /// A mono input feeds both sides, and a missing one is silent. `None` if the buffer is longer
    /// than the host said it would be.
    ///
    /// # Safety
    /// Each bus's array, if not null, must hold as many pointers as the bus says.
    pub unsafe fn complete(
        &self,
        input: Bus,
        output: Bus,
        samples: usize,
        is_effect: bool,
    ) -> Option<Channels> {
        if samples > self.length.load(SeqCst) {
            return None;
        }
        // SAFETY: passed on from the caller.
        let (inputs, outputs) = unsafe { (channels(input), channels(output)) };
        let either = inputs
            .into_iter()
            .find(|channel| !channel.is_null())
            .unwrap_or(self.longest.load(SeqCst));
        let output_count = outputs.iter().take_while(|channel| !channel.is_null()).count();
        Some(Channels {
            inputs: inputs.map(|channel| if channel.is_null() { either } else { channel }),
            // The framework copies an effect's input to its output, channel for channel.
            input_count: if is_effect { output_count } else { 2 },
            outputs,
            output_count,
        })
    }
}
