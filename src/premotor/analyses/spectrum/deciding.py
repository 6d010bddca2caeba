"""Weighing whether a single trial decides what is read from a spectrum."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import loud
from premotor.analyses.spectrum.measures import asymmetry, peak_frequency, r2_strength
from premotor.analyses.spectrum.places import Place
from premotor.analyses.spectrum.settings import R2, Spectrum
from premotor.analyses.spectrum.spectra import Cell, Spectra
from premotor.io.arrays import Array, in_window
from premotor.spectral.decibels import decibels
from premotor.spectral.r_squared import signed_r2
from premotor.spectral.welch import band_weights

# One bin of one trial varies too widely for an artefact to stand out, so trials are compared over this many hertz.
_POOLED_HZ = 4


@dataclass(frozen=True)
class Weighing:
    influence: Influence
    spectra: Spectra
    settings: Spectrum
    bands: Mapping[str, tuple[float, float]]

    def place(self, cell: Cell, site: str, each: Array) -> None:
        """`each` is the site's trials × frequencies."""
        settings, where = self.settings, {"condition": cell[0], "window": cell[1], "site": site}
        weigh = partial(self.influence.weigh_average, self.spectra.rows[cell[0]], **where)
        power = {name: self._power(each, band) for name, band in self.bands.items()}
        total = self._power(each, settings.total)
        for band in settings.bands:
            weigh(loud(power[band]), "absolute_power", "µV²", float, power[band], band=band)
            if settings.total[0] <= self.bands[band][0] and self.bands[band][1] <= settings.total[1]:
                weigh(_either(power[band], total), "relative_power", "share", np.divide, power[band], total, band=band)
        for ratio, parts in sorted(settings.ratios.items()):
            over, under = (np.sum([power[band] for band in part], axis=0) for part in parts)
            weigh(_either(over, under), "power_ratio", "ratio", np.divide, over, under, band=ratio)
        if alpha := settings.peak_alpha:
            peak = partial(peak_frequency, self.spectra.frequencies, band=alpha)
            weigh(loud(self._power(each, alpha)), "peak_alpha_frequency", "Hz", peak, each)

    def asymmetry(self, cell: Cell, measure: str, sides: list[Place], region: str, band: str) -> None:
        both = [self._power(self.spectra.of(cell, side.signals).mean(axis=1), self.bands[band]) for side in sides]
        where = {"condition": cell[0], "window": cell[1], "site": region, "band": band}
        rows = self.spectra.rows[cell[0]]
        self.influence.weigh_average(rows, _either(*both), measure, "ratio", asymmetry, *both, **where)

    def arrays(self, cell: Cell, places: Mapping[str, Place], channels: list[str], shown: Array) -> None:
        """`shown` are the frequencies that the array of sites has."""
        weigh = partial(self.influence.weigh_array, self.spectra.rows[cell[0]], condition=cell[0], window=cell[1])
        frequencies = self.spectra.frequencies[shown]
        if places and shown.any():
            each = np.stack([self.spectra.of(cell, one.signals).mean(axis=1)[:, shown] for one in places.values()], 1)
            axes: dict[str, list[Any]] = {"site": list(places), "frequency": frequencies.tolist()}
            weigh(_loud_bins(each, frequencies), "sites", "dB", decibels, each, axes=axes)
        if names := self.settings.bands:
            own = self.spectra.of(cell, channels)
            each = np.stack([self._power(own, self.bands[name]) for name in names], axis=1)
            weigh(loud(each), "channels", "dB", decibels, each, axes={"band": names, "channel": channels})

    def r2(self, cells: tuple[Cell, Cell], bins: Array, candidates: list[str], r2: R2) -> None:
        """Of the first cell against the second. `bins` takes a spectrum to the frequencies that are picked from."""
        frequencies = self.spectra.frequencies[in_window(self.spectra.frequencies, r2.band)]
        task, rest = (self.spectra.cells[cell] @ bins.T for cell in cells)
        rows, odd = self.spectra.rows[cells[0][0]], [_loud_bins(part, frequencies) for part in (task, rest)]
        # Two windows of one condition hold the same trials, and two conditions different ones.
        shift = 0 if cells[0][0] == cells[1][0] else len(task)
        rows = rows + self.spectra.rows[cells[1][0]] if shift else rows
        scores = np.concatenate(odd) if shift else np.maximum(*odd)

        def values(chosen: Array, at: Any) -> Array:
            return signed_r2(task[:, *at][chosen[chosen < len(task)]], rest[:, *at][chosen[chosen >= shift] - shift])

        def picked(chosen: Array) -> tuple[float, float]:
            found = values(chosen, (among,))
            best = np.unravel_index(r2_strength(found, r2.pick).argmax(), found.shape)
            return found[best], frequencies[best[1]]

        among = [self.spectra.signals.index(name) for name in candidates]
        place = {"condition": cells[0][0], "window": cells[0][1]}
        weigh = partial(self.influence.weigh, rows, **place)
        weigh(scores[:, among], "picked_r2", "r²", lambda chosen: picked(chosen)[0])
        weigh(scores[:, among], "picked_frequency", "Hz", lambda chosen: picked(chosen)[1])
        for trial in np.flatnonzero(scores.any(axis=(1, 2))):
            at = np.unravel_index(scores[trial].argmax(), scores.shape[1:])
            where = place | {"site": self.spectra.signals[at[0]], "frequency": frequencies[at[1]]}
            self.influence.weigh_point(rows, scores[:, *at], "r2", "r²", partial(values, at=at), **where)

    def _power(self, spectra: Array, band: tuple[float, float]) -> Array:
        return spectra @ band_weights(self.spectra.frequencies, band)


def _either(*powers: Array) -> Array:
    return loud(np.stack(powers, axis=-1))


def _loud_bins(spectra: Array, frequencies: Array) -> Array:
    _, starts, counts = np.unique((frequencies - frequencies[0]) // _POOLED_HZ, return_index=True, return_counts=True)
    return np.repeat(loud(np.add.reduceat(spectra, starts, axis=-1)), counts, axis=-1)
