#!/usr/bin/env python3
"""Cook awkward projects at one size and at ten times that, and print a table of how CPU time and memory grow."""

import argparse
import json
import math
import os
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

# Writes a project of that size into the current folder, and returns the arguments that cook it.
Project = Callable[[int], list[str]]
PROJECTS: list[tuple[Project, int]] = []
HEADERS = ["--header", "ids.hpp", "--c-header", "ids.h"]
MAX_SECONDS = 60


def project(size: int) -> Callable[[Project], Project]:
    def register(write: Project) -> Project:
        PROJECTS.append((write, size))
        return write

    return register


def save(name: str, lines: Iterable[str]) -> str:
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text("\n".join(lines) + "\n")
    return name


def save_image(name: str, number: int) -> None:
    """A TGA file of one texel."""
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(struct.pack("<2xB9xHHBxI", 2, 1, 1, 32, number | 0xFF000000))


def face(number: int) -> str:
    return f"v {number} 0 0\nv {number} 1 0\nv {number} 0 1\nvt 0 0\nf -3/-1 -2/-1 -1/-1"


class Glb:
    def __init__(self) -> None:
        self.binary = bytearray()
        self.json: dict[str, Any] = {"asset": {"version": "2.0"}, "accessors": [], "bufferViews": []}

    def view(self, code: str, values: Sequence[float]) -> int:
        data = struct.pack(f"<{len(values)}{code}", *values)
        self.json["bufferViews"].append({"buffer": 0, "byteOffset": len(self.binary), "byteLength": len(data)})
        self.binary += data
        return len(self.json["bufferViews"]) - 1

    def accessor(self, width: int, count: int, **members: object) -> int:
        kind = f"VEC{width}" if width > 1 else "SCALAR"
        self.json["accessors"].append({"componentType": 5126, "count": count, "type": kind, **members})
        return len(self.json["accessors"]) - 1

    def floats(self, width: int, values: Sequence[float]) -> int:
        return self.accessor(width, len(values) // width, bufferView=self.view("f", values))

    def triangle(self, **attributes: int) -> dict[str, Any]:
        return {"primitives": [{"attributes": {"POSITION": self.floats(3, [0, 0, 0, 1, 0, 0, 0, 1, 0]), **attributes}}]}

    def clip(self, nodes: Sequence[int], stagger: float = 0) -> dict[str, Any]:
        clip: dict[str, Any] = {"samplers": [], "channels": []}
        for node in nodes:
            times = [key / 30 + node * stagger for key in range(30)]
            places = [math.sin(key / 4 + node + axis) for key in range(30) for axis in range(3)]
            clip["channels"].append({"sampler": len(clip["samplers"]), "target": {"node": node, "path": "translation"}})
            clip["samplers"].append({"input": self.floats(1, times), "output": self.floats(3, places)})
        return clip

    def save(self, **members: object) -> str:
        text = json.dumps({**self.json, **members, "buffers": [{"byteLength": len(self.binary)}]}).encode()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.binary), b"BIN")
        size = 12 + len(chunks) + len(self.binary)
        Path("model.glb").write_bytes(struct.pack("<4sII", b"glTF", 2, size) + chunks + self.binary)
        return "model.glb"


@project(1000)
def meshes_that_share_a_name(count: int) -> list[str]:
    save("a.mtl", (f"newmtl m{at}" for at in range(count)))
    return [save("a.obj", ["mtllib a.mtl", *(f"usemtl m{at}\n{face(at)}" for at in range(count))]), *HEADERS]


@project(1000)
def images_that_share_a_name(count: int) -> list[str]:
    for at in range(count):
        save_image(f"{at}/wood.tga", at)
    save("a.mtl", (f"newmtl m{at}\nmap_Kd {at}/wood.tga" for at in range(count)))
    return [save("a.obj", ["mtllib a.mtl", *(f"usemtl m{at}\n{face(at)}" for at in range(count))]), *HEADERS]


@project(500)
def a_clip_for_each_object(count: int) -> list[str]:
    model = Glb()
    clips = [model.clip([node]) for node in range(count)]
    return [model.save(meshes=[model.triangle()], nodes=[{"mesh": 0}] * count, animations=clips)]


