"""Builds gallery.glb, the level of the example `blender_level`: `blender --background --python gallery.py`.

Skein's add-on needs Blender 4.2. This writes the same extras with any Blender.
"""

import math
import pathlib
import sys

import bpy
import numpy

# Blender 3.4's exporter still uses this name.
numpy.bool = bool

HERO = {"target": {"Name": "Hero"}, "offset": [0.0, 1.5, 0.0], "radius": 0.5, "weight": 1.0}

COMPONENTS = {}


class glTF2ExportUserExtension:
    """The exporter calls this. A custom property would do, but that Blender 3.4 turns its booleans into numbers."""

    def gather_node_hook(self, node, source, _settings):
        if COMPONENTS.get(source.name):
            node.extras = {"skein": COMPONENTS[source.name]}


def add(name, data=None, location=(0, 0, 0), parent=None, **components):
    own = bpy.data.objects.new(name, data)
    own.location, own.parent = location, parent
    bpy.context.collection.objects.link(own)
    COMPONENTS[own.name] = [{"bevy_motion_paths::" + path.replace("__", "::"): value} for path, value in components.items()]
    return own


def paint(name, colour):
    material = bpy.data.materials.new(name)
    material.diffuse_color, material.roughness = (*colour, 1), 0.8
    return material


def block(name, location, size, material, parent):
    bpy.ops.mesh.primitive_cube_add(size=1, location=location)
    own = bpy.context.object
    own.name, own.scale, own.parent = name, size, parent
    own.data.materials.append(material)


bpy.ops.wm.read_factory_settings(use_empty=True)
stone, floor, gold = paint("Stone", (0.5, 0.46, 0.4)), paint("Floor", (0.06, 0.08, 0.1)), paint("Gold", (0.9, 0.5, 0.1))

# A long hall. One pillar stands in the way of the rail, and one in the way of the lantern.
walls = add("Walls", runtime__obstacles__Obstacle={})
block("Floor", (0, 0, -0.25), (40, 16, 0.5), floor, walls)
block("Back wall", (0, 5, 2), (40, 0.4, 4), stone, walls)
for x in range(-15, 16, 5):
    block("Pillar", (x, 3, 2), (0.7, 0.7, 4), stone, walls)
block("Plinth", (2, -5.9, 1.6), (0.6, 0.6, 3.2), gold, walls)

# The rail is a Bézier curve.
curve = bpy.data.curves.new("Rail", "CURVE")
curve.dimensions = "3D"
spline = curve.splines.new("BEZIER")
spline.bezier_points.add(2)
for point, place in zip(spline.bezier_points, [(-10, -4, 1.5), (0, -6, 2.5), (10, -4, 1.5)]):
    point.co, point.handle_left_type, point.handle_right_type = place, "AUTO", "AUTO"
add("Rail", curve, scene__SceneKnots={}, runtime__obstacles__AvoidObstacles={"clearance": 0.4})

lens = bpy.data.cameras.new("Rail camera")
lens.lens = 28
add(
    "Rail camera", lens, (-10, -4, 1.5),
    cinema__VirtualCamera={}, runtime__dolly__Dolly={"decay_rate": 4.0},
    scene__ByName={"path": "Rail", "dolly": "Hero"}, cinema__Framing={"subjects": [HERO]},
).rotation_euler = (math.pi / 2, 0, 0)

zone = add("Zone", None, (0, 0, 2), cinema__CameraZone={"subject": HERO, "camera": {"Name": "Rail camera"}})
zone.empty_display_type, zone.scale = "CUBE", (8, 4, 2)

# The lantern's round is a group of empties.
tour = add("Round", scene__SceneKnots={"closed": True}, runtime__obstacles__AvoidObstacles={"clearance": 0.4})
for place in [(-8, 3.1, 3), (-2, 3.1, 3), (4, 1, 3.4), (-4, -1, 3.2)]:
    add("Stop", None, place, tour)
bpy.ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=8, radius=0.2)
bpy.context.object.data.materials.append(gold)
add(
    "Lantern", bpy.context.object.data,
    scene__ByName={"path": "Round"}, runtime__playback__Playback={"pace": {"Speed": 2.0}, "repeat": "Loop"},
)
bpy.data.objects.remove(bpy.context.object)

sys.modules["gallery"] = type(sys)("gallery")
sys.modules["gallery"].glTF2ExportUserExtension = glTF2ExportUserExtension
bpy.context.preferences.addons.new().module = "gallery"
bpy.ops.export_scene.gltf(
    filepath=str(pathlib.Path(__file__).with_suffix(".glb")),
    export_cameras=True, export_apply=True, use_mesh_edges=True, export_texcoords=False,
)
