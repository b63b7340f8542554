//! The app's output and microphone, with the engine between them.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, SampleFormat, SizedSample, Stream, StreamConfig,
    SupportedBufferSize, SupportedStreamConfig,
};
use fixed_resample::{ResamplingChannelConfig, ResamplingCons, ResamplingProd, resampling_channel};

use super::choices::{DEFAULT, NONE};
use super::midi::Messages;
use crate::feed::Feed;
use crate::link::Link;
use crate::processor::Processor;

/// The most frames that are worked on at a time.
const CHUNK: usize = 512;
/// The microphone and the output have clocks of their own, so this many buffers lie between them,
/// and never less than the second figure.
const SLACK_BUFFERS: f64 = 3.0;
const LEAST_SLACK_S: f64 = 0.03;

/// ALSA lists these filters and channel layouts among its devices.
const NOT_DEVICES: [&str; 9] =
    ["null", "lavrate", "samplerate", "speex", "upmix", "vdownmix", "oss", "usbstream", "surround"];

type Outcome<T> = Result<T, Box<dyn Error>>;

pub(super) struct Wish<'a> {
    pub output: &'a str,
    pub input: &'a str,
    pub buffer_frames: u32,
}

/// Drivers report errors that they recover from, and not every end. So a stream raises a flag with each
/// buffer, and has stopped if that stays down for this long.
const SILENCE: Duration = Duration::from_millis(3500);

struct Running {
    _stream: Stream,
    has_run: Arc<AtomicBool>,
    seen: Instant,
}

impl Running {
    fn has_stopped(&mut self) -> bool {
        if self.has_run.swap(false, Relaxed) {
            self.seen = Instant::now();
        }
        self.seen.elapsed() > SILENCE
    }
}

pub(super) struct Audio {
    pub status: String,
    output: Running,
    input: Option<Result<Running, String>>,
}

/// The ID and the name of each output, and of each input.
pub(super) fn devices() -> [Vec<(String, String)>; 2] {
    let all: Vec<Device> = cpal::default_host().devices().into_iter().flatten().collect();
    [Device::supports_output, Device::supports_input].map(|is_wanted| {
        let named = |device: &Device| Some((device.id().ok()?.to_string(), device.to_string()));
        let is_device = |(id, _): &(String, String)| {
            !id.strip_prefix("alsa:")
                .is_some_and(|id| NOT_DEVICES.iter().any(|it| id.starts_with(it)))
        };
        all.iter().filter(|device| is_wanted(device)).filter_map(named).filter(is_device).collect()
    })
}

fn find(id: &str, default: Option<Device>) -> Outcome<Device> {
    let by_id = || cpal::default_host().device_by_id(&id.parse().ok()?);
    Ok(if id == DEFAULT { default } else { by_id() }.ok_or("it is not there")?)
}

/// The device's own format, with the nearest buffer that it offers.
fn with_buffer(own: &SupportedStreamConfig, frames: u32) -> StreamConfig {
    let buffer_size = match *own.buffer_size() {
        SupportedBufferSize::Range { min, max } => BufferSize::Fixed(frames.min(max).max(min)),
        SupportedBufferSize::Unknown => BufferSize::Default,
    };
    StreamConfig { buffer_size, ..own.config() }
}

/// Calls a function that is generic over the type of a sample.
macro_rules! in_format {
    ($format:expr, $function:ident $arguments:tt) => {
        match $format {
            SampleFormat::F32 => $function::<f32> $arguments,
            SampleFormat::F64 => $function::<f64> $arguments,
            SampleFormat::I32 => $function::<i32> $arguments,
            SampleFormat::I24 => $function::<cpal::I24> $arguments,
            SampleFormat::I16 => $function::<i16> $arguments,
            other => Err(format!("its samples are {other}, which is not supported").into()),
        }
    };
}

impl Audio {
    /// A microphone that fails leaves the output playing.
    pub fn open(
        wish: &Wish,
        link: &Arc<Link>,
        feed: &Arc<Feed>,
        midi: &Messages,
    ) -> Result<Self, String> {
        let open = || -> Outcome<Self> {
            let device = find(wish.output, cpal::default_host().default_output_device())?;
            let own = device.default_output_config()?;
            let (config, rate_hz) = (with_buffer(&own, wish.buffer_frames), own.sample_rate());
            let processor = Processor::build(link, feed, rate_hz.into(), CHUNK, None)
                .ok_or(format!("it runs at {rate_hz} Hz"))?;
            let (input, voice) = match (wish.input != NONE).then(|| open_input(wish, rate_hz)) {
                Some(Ok((stream, voice))) => (Some(Ok(stream)), Some(voice)),
                Some(Err(cause)) => {
                    (Some(Err(format!("The microphone cannot be opened: {cause}."))), None)
                }
                None => (None, None),
            };
            // What was played while nothing could sound is stale.
            while midi.pop().is_some() {}
            let callback = Callback { processor, voice, midi: Arc::clone(midi) };
            let output = in_format!(own.sample_format(), play(&device, config, callback))?;
            Ok(Self { status: format!("Playing at {rate_hz} Hz."), output, input })
        };
        open().map_err(|cause| format!("The output cannot be opened: {cause}."))
    }

