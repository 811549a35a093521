"""The viewer's frames and reloads, in software, and the skybox beside them."""

import json
import os
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from harness import (
    OUT,
    PROGRAM,
    SCRATCH,
    TARGET,
    THREADS,
    compare,
    ours,
    peak,
)

SOFTWARE = {
    **os.environ,
    "LIBGL_ALWAYS_SOFTWARE": "1",
    "LP_NUM_THREADS": str(THREADS),
    "TMPDIR": str(SCRATCH),
}


def frame_cost(camera: str, quality: str, window: str, count: int = 15) -> tuple[float, float, int, int]:
    """Milliseconds of a frame and of a plain pass, triangles, and draw calls."""
    words = (
        f"view out --camera {camera} --quality {quality} --window {window} --frames {count} --json --quiet"
    )
    cost = json.loads(subprocess.check_output([str(PROGRAM), *words.split()], env=SOFTWARE))
    return cost["frame_ms"], cost["plain_pass_ms"], cost["triangles"], cost["draw_calls"]


def frames() -> list[str]:
    rows = []
    ours("bake island")()
    for quality, window, budget in (("low", "640x360", "100 ms"), ("high", "1280x720", "1.5 s")):
        for camera in ("ground", "shore"):
            frame_ms, plain_ms, triangles, calls = frame_cost(camera, quality, window)
            name = f"A frame of `island` from `{camera}`: `{quality}` at {window.replace('x', '×')}"
            times = f"{frame_ms:.0f} ms, {frame_ms / plain_ms:.0f} plain passes"
            target = f"about {budget}; 1,000,000; 200" if camera == "ground" else "none"
            rows.append(f"| {name} | {times}; {triangles:,} triangles; {calls} draw calls | {target} |")

    ours("bake island --size 4097")()
    large = frame_cost("ground", "high", "1280x720")[2]
    ours("bake island")()
    ratio = large / frame_cost("ground", "high", "1280x720")[2]
    return [*rows, f"| Triangles of a 4097² `island` beside a 1025² one | {ratio:.2f}× | at most 1.5× |"]


def skybox() -> list[str]:
    ours("bake island")()
    OUT.rename("seen")
    words = "view seen --camera sky --quality high --window 2048x1024 --frames 3 --json --quiet"

    def viewer() -> float:
        """The passes that draw the clouds, for as many pixels, from where the skybox is seen."""
        cost = subprocess.check_output([str(PROGRAM), *words.split()], env=SOFTWARE)
        return sum(float(json.loads(cost)["passes"][name]) for name in ("clouds", "cirrus")) / 1000

    us = ours("skybox island --format exr")
    compare("2048×1024 skybox of `island`, exr", "the viewer's cloud passes at `high`", us, viewer, 1, 5)
    shutil.rmtree("seen")
    small_s, _ = peak("skybox island", 2048)
    large_s, bytes_a_sample = peak("skybox island", 8192)
    large = f"{large_s:.0f} s, {large_s / small_s:.1f}× the time; {bytes_a_sample * 8192**2 / 2**20:.0f} MiB"
    return [
        f"| `skybox island` in its five default formats | {small_s:.1f} s | about 5 s |",
        f"| The same at 8192, with 16× the pixels | {large} | about 16×; 1 GiB |",
    ]


def placed_camera(*values: float) -> str:
    keys = ("east_m", "south_m", "above_m", "azimuth_deg", "pitch_deg")
    return "c " + " ".join(f"--set cameras.c.{key}={value}" for key, value in zip(keys, values, strict=True))


FOREST_VIEWS = {
    "alpine": {
        "`shore`": "shore",
        "inside a wood": placed_camera(14413.2, 1754.6, 1.7, 0, 6),
    },
    "meadow": {"a copse's edge": placed_camera(397.3, 772.8, 1.7, 0, 12)},
}


def forests() -> list[str]:
    rows = []
    for world, views in FOREST_VIEWS.items():
        ours(f"bake {world}")()
        for quality, window, count in (("low", "640x360", 21), ("high", "1280x720", 5)):
            for name, camera in views.items():
                wooded, _, triangles, calls = frame_cost(camera, quality, window, count)
                bare = frame_cost(f"{camera} --off scatter", quality, window, count)[0]
                figures = f"{wooded / bare:.2f}× a bare one; {triangles:,} triangles; {calls} draw calls"
                rows.append(
                    f"| A `{quality}` frame of `{world}` from {name} | {figures} | 1.5×; 2,000,000; 200 |"
                )
    return rows


def reload_s(display: str, preset_with: Callable[[int], str]) -> tuple[float, float]:
    """Seconds from saving each of some edits until the window has shown a preview, and the whole."""
    preset = Path("reload.toml")
    preset.write_text(preset_with(0))
    start = [str(PROGRAM), *f"view {preset} --quality low --window 640x360 --threads={THREADS}".split()]
    software = {**SOFTWARE, "DISPLAY": display, "WAYLAND_DISPLAY": ""}
    with subprocess.Popen(start, env=software, stderr=subprocess.PIPE, text=True) as viewer:

        def until(part: str) -> float:
            next(line for line in viewer.stderr or [] if part in line)
            return time.perf_counter()

        def change(number: int) -> tuple[float, float]:
            time.sleep(2)
            preset.write_text(preset_with(number))
            saved = time.perf_counter()
            return until("showing a preview") - saved, until("showing the whole") - saved

        try:
            until("shows the controls")
            first, whole = zip(*map(change, range(1, 8)), strict=True)
        finally:
            viewer.terminate()
    return statistics.median(first), statistics.median(whole)


def reload() -> list[str]:
    level = (TARGET.parent / "examples/level.toml").read_text()
    assert "at_m = [3000, 1000]" in level, "the mountain that is to be moved has gone"
    edits: dict[str, Callable[[int], str]] = {
        "a moved mountain in `examples/level.toml`": lambda n: level.replace(
            "[3000, 1000]", f"[{3000 - 20 * n}, 1000]"
        ),
        "a new seed for `island`": lambda n: f"format = 2\nextends = 'island'\nseed = {100 + n}",
    }
    rows = []
    start = "Xvfb -displayfd 1 -nolisten tcp -noreset -screen 0 1280x720x24".split()
    with subprocess.Popen(start, stdout=subprocess.PIPE, text=True) as server:
        try:
            display = ":" + next(iter(server.stdout or [])).strip()
            for edit, preset_with in edits.items():
                first, whole = reload_s(display, preset_with)
                name = f"From saving {edit} to the first new frame: `low` at 640×360"
                rows.append(f"| {name} | {first:.2f} s; whole in {whole:.1f} s | 0.5 s |")
        finally:
            server.terminate()
    return rows
