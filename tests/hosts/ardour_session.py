"""An Ardour 7 set-up and session for ardour.py, made and changed through their XML."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import soundfile
from numpy.typing import NDArray
from sound import RATE, Samples

LEAD_IN_S = 0.5
TICKS_PER_S = 282_240_000
# A beat has 1920 ticks of musical time, and a new session has 120 beats a minute.
BEAT_TICKS_PER_S = 3840
LIBRARY = "/usr/lib/ardour7"

CONFIG = """<Ardour><Config>
<Option name="hide-dummy-backend" value="0"/><Option name="try-autostart-engine" value="1"/>
<Option name="discover-plugins-on-start" value="0"/>{thinning}
</Config><Extra><AudioMIDISetup><EngineStates>
<State backend="None (Dummy)" driver="Normal Speed" device="Silence" input-device=""
 output-device="" sample-rate="48000" buffer-size="256" n-periods="0" input-latency="0"
 output-latency="0" input-channels="0" output-channels="0" lm-input="" lm-output="" active="1"
 use-buffered-io="0" midi-option="No MIDI I/O" lru="1"><MIDIDevices/></State>
</EngineStates></AudioMIDISetup></Extra></Ardour>"""
FINE = """<Option name="automation-interval-msecs" value="3"/>
<Option name="automation-thinning-factor" value="0"/>"""
UI_CONFIG = '<Ardour><UI><Option name="check-announcements" value="0"/></UI><Canvas/></Ardour>'


def configure(home: Path, bundle: Path, coarse: bool) -> None:
    """Makes `home` the home of an Ardour that needs no sound card and asks no questions."""
    os.environ.update(HOME=str(home), ARDOUR_TRY_AUTOSTART_ENGINE="1")
    settings, installed = home / ".config/ardour7", home / ".vst3" / bundle.name
    settings.mkdir(parents=True)
    files = {
        ".a7": "",
        "config": CONFIG.format(thinning="" if coarse else FINE),
        "ui_config": UI_CONFIG,
    }
    files["instant.xml"] = "<instant><no-memory-warning/></instant>"
    for name, text in files.items():
        (settings / name).write_text(text)
    installed.parent.mkdir()
    installed.symlink_to(bundle)
    scanner = [f"{LIBRARY}/ardour-vst3-scanner", "-f", str(installed)]
    environment = {**os.environ, "LD_LIBRARY_PATH": LIBRARY}
    subprocess.run(scanner, check=True, env=environment, capture_output=True)


def find(parent: Element, path: str) -> Element:
    found = parent.find(path)
    if found is None:
        raise LookupError(f"the session has no {path}")
    return found


def ticks(seconds: float) -> str:
    return f"a{round(seconds * TICKS_PER_S)}"


class Session:
    """One track, with Klattice or Klattice FX on it."""

    def __init__(self, folder: Path, small: bool, plugin: str = "Klattice FX") -> None:
        self.folder, self.file = folder, folder / "voice.ardour"
        script = Path(__file__).with_suffix(".lua")
        command = ["ardour7-lua", str(script), str(folder), str(int(small)), plugin]
        lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        self.voice_file = next(folder.glob("interchange/*/audiofiles")) / "voice.wav"
        rows = [
            line.strip().split(" ", 2)
            for line in lines.splitlines()
            if line.startswith("parameter")
        ]
        self.lane_ids = {name: f"parameter-{index}" for _, index, name in rows}

    @contextmanager
    def edit(self) -> Iterator[Element]:
        tree = ElementTree.parse(self.file)
        yield tree.getroot()
        tree.write(self.file)

    def add_voice(self, voice: Samples) -> None:
        soundfile.write(self.voice_file, voice, RATE, "FLOAT")
        length_s = len(voice) / RATE
        with self.edit() as root:
            source = {"name": "voice.wav", "type": "audio", "flags": "", "id": "900001"}
            SubElement(find(root, "Sources"), "Source", source, channel="0", origin="", gain="1")
            region = {"name": "voice", "type": "audio", "id": "900002", "channels": "1"}
            region |= {"source-0": "900001", "master-source-0": "900001", "start": "a0"}
            span = f"{ticks(length_s)}@{ticks(LEAD_IN_S)}"
            SubElement(find(root, "Playlists/Playlist"), "Region", region, length=span)
            whole = {"id": "900003", "name": "session", "flags": "IsSessionRange", "start": "a0"}
            end = ticks(length_s + 2 * LEAD_IN_S)
            SubElement(find(root, "Locations"), "Location", whole, end=end, locked="0")

    def remove_voice(self) -> None:
        with self.edit() as root:
            for holder in [*root.iter("Playlist"), find(root, "Regions"), find(root, "Sources")]:
                del holder[:]
        self.voice_file.unlink()

    def ui(self, root: Element) -> Element:
        """The emptied list of open windows."""
        extra = root.find("Extra")
        extra = SubElement(root, "Extra") if extra is None else extra
        for old in extra.findall("UI"):
            extra.remove(old)
        return SubElement(extra, "UI")

    def open_plugin_editor(self, size: tuple[int, int] | None = (1000, 720)) -> None:
        with self.edit() as root:
            route = find(root, "Routes/Route[@name='Voice']")
            plugin = find(route, "Processor[@type='vst3']")
            window = {"name": f"P-{route.get('id')}-{plugin.get('id')}", "custom-ui": "1"}
            window |= {"x-off": "500", "y-off": "260"}
            if size:
                window |= {"x-size": str(size[0]), "y-size": str(size[1])}
            SubElement(self.ui(root), "Window", window, visible="1")

    def show_lanes(self, names: list[str], duration_s: float) -> None:
        """Closes the plugin's editor, and fills the window with the voice and these lanes."""
        with self.edit() as root:
            self.ui(root)
            controls = [find(root, f".//Controllable[@name='{name}']") for name in names]
            shown = {f"automation {control.get('id')}" for control in controls}
            for view in root.iter("Object"):
                if view.get("visible") is not None:
                    view.set("visible", str(int(view.get("id") in shown)))
        view_file = self.folder / "instant.xml"
        tree = ElementTree.parse(view_file)
        zoom = round((duration_s + 2 * LEAD_IN_S) * RATE / 1150)
        find(tree.getroot(), "Editor").attrib.update(zoom=str(zoom), playhead="0")
        tree.write(view_file)

    def events_path(self, name: str) -> str:
        return f".//AutomationList[@automation-id='{self.lane_ids[name]}']/events"

    def scale_lane(self, name: str, ratio: float) -> None:
        """Multiplies every point of a lane, as dragging all of it would."""
        with self.edit() as root:
            events = find(root, self.events_path(name))
            points = (line.split() for line in (events.text or "").strip().splitlines())
            events.text = "".join(f"{time} {float(value) * ratio}\n" for time, value in points)

    def lane(self, name: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The times of a lane's points in seconds, and their values."""
        points = (ElementTree.parse(self.file).findtext(self.events_path(name)) or "").split()
        pace = {"a": TICKS_PER_S, "b": BEAT_TICKS_PER_S}
        times = [int(time[1:]) / pace[time[0]] for time in points[::2]]
        return np.array(times), np.array(points[1::2], np.float64)