    pub fn fault(&self) -> Option<&String> {
        self.input.as_ref()?.as_ref().err()
    }

    pub fn has_stopped(&mut self) -> bool {
        self.output.has_stopped() | self.input.iter_mut().flatten().any(Running::has_stopped)
    }
}

fn open_input(wish: &Wish, output_rate_hz: u32) -> Outcome<(Running, ResamplingCons<f32>)> {
    let device = find(wish.input, cpal::default_host().default_input_device())?;
    let own = device.default_input_config()?;
    let buffer_s = f64::from(wish.buffer_frames) / f64::from(own.sample_rate().min(output_rate_hz));
    let slack_s = LEAST_SLACK_S.max(SLACK_BUFFERS * buffer_s);
    let slack = ResamplingChannelConfig {
        latency_seconds: slack_s,
        capacity_seconds: 4.0 * slack_s,
        ..Default::default()
    };
    let (ring, voice) = resampling_channel(2, own.sample_rate(), output_rate_hz, true, slack);
    let config = with_buffer(&own, wish.buffer_frames);
    Ok((in_format!(own.sample_format(), record(&device, config, ring))?, voice))
}

fn start(stream: Stream, has_run: Arc<AtomicBool>) -> Outcome<Running> {
    match stream.play() {
        Err(error) if error.kind() != ErrorKind::RealtimeDenied => Err(error.into()),
        _ => Ok(Running { _stream: stream, has_run, seen: Instant::now() }),
    }
}

/// Passes on the first two channels, or the only one twice.
fn record<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    mut ring: ResamplingProd<f32>,
) -> Outcome<Running>
where
    f32: FromSample<T>,
{
    let (channels, has_run) = (usize::from(config.channels).max(1), Arc::<AtomicBool>::default());
    let flag = Arc::clone(&has_run);
    let take = move |samples: &[T], _: &_| {
        flag.store(true, Relaxed);
        for chunk in samples.chunks(CHUNK * channels) {
            let mut stereo = [[0.0; 2]; CHUNK];
            for (pair, frame) in stereo.iter_mut().zip(chunk.chunks_exact(channels)) {
                *pair = [0, 1.min(channels - 1)].map(|side| frame[side].to_sample());
            }
            ring.push_interleaved(stereo[..chunk.len() / channels].as_flattened());
        }
    };
    start(device.build_input_stream(config, take, drop, None)?, has_run)
}

/// What the output's thread owns.
struct Callback {
    processor: Box<Processor>,
    voice: Option<ResamplingCons<f32>>,
    midi: Messages,
}

impl Callback {
    fn render(&mut self, frames: usize) -> [[f32; CHUNK]; 2] {
        let mut input = [[0.0; 2]; CHUNK];
        if let Some(voice) = &mut self.voice {
            voice.read_interleaved(input[..frames].as_flattened_mut(), true);
        }
        let [mut left, mut right] = [0, 1].map(|side| input.map(|pair| pair[side]));
        let messages = std::iter::from_fn(|| self.midi.pop()).take(self.midi.capacity());
        self.processor.process_alone(&mut [&mut left[..frames], &mut right[..frames]], messages);
        [left, right]
    }
}

impl Drop for Callback {
    fn drop(&mut self) {
        self.processor.stop_recording();
    }
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    mut callback: Callback,
) -> Outcome<Running> {
    let (channels, has_run) = (usize::from(config.channels).max(1), Arc::<AtomicBool>::default());
    let flag = Arc::clone(&has_run);
    let fill = move |samples: &mut [T], _: &_| {
        flag.store(true, Relaxed);
        samples.fill(T::EQUILIBRIUM);
        for chunk in samples.chunks_mut(CHUNK * channels) {
            let [left, right] = callback.render(chunk.len() / channels);
            for (frame, (left, right)) in
                chunk.chunks_mut(channels).zip(left.into_iter().zip(right))
            {
                match frame {
                    [first, second, ..] => [*first, *second] = [left, right].map(T::from_sample),
                    mono => mono.fill(T::from_sample((left + right) / 2.0)),
                }
            }
        }
    };
    start(device.build_output_stream(config, fill, drop, None)?, has_run)
}
