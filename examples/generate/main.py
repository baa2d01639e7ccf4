#!/usr/bin/env python3
"""Writes the sample game's assets and the viewer's studio, in place of an artist. The results are in the repository."""

import json
import math
import random
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import images
from images import Vector, noise, smoothstep, unit
from models import Glb, revolved

ROOT = Path(__file__).resolve().parents[2]
ASSETS = ROOT / "examples/game/assets"
SIDE = 48
SUN = unit(json.loads((ASSETS / "settings.json").read_text())["toward_sun"])

# Radii and heights.
SHAPES = {
    "tree": [(0.16, -0.3), (0.12, 0.7), (1.1, 0.6), (0.45, 1.7), (0.85, 1.6), (0.28, 2.6), (0.55, 2.5), (0, 3.7)],
    "pillar": [(0.42, -0.2), (0.42, 0.2), (0.3, 0.3), (0.25, 2.5), (0.38, 2.62), (0.38, 2.8), (0, 2.8)],
    "altar": [(1.25, -0.2), (1.25, 0.16), (0.85, 0.16), (0.85, 0.32), (0.35, 0.32), (0.28, 0.85), (0.5, 1), (0, 1)],
    "rock": [(0.5, -0.3), (0.62, 0.1), (0.45, 0.42), (0, 0.55)],
}


class Prop(NamedTuple):
    shape: str
    x: float
    z: float
    scale: float = 1


def height(x: float, z: float) -> float:
    """A flat clearing among hills."""
    hills = noise(x / SIDE, z / SIDE, 5, 3) ** 2
    return smoothstep(5, 22, math.hypot(x, z)) * (0.3 + 7 * hills) + 0.15 * noise(x / SIDE, z / SIDE, 12, 1)


def normal(x: float, z: float) -> Vector:
    return unit((height(x - 0.5, z) - height(x + 0.5, z), 1, height(x, z - 0.5) - height(x, z + 0.5)))


def scatter_props() -> list[Prop]:
    chance = random.Random(3)
    props = [Prop("altar", 0, 0)] + [
        Prop("pillar", 3.4 * math.cos(at * 0.8 + 2.6), 3.4 * math.sin(at * 0.8 + 2.6)) for at in range(6)
    ]
    for shape, count, nearest in (("tree", 110, 8), ("rock", 50, 4.5)):
        for _ in range(count):
            x, z = chance.uniform(-22, 22), chance.uniform(-22, 3)
            if math.hypot(x, z) > nearest and (shape == "rock" or abs(x + z * 0.1) > 3):
                props.append(Prop(shape, round(x, 2), round(z, 2), round(chance.uniform(0.55, 1.2), 2)))
    return props


def sunlight(props: list[Prop], x: float, z: float) -> float:
    """Each prop is a shape of revolution, so it is enough to try the ray where it passes the axis."""
    light, level = 1.0, math.hypot(SUN[0], SUN[2])
    for prop in props:
        along = ((prop.x - x) * SUN[0] + (prop.z - z) * SUN[2]) / level
        aside = abs((prop.x - x) * SUN[2] - (prop.z - z) * SUN[0]) / level
        if aside > 1.6 or not -0.5 < along < 14:
            continue
        above = (height(x, z) + along * SUN[1] / level - height(prop.x, prop.z)) / prop.scale
        rings = SHAPES[prop.shape]
        for (lower_radius, lower), (upper_radius, upper) in pairwise(rings):
            if lower <= above < upper:
                radius = (lower_radius + (upper_radius - lower_radius) * (above - lower) / (upper - lower)) * prop.scale
                light = min(light, smoothstep(-0.12, 0.12, aside - radius))
    return light


def ground_map(props: list[Prop], u: float, v: float) -> Vector:
    """The shares of sand and of rock over the grass, and the sunlight."""
    x, z = (u - 0.5) * SIDE, (v - 0.5) * SIDE
    ragged = noise(u, v, 32, 2) - 0.5
    sand = 1 - smoothstep(
        0, 0.8, min(math.hypot(x, z) - 3.6, abs(x + z * 0.1 + math.sin(z / 2.5)) - 0.5) + ragged * 1.5
    )
    rock = smoothstep(0.1, 0.2, 1 - normal(x, z)[1] + ragged * 0.1)
    return (sand, rock, sunlight(props, x, z))


