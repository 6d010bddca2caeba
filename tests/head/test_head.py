"""The head and eLORETA. The printed figures are those of docs/sources.md."""

import mne
import numpy as np
import pytest
from support.head import template_head
from support.sources import CAP, cap_gain, mne_forward, radial_pattern

from premotor.analyses.source_power.measures import band_weights, cross_spectra
from premotor.dataset.electrodes.positions import montage_positions
from premotor.head.atlas import lobe, region_name, region_numbers
from premotor.head.build import scalp_gain, solve_bem, template_layers
from premotor.head.electrodes import place_electrodes
from premotor.head.eloreta import eloreta_kernel, source_power
from premotor.head.geometry import Surface, from_mni, to_mni
from premotor.head.images import to_image
from premotor.head.template import TemplateHead
from premotor.plotting.brain import project

CAPS = {
    19: "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split(),
    32: CAP,
    64: mne.channels.make_standard_montage("biosemi64").ch_names,
}


@pytest.fixture(scope="module")
def head(once):
    return template_head(once)


@pytest.fixture(scope="module")
def coarse(head):
    """A small head, with MNE's forward solution in it."""
    layers = template_layers(162)
    points = from_mni(head.voxels[::20])
    points = points[layers[0].depth(points) > 0.005]
    bem = solve_bem(layers, (0.3, 0.006, 0.3))
    electrodes = layers[-1].project(np.array([head.electrodes[name] for name in CAP]))
    return layers[-1], scalp_gain(bem, points), electrodes, *mne_forward(bem, CAP, electrodes, points)


