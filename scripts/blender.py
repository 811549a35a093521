"""Follows gltf/IMPORT.md in Blender, checks the result, and renders it. Run it through scripts/blender."""

import json
import math
import sys
from pathlib import Path
from typing import Any

import bpy
import numpy
from mathutils import Vector

FOLDER = Path(sys.argv[-1])
SETTINGS: dict[str, Any] = json.loads((FOLDER / "manifest.json").read_text())["targets"]["gltf"]
SKY_TURN_DEG = 90


def add_terrain() -> None:
    # Blender 3.4's importer uses a name that numpy 1.24 dropped.
    vars(numpy).setdefault("bool", bool)
    bpy.ops.import_scene.gltf(filepath=str(FOLDER / "gltf/terrain.glb"))
    terrain = bpy.context.selected_objects[0]
    corners = numpy.array([terrain.matrix_world @ Vector(corner) for corner in terrain.bound_box])
    wanted = [
        [0, -SETTINGS["north_south_m"], SETTINGS["lowest_m"]],
        [SETTINGS["east_west_m"], 0, SETTINGS["highest_m"]],
    ]
    found = [corners.min(axis=0), corners.max(axis=0)]
    numpy.testing.assert_allclose(found, wanted, atol=SETTINGS["error_m"] + 0.01)


def add_sea() -> None:
    # The model's own sea ends with the map, and would fight with this one.
    if "sea" in bpy.data.objects:
        bpy.data.objects.remove(bpy.data.objects["sea"])
    bpy.ops.mesh.primitive_plane_add(size=1e6, location=(0, 0, SETTINGS["sea_level_m"]))
    water = bpy.data.materials.new("water")
    water.use_nodes = True
    surface = water.node_tree.nodes["Principled BSDF"].inputs
    surface["Base Color"].default_value = (0.005, 0.03, 0.06, 1)
    surface["Roughness"].default_value = 0.2
    bpy.context.object.data.materials.append(water)


def add_sky(file: str, strength: float) -> None:
    world = bpy.context.scene.world = bpy.data.worlds.new("sky")
    world.use_nodes = True
    nodes, link = world.node_tree.nodes, world.node_tree.links.new
    place, turn, sky = (nodes.new(f"ShaderNode{kind}") for kind in ("TexCoord", "Mapping", "TexEnvironment"))
    sky.image = bpy.data.images.load(str(FOLDER / "gltf" / file))
    turn.inputs["Rotation"].default_value[2] = math.radians(SKY_TURN_DEG)
    link(place.outputs["Generated"], turn.inputs["Vector"])
    link(turn.outputs["Vector"], sky.inputs["Vector"])
    link(sky.outputs["Color"], nodes["Background"].inputs["Color"])
    nodes["Background"].inputs["Strength"].default_value = strength


def toward(key: str) -> Vector:
    east, up, south = SETTINGS[key]
    return Vector((east, -south, up))


def add_sun() -> None:
    bpy.ops.object.light_add(
        type="SUN", rotation=toward("skybox_light_direction").to_track_quat("Z", "Y").to_euler()
    )
    sun = bpy.context.object.data
    sun.energy = SETTINGS["skybox_light_strength"]
    sun.color = [(byte / 255) ** 2.2 for byte in bytes.fromhex(SETTINGS["skybox_light_color"][1:])]


def render(name: str, eye: Vector, ahead: Vector, size: tuple[int, int]) -> numpy.ndarray[Any, Any]:
    bpy.ops.object.camera_add(location=eye, rotation=ahead.to_track_quat("-Z", "Y").to_euler())
    scene = bpy.context.scene
    scene.camera = bpy.context.object
    scene.camera.data.lens, scene.camera.data.clip_end = 35, 1e6
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 24, False
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.image_settings.file_format = "PNG" if name.endswith(".png") else "OPEN_EXR"
    scene.render.filepath = str(FOLDER / name)
    bpy.ops.render.render(write_still=True)
    return numpy.array(bpy.data.images.load(scene.render.filepath).pixels).reshape(size[1], size[0], 4)


def check_the_sky_glows_round_the_sun() -> None:
    green = render("sun.exr", Vector((0, 0, 0)), toward("sun_direction"), (33, 33))[16, :, 1]
    assert abs(int(green.argmax()) - 16) <= 1, f"the sky is brightest in column {green.argmax()} of 33"


def main() -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    add_sky("sky.exr", SETTINGS["sky_strength"])
    check_the_sky_glows_round_the_sun()
    add_sky(SETTINGS["skybox_file"], 1)
    add_terrain()
    if SETTINGS["sea_level_m"] is not None:
        add_sea()
    add_sun()
    width_m, length_m = SETTINGS["east_west_m"], SETTINGS["north_south_m"]
    eye = Vector((0.5 * width_m, -1.45 * length_m, 0.5 * SETTINGS["highest_m"]))
    render("render.png", eye, Vector((0, 1, 0.08)), (1280, 720))


main()
