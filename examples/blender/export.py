"""blender --background LEVEL.blend --python export.py -- LEVEL.glb"""

import sys

import bpy

bpy.ops.export_scene.gltf(
    filepath=sys.argv[-1],
    export_format="GLB",
    export_apply=True,
    export_extras=True,
    export_tangents=True,
    export_cameras=True,
    export_lights=True,
)