def peaks(kernel, fields):
    flat = kernel.reshape(-1, kernel.shape[-1])
    parts = np.array_split(fields, 1 + len(fields) // 200)
    return np.concatenate(
        [((part @ flat.T).reshape(len(part), -1, 3) ** 2).sum(axis=2).argmax(axis=1) for part in parts]
    )


def test_the_grid_is_grey_matter_in_both_hemispheres(head):
    assert 5500 < len(head.voxels) < 6000
    assert not (head.voxels % 5).any()
    assert (head.voxels[:, 0] < 0).sum() == pytest.approx((head.voxels[:, 0] > 0).sum(), rel=0.02)
    assert set(head.regions) >= set(region_numbers().values())


@pytest.mark.parametrize(
    ("mni", "region", "its_lobe"),
    [
        ((-50, 5, 35), "Precentral_L", "frontal"),
        ((55, -20, 45), "Postcentral_R", "parietal"),
        ((-5, -85, 5), "Calcarine_L", "occipital"),
        ((60, -35, -5), "Temporal_Mid_R", "temporal"),
        ((-5, 35, 20), "Cingulum_Ant_L", "limbic"),
        ((30, -70, -30), "Cerebelum_Crus1_R", "cerebellum"),
    ],
)
def test_landmarks_have_their_names(head, mni, region, its_lobe):
    number = head.regions[head.nearest_voxel(mni)]
    assert (region_name(number), lobe(number)) == (region, its_lobe)


def test_left_is_negative_x_in_the_atlas_the_cap_and_the_fields(head):
    for name, number in region_numbers().items():
        if side := {"_L": -1, "_R": 1}.get(name[-2:]):
            assert np.sign(head.voxels[head.regions == number, 0].mean()) == side, name
    gain = cap_gain(head)
    for x, electrode in {-45: "C3", 45: "C4"}.items():
        assert CAP[radial_pattern(head, gain, (x, -20, 55)).argmax()] == electrode


def test_the_lead_field_equals_mnes(head, coarse):
    scalp, gain, electrodes, _, forward = coarse
    small = TemplateHead(**vars(head) | {"gain": gain, "vertices": scalp.vertices, "triangles": scalp.triangles})
    theirs = forward["sol"]["data"]
    assert np.abs(small.lead_field(electrodes).reshape(theirs.shape) - theirs).max() < 1e-5 * np.abs(theirs).max()


@pytest.mark.parametrize("channels", CAPS)
def test_a_noiseless_point_source_is_found_at_its_own_voxel(head, channels):
    gain = cap_gain(head, CAPS[channels])
    fields = np.einsum("cvx,vx->vc", gain, np.random.default_rng(0).normal(size=gain.shape[1:]))
    assert (peaks(eloreta_kernel(gain, 3), fields) == np.arange(len(head.voxels))).all()


def test_the_reference_does_not_matter(head):
    gain = cap_gain(head)[:, ::20]
    kernel = eloreta_kernel(gain, 3)
    assert np.abs(kernel.sum(axis=-1)).max() < 1e-9 * np.abs(kernel).max()
    np.testing.assert_allclose(eloreta_kernel(gain - gain[5], 3), kernel, atol=1e-9 * np.abs(kernel).max())


def test_band_power_equals_mnes_inverse_of_each_epoch(coarse):
    *_, info, forward = coarse
    data = 1e-5 * np.random.default_rng(0).normal(size=(4, len(CAP), 300)).cumsum(axis=-1)
    epochs = mne.EpochsArray(data, info, verbose="error").set_eeg_reference(projection=True, verbose="error")
    noise = mne.make_ad_hoc_cov(epochs.info, verbose="error")
    operator = mne.minimum_norm.make_inverse_operator(epochs.info, forward, noise, depth=None, verbose="error")
    currents = mne.minimum_norm.apply_inverse_epochs(
        epochs, operator, 1 / 9, "eLORETA", pick_ori="vector", verbose="error"
    )
    density, frequencies = mne.time_frequency.psd_array_welch(
        np.array([one.data for one in currents]), 100, n_fft=100, n_overlap=50, window="hann", verbose="error"
    )
    # Edges between the bins, so that MNE's side is a plain sum.
    bands = [(3.5, 7.5), (7.5, 13.5), (14.5, 29.5)]
    theirs = [density[..., (low < frequencies) & (frequencies < high)].sum(axis=(2, 3)).mean(0) for low, high in bands]
    kernel = eloreta_kernel(forward["sol"]["data"].reshape(len(CAP), -1, 3), 3)
    ours = [source_power(kernel, matrix) for matrix in cross_spectra(data, 100, bands, 100).mean(axis=0)]
    print(f"Largest relative difference from MNE: {np.abs(np.divide(ours, theirs) - 1).max():.1e}")
    np.testing.assert_allclose(ours, theirs, rtol=1e-4)


def test_bands_that_touch_share_no_power():
    weights = band_weights(np.arange(50) * 0.8, [(4, 8), (8, 13), (4, 13)])
    np.testing.assert_allclose(weights.sum(axis=1), [4, 5, 9])
    np.testing.assert_allclose(weights[0] + weights[1], weights[2])


@pytest.mark.slow
def test_noisy_sources_in_another_head_are_found_nearby_and_on_their_side(head):
    """Twice the triangles, a thicker skull that conducts twice as well, a cap that is off, and places off the grid."""
    rng = np.random.default_rng(0)
    inner, _, scalp = template_layers(1300)
    skull = Surface(0.4 * inner.vertices + 0.6 * scalp.vertices, inner.triangles)
    points = from_mni(rng.choice(head.voxels, 500, replace=False) + rng.uniform(-2.5, 2.5, (500, 3)))
    points = points[inner.depth(points) > 0.003]
    gain = scalp_gain(solve_bem([inner, skull, scalp], (0.33, 0.0132, 0.33)), points)
    other = TemplateHead(**vars(head) | {"gain": gain, "vertices": scalp.vertices, "triangles": scalp.triangles})
    true = to_mni(points)
    for count, names in CAPS.items():
        worn = np.array([head.electrodes[name] for name in names]) + 0.002 * rng.normal(size=(count, 3))
        fields = np.einsum("cvx,vx->vc", other.lead_field(worn), rng.normal(size=points.shape))
        fields += 0.1 * fields.std(axis=1, keepdims=True) * rng.normal(size=fields.shape)
        found = head.voxels[peaks(eloreta_kernel(cap_gain(head, names), 3), fields)]
        errors, lateral = np.linalg.norm(found - true, axis=1), np.abs(true[:, 0]) > 10
        sided = (np.sign(found[:, 0]) == np.sign(true[:, 0]))[lateral]
        print(
            f"{count} channels: {np.percentile(errors, [50, 95]).round(1)} mm, {sided.sum()}/{len(sided)} on their side"
        )
        assert np.median(errors) < 10
        assert sided.mean() > 0.99


def test_a_numbered_cap_lands_where_its_ten_five_twin_does(head):
    names = CAPS[64]
    positions = np.array(list(montage_positions("biosemi64", names).values()))
    placed = place_electrodes(head, [f"{'AB'[n // 32]}{n % 32 + 1}" for n in range(64)], positions, "montage")
    apart = np.linalg.norm(placed - place_electrodes(head, names, positions, "template"), axis=1)
    print(f"A spherical cap lies {1000 * np.median(apart):.1f} mm from the 10-05 positions")
    assert np.abs(head.scalp.depth(placed)).max() < 1e-9
    assert np.median(apart) < 0.012


def test_images_and_pictures_keep_left_and_right(head):
    voxel = head.nearest_voxel((-40, -20, 55))
    values = np.where(np.arange(len(head.voxels)) == voxel, -3.0, 1.0)
    image = to_image(values, head.voxels)
    lowest = np.unravel_index(image.get_fdata().argmin(), image.shape)
    assert (image.affine @ [*lowest, 1])[:3].tolist() == head.voxels[voxel].tolist()
    for view, axes in {"z": [0, 1], "l": [1, 2]}.items():
        picture, (left, _, bottom, _) = project(values, head.voxels, view)
        row, column = np.unravel_index(picture.argmin(), picture.shape)
        assert [left + 5 * column + 2.5, bottom + 5 * row + 2.5] == head.voxels[voxel, axes].tolist()
    assert project(values, head.voxels, "r")[0].min() == 1
