"""A user's formula: arithmetic on names and numbers. It is parsed here, and never run as Python."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from femflow.errors import InputError

#: Each function with its derivative.
_FUNCTIONS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "exp": (np.exp, np.exp),
    "log": (np.log, lambda x: 1 / x),
    "ln": (np.log, lambda x: 1 / x),
    "log10": (np.log10, lambda x: 1 / (x * np.log(10))),
    "sqrt": (np.sqrt, lambda x: 0.5 / np.sqrt(x)),
    "abs": (np.abs, np.sign),
    "tanh": (np.tanh, lambda x: 1 - np.tanh(x) ** 2),
    "sin": (np.sin, np.cos),
    "cos": (np.cos, lambda x: -np.sin(x)),
}
#: Each operator with its derivatives by the left and the right operand.
_OPERATORS: dict[str, tuple[Callable[[Any, Any], Any], ...]] = {
    "+": (np.add, lambda a, b: 1.0, lambda a, b: 1.0),
    "-": (np.subtract, lambda a, b: 1.0, lambda a, b: -1.0),
    "*": (np.multiply, lambda a, b: b, lambda a, b: a),
    "/": (np.divide, lambda a, b: 1 / b, lambda a, b: -a / b**2),
    "^": (np.power, lambda a, b: b * a ** (b - 1), lambda a, b: np.where(a == 0, 0, a**b * np.log(a))),
}
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "−": "-"}
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?P<name>[^\W\d]\w*(?:\.\w+)*)"
    r"|`(?P<quoted>[^`]+)`|(?P<sign>\*\*|\S))"
)
_LONGEST, _DEEPEST = 2000, 50


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


class Formula:
    """A parsed formula. `names` lists its variables and parameters in the order of first use."""

    def __init__(self, text: str) -> None:
        if len(text) > _LONGEST:
            raise InputError(f"the formula has {len(text)} characters, above the limit of {_LONGEST}")
        self.text = text
        self._steps = _Parser(text).steps  # in postfix order
        self.names = list(dict.fromkeys(step.text for step in self._steps if step.kind == "name"))

    def __call__(self, values: Mapping[str, Any]) -> Any:
        """The value, which is NaN or infinite where the formula is undefined."""
        return self.linearised(values, ())[0]

    def linearised(self, values: Mapping[str, Any], by: Sequence[str]) -> tuple[Any, dict[str, Any]]:
        """The value, and its exact derivatives by those of the names in `by` on which it depends."""
        stack: list[tuple[Any, dict[str, Any]]] = []
        with np.errstate(all="ignore"):
            for kind, text, _ in self._steps:
                if kind == "number":
                    stack.append((np.float64(text), {}))
                elif kind == "name":
                    stack.append((np.asarray(values[text], dtype=float), {text: 1.0} if text in by else {}))
                elif kind == "function":
                    stack.append(_chained(_FUNCTIONS[text], [stack.pop()]))
                else:
                    stack.append(_chained(_OPERATORS[text], [stack.pop(-2), stack.pop()]))
        return stack.pop()


def _chained(
    rule: Sequence[Callable[..., Any]], operands: list[tuple[Any, dict[str, Any]]]
) -> tuple[Any, dict[str, Any]]:
    arguments = [value for value, _ in operands]
    derivatives: dict[str, Any] = {}
    for partial, (_, inner) in zip(rule[1:], operands, strict=True):
        outer = partial(*arguments) if inner else 0
        for name, slope in inner.items():
            # (c φ)^0.5 does not move with c at φ = 0, though the outer slope is infinite there.
            derivatives[name] = derivatives.get(name, 0) + np.where(slope == 0, 0, outer * slope)
    return rule[0](*arguments), derivatives


class _Parser:
    """Recursive descent: a sum of products of signed powers. A power binds to the right."""

    def __init__(self, text: str) -> None:
        self.text, self.depth = text, 0
        self.steps: list[_Token] = []
        found = [(m.lastgroup or "", m) for m in _TOKEN.finditer(text)]
        self.tokens = [_Token(kind, _SPELLINGS.get(m[kind], m[kind]), m.start(kind)) for kind, m in found]
        self.tokens = [_Token("end", "", len(text)), *reversed(self.tokens)]
        self.sum()
        if self.tokens[-1].kind != "end":
            raise self.fault(self.tokens[-1], "one of + - * / ^")

    def take(self, *signs: str) -> _Token | None:
        token = self.tokens[-1]
        return self.tokens.pop() if token.kind == "sign" and token.text in signs else None

    def sum(self) -> None:
        self.product()
        while sign := self.take("+", "-"):
            self.product()
            self.steps.append(sign)

    def product(self) -> None:
        self.power()
        while sign := self.take("*", "/"):
            self.power()
            self.steps.append(sign)

    def power(self) -> None:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise InputError(f"the formula is nested more than {_DEEPEST} deep: simplify it")
        if sign := self.take("+", "-"):
            self.steps.append(_Token("number", "0", sign.position))
        else:
            self.atom()
            sign = self.take("^")
        if sign:
            self.power()
            self.steps.append(sign)
        self.depth -= 1

    def atom(self) -> None:
        if self.take("("):
            return self.bracketed()
        token = self.tokens.pop()
        if token.kind in ("sign", "end"):
            raise self.fault(token, "a number, a name or (")
        if token.kind == "name" and self.take("("):
            if token.text.lower() not in _FUNCTIONS:
                raise self.fault(token, f"one of the functions {', '.join(_FUNCTIONS)}, or a * after it,")
            self.bracketed()
            token = token._replace(kind="function", text=token.text.lower())
        elif token[:2] == ("name", "pi"):
            token = token._replace(kind="number", text=repr(np.pi))
        return self.steps.append(token._replace(kind="name") if token.kind == "quoted" else token)

    def bracketed(self) -> None:
        self.sum()
        if not self.take(")"):
            raise self.fault(self.tokens[-1], "one of + - * / ^ )")

    def fault(self, token: _Token, expected: str) -> InputError:
        found = repr(token.text[:40]) if token.text else "its end"
        return InputError(
            f"the formula {self.text[:200]!r} is not arithmetic: expected {expected} at character "
            f"{token.position + 1}, but found {found}. Write it like a * reynolds^b * prandtl^c"
        )
