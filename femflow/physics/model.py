"""Terms, the equations that are lists of them, and the model that is all of a case's equations.

Every equation is a balance:  what is stored + what the flow carries + ∇·(its fluxes) = its sources,  with inflows
on the boundaries. A term states one of these as a plain function of the state. Its weak form, its share of the
stabilisation and of the balance, and its Jacobian all follow from that (`solvers/weak_forms.py`).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any, NamedTuple

from femflow.arrays import Array
from femflow.geometry.frames import Expr
from femflow.physics.state import State


class Kind(Enum):
    #: What a unit of mass carries: φ in ∇·(ρuφ). It is also the capacity, as in ∂(ρφ)/∂t.
    CARRIED = "carried"
    #: A flux F through the volume, which enters as ∇·F.
    FLUX = "flux"
    #: What is made in a unit of volume.
    SOURCE = "source"
    #: The heat that a unit of a solid's volume stores in one kelvin.
    CAPACITY = "capacity"
    #: What enters through a unit of a boundary's area.
    INFLOW = "inflow"
    #: The equation's diffusivity in m²/s, by which the stabilisation tells where convection rules.
    DIFFUSIVITY = "diffusivity"
    #: A factor on the viscosity.
    VISCOSITY = "viscosity"
    #: No part of an equation: something to integrate and report.
    INTEGRAL = "integral"


@dataclass(frozen=True)
class Term:
    """`function(s, **inputs)`, and where it holds. It has the names of its inputs, and none of their numbers."""

    kind: Kind
    function: Callable[..., Expr]
    #: Whether continuation raises it from zero, since it makes the problem hard.
    ramped: bool = False
    #: The boundary of an inflow, or the solid of a flux or a source. None is the fluid.
    on: str | None = None
    #: Each keyword of the function, with the symbol that gives it its value.
    inputs: tuple[tuple[str, str], ...] = ()

    def __call__(self, state: State, symbols: Mapping[str, Expr]) -> Expr:
        value = self.function(state, **{keyword: symbols[symbol] for keyword, symbol in self.inputs})
        return symbols["ramp"] * value if self.ramped else value


def _decorator(kind: Kind) -> Callable[[Callable[..., Expr]], Term]:
    return lambda function: Term(kind, function)


carried, flux, source, inflow = map(_decorator, (Kind.CARRIED, Kind.FLUX, Kind.SOURCE, Kind.INFLOW))
capacity, diffusivity, viscosity_factor = map(_decorator, (Kind.CAPACITY, Kind.DIFFUSIVITY, Kind.VISCOSITY))


def ramped(term: Term) -> Term:
    return replace(term, ramped=True)


class FixedValue(NamedTuple):
    """A Dirichlet condition."""

    boundary: str
    #: The name of its value among the inputs. An inlet's velocity has none, as the flow rate sets it.
    symbol: str | None
    #: Whether it holds the velocity's normal component alone.
    normal_only: bool = False


@dataclass(frozen=True)
class Equation:
    name: str
    #: "u", "p", "T" or the name of a scalar.
    unknown: str
    terms: tuple[Term, ...] = ()
    fixed: tuple[FixedValue, ...] = ()
    #: Whether it holds in the solids too.
    in_solids: bool = False

    def of_kind(self, kind: Kind) -> Iterator[Term]:
        return (term for term in self.terms if term.kind is kind)


@dataclass(frozen=True)
class Model:
    """All that changes the compiled code. It holds no number, so it is the key of the compile cache."""

    #: By their unknowns: u, p, T and then the scalars.
    equations: tuple[Equation, ...]
    #: The mesh's boundaries and solids, in its own order.
    boundaries: tuple[str, ...]
    solids: tuple[str, ...]
    integrals: tuple[tuple[str, Term], ...] = ()

    def __getitem__(self, unknown: str) -> Equation:
        return next(equation for equation in self.equations if equation.unknown == unknown)

    @property
    def unknowns(self) -> list[str]:
        return [equation.unknown for equation in self.equations]

    @property
    def scalars(self) -> list[str]:
        """The unknowns besides u, p and T."""
        return self.unknowns[3:]

    @property
    def carried(self) -> list[str]:
        """The unknowns whose equations balance something that the flow carries: T and the scalars."""
        return self.unknowns[2:]


class Nodes(NamedTuple):
    """The nodes at which an input is wanted."""

    #: [node, 3], in the case's own coordinates.
    points: Array
    #: Along a passage, from the inlet.
    distance: Array
    #: Of the whole boundary that they lie on.
    area: float
    #: The place in `Conditions.coolants` of the fluid at each.
    coolant: Any
    time: float = 0.0


@dataclass(frozen=True)
class Nodal:
    """An input that reaches the forms as a field. `at` gives [node], or [node, component] for a vector."""

    at: Callable[[Nodes], Any]
    components: int = 0
    #: The boundary or the solid on which it is needed. None is everywhere.
    on: str | None = None


#: A number, a vector of numbers, or a field.
type Input = float | tuple[float, ...] | Nodal


@dataclass
class Statement:
    """Collects a case's equations: the model, and apart from it the numbers, by the names of their symbols."""

    boundaries: tuple[str, ...]
    solids: tuple[str, ...]
    #: The velocity's components, and whether the mesh is turned about the x axis.
    components: int
    revolved: bool
    #: The boundaries that do not lie at right angles to the axes, of those that hold the normal velocity alone.
    slanting: frozenset[str] = frozenset()
    inputs: dict[str, Input] = field(default_factory=dict)
    _equations: dict[str, Equation] = field(default_factory=dict)
    _terms: dict[str, list[Term]] = field(default_factory=dict)
    _fixed: dict[str, list[FixedValue]] = field(default_factory=dict)
    _integrals: list[tuple[str, Term]] = field(default_factory=list)

    def solve_for(self, unknown: str, equation: str, in_solids: bool = False) -> None:
        """Add an equation. Its terms may be added before or after."""
        self._equations[equation] = Equation(equation, unknown, in_solids=in_solids)

    def add(self, equation: str, term: Term, /, on: str | None = None, **inputs: Input) -> None:
        """Add a term to an equation, with a value for each of its keywords."""
        terms = self._terms.setdefault(equation, [])
        terms.append(self._bound(term, on, f"{equation} {len(terms)}", inputs))

    def fix(self, equation: str, boundary: str, value: Input | None, normal_only: bool = False) -> None:
        """Hold an equation's unknown at a value on a boundary. Where boundaries meet, the later one counts."""
        symbol = None if value is None else f"{equation} fixed on {boundary}"
        if symbol and value is not None:
            self.inputs[symbol] = value
        self._fixed.setdefault(equation, []).append(FixedValue(boundary, symbol, normal_only))

    def report(self, name: str, term: Term, /, on: str | None = None, **inputs: Input) -> None:
        """Add an integral over the fluid, or `on` a boundary, to the results."""
        self._integrals.append((name, self._bound(term, on, f"integral {name}", inputs)))

    def _bound(self, term: Term, on: str | None, prefix: str, inputs: Mapping[str, Input]) -> Term:
        symbols = {keyword: f"{prefix} {keyword}" for keyword in inputs}
        self.inputs |= {symbols[keyword]: value for keyword, value in inputs.items()}
        return Term(term.kind, term.function, term.ramped, on, tuple(symbols.items()))

    @property
    def equations_with_terms(self) -> list[str]:
        return list(self._terms)

    def model(self) -> Model:
        if stray := (set(self._terms) | set(self._fixed)) - set(self._equations):
            raise LookupError(f"there are terms for {', '.join(sorted(stray))}, but no such equation")
        equations = [
            Equation(name, e.unknown, tuple(self._terms.get(name, ())), tuple(self._fixed.get(name, ())), e.in_solids)
            for name, e in self._equations.items()
        ]
        first = {"u": 0, "p": 1, "T": 2}
        equations.sort(key=lambda equation: first.get(equation.unknown, 3))
        return Model(tuple(equations), self.boundaries, self.solids, tuple(self._integrals))