def turned(yaw: float, pitch: float = 0) -> Vector:
    (sy, cy), (sp, cp) = ((math.sin(angle / 2), math.cos(angle / 2)) for angle in (yaw, pitch))
    return (cy * sp, sy * cp, -sy * sp, cy * cp)


def write_level(props: list[Prop]) -> None:
    level = Glb()
    places = [(x - SIDE / 2, z - SIDE / 2) for z in range(SIDE + 1) for x in range(SIDE + 1)]
    terrain = level.primitive(
        level.material("ground", (1, 1, 1)),
        SIDE + 1,
        POSITION=[(x, height(x, z), z) for x, z in places],
        NORMAL=[normal(x, z) for x, z in places],
    )
    ground = level.add("meshes", name="ground", primitives=[terrain])
    level.add("nodes", name="ground", mesh=ground)
    level.add("nodes", name="UCX_ground", mesh=ground)

    stone = level.material("stone", (0.5, 0.47, 0.42))
    parts = {
        "tree": [
            (level.material("bark", (0.14, 0.07, 0.03)), 7, slice(2)),
            (level.material("needles", (0.04, 0.17, 0.07)), 7, slice(1, None)),
        ],
        "pillar": [(stone, 10, slice(None))],
        "altar": [(stone, 8, slice(None))],
        "rock": [(level.material("rock", (0.24, 0.23, 0.23)), 5, slice(None))],
    }
    meshes = {}
    for shape, own in parts.items():
        primitives = [
            level.primitive(material, sides + 1, POSITION=revolved(SHAPES[shape][rings], sides))
            for material, sides, rings in own
        ]
        meshes[shape] = level.add("meshes", name=shape, primitives=primitives)
    for shape, x, z, scale in props:
        level.add(
            "nodes",
            name=shape,
            mesh=meshes[shape],
            translation=(x, round(height(x, z), 2), z),
            rotation=turned(x),
            scale=[scale] * 3,
        )

    level.add("nodes", name="hero_start", translation=(2.1, 0, 2.2), rotation=turned(-0.9))
    level.add("nodes", name="orbs", translation=(0, 1.75, 0), extras={"count": 7, "radius": 0.9})
    camera = level.add("cameras", type="perspective", perspective={"yfov": 0.62, "znear": 0.1, "zfar": 100})
    level.add("nodes", name="camera", camera=camera, translation=(0.8, 2.2, 9.6), rotation=turned(0.07, -0.05))
    level.write(ASSETS / "level.glb")


def write_orb() -> None:
    orb = Glb()
    points = revolved([(math.sin(at / 12 * math.pi), -math.cos(at / 12 * math.pi)) for at in range(13)], 24)
    gold = orb.material("gold", (1, 0.72, 0.26), 1, 0.22)
    ball = orb.primitive(gold, 25, POSITION=[[0.2 * value for value in point] for point in points], NORMAL=points)
    orb.add("nodes", name="orb", mesh=orb.add("meshes", name="orb", primitives=[ball]))
    orb.write(ASSETS / "orb.glb")


def main() -> None:
    images.write_panorama(ROOT / "shaders/viewer/studio.hdr", 256, images.studio)
    images.write_panorama(ASSETS / "sky.hdr", 384, partial(images.sky, sun=SUN))
    images.write_grade(ASSETS / "grade.cube")
    images.write_png(ASSETS / "grass.png", 64, images.ground_layer((0.22, 0.36, 0.12), (0.43, 0.54, 0.2), 4))
    images.write_png(ASSETS / "sand.png", 64, images.ground_layer((0.6, 0.51, 0.38), (0.74, 0.65, 0.5), 8))
    images.write_png(ASSETS / "rock.png", 64, images.ground_layer((0.33, 0.32, 0.3), (0.56, 0.54, 0.5), 4))
    props = scatter_props()
    images.write_png(ASSETS / "ground.png", 384, partial(ground_map, props))
    write_level(props)
    write_orb()


if __name__ == "__main__":
    main()
