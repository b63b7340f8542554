//! Carries the saved state through a CLAP host's streams, with its length before it.

use std::io::{self, Read, Write};

use clap_sys::ext::state::clap_plugin_state;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};

use super::instance::Instance;
use crate::state::MAX_STATE_BYTES;

pub(super) static STATE: clap_plugin_state =
    clap_plugin_state { save: Some(save), load: Some(load) };

/// A host's stream, during the call that it was given to.
struct Stream<'a, S>(&'a S);

fn count_of(answer: Option<i64>, room: usize) -> io::Result<usize> {
    let count = answer.and_then(|count| usize::try_from(count).ok());
    count.filter(|&count| count <= room).ok_or(io::ErrorKind::Other.into())
}

impl Read for Stream<'_, clap_istream> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (start, room) = (buffer.as_mut_ptr().cast(), buffer.len());
        // SAFETY: the stream is live, and the buffer has that much room.
        count_of(self.0.read.map(|read| unsafe { read(self.0, start, room as u64) }), room)
    }
}

impl Write for Stream<'_, clap_ostream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (start, length) = (bytes.as_ptr().cast(), bytes.len());
        // SAFETY: the stream is live, and there are that many bytes.
        count_of(self.0.write.map(|write| unsafe { write(self.0, start, length as u64) }), length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn read_state(mut stream: impl Read) -> Option<Vec<u8>> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    stream.read_exact(&mut length).ok()?;
    let length = Some(u64::from_le_bytes(length)).filter(|&it| it <= MAX_STATE_BYTES as u64)?;
    stream.take(length).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: a call on a live plugin, with null or a stream that is valid during it.
    let (instance, stream) = unsafe { (Instance::of(plugin), stream.as_ref()) };
    stream.map(Stream).is_some_and(|mut stream| {
        let bytes = instance.link.params.save();
        let length = (bytes.len() as u64).to_le_bytes();
        stream.write_all(&length).and_then(|()| stream.write_all(&bytes)).is_ok()
    })
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: a call on a live plugin, on the main thread, with null or a stream that is valid during it.
    unsafe {
        let instance = Instance::of(plugin);
        let bytes = stream.as_ref().map(Stream).and_then(read_state);
        let is_loaded = bytes.is_some_and(|bytes| instance.link.params.load(&bytes).is_ok());
        if is_loaded {
            instance.rescan_values();
        }
        is_loaded
    }
}
