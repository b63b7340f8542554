//! A CLAP host with one plugin and one thread.

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result, ensure};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use clack_extensions::latency::PluginLatency;
use clack_extensions::note_ports::{NoteDialect, NotePortInfoBuffer, PluginNotePorts};
use clack_extensions::params::*;
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
use clack_host::prelude::*;
use clack_host::process::PluginAudioProcessor;
use klattice_core::params::{Param, Patch};

use crate::callbacks::{Handlers, Main, Shared};
use crate::messages::{Message, Timed, transport_event};

/// A loaded plugin library.
pub type Entry = PluginEntry;

const LONGEST_BUFFER: usize = 8192;

/// Loads a `.clap` bundle that this project built.
#[expect(unsafe_code, reason = "loading a library runs its code")]
pub fn load_bundle(path: &Path) -> Result<Entry> {
    // SAFETY: the library is this project's own plugin.
    unsafe { PluginEntry::load(path) }.with_context(|| format!("cannot load {}", path.display()))
}

/// Which plugin of the bundle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Klattice.
    Instrument,
    /// Klattice FX.
    Effect,
}

/// A parameter as the host sees it.
#[derive(Clone, Debug)]
pub struct ParamInfo {
    /// Its CLAP ID.
    pub id: u32,
    /// Its name.
    pub name: String,
    /// Its group.
    pub module: String,
    /// Its lowest, default and highest CLAP value.
    pub values: [f64; 3],
}

/// An active plugin, with a transport and a buffer size that can be changed between runs.
pub struct Host {
    /// Samples in each call to the plugin.
    pub buffer: usize,
    /// Channels on the input bus; 0 leaves the bus out.
    pub input_channels: usize,
    /// Whether the transport rolls, and where it is in seconds. `None` sends no transport.
    pub transport: Option<(bool, f64)>,
    /// The loop in seconds, while it is on. It wraps inside a buffer, with no word of that.
    pub loop_s: Option<[f64; 2]>,
    /// Wraps each call on the audio thread, for instance in an allocation guard.
    pub guard: fn(&mut dyn FnMut()),
    /// What the plugin has sent, timed from the start of the run that it came in.
    pub written: Vec<Timed>,
    rate_hz: f64,
    processor: Option<PluginAudioProcessor<Handlers>>,
    plugin: PluginInstance<Handlers>,
}

impl Host {
    /// Creates and activates a plugin.
    pub fn new(entry: &Entry, kind: Kind, rate_hz: f64) -> Result<Self> {
        Self::named("Klattice test host", entry, kind, rate_hz)
    }

    /// The same under another host's name.
    pub fn named(name: &str, entry: &Entry, kind: Kind, rate_hz: f64) -> Result<Self> {
        let factory = entry.get_plugin_factory().context("the bundle has no plugins")?;
        let descriptor = factory.plugin_descriptor(kind as u32).context("a plugin is missing")?;
        let info = HostInfo::new(name, "Klattice", "", env!("CARGO_PKG_VERSION"))?;
        let id = descriptor.id().context("a plugin has no ID")?;
        let plugin =
            PluginInstance::new(|_| Shared::default(), |_| Main::default(), entry, id, &info)?;
        let mut host = Self {
            buffer: 512,
            input_channels: 2,
            transport: None,
            loop_s: None,
            guard: |call| call(),
            written: Vec::new(),
            rate_hz,
            processor: None,
            plugin,
        };
        host.activate(rate_hz)?;
        Ok(host)
    }

    /// Activates the plugin, again if need be.
    pub fn activate(&mut self, rate_hz: f64) -> Result<()> {
        self.deactivate();
        let config = PluginAudioConfiguration {
            sample_rate: rate_hz,
            min_frames_count: 1,
            max_frames_count: LONGEST_BUFFER as u32,
        };
        self.processor = Some(self.plugin.activate(|_, _| (), config)?.into());
        self.rate_hz = rate_hz;
        ensure!(
            !self.plugin.access_shared_handler(|shared| shared.restart_requested.load(Relaxed)),
            "the plugin asked for a restart"
        );
        Ok(())
    }

    /// Deactivates the plugin, and adds what it still has to say to `written`.
    pub fn deactivate(&mut self) {
        let Some(processor) = self.processor.take() else { return };
        self.plugin.deactivate(processor.into_stopped());
        let (params, mut sent) =
            (self.extension::<PluginParams>(), EventBuffer::with_capacity(20_000));
        if let Some(mut handle) = self.plugin.inactive_plugin_handle() {
            params.flush(&mut handle, &InputEvents::empty(), &mut sent.as_output());
        }
        let time = self.written.last().map_or(0, |last| last.0);
        self.written.extend(sent.iter().filter_map(Message::read).map(|message| (time, message)));
    }

