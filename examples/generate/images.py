"""The panoramas, ground textures and colour grade of the examples."""

import math
import random
import struct
import zlib
from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path

Vector = Sequence[float]
Painter = Callable[[float, float], Vector]


def mix(a: Vector, b: Vector, share: float) -> list[float]:
    return [x + (y - x) * share for x, y in zip(a, b, strict=True)]


def dot(a: Vector, b: Vector) -> float:
    return sum(x * y for x, y in zip(a, b, strict=True))


def unit(a: Vector) -> list[float]:
    return [x / math.hypot(*a) for x in a]


def smoothstep(low: float, high: float, value: float) -> float:
    share = min(max((value - low) / (high - low), 0), 1)
    return share * share * (3 - 2 * share)


LATTICE = random.Random(1).choices(range(1000), k=64 * 64)


def noise(u: float, v: float, cells: int, octaves: int) -> float:
    """Value noise from 0 to 1, which repeats with each whole u and v."""
    total = 0.0
    for octave in range(octaves):
        count = cells << octave
        x, y = math.floor(u * count), math.floor(v * count)
        rows = [[LATTICE[(y + j) % count % 64 * 64 + (x + i) % count % 64] / 1000 for j in (0, 1)] for i in (0, 1)]
        upper, lower = mix(rows[0], rows[1], smoothstep(0, 1, u * count - x))
        total += (upper + (lower - upper) * smoothstep(0, 1, v * count - y)) / 2**octave
    return total / (2 - 2.0 ** (1 - octaves))


def write_png(path: Path, side: int, paint: Painter) -> None:
    """`paint` gives three or four channels from 0 to 1."""

    def chunk(data: bytes) -> bytes:
        return struct.pack(">I", len(data) - 4) + data + struct.pack(">I", zlib.crc32(data))

    places = [(at + 0.5) / side for at in range(side)]
    rows = [bytes(round(255 * min(max(value, 0), 1)) for u in places for value in paint(u, v)) for v in places]
    header = struct.pack(">IIBB3x", side, side, 8, 6 if len(rows[0]) == 4 * side else 2)
    texels = zlib.compress(b"".join(b"\0" + row for row in rows), 9)
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + header) + chunk(b"IDAT" + texels) + chunk(b"IEND"))


def run_length_encoded(values: Sequence[int]) -> bytes:
    out, literals = bytearray(), bytearray()
    for value, group in groupby(values):
        count = len(list(group))
        if literals and (count > 2 or len(literals) > 125):
            out += bytes([len(literals)]) + literals
            literals.clear()
        if count <= 2:
            literals += bytes([value] * count)
        for start in range(0, count if count > 2 else 0, 127):
            out += bytes([128 + min(count - start, 127), value])
    return bytes(out + (bytes([len(literals)]) + literals if literals else b""))


def write_panorama(path: Path, width: int, light: Callable[[Vector], Vector]) -> None:
    """Radiance HDR, with +X in the middle and +Z three quarters across."""
    out = bytearray(f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {width // 2} +X {width}\n".encode())
    for y in range(width // 2):
        down, texels = (y + 0.5) / width * math.tau, []
        for x in range(width):
            around = ((x + 0.5) / width - 0.5) * math.tau
            color = light((math.sin(down) * math.cos(around), math.cos(down), math.sin(down) * math.sin(around)))
            exponent = math.frexp(max(color))[1]
            texels.append([int(math.ldexp(value, 8 - exponent)) for value in color] + [exponent + 128])
        out += struct.pack(">BBH", 2, 2, width) + b"".join(map(run_length_encoded, zip(*texels, strict=True)))
    path.write_bytes(out)


def studio(direction: Vector) -> Vector:
    """Grey walls, a key light on the left, a fill light on the right and a rim light behind."""
    level = 0.16 + 0.34 * smoothstep(-0.25, 0.5, direction[1])
    for toward, edge, power in (((-0.35, 0.65, 0.75), 0.93, 7), ((1, 0.25, 0.2), 0.9, 2), ((-0.3, 0.5, -1), 0.94, 5)):
        level += power * smoothstep(edge - 0.015, edge + 0.015, dot(direction, unit(toward)))
    return (level, level, level)


def sky(direction: Vector, sun: Vector) -> Vector:
    """It has the sun's glow. The sun's own light is the game's."""
    x, y, z = direction
    color = mix((0.85, 0.78, 0.72), (0.1, 0.27, 0.72), smoothstep(0, 1, max(y, 0) ** 0.42))
    color = mix(color, (2.4, 1.7, 1), max(dot(direction, sun), 0) ** 10)
    cover = noise(x / (abs(y) + 0.25) * 0.12, z / (abs(y) + 0.25) * 0.12, 6, 4)
    color = mix(color, (1.15, 1.05, 0.98), smoothstep(0.48, 0.72, cover) * smoothstep(0.02, 0.2, y))
    return mix(color, (0.2, 0.22, 0.1), smoothstep(0, 0.15, -y))


def ground_layer(dark: Vector, light: Vector, cells: int) -> Painter:
    return lambda u, v: mix(dark, light, smoothstep(0.2, 0.8, (noise(u, v, cells, 4) + noise(v, u, 32, 2)) / 2))


def write_grade(path: Path) -> None:
    """A little more contrast, with warm lights and cool shadows."""
    steps, lines = [at / 4 for at in range(5)], ["LUT_3D_SIZE 5"]
    for color in ((r, g, b) for b in steps for g in steps for r in steps):
        tint = mix((0.96, 1, 1.06), (1.04, 1, 0.95), sum(color) / 3)
        graded = [
            min((0.7 * value + 0.3 * smoothstep(0, 1, value)) * by, 1) for value, by in zip(color, tint, strict=True)
        ]
        lines.append(" ".join(f"{value:.3f}" for value in graded))
    path.write_text("\n".join(lines) + "\n")
