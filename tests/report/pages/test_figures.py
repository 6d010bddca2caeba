"""The one style of all figures."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from premotor.plotting.gallery import Gallery, read_gallery
from premotor.plotting.images import images_over_time
from premotor.plotting.networks import matrices
from premotor.plotting.palette import MUTED, PALETTE, condition_colours
from premotor.plotting.style import colours, marks

# What is left of linear RGB without the long-wave or the medium-wave cones (Viénot et al. 1999).
DICHROMATS = {
    "protanope": [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    "deuteranope": [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
}


def least_distance(palette, seen_by):
    linear = np.array([to_rgb(colour) for colour in palette]) ** 2.2
    seen = np.clip(linear @ np.array(DICHROMATS[seen_by]).T, 0, 1) ** (1 / 2.2)
    return min(np.linalg.norm(first - second) for first, second in combinations(seen, 2))


@pytest.mark.parametrize("seen_by", DICHROMATS)
def test_colour_blind_readers_tell_our_colours_apart_better_than_matplotlibs(seen_by):
    usual = least_distance([f"C{index}" for index in range(8)], seen_by)
    assert min(least_distance(PALETTE, seen_by), least_distance(MUTED[:8], seen_by)) > usual


def test_a_condition_has_one_colour_whatever_else_is_in_the_figure(tmp_path):
    own = condition_colours([["rest"], ["left", "right"], ["right", "feet"]])
    assert len(set(own.values())) == 4
    with Gallery(tmp_path, own):
        drawn = marks([("right", "pre"), ("right", "post"), ("left", "pre")])
        assert [mark["color"] for mark in drawn.values()] == [own["right"], own["right"], own["left"]]
        assert drawn["right", "pre"] != drawn["right", "post"]
        assert not {*colours(["sham", "active"]).values()} & {*own.values()}


def test_conditions_have_their_colours_in_an_analysis_its_test_and_its_reliability(results):
    for figure in ("cnv/grand_average", "statistics/hands/participants", "reliability/cnv"):
        drawing = (results / "figures" / f"{figure}.svg").read_text(encoding="utf-8").upper()
        assert [colour in drawing for colour in PALETTE[:3]] == [True, True, False]


def test_every_figure_is_a_vector_file_too_with_its_n_and_its_numbers(results):
    figures = [one for index in (results / "figures").rglob("figures.json") for one in read_gallery(index.parent)]
    assert len(figures) >= 6
    for path, caption in figures:
        assert "n = " in caption + path.with_suffix(".svg").read_text(encoding="utf-8"), path
        assert len(path.with_suffix(".tsv").read_text(encoding="utf-8").splitlines()) > 1


def test_diverging_maps_are_centred_on_zero():
    lopsided = {("left", "Cz"): np.array([[-1.0, 5.0], [2.0, 3.0]])}
    for figure in (images_over_time(lopsided, [0, 1], [8, 9], "dB"), matrices(lopsided, ["a", "b"], "t", True)):
        assert figure.axes[0].images[0].get_clim() == (-5, 5)
