"""The Python API."""

import pytest

from support.small_town import write_small_town
from worldkiln import api

QUICK = {"bake.quality": "draft", "bake.texel_density": 1, "tree.triangles": 400}


def test_bad_input_is_an_input_error_with_the_command_s_message(tmp_path):
    assert "town" in api.presets()
    with pytest.raises(api.InputError, match="Did you mean tile_size"):
        api.build("town", tmp_path / "pack", {"city.tilesize": 9})
    with pytest.raises(api.InputError, match="cannot be read"):
        api.batch(tmp_path / "missing.toml")


@pytest.mark.slow
def test_a_plan_takes_paths_as_settings(tmp_path):
    layers = write_small_town(tmp_path / 'my "town"')
    tiles = api.plan("town", {"city.layers": layers, "city.roof": 9})["city"]["tiles"]
    assert [tile["roof"] for tile in tiles if tile["kind"] == "house"] == [9]


@pytest.mark.slow
def test_a_build_leaves_the_open_file_alone(empty_scene, tmp_path):
    import bpy

    empty_scene.name, lines = "Mine", []
    pack = api.build("tree", tmp_path / "pack", QUICK, progress=lines.append)
    assert pack["recipe"]["tree"]["triangles"] == 400 and "Wrote" in lines[-1]
    assert bpy.context.scene.name == "Mine" and not bpy.data.objects
    assert api.check(tmp_path / "pack") == []
    (tmp_path / "pack" / "index.html").unlink()
    assert "index.html" in api.check(tmp_path / "pack")[0]


def test_a_failed_job_is_a_row(tmp_path):
    (tmp_path / "a.blend").write_text("not a .blend")
    (tmp_path / "b.toml").write_text('[[job]]\nsource = "a.blend"')
    (row,) = api.batch(tmp_path / "b.toml")
    assert (row["name"], row["status"]) == ("a", "failed") and "cannot open" in row["reason"]