@project(100)
def key_times_for_each_object(count: int) -> list[str]:
    model = Glb()
    nodes = [{"children": list(range(1, count))}] + [{"mesh": 0}] * (count - 1)
    return [model.save(meshes=[model.triangle()], nodes=nodes, animations=[model.clip(range(count), 0.001)])]


@project(300)
def a_chain_of_joints(count: int) -> list[str]:
    model = Glb()
    nodes = [{"children": [at + 1]} for at in range(count - 1)] + [{"mesh": 0}]
    return [model.save(meshes=[model.triangle()], nodes=nodes, animations=[model.clip(range(count))])]


@project(1000)
def a_skin_for_each_object(count: int) -> list[str]:
    model = Glb()
    joints = model.accessor(4, 3, componentType=5121)
    mesh = model.triangle(JOINTS_0=joints, WEIGHTS_0=model.floats(4, [1, 0, 0, 0] * 3))
    nodes = [{"mesh": at, "skin": at} for at in range(count)]
    skins = [{"joints": [at]} for at in range(count)]
    return [model.save(meshes=[mesh] * count, nodes=nodes, skins=skins), "--lods", "1"]


@project(70)
def sparse_morph_targets(count: int) -> list[str]:
    """Each moves a row of 100 vertices. Normals and tangents are generated."""
    model = Glb()
    grid = [(x, y) for y in range(count) for x in range(100)]
    steps = (0, 1, 100, 1, 101, 100)
    indices = [y * 100 + x + step for x, y in grid if x < 99 and y < count - 1 for step in steps]
    moves = {"bufferView": model.view("f", [0, 0, 0.5] * 100)}
    targets = []
    for y in range(count):
        rows = {"bufferView": model.view("I", range(y * 100, y * 100 + 100)), "componentType": 5125}
        sparse = {"count": 100, "indices": rows, "values": moves}
        targets.append({"POSITION": model.accessor(3, len(grid), sparse=sparse)})
    primitive = {
        "attributes": {
            "POSITION": model.floats(3, [part for x, y in grid for part in (x, y, 0)]),
            "TEXCOORD_0": model.floats(2, [part for place in grid for part in place]),
        },
        "indices": model.accessor(1, len(indices), bufferView=model.view("I", indices), componentType=5125),
        "targets": targets,
    }
    layout = "position:f32x3,normal:snorm8x4,tangent:snorm8x4"
    return [model.save(meshes=[{"primitives": [primitive]}]), "--morphs", "sparse", "--layout", layout]


@project(300)
def paths_from_another_machine(count: int) -> list[str]:
    for at in range(count):
        save(f"art/{at}.obj", [f"mtllib {at}.mtl", "usemtl m", face(at)])
        save(f"art/{at}.mtl", ["newmtl m", f"map_Kd D:\\game\\maps\\WOOD{at}.TGA"])
        save_image(f"art/wood{at}.tga", at)
    return ["art"]


@project(500)
def one_material_library(count: int) -> list[str]:
    save("art/all.mtl", (f"newmtl m{at}\nKd 1 0 {at / count}" for at in range(count)))
    for at in range(count):
        save(f"art/{at}.obj", ["mtllib all.mtl", f"usemtl m{at}", face(at)])
    return ["art", "--cache", "cache"]


@project(500)
def a_pattern_in_each_entry(count: int) -> list[str]:
    patterns = ["flat/a{}.*", "flat/*_{}.obj", "deep/**/c{}.obj", "deep/{}_*/*.obj"]
    names = ["flat/a{0}.obj", "flat/b_{0}.obj", "deep/f{0}/c{0}.obj", "deep/{0}_d/d.obj"]
    for at in range(count):
        save(names[at % 4].format(at), [face(at)])
    return [save("a.toml", (f'[[models]]\nfiles = "{patterns[at % 4].format(at)}"' for at in range(count)))]


def polygon(radii: Sequence[float], angles: Sequence[float]) -> list[str]:
    points = [f"v {far * math.cos(angle)} {far * math.sin(angle)} 0" for far, angle in zip(radii, angles, strict=True)]
    return [save("a.obj", [*points, "f " + " ".join(str(at + 1) for at in range(len(points)))])]


