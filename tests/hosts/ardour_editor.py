"""Zooms, grows and shrinks the editor in Ardour under a window manager.

Needs Debian's ardour (version 7), xvfb, openbox, xdotool and x11-utils, and imagemagick for the screenshot.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import tempfile
import time
from pathlib import Path

from ardour import ardour_window, xdotool
from ardour_session import Session, configure
from sound import Checks

SCREEN = "2600x1700x24"
# Ardour's own row of buttons, and its borders.
MOST_MARGIN = (24, 80)


def find_window(title: str) -> str:
    command = ["xdotool", "search", "--sync", "--onlyvisible", "--name", title]
    return subprocess.check_output(command, text=True, timeout=60).split()[-1]


def area(window: str) -> list[int]:
    """Left, top, width and height on the screen."""
    text = subprocess.check_output(["xwininfo", "-id", window], text=True)
    return [int(n) for n in re.findall(r"(?:Absolute upper-left .|Width|Height): +(-?\d+)", text)]


class Editor:
    """The editor, and the window that Ardour shows it in."""

    def __init__(self) -> None:
        self.inner = find_window("^Klattice FX$")
        self.outer = find_window("Voice.*Klattice FX")

    def mouse(self, x: int, y: int, *action: str) -> None:
        left, top, _, _ = area(self.inner)
        xdotool("mousemove", str(left + x), str(top + y), "sleep", "1", *action, "sleep", "1")

    def drag_corner(self, right: int, down: int) -> None:
        _, _, width, height = area(self.inner)
        self.mouse(width - 7, height - 7, "mousedown", "1")
        for step in range(1, 5):
            self.mouse(width - 7 + right * step // 4, height - 7 + down * step // 4)
        xdotool("mouseup", "1")

    def drag_frame(self, right: int, down: int) -> None:
        _, _, width, height = area(self.outer)
        xdotool("windowsize", self.outer, str(width + right), str(height + down))

    def zoom(self, now: float, item: int) -> None:
        """Chooses an item of the menu under the name Klattice."""
        for y in 24, 57 + 24 * item:
            self.mouse(round(40 * now), round(y * now), "click", "1")

    def check(self, checks: Checks, what: str, size: tuple[int, int]) -> None:
        time.sleep(3)
        inner, outer = area(self.inner), area(self.outer)
        fits = all(
            outer[axis] <= inner[axis]
            and inner[axis] + inner[axis + 2] <= outer[axis] + outer[axis + 2]
            and outer[axis + 2] - inner[axis + 2] <= MOST_MARGIN[axis]
            for axis in (0, 1)
        )
        found = f"{inner[2]} x {inner[3]} in a window of {outer[2]} x {outer[3]}"
        checks.that(fits and tuple(inner[2:]) == size, f"{what}: {found}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path, help="Klattice.vst3")
    parser.add_argument("--screenshot", type=Path, help="a PNG file for the editor at 150 %%")
    args, checks = parser.parse_args(), Checks()
    with tempfile.TemporaryDirectory() as home:
        configure(Path(home), args.bundle.resolve(), coarse=True)
        session = Session(Path(home) / "session", small=True)
        session.open_plugin_editor(size=None)
        with ardour_window(session, SCREEN, window_manager="openbox"):
            editor = Editor()
            xdotool("windowactivate", editor.outer, "windowmove", editor.outer, "200", "100")
            editor.check(checks, "opened", (1100, 700))
            editor.drag_corner(200, 100)
            editor.check(checks, "grown by its corner", (1300, 800))
            editor.drag_corner(-240, -120)
            editor.check(checks, "shrunk by its corner", (1060, 680))
            editor.drag_frame(140, 120)
            editor.check(checks, "grown by Ardour's frame", (1200, 800))
            editor.drag_frame(-100, -100)
            editor.check(checks, "shrunk by Ardour's frame", (1100, 700))
            editor.zoom(1.0, 2)
            editor.check(checks, "zoomed to 150 %", (1650, 1050))
            if args.screenshot:
                subprocess.run(["import", "-window", "root", args.screenshot], check=True)
            editor.zoom(1.5, 0)
            editor.check(checks, "zoomed back", (1100, 700))
    checks.finish()


if __name__ == "__main__":
    main()
