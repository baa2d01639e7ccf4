"""Simple shapes, and a GLB file to hold them."""

import json
import math
import struct
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from images import Vector

Json = dict[str, Any]


def grid_indices(columns: int, rows: int) -> list[int]:
    """Of vertices in that many rows and columns."""
    steps = (0, columns, 1, 1, columns, columns + 1)
    return [y * columns + x + step for y in range(rows - 1) for x in range(columns - 1) for step in steps]


def revolved(profile: Sequence[tuple[float, float]], sides: int) -> list[Vector]:
    """Rings about +Y, from pairs of a radius and a height that go upwards."""
    angles = [side % sides / sides * math.tau for side in range(sides + 1)]
    return [
        (radius * math.cos(angle), height, radius * math.sin(angle)) for radius, height in profile for angle in angles
    ]


class Glb:
    def __init__(self) -> None:
        self.tables: defaultdict[str, list[Json]] = defaultdict(list)
        self.binary = b""

    def add(self, table: str, **fields: object) -> int:
        self.tables[table].append(fields)
        return len(self.tables[table]) - 1

    def view(self, data: bytes) -> int:
        start, self.binary = len(self.binary), self.binary + data + bytes(-len(data) % 4)
        return self.add("bufferViews", buffer=0, byteOffset=start, byteLength=len(data))

    def floats(self, rows: Sequence[Vector]) -> int:
        rows = [[round(value * 1024) / 1024 for value in row] for row in rows]
        view = self.view(b"".join(struct.pack(f"<{len(row)}f", *row) for row in rows))
        bounds = {pick.__name__: [pick(column) for column in zip(*rows, strict=True)] for pick in (min, max)}
        return self.add(
            "accessors", bufferView=view, componentType=5126, count=len(rows), type=f"VEC{len(rows[0])}", **bounds
        )

    def material(self, name: str, color: Vector, metallic: float = 0, roughness: float = 0.8) -> int:
        factors = {"baseColorFactor": [*color, 1], "metallicFactor": metallic, "roughnessFactor": roughness}
        return self.add("materials", name=name, pbrMetallicRoughness=factors)

    def primitive(self, material: int, columns: int, **attributes: Sequence[Vector]) -> Json:
        """A grid of vertices. It is flat shaded unless it has normals."""
        indices = grid_indices(columns, len(attributes["POSITION"]) // columns)
        view = self.view(struct.pack(f"<{len(indices)}H", *indices))
        return {
            "attributes": {name: self.floats(rows) for name, rows in attributes.items()},
            "indices": self.add("accessors", bufferView=view, componentType=5123, count=len(indices), type="SCALAR"),
            "material": material,
        }

    def write(self, path: Path) -> None:
        scenes = [{"nodes": list(range(len(self.tables["nodes"])))}]
        document = {
            "asset": {"version": "2.0"},
            "scenes": scenes,
            "buffers": [{"byteLength": len(self.binary)}],
            **self.tables,
        }
        text = json.dumps(document, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 4)
        header = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(self.binary), len(text), b"JSON")
        path.write_bytes(header + text + struct.pack("<I4s", len(self.binary), b"BIN") + self.binary)
