"""Erosion, drainage, rain and the mesh."""

import json
import shutil
import statistics
import subprocess
import time

import fastscapelib as fs
import numpy as np
import pydelatin
import tifffile
import topotoolbox
from harness import (
    OUT,
    baselines,
    compare,
    listed,
    medians,
    ours,
    peak,
    timed,
)
from numpy.typing import NDArray
from orographic_precipitation import compute_orographic_precip


def fastscape() -> float:
    """Fifty steps of uplift, routing and stream-power incision. Building the grid is not timed."""
    grid = fs.RasterGrid.from_length([1025, 1025], [30720.0, 30720.0], fs.NodeStatus.FIXED_VALUE)
    graph = fs.FlowGraph(grid, [fs.SingleFlowRouter(), fs.MSTSinkResolver()])
    eroder = fs.SPLEroder(graph, k_coef=2e-4, area_exp=0.4, slope_exp=1, tolerance=1e-5)
    heights = np.random.default_rng(1).uniform(0, 1, grid.shape)
    area, years = np.empty_like(heights), 2e4
    started = time.perf_counter()
    for _ in range(50):
        heights[1:-1, 1:-1] += 1e-3 * years
        graph.update_routes(heights)
        graph.accumulate(area, 1.0)
        heights -= eroder.erode(heights, area, years)
    return time.perf_counter() - started


def erosion() -> list[str]:
    words = "heightmap --extent 30720 --set terrain.steps.erode.op=erode"
    work = "1025² eroded height map: `spectral` and `erode`"
    compare(work, "fastscapelib, 50 steps", ours(words), fastscape, 25, rounds=3)
    small = statistics.median(peak(words, 1025)[0] for _ in range(5))
    seconds, bytes_each = peak(words, 4097)
    return [
        f"| 4097² eroded height map: time | {seconds:.1f} s, {seconds / small:.1f}× 1025² | at most 20× |",
        f"| The same: memory | {bytes_each:.1f} bytes a sample | under 48 bytes |",
    ]


def geology() -> list[str]:
    new_s, old_s = medians(ours("heightmap alpine"), baselines("heightmap alpine"), rounds=9)
    seconds, bytes_each = peak("heightmap alpine", 4097)
    figures = f"{new_s:.2f} s, {new_s / old_s:.2f}× its {old_s:.2f} s"
    larger = f"{seconds:.1f} s, {seconds / new_s:.1f}× 1025²; {bytes_each:.0f} bytes a sample"
    return [
        f"| `heightmap alpine` beside 0.1.0's | {figures} | at most 1× |",
        f"| The same at 4097 | {larger} | about 16× |",
    ]


def threads() -> list[str]:
    """By Amdahl's law, which counts all that two threads fail to gain as serial."""
    words = "heightmap alpine --size 2049"
    one_s, two_s = medians(ours(words, threads=1), ours(words), rounds=5)
    serial = 2 * two_s / one_s - 1
    on_16 = 1 / (serial + (1 - serial) / 16)
    figures = f"{one_s / two_s:.2f}×, so {serial:.0%} is serial, and 16 cores would give {on_16:.1f}×"
    return [f"| `heightmap alpine` at 2049 on two threads beside one | {figures} | 1.8× |"]


def mesh() -> list[str]:
    ours("heightmap alpine --format r32")()
    shutil.copy(OUT / "height.r32", "land.r32")
    heights = np.fromfile("land.r32", np.float32).reshape(1025, 1025)
    theirs = len(pydelatin.Delatin(heights, max_error=2).triangles)
    rows = []
    for source, work in (
        ("--from land.r32 --extent 20480", "`mesh --max-error 2` of `alpine`'s heights, with its textures"),
        ("alpine", "The same from the preset: also shaping and painting the land"),
    ):
        us = ours(f"mesh {source} --max-error 2")
        compare(work, "pydelatin", us, lambda: timed(lambda: pydelatin.Delatin(heights, max_error=2)), 1.2, 7)
        triangles = listed("terrain.glb")["triangles"]
        name = "That mesh's triangles, from the " + ("preset" if source == "alpine" else "heights")
        rows.append(f"| {name} | {triangles:,}, {triangles / theirs:.3f}× pydelatin's | at most 1× |")
    return rows


def topotoolbox_flow(height: NDArray[np.float32]) -> None:
    """Its flow routing fills the sinks first."""
    grid = topotoolbox.GridObject()
    grid.z = height
    grid.cellsize = 8000 / (len(height) - 1)
    topotoolbox.FlowObject(grid).flow_accumulation()


def flow_on(land: str, preset: str) -> None:
    ours(f"heightmap {preset} --size 4097 --format r32")()
    shutil.copy(OUT / "height.r32", "land.r32")
    height = np.fromfile("land.r32", np.float32).reshape(4097, 4097)
    us = ours("maps --from land.r32 --byte-order little --extent 8000 --set maps.flow.channels=flow_m2/1e5")
    work = f"Filling and flow accumulation over 4097², {land}, from a file to a PNG"
    compare(work, "topotoolbox", us, lambda: timed(lambda: topotoolbox_flow(height)), 2, rounds=5)


def rivers() -> list[str]:
    flow_on("full of pits", "")
    flow_on("eroded", "alpine")

    wet = "heightmap alpine"
    road = "--set terrain.steps.road.op=road --set terrain.steps.road.points_m=[[10700,17700],[12900,11500]]"
    timers = [ours(f"{wet} --set terrain.steps.rivers.enabled=false"), ours(wet), ours(f"{wet} {road}")]
    runs = [[timer() for timer in timers] for _ in range(15)]
    added = statistics.median(wet_s / dry_s - 1 for dry_s, wet_s, _ in runs)
    road_s = statistics.median(with_s - wet_s for _, wet_s, with_s in runs)
    line = json.loads((OUT / "paths.json").read_text())["paths"][-1]
    length_km = np.hypot(np.diff(line["east_m"]), np.diff(line["south_m"])).sum() / 1000
    name = f"A road of {length_km:.1f} km that climbs {np.ptp(line['height_m']):.0f} m in `alpine` at 1025"
    return [
        f"| What rivers add to `heightmap alpine` | {added:.0%} | at most 25% |",
        f"| {name} | {road_s:.2f} s | under 1 s |",
    ]


def rain() -> list[str]:
    """At this width the drift is the model's own. The peer pads the map with zeros, which are sea here."""
    words = "maps island --size 129 --extent 180000 --set wind.from_deg=250 --set climate.rain_mm=1000"
    ours(f'{words} --set maps.m.bits=32 --set maps.m.channels=["rain_mm","max(height_m,0)",0]')()
    subprocess.run("oiiotool out/maps/m.exr -d float -o m.tif".split(), check=True)
    rain_mm, height, _ = tifffile.imread("m.tif").transpose(2, 0, 1)
    air = {"latitude": 0, "wind_speed": 15, "wind_dir": 250, "nm": 0.005, "hw": 2500, "cw": 0.0083}
    delays = {"conv_time": 1000, "fall_time": 1000, "precip_base": 5}
    peer_mm = 200 * compute_orographic_precip(height, 180000 / 128, 180000 / 128, **air, **delays)
    peer_mm = np.maximum(peer_mm, 100)
    agreement = np.corrcoef(rain_mm.ravel(), peer_mm.ravel())[0, 1]
    figures = f"correlation {agreement:.3f}; {rain_mm.std() / peer_mm.std():.2f}× its spread"
    return [
        f"| `rain_mm` on `island`, 180 km wide, beside `orographic-precipitation` | {figures} | about 1 |"
    ]
