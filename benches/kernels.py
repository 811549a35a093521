"""Single assets beside the libraries that make the like."""

import shutil
import statistics
import subprocess
from pathlib import Path

import edt
import numpy as np
import scipy.fft
import tifffile
from harness import OUT, TARGET, THREADS, Timer, compare, listed, ours, peak, timed
from numpy.typing import NDArray
from PIL import Image


def numpy_heightmap() -> NDArray[np.float32]:
    """The same field as terragen's, from the half spectrum, at the transform's best size."""
    n = 4096
    fy = scipy.fft.fftfreq(n, 1 / n).astype(np.float32)[:, None]
    fx = scipy.fft.rfftfreq(n, 1 / n).astype(np.float32)
    squared = fx * fx + fy * fy
    squared[0, 0] = np.inf
    spectrum = np.random.default_rng(1).standard_normal((n, n + 2), np.float32).view(np.complex64)
    spectrum *= squared ** np.float32(-0.95)
    field = scipy.fft.irfft2(spectrum, (n, n), workers=THREADS, overwrite_x=True)
    heights: NDArray[np.float32] = np.pad(field, (0, 1), mode="wrap")
    heights -= heights.min()
    heights /= heights.max()
    return heights


def heightmap() -> list[str]:
    us = ours("heightmap --size 4097 --format r16")
    compare("4097² height map, r16", "numpy and scipy.fft", us, lambda: timed(numpy_heightmap), 4)

    # oiiotool gets terragen's own heights, so that the two files hold the same picture.
    ours("heightmap --size 4097 --format tif")()
    heights = tifffile.imread(OUT / "height.tif")
    tifffile.imwrite("unit.tif", (heights - heights.min()) / np.ptp(heights))
    convert = f"oiiotool --threads {THREADS} unit.tif -d uint16 -o peer.png".split()

    def them() -> float:
        return timed(numpy_heightmap) + timed(lambda: subprocess.run(convert, check=True))

    us = ours("heightmap --size 4097 --format png")
    compare("4097² height map, png", "the same, then oiiotool to a 16-bit PNG", us, them, 12, rounds=5)
    ratio = (OUT / "height.png").stat().st_size / Path("peer.png").stat().st_size
    return [f"| That PNG's size beside oiiotool's | {ratio:.2f}× | at most 1.2× |"]


def clouds() -> list[str]:
    def them() -> float:
        return float(subprocess.check_output(TARGET / "release/examples/noise_fbm"))

    us = ours("clouds --size 256 --set clouds.octaves=5")
    compare("256³ value clouds, 5 octaves", "the `noise` crate under rayon", us, them, 12)
    return []


def soil() -> list[str]:
    ours("soil --size 512")()
    shutil.copy(OUT / "soil_height.png", "displacement.png")
    height = np.asarray(Image.open("displacement.png")) / 65535
    air = np.arange(16)[:, None, None] > np.round(height * 15)

    def them() -> float:
        return timed(lambda: edt.edt(air, parallel=THREADS))

    compare("512²×16 soil field", "`edt`", ours("soil --from displacement.png"), them, 4)
    return []


TEN_TERMS = (
    "(slope_deg < 35 and height_m > 100 and height_m < 800 and facing(0) > 0.2 or slope_deg < 3)"
    " * smoothstep(0, 900, height_m) * (1 - abs(east_m - 4000) / 8000) * within(south_m, 500, 7500, 400)"
    " + clamp(slope_deg / 90, 0, 0.2) - 0.1 * (height_m > 700)"
)


def numpy_expression(height: NDArray[np.float32]) -> NDArray[np.uint8]:
    """TEN_TERMS in single precision, with positions broadcast and shared parts worked out once."""
    cell = np.float32(8000 / (len(height) - 1))
    south, east = np.gradient(height, cell)
    gradient = np.sqrt(east * east + south * south)
    slope = np.degrees(np.arctan(gradient))
    along = np.arange(len(height), dtype=np.float32) * cell

    def smooth(share: NDArray[np.floating]) -> NDArray[np.floating]:
        share = np.clip(share, 0, 1)
        eased: NDArray[np.floating] = share * share * (3 - 2 * share)
        return eased

    facing = south / np.maximum(gradient, 0.09)
    value = smooth(height / 900)
    value *= (slope < 35) & (height > 100) & (height < 800) & (facing > 0.2) | (slope < 3)
    value *= 1 - np.abs(along - 4000) / 8000
    value *= smooth(np.minimum(along - 500, 7500 - along) / 400 + 0.5)[:, None]
    value += np.clip(slope / 90, 0, 0.2) - np.float32(0.1) * (height > 700)
    levels: NDArray[np.uint8] = np.rint(np.clip(value, 0, 1) * 255).astype(np.uint8)
    return levels


def expression() -> list[str]:
    ours("heightmap --size 4097 --format r32")()
    height = np.fromfile(OUT / "height.r32", np.float32).reshape(4097, 4097)
    Path("terms.toml").write_text(f"maps = [{{ name = 'terms', channels = ['{TEN_TERMS}'] }}]")
    us = ours("maps terms.toml --size 4097")
    work = "A ten-term expression over 4097², with its land and its PNG"
    compare(work, "numpy, the expression alone", us, lambda: timed(lambda: numpy_expression(height)), 1)
    off = np.abs(np.asarray(Image.open(OUT / "maps/terms.png"), np.int16) - numpy_expression(height))
    return [
        f"| That map's samples that differ from numpy's by over a level | {np.mean(off > 1):.4%} | rounding |"
    ]


def placing(side_m: int) -> Timer:
    return ours(
        f"scatter --size 257 --extent {side_m} --set scatter.a.kind=conifer --set scatter.a.spacing_m=1"
    )


def placed() -> int:
    return int(listed("scatter/a.ply")["count"])


def scatter() -> list[str]:
    def them() -> float:
        points, seconds = subprocess.check_output([TARGET / "peers/release/poisson", "1296"]).split()
        assert abs(int(points) / placed() - 1) < 0.03, "the two must place about as many"
        return float(seconds)

    work = "A million instances, with their models, impostors and PLY"
    compare(work, "the `fast_poisson` crate", placing(1360), them, 5, rounds=3)
    return []


def scatter_sizes() -> list[str]:
    ratio = statistics.median(1 / placing(1360)() * placing(4300)() for _ in range(5))
    rows = [f"| {placed():,} instances beside a tenth as many | {ratio:.1f}× the time | at most 12× |"]
    sizes = {}
    for world in ("alpine", "canyon", "desert", "fjord", "island", "meadow", "volcano"):
        ours(f"bake {world}")()
        sizes[world] = sum(path.stat().st_size for path in OUT.rglob("*") if path.is_file()) / 1e6
    largest = max(sizes, key=lambda world: sizes[world])
    return [
        *rows,
        f"| The largest default bake, with its cache | {sizes[largest]:.0f} MB: `{largest}` | 120 MB |",
    ]


def memory() -> list[str]:
    rows = []
    for side in (4097, 16385):
        seconds, bytes_each = peak("heightmap", side)
        figures = f"{bytes_each:.1f} bytes a sample, {seconds:.1f} s"
        rows.append(f"| {side}² spectral height map, png and exr | {figures} | under 12 bytes |")
    return rows
