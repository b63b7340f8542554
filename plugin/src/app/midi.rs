//! The app's MIDI inputs.

use std::collections::BTreeMap;
use std::sync::Arc;

use crossbeam_queue::ArrayQueue;
use midir::{MidiInput, MidiInputConnection};

use super::choices::{ALL, NONE};

const CLIENT: &str = "Klattice";
const PEDALS_UP_AND_NOTES_OFF: [u8; 3] = [64, 66, 123];

/// Channel messages on their way to the audio thread.
pub(super) type Messages = Arc<ArrayQueue<[u8; 3]>>;

pub(super) struct Midi {
    pub messages: Messages,
    pub fault: Option<String>,
    /// Lists the ports. It is made once, since a system without MIDI complains at each try.
    client: Option<MidiInput>,
    /// By name, which unlike a port's number survives unplugging.
    open: BTreeMap<String, MidiInputConnection<()>>,
}

impl Default for Midi {
    fn default() -> Self {
        let messages = Arc::new(ArrayQueue::new(2048));
        Self { messages, fault: None, client: MidiInput::new(CLIENT).ok(), open: BTreeMap::new() }
    }
}

fn names(client: &MidiInput) -> Vec<String> {
    client.ports().iter().filter_map(|port| client.port_name(port).ok()).collect()
}

/// The ID and the name of each input.
pub(super) fn devices() -> Vec<(String, String)> {
    let names = MidiInput::new(CLIENT).as_ref().map(names).unwrap_or_default();
    names.into_iter().map(|name| (name.clone(), name)).collect()
}

impl Midi {
    /// Opens the chosen inputs that are there, and closes all others.
    pub fn connect(&mut self, chosen: &str) {
        let mut wanted = self.client.as_ref().map(names).unwrap_or_default();
        wanted.retain(|name| chosen == ALL || name == chosen);
        let is_missing = wanted.is_empty() && ![ALL, NONE].contains(&chosen);
        self.fault = is_missing.then(|| format!("The MIDI input {chosen} is not there."));
        let count = self.open.len();
        self.open.retain(|name, _| wanted.contains(name));
        if self.open.len() < count {
            // Its keys would never be let go.
            for status in 0xb0..=0xbf {
                PEDALS_UP_AND_NOTES_OFF
                    .iter()
                    .for_each(|&it| _ = self.messages.push([status, it, 0]));
            }
        }
        wanted.retain(|name| !self.open.contains_key(name));
        for name in wanted {
            match self.listen_to(&name) {
                Ok(connection) => _ = self.open.insert(name, connection),
                Err(cause) => self.fault = Some(format!("{name} cannot be opened: {cause}.")),
            }
        }
    }

    fn listen_to(&self, name: &str) -> Result<MidiInputConnection<()>, String> {
        let mut client = MidiInput::new(CLIENT).map_err(|error| error.to_string())?;
        client.ignore(midir::Ignore::All);
        let is_named = |port: &_| client.port_name(port).is_ok_and(|it| it == name);
        let port = client.ports().into_iter().find(is_named).ok_or("it has gone")?;
        let messages = Arc::clone(&self.messages);
        let pass_on = move |_, bytes: &[u8], _: &mut ()| {
            let _ = messages.push([0, 1, 2].map(|index| bytes.get(index).copied().unwrap_or(0)));
        };
        client.connect(&port, "Input", pass_on, ()).map_err(|error| error.to_string())
    }
}
