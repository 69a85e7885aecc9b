"""Assemble the cell integrals of a bilinear form as one matrix product, which is several times faster in 3D.

A form is linear in the test function and its gradient. So the compiled code need only give, at each quadrature point,
the factor of each of those. The sum over the points and the test functions is then the same product for every cell.
"""

from __future__ import annotations

from collections.abc import Sequence

from mpi4py import MPI  # noqa: F401

import basix
import numpy as np
import ufl
from dolfinx import fem
from petsc4py import PETSc
from ufl.algorithms import expand_derivatives
from ufl.corealg.map_dag import map_expr_dag
from ufl.corealg.multifunction import MultiFunction

from femflow.arrays import Indices
from femflow.geometry.frames import Expr
from femflow.solvers.algebra import jit

#: Cells are taken in batches whose factors fit the processor's cache: about this many numbers.
_BATCH = 200_000


class PointwiseForm:
    """`cells` gives each subdomain's own cells."""

    def __init__(self, form: ufl.Form, cells: Sequence[Indices], degree: int) -> None:
        test, trial = form.arguments()
        self._spaces: list[fem.FunctionSpace] = [test.ufl_function_space(), trial.ufl_function_space()]
        self._mesh = self._spaces[0].mesh
        points, weights = basix.make_quadrature(self._mesh.basix_cell(), degree)
        table = self._spaces[0].element.basix_element.tabulate(1, points)[..., 0]  # [derivative, point, node]
        #: [node, (point, derivative)]
        self._tests = np.ascontiguousarray((table * weights[:, None]).T.reshape(table.shape[2], -1))
        integrands: dict[int, Expr] = {}
        for integral in form.integrals_by_type("cell"):
            integrands[integral.subdomain_id()] = integrands.get(integral.subdomain_id(), 0) + integral.integrand()
        self._parts = [
            (jit.expression(factors, points, f"{number}{form.signature()}"), cells[number])
            for number, integrand in integrands.items()
            if (factors := _factors(integrand, test)) is not None
        ]

    def add_to(self, matrix: PETSc.Mat, first_row: int, first_column: int) -> None:
        """As the block that starts at these local numbers."""
        (height, depth), size = self._tests.shape, self._spaces[0].dofmap.bs
        width = self._spaces[1].element.space_dimension
        batch = max(_BATCH // (depth * size * width), 1)
        for expression, all_cells in self._parts:
            for first in range(0, len(all_cells), batch):
                cells = all_cells[first : first + batch]
                factors = expression.eval(self._mesh, cells).reshape(len(cells), depth, size * width)
                values = (self._tests @ factors).reshape(len(cells), height * size * width)
                rows, columns = first_row + self._entries(0, cells), first_column + self._entries(1, cells)
                matrix.setValuesLocalRCV(rows, columns, values, addv=True)

    def _entries(self, side: int, cells: Indices) -> Indices:
        dofmap = self._spaces[side].dofmap
        entries = dofmap.bs * dofmap.list[cells][:, :, None] + np.arange(dofmap.bs)
        return entries.reshape(len(cells), -1).astype(PETSc.IntType)


def _factors(integrand: Expr, test: ufl.Argument) -> Expr | None:
    """[derivative, component]: what multiplies the test function's value and its derivatives on the reference cell."""
    integrand, mesh = expand_derivatives(integrand), test.ufl_function_space().ufl_domain()
    if isinstance(integrand, ufl.classes.Zero):
        return None
    units = [ufl.as_vector(unit.tolist()) for unit in np.eye(*test.ufl_shape)] if test.ufl_shape else [1.0]
    slopes = [ufl.JacobianInverse(mesh)[axis, :] for axis in range(mesh.topological_dimension)]
    nothing = ufl.zero(*test.ufl_shape), ufl.zero(*ufl.grad(test).ufl_shape)
    rows = [[(ufl.as_ufl(unit), nothing[1]) for unit in units]]
    rows += [[(nothing[0], ufl.outer(unit, slope) if test.ufl_shape else slope) for unit in units] for slope in slopes]
    factors = [[map_expr_dag(_Substitution(test, *pair), integrand) for pair in row] for row in rows]
    return abs(ufl.JacobianDeterminant(mesh)) * ufl.as_matrix(factors)


class _Substitution(MultiFunction):
    """Puts in a value and a gradient for the test function."""

    expr = MultiFunction.reuse_if_untouched

    def __init__(self, test: ufl.Argument, value: Expr, gradient: Expr) -> None:
        super().__init__()
        self._test, self._value, self._gradient = test, value, gradient

    def argument(self, argument: ufl.Argument) -> Expr:
        return self._value if argument == self._test else argument

    def grad(self, gradient: Expr) -> Expr:
        (inner,) = gradient.ufl_operands
        if isinstance(inner, ufl.Argument) and inner == self._test:
            return self._gradient
        assert self._test not in ufl.algorithms.extract_arguments(inner), "a second derivative of the test function"
        return gradient
