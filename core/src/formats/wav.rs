//! Writes WAV files, in pieces so that a long one can be streamed.
//!
//! The header is the plain kind, written here. For 24 bits `hound` 3.5 writes the extensible kind, which
//! Python 3.11's `wave` module refuses, and marks mono as the left speaker only.

/// What a WAV file's 32-bit sizes can count, less the header.
pub const MAX_DATA_BYTES: u64 = u32::MAX as u64 - 64;
const PCM_FULL_SCALE: f32 = 8_388_608.0;

/// How samples are stored.
#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    /// Clips at ±1.
    Pcm24,
    /// Keeps any level.
    Float32,
}

impl Encoding {
    /// The size of a sample.
    pub fn bytes(self) -> u16 {
        match self {
            Self::Pcm24 => 3,
            Self::Float32 => 4,
        }
    }

    /// Replaces `bytes` by these samples.
    pub fn encode(self, samples: &[f32], bytes: &mut Vec<u8>) {
        bytes.resize(samples.len() * usize::from(self.bytes()), 0);
        match self {
            Self::Pcm24 => fill(bytes, samples, to_pcm24),
            Self::Float32 => fill(bytes, samples, f32::to_le_bytes),
        }
    }

    /// All that comes before the samples. An odd number of bytes needs a zero after it.
    pub fn header(self, rate_hz: u32, channels: u16, data_bytes: u32) -> Vec<u8> {
        let (is_float, frame_bytes) = (self == Self::Float32, channels * self.bytes());
        let format = [
            &if is_float { 3u16 } else { 1 }.to_le_bytes()[..],
            &channels.to_le_bytes(),
            &rate_hz.to_le_bytes(),
            &(rate_hz * u32::from(frame_bytes)).to_le_bytes(),
            &frame_bytes.to_le_bytes(),
            &(8 * self.bytes()).to_le_bytes(),
            // Any format but PCM states the size of its extension, and has a `fact` chunk.
            if is_float { &[0, 0] } else { &[] },
        ]
        .concat();
        let chunk = |name: &[u8], len: u32, body: &[u8]| [name, &len.to_le_bytes(), body].concat();
        let mut body = b"WAVE".to_vec();
        body.extend(chunk(b"fmt ", format.len() as u32, &format));
        if is_float {
            body.extend(chunk(b"fact", 4, &(data_bytes / u32::from(frame_bytes)).to_le_bytes()));
        }
        body.extend(chunk(b"data", data_bytes, &[]));
        let len = body.len() as u32 + data_bytes.next_multiple_of(2);
        chunk(b"RIFF", len, &body)
    }
}

fn fill<const N: usize>(bytes: &mut [u8], samples: &[f32], encode: impl Fn(f32) -> [u8; N]) {
    for (bytes, &sample) in bytes.as_chunks_mut().0.iter_mut().zip(samples) {
        *bytes = encode(sample);
    }
}

fn to_pcm24(sample: f32) -> [u8; 3] {
    // Adding 1.5 × 2^52 leaves the rounded integer in the low bits, with no call to `round`.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    let scaled = (sample * PCM_FULL_SCALE).clamp(-PCM_FULL_SCALE, PCM_FULL_SCALE - 1.0);
    let [low, middle, high, ..] = (f64::from(scaled) + ROUNDER).to_le_bytes();
    [low, middle, high]
}
