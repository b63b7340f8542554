//! The plugin as the framework sees it.

use std::sync::Arc;

use klattice_core::params::{Param, Patch};
use klattice_core::voices::VOICES;
use nice_plug::prelude::{
    ActivateContext, AsyncExecutor, AudioIOLayout, AuxiliaryBuffers, Buffer, BufferConfig,
    MidiConfig, NonZeroU32, Params, Plugin, PortNames, ProcessContext, ProcessMode, ProcessStatus,
    TaskExecutor, new_nonzero_u32,
};

use crate::editor::Window;
use crate::feed::Feed;
use crate::host_params::{HostParams, starting_value};
use crate::link::Link;
use crate::processor::Processor;

/// The instrument, with a side-chain input.
pub type Instrument = Klattice<false>;
/// The effect, with a main input and `Copy` on.
pub type Effect = Klattice<true>;
/// The instrument in the stand-alone app. It listens on a main input, since the framework connects
/// a microphone to no other.
pub type App = Klattice<false, true>;

/// Either plugin, or the app. They share all their parameters and code.
pub struct Klattice<const EFFECT: bool, const APP: bool = false> {
    pub(crate) params: Arc<HostParams>,
    link: Arc<Link>,
    feed: Arc<Feed>,
    /// Whether one input channel feeds two outputs.
    has_mono_input: bool,
    /// Made on activation, when the sample rate is known.
    processor: Option<Box<Processor>>,
}

impl<const EFFECT: bool, const APP: bool> Klattice<EFFECT, APP> {
    fn default_patch() -> Patch {
        Patch::default().with(Param::all().map(|param| (param, starting_value(param, EFFECT))))
    }
}

impl<const EFFECT: bool, const APP: bool> Default for Klattice<EFFECT, APP> {
    fn default() -> Self {
        let params = Arc::new(HostParams::new(&Self::default_patch()));
        let (link, feed) = (Link::new(Arc::clone(&params), EFFECT), Arc::default());
        #[cfg(feature = "standalone")]
        if APP {
            crate::app::adopt(&link, &feed);
        }
        Self { link, feed, has_mono_input: false, params, processor: None }
    }
}

const fn effect_layout(channels: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        ..AudioIOLayout::const_default()
    }
}

const MONO_MICROPHONE_LAYOUT: AudioIOLayout =
    AudioIOLayout { main_input_channels: NonZeroU32::new(1), ..effect_layout(2) };

const INSTRUMENT_LAYOUT: AudioIOLayout = AudioIOLayout {
    main_output_channels: NonZeroU32::new(2),
    aux_input_ports: &[new_nonzero_u32(2)],
    names: PortNames { aux_inputs: &["Voice"], ..PortNames::const_default() },
    ..AudioIOLayout::const_default()
};

impl<const EFFECT: bool, const APP: bool> Plugin for Klattice<EFFECT, APP> {
    const NAME: &'static str = if EFFECT { "Klattice FX" } else { "Klattice" };
    const VENDOR: &'static str = "Klattice";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = if EFFECT {
        &[effect_layout(2), effect_layout(1)]
    } else if APP {
        &[effect_layout(2), MONO_MICROPHONE_LAYOUT]
    } else {
        &[INSTRUMENT_LAYOUT]
    };
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = if APP { MidiConfig::None } else { MidiConfig::MidiCCs };

    type Editor = Window;
    type SysExMessage = ();
    /// The only task is to pass written automation on from the host's UI thread.
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Window> {
        // The app has no host to tell, and its executor would keep it alive.
        if self.link.has_shim {
            self.link.route.schedule.get_or_init(|| Box::new(move || executor.execute_gui(())));
        }
        Some(Window::new(Self::NAME, &self.link, &self.feed))
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let link = Arc::clone(&self.link);
        Box::new(move |()| link.route.run_task())
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        context.set_current_voice_capacity(VOICES as u32);
        self.has_mono_input = APP && layout.main_input_channels == NonZeroU32::new(1);
        if self.link.has_own_devices() {
            return true;
        }
        let (rate_hz, most_samples) = (config.sample_rate.into(), config.max_buffer_size as usize);
        // A bounce straight after a take must have that take.
        if config.process_mode == ProcessMode::Offline {
            self.params.project.worker.catch_up();
        }
        let before = self.processor.take();
        self.processor = Processor::build(&self.link, &self.feed, rate_hz, most_samples, before);
        self.processor.is_some()
    }

    fn reset(&mut self) {
        if let Some(processor) = &mut self.processor {
            processor.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if self.link.has_own_devices() {
            buffer.as_slice().iter_mut().for_each(|channel| channel.fill(0.0));
            return ProcessStatus::KeepAlive;
        }
        let Some(processor) = &mut self.processor else { return ProcessStatus::Normal };
        if let Some(side_chain) = aux.inputs.first() {
            for (main, voice) in buffer.as_slice().iter_mut().zip(side_chain.as_slice_immutable()) {
                main.iter_mut().zip(voice.iter()).for_each(|(main, voice)| *main = *voice);
            }
        }
        if let ([left, right], true) = (buffer.as_slice(), self.has_mono_input) {
            right.copy_from_slice(left);
        }
        processor.process(buffer.as_slice(), context);
        // A drone or a take can start with no note and no input, so the host must keep calling.
        ProcessStatus::KeepAlive
    }

    fn stop_processing(&mut self) {
        if let Some(processor) = &mut self.processor {
            processor.stop_recording();
        }
    }

    fn deactivate(&mut self) {
        self.stop_processing();
    }
}