    fn extension<
        E: clack_host::extensions::Extension<
                ExtensionSide = clack_host::extensions::PluginExtensionSide,
            >,
    >(
        &mut self,
    ) -> E {
        self.plugin.plugin_handle().get_extension().expect("Klattice has this extension")
    }

    /// The latency that the plugin reports, in samples.
    pub fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.plugin.plugin_handle()) as usize
    }

    /// Whether the plugin says that its sound may go on for ever.
    pub fn has_endless_tail(&mut self) -> bool {
        let tail = self.extension::<PluginTail>();
        self.processor
            .as_mut()
            .is_some_and(|processor| tail.get(&processor.plugin_handle()).is_infinite())
    }

    /// Whether the plugin says that it takes MPE.
    pub fn takes_mpe(&mut self) -> bool {
        let (ports, mut buffer) = (self.extension::<PluginNotePorts>(), NotePortInfoBuffer::new());
        let port = ports.get(&self.plugin.plugin_handle(), 0, true, &mut buffer);
        port.is_some_and(|port| port.supported_dialects.supports(NoteDialect::MidiMpe))
    }

    /// Whether the plugin has asked for the project to be saved, since this was last asked.
    pub fn take_dirty(&mut self) -> bool {
        self.plugin.call_on_main_thread_callback();
        self.plugin.access_handler(|main| main.is_dirty.take())
    }

    /// Whether the plugin has asked to be activated again, since this was last asked.
    pub fn take_restart(&mut self) -> bool {
        self.plugin.call_on_main_thread_callback();
        self.plugin.access_shared_handler(|shared| shared.restart_requested.swap(false, Relaxed))
    }

    /// Every parameter, in the plugin's order.
    pub fn params(&mut self) -> Vec<ParamInfo> {
        let (params, handle) = (self.extension::<PluginParams>(), self.plugin.plugin_handle());
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut buffer = ParamInfoBuffer::new();
        let read = |index| {
            let info = params.get_info(&handle, index, &mut buffer)?;
            let values = [info.min_value, info.default_value, info.max_value];
            Some(ParamInfo {
                id: info.id.get(),
                name: text(info.name),
                module: text(info.module),
                values,
            })
        };
        // As some hosts do, this goes on until the plugin refuses.
        let all: Vec<ParamInfo> = (0..).map_while(read).collect();
        assert_eq!(all.len(), params.count(&handle) as usize);
        all
    }

    /// The CLAP ID of the parameter with this name.
    pub fn id(&mut self, name: &str) -> Result<u32> {
        let found = self.params().into_iter().find(|param| param.name == name);
        Ok(found.with_context(|| format!("there is no parameter {name}"))?.id)
    }

    /// The message that sets a parameter as typing `text` would.
    pub fn typed(&mut self, name: &str, text: &str) -> Result<Message> {
        let (id, params) = (self.id(name)?, self.extension::<PluginParams>());
        let value = params.text_to_value(
            &self.plugin.plugin_handle(),
            ClapId::new(id),
            &std::ffi::CString::new(text)?,
        );
        Ok(Message::Value(id, value.with_context(|| format!("{name} does not take {text}"))?))
    }

    /// The messages, at time 0, that set all in which a patch differs from the default one.
    pub fn patch_messages(&mut self, patch: &Patch) -> Result<Vec<Timed>> {
        let changed = Param::all().filter(|&param| patch[param] != param.spec().default);
        changed
            .map(|param| {
                Ok((0, self.typed(param.spec().name, &param.spec().format(patch[param]))?))
            })
            .collect()
    }

    /// A CLAP value of a parameter as text; without one, its present value.
    pub fn text(&mut self, id: u32, value: Option<f64>) -> Result<String> {
        let (params, handle) = (self.extension::<PluginParams>(), self.plugin.plugin_handle());
        let value = value
            .or_else(|| params.get_value(&handle, ClapId::new(id)))
            .context("no such parameter")?;
        Ok(String::from_utf8_lossy(params.value_to_text(
            &handle,
            ClapId::new(id),
            value,
            &mut [0; 128],
        )?)
        .into_owned())
    }

    /// The plugin's state, as a project would store it.
    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.extension::<PluginState>().save(&self.plugin.plugin_handle(), &mut bytes)?;
        Ok(bytes)
    }

    /// Loads a saved state.
    pub fn load(&mut self, mut bytes: &[u8]) -> Result<()> {
        Ok(self.extension::<PluginState>().load(&self.plugin.plugin_handle(), &mut bytes)?)
    }

    /// Loads the plugin's own state into it, as a host does to undo.
    pub fn reload(&mut self) {
        let state = self.save().expect("Klattice saves its state");
        self.load(&state).expect("Klattice loads what it has saved");
    }

    /// Gives the plugin words, as loading a project with them would.
    pub fn set_lyrics(&mut self, text: &str) -> Result<()> {
        // A length stands before the JSON.
        let mut state: serde_json::Value = serde_json::from_slice(&self.save()?[8..])?;
        state["fields"]["lyrics"] = text.into();
        let state = state.to_string();
        self.load(&[&(state.len() as u64).to_le_bytes(), state.as_bytes()].concat())
    }

    /// Opens the editor in an X11 window, which must outlive it. Returns its size in pixels.
    #[expect(unsafe_code, reason = "the plugin is handed a native window")]
    pub fn open_editor(&mut self, x11_window: u32) -> Result<[u32; 2]> {
        let (gui, handle) = (self.extension::<PluginGui>(), self.plugin.plugin_handle());
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })?;
        // SAFETY: an X11 window is a number, and the server answers a stale one with an error.
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(x11_window.into()))? };
        // Real hosts take a while here, and the editor must not stay blank for that.
        std::thread::sleep(std::time::Duration::from_millis(50));
        gui.show(&handle)?;
        let size = gui.get_size(&handle).context("the editor has no size")?;
        Ok([size.width, size.height])
    }

    /// Closes the editor.
    pub fn close_editor(&mut self) {
        self.extension::<PluginGui>().destroy(&self.plugin.plugin_handle());
    }

    /// Plays `input` and `messages`, and returns both output channels. The last buffer, which is
    /// empty if the input is, gets all the messages that are left.
    pub fn run(&mut self, input: &[f32], messages: &[Timed]) -> Result<[Vec<f32>; 2]> {
        let mut outputs = [vec![f32::NAN; input.len()], vec![f32::NAN; input.len()]];
        let mut inputs = vec![input.to_vec(); self.input_channels];
        let (mut in_ports, mut out_ports) =
            (AudioPorts::with_capacity(2, 1), AudioPorts::with_capacity(2, 1));
        let (mut events, mut sent) = (EventBuffer::new(), EventBuffer::with_capacity(20_000));
        let mut messages = messages.iter().peekable();
        for start in (0..input.len().max(1)).step_by(self.buffer) {
            let span = start..input.len().min(start + self.buffer);
            events.clear();
            sent.clear();
            while let Some((time, message)) =
                messages.next_if(|message| message.0 < span.end || span.end == input.len())
            {
                message.push_to(&mut events, time.saturating_sub(start) as u32);
            }
            let channels =
                inputs.iter_mut().map(|channel| InputChannel::variable(&mut channel[span.clone()]));
            let bus = AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_input_only(channels),
            };
            let in_buses = in_ports.with_input_buffers((self.input_channels > 0).then_some(bus));
            let channels = outputs.iter_mut().map(|channel| &mut channel[span.clone()]);
            let mut out_buses = out_ports.with_output_buffers([AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_output_only(channels),
            }]);

            let transport = self.transport.map(|now| transport_event(now, self.loop_s));
            let processor = self
                .processor
                .as_mut()
                .context("the plugin is not active")?
                .ensure_processing_started()?;
            let mut result = Ok(ProcessStatus::Continue);
            (self.guard)(&mut || {
                result = processor.process(
                    &in_buses,
                    &mut out_buses,
                    &events.as_input(),
                    &mut sent.as_output(),
                    None,
                    transport.as_ref(),
                );
            });
            result?;
            let timed = |event: &UnknownEvent| {
                Some((start + event.header().time() as usize, Message::read(event)?))
            };
            self.written.extend(sent.iter().filter_map(timed));
            ensure!(
                self.written.last().is_none_or(|last| sent.is_empty() || last.0 < span.end.max(1)),
                "an event lies past its buffer"
            );
            if let Some((true, position_s)) = &mut self.transport {
                *position_s += span.len() as f64 / self.rate_hz;
                if let Some([start_s, end_s]) = self.loop_s.filter(|it| *position_s >= it[1]) {
                    *position_s -= end_s - start_s;
                }
            }
            self.plugin.call_on_main_thread_callback();
        }
        Ok(outputs)
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}
