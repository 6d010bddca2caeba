"""The measures of all pairs of nodes at one frequency, from matrix products in single precision."""

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from premotor.io.arrays import Array

# A lag below this many radians is rounding error: the two signals are copies.
_NO_LAG = 1e-6
_ROWS_AT_A_TIME = 16
_TINY = np.float32(1e-30)


class Coupling:
    """From complex trials × samples × tapers × nodes. Each measure is a value per pair of the upper triangle.

    An observation is one sample of one trial, and its cross-spectrum is summed over tapers. The unbiased measures
    multiply only observations of different trials, since those of one trial are not independent.
    """

    def __init__(self, spectra: Array) -> None:
        self._spectra = np.ascontiguousarray(spectra, dtype=np.complex64)
        self._trials, self._samples, self._tapers, self._nodes = spectra.shape
        if self._samples > 1 and self._tapers > 1:
            raise ValueError("several tapers need one sample per trial")

    def plv(self) -> Array:
        return np.abs(self._phase_sum) / (self._trials * self._samples)

    def ppc(self) -> Array:
        if self._samples == 1:
            present = np.any(self._spectra[:, 0] != 0, axis=1).astype(np.float32)
            within = self._pairs(present.T @ present)
        else:
            within = np.asarray(sum(np.abs(self._products(trial)) ** 2 for trial in self._phases))
        return (np.abs(self._phase_sum) ** 2 - within) / (self._trials * (self._trials - 1) * self._samples**2)

    def coherence(self) -> Array:
        return _ratio(np.abs(self._cross), self._power)

    def imaginary_coherence(self) -> Array:
        return _ratio(self._cross.imag, self._power)

    def absolute_imaginary_coherence(self) -> Array:
        return np.abs(self.imaginary_coherence())

    def wpli(self) -> Array:
        sizes = np.zeros((self._nodes, self._nodes), dtype=np.float32)
        for block, lags in self._imaginary_parts():
            sizes[block] = _total(np.abs(lags, out=lags))
        total = self._pairs(sizes)
        return np.minimum(_ratio(np.abs(self._cross.imag), total) * self._lagged(total), 1)

    def debiased_wpli(self) -> Array:
        sizes, squares, squared_sizes = np.zeros((3, self._nodes, self._nodes))
        for block, lags in self._imaginary_parts():
            # In double precision: one large trial would otherwise cancel the rest in the differences below.
            by_trial = lags.reshape(self._trials, self._samples, *lags.shape[1:])
            signed, unsigned = by_trial.sum(axis=1, dtype=float), np.abs(by_trial).sum(axis=1, dtype=float)
            sizes[block] = unsigned.sum(axis=0)
            squares[block] = signed.sum(axis=0) ** 2 - np.einsum("tij,tij->ij", signed, signed)
            squared_sizes[block] = sizes[block] ** 2 - np.einsum("tij,tij->ij", unsigned, unsigned)
        return _ratio(self._pairs(squares), self._pairs(squared_sizes)) * self._lagged(self._pairs(sizes))

    def _lagged(self, sizes: Array) -> Array:
        return sizes > _NO_LAG * self._power

    @cached_property
    def _cross(self) -> Array:
        return self._products(self._spectra)

    @cached_property
    def _power(self) -> Array:
        """The geometric mean of the two nodes' summed power."""
        size = np.sqrt((np.abs(self._spectra) ** 2).reshape(-1, self._nodes).sum(axis=0, dtype=float))
        return self._pairs(np.outer(size, size))

    @cached_property
    def _phases(self) -> Array:
        return self._spectra * (1 / (np.abs(self._spectra) + _TINY))

    @cached_property
    def _phase_sum(self) -> Array:
        """The sum of the observations' cross-spectra, each scaled to length one."""
        if self._tapers == 1:
            return self._products(self._phases)
        total = np.zeros((self._nodes, self._nodes), dtype=complex)
        for block, imaginary in self._imaginary_parts():
            real = self._parts[..., block[0]].swapaxes(1, 2) @ self._parts[..., block[1]]
            size = np.square(real)
            size += np.square(imaginary)
            size += _TINY
            np.sqrt(size, out=size)
            total.real[block] = _total(np.divide(real, size, out=real))
            total.imag[block] = _total(np.divide(imaginary, size, out=imaginary))
        return self._pairs(total)

    @cached_property
    def _parts(self) -> Array:
        """Observations × real parts and then imaginary parts × nodes."""
        spectra = self._spectra.reshape(-1, self._tapers, self._nodes)
        return np.concatenate([spectra.real, spectra.imag], axis=1)

    def _imaginary_parts(self) -> Iterator[tuple[tuple[slice, slice], Array]]:
        """Each observation's imaginary cross-spectrum, in blocks that cover the upper triangle and fit the cache."""
        turned = np.concatenate([self._parts[:, self._tapers :], -self._parts[:, : self._tapers]], axis=1)
        for first in range(0, self._nodes, _ROWS_AT_A_TIME):
            rows, columns = slice(first, first + _ROWS_AT_A_TIME), slice(first, None)
            yield (rows, columns), turned[..., rows].swapaxes(1, 2) @ self._parts[..., columns]

    def _products(self, spectra: Array) -> Array:
        flat = spectra.reshape(-1, self._nodes)
        return self._pairs(flat.T @ flat.conj()).astype(complex)

    def _pairs(self, matrix: Array) -> Array:
        return matrix.take(_upper_triangle(self._nodes))


@cache
def _upper_triangle(nodes: int) -> Array:
    return np.flatnonzero(np.triu(np.ones((nodes, nodes)), 1))


def _total(values: Array) -> Array:
    """The sum over the first axis, as a product, which is several times faster."""
    return (np.ones(len(values), dtype=values.dtype) @ values.reshape(len(values), -1)).reshape(values.shape[1:])


def _ratio(above: Array, below: Array) -> Array:
    return np.divide(above, below, out=np.zeros(len(below)), where=below > 0)