@project(1600)
def a_spiral_polygon(count: int) -> list[str]:
    angles = [at / 10 for at in range(count // 2)]
    return polygon([3 + angle for angle in angles] + [1 + angle for angle in angles[::-1]], angles + angles[::-1])


@project(1600)
def a_star_polygon(count: int) -> list[str]:
    return polygon([1 + at % 2 for at in range(count)], [at * math.tau / count for at in range(count)])


@project(1600)
def a_polygon_that_crosses_itself(count: int) -> list[str]:
    return polygon([1 + at * at % 17 for at in range(count)], [at * at % 1009 for at in range(count)])


@project(5000)
def levels_and_meshlets_of_two_cones(count: int) -> list[str]:
    rim = [f"v {math.cos(at * math.tau / count)} {math.sin(at * math.tau / count)} 0" for at in range(count)]
    faces = [f"f {at + 1} {(at + 1) % count + 1} -1\nf {(at + 1) % count + 1} {at + 1} -2" for at in range(count)]
    options = ["--lods", "4", "--meshlets", "--overdraw", "--crease-angle", "180"]
    return [save("a.obj", [*rim, "v 0 0 -1", "v 0 0 1", *faces]), *options]


@project(10000)
def copies_of_one_triangle(count: int) -> list[str]:
    """Half of them have vertices of their own."""
    faces = [f"vt {at / count} 0\nf 1/-1 2/-1 3/-1\nf 1/1 2/1 3/1" for at in range(count // 2)]
    return [save("a.obj", ["v 0 0 0", "v 1 0 0", "v 0 1 0", *faces]), "--lods", "4", "--meshlets", "--layout", "exact"]


def measure(command: list[str]) -> tuple[float, float]:
    """CPU seconds, and peak memory in MiB."""
    timed = ["time", "--format=%U %S %M", "--output=usage", "prlimit", f"--cpu={MAX_SECONDS}", "--core=0", *command]
    outcome = subprocess.run(timed, capture_output=True, text=True, check=False)
    if outcome.returncode != 0:
        print(f"{' '.join(command)} failed: {outcome.stderr[:500]}", file=sys.stderr)
        return math.inf, math.inf
    user, system, peak = map(float, Path("usage").read_text().split())
    return max(user + system, 0.01), peak / 1024


def cook(kiln: Path, write: Project, size: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        return measure([str(kiln), "cook", *write(size), "-o", "a.kpack"])


def compile_header(kiln: Path, count: int) -> tuple[float, float]:
    root = Path(__file__).parents[2]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for at in range(count):
            save(f"art/prop_{at}.obj", [face(at)])
        subprocess.run([kiln, "cook", "art", "-o", "a.kpack", *HEADERS], check=True)
        includes = [f"-I{root / part / 'include'}" for part in ("formats", "runtime")]
        return measure(["g++", "-std=c++20", *includes, "-c", save("a.cpp", ['#include "ids.hpp"'])])


def print_row(name: str, size: int, run: Callable[[int], tuple[float, float]]) -> None:
    (seconds, memory), (more_seconds, more_memory) = run(size), run(size * 10)
    growth = more_seconds / seconds
    cells = [f"{seconds:.2f}", f"{more_seconds:.2f}", f"{growth:.1f}", f"{memory:.0f}", f"{more_memory:.0f}"]
    print(f"| {name.replace('_', ' ').capitalize()} | {size:,} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kiln", type=lambda text: Path(text).resolve())
    parser.add_argument("names", nargs="*", help="the projects to cook; all otherwise")
    arguments = parser.parse_args()
    print("\n| Project | Size | CPU seconds | At ten times | Growth | MiB | At ten times |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for write, size in PROJECTS:
        if write.__name__ in arguments.names or not arguments.names:
            print_row(write.__name__, size, partial(cook, arguments.kiln, write))
    if not arguments.names:
        print_row("compiling_the_header", 1000, partial(compile_header, arguments.kiln))


if __name__ == "__main__":
    main()
