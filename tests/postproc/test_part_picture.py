import numpy as np
from part_files import monolith, part, save
from PIL import Image

from carriercfd.postproc.figures.part import part_figure, save_part_picture


def test_the_picture_shows_the_crop_in_the_file_s_own_axes(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    path = save(tmp_path / "a.stl", *(wall.rotate((0, 90, 0)) for wall in monolith(3, 2, 0.4, 9)))
    channel = part(path, flow_axis="x", crop_mm={"y": [2.2, 4.2], "z": [-2.2, -0.2]})
    whole, across, along = part_figure("$a/b", channel).axes
    assert whole.texts[0].get_text() == "flow, along x"
    assert (across.get_xlabel(), along.get_xlabel()) == ("y (mm)", "x (mm)")
    assert np.allclose([across.get_xlim(), along.get_xlim()], [(2.2, 4.2), (0, 9)])
    assert np.allclose(across.patches[1].get_path().get_extents(), [(2.4, -2), (4, -0.4)])
    saved = save_part_picture("$a/b", channel)
    assert saved.parent == tmp_path / "carriercfd" and np.asarray(Image.open(saved)).std() > 10
