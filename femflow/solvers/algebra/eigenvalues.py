"""The eigenvalues nearest to the imaginary axis of M ẋ = −J x, by Arnoldi's method on SLEPc's basis vectors.

The operator is (J + σM)⁻¹M, whose eigenvalues are θ = 1/(σ − λ). The basis is never restarted. It grows until every
Ritz value is either converged or safely to the left of the axis, so an easy spectrum is cheap.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from mpi4py import MPI

import numpy as np
from numpy.typing import NDArray
from slepc4py import SLEPc

from femflow.arrays import Array

#: A Ritz pair with a smaller relative residual is an eigenpair. A growing one must pass the stricter test, as a flow
#: that amplifies what passes through it has Ritz values that look nearly converged, and are none.
_CONVERGED, _GROWING = 1e-5, 1e-8
_FIRST_LOOK, _MOST_VECTORS = 12, 600


@dataclass(frozen=True)
class Eigenpair:
    value: complex
    #: This rank's entries.
    vector: NDArray[np.complex128]
    #: Whether the search ruled out any that lies further right, and how many vectors it took.
    certain: bool
    effort: int
    #: The least damping ratio, −Re λ/|λ|, of the oscillations that it found.
    damping: float


def rightmost(
    operator: Callable[[Array], Array], start: Array, comm: MPI.Intracomm, shift: float, reach: float | None
) -> Eigenpair | None:
    """The converged eigenpair with the largest real part, but a growing real one before all others. Collective.

    It covers the eigenvalues within `reach` of the shift or, with None, the few that are nearest to it.
    """
    most = min(_MOST_VECTORS if reach else 5 * _FIRST_LOOK, comm.allreduce(len(start)) // 3)
    basis = SLEPc.BV().create(comm)
    basis.setSizes((len(start), comm.allreduce(len(start))), 2 * _FIRST_LOOK + 1)
    basis.setType(SLEPc.BV.Type.MAT)
    vector, hessenberg, look = basis.createVec(), np.zeros((most + 1, most)), _FIRST_LOOK
    try:
        vector.array[:] = operator(start)
        vector.normalize()
        for size in range(1, most + 1):
            if size > basis.getSizes()[1]:
                basis.resize(min(2 * size, most), True)
            basis.insertVec(size - 1, vector)
            basis.setActiveColumns(0, size)
            vector.array[:] = operator(vector.array_r)
            for _ in range(2):  # twice is enough
                parts = np.asarray(basis.dotVec(vector))
                basis.multVec(-1.0, 1.0, vector, parts)
                hessenberg[:size, size - 1] += parts
            hessenberg[size, size - 1] = vector.normalize()
            exhausted = hessenberg[size, size - 1] < 1e-13 * np.abs(hessenberg).max()
            if size >= look or size == most or exhausted:
                found, complete, damping = comm.bcast(_judged(hessenberg[: size + 1, :size], shift, reach))
                if complete or exhausted:
                    break
                look = max(size + 4, round(1.2 * size))
        if found is None:
            return None
        value, weights = found
        halves = []
        for own in (weights.real, weights.imag):
            basis.multVec(1.0, 0.0, vector, np.ascontiguousarray(own))
            halves.append(vector.array_r.copy())
        return Eigenpair(value, halves[0] + 1j * halves[1], complete, size, damping)
    finally:
        vector.destroy()
        basis.destroy()


def _judged(
    hessenberg: Array, shift: float, reach: float | None
) -> tuple[tuple[complex, NDArray[np.complex128]] | None, bool, float]:
    """The best converged Ritz value with its weights, whether no other could matter, and the least damping."""
    thetas, weights = np.linalg.eig(hessenberg[:-1])
    thetas = np.where(thetas == 0, 1e-300, thetas).astype(complex)
    values, residuals = shift - 1 / thetas, np.abs(hessenberg[-1, -1] * weights[-1] / thetas)
    doubts = residuals * np.abs(values - shift)
    distances = np.abs(values - shift)
    near = distances <= (reach or 1.001 * min(np.sort(distances)[:2].max(), 30 * distances.min()))
    converged = (residuals < np.where(values.real > 0, _GROWING, _CONVERGED)) & (distances < 1e3 * distances.min())
    if not converged.any():
        return None, False, 1.0
    damping = float(np.min(-values.real / np.abs(values), where=converged & (values.imag > 0), initial=1.0))
    if (steadily := converged & (values.imag == 0) & (values.real > 0)).any():
        best = int(np.argmax(np.where(steadily, values.real, -np.inf)))
        return (complex(values[best]), weights[:, best].astype(complex)), True, 1.0
    best = int(np.argmax(np.where(converged & (values.imag >= 0), values.real, -np.inf)))
    harmless = (values.real + doubts < max(values[best].real, 0.0)) & (reach is not None)
    return (complex(values[best]), weights[:, best].astype(complex)), bool((converged | harmless)[near].all()), damping
