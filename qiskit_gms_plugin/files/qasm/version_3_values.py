"""Evaluates the expressions of OpenQASM 3.

A value is a number, a parameter expression, a duration, a bit or qubit, a sequence of those, or
one of Qiskit's run-time expressions.
"""

from __future__ import annotations

import math
import operator
from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import Any

from openqasm3 import ast
from qiskit.circuit import ClassicalRegister, Clbit, Duration, ParameterExpression
from qiskit.circuit.classical import expr, types

from qiskit_gms_plugin.device.time_units import SECONDS

CONSTANTS = {
    **dict.fromkeys(("pi", "π"), math.pi),
    **dict.fromkeys(("tau", "τ"), math.tau),
    **dict.fromkeys(("euler", "ℇ"), math.e),
}
_LARGEST_INTEGER_BITS = 4096

# Each operator on numbers, and at run time.
_OPERATORS: dict[str, tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Any] | None]] = {
    "+": (operator.add, expr.add),
    "-": (operator.sub, expr.sub),
    "*": (operator.mul, expr.mul),
    "/": (operator.truediv, expr.div),
    "%": (operator.mod, None),
    "**": (operator.pow, None),
    "<": (operator.lt, expr.less),
    ">": (operator.gt, expr.greater),
    "<=": (operator.le, expr.less_equal),
    ">=": (operator.ge, expr.greater_equal),
    "==": (operator.eq, expr.equal),
    "!=": (operator.ne, expr.not_equal),
    "&&": (lambda a, b: bool(a and b), expr.logic_and),
    "||": (lambda a, b: bool(a or b), expr.logic_or),
    "&": (operator.and_, expr.bit_and),
    "|": (operator.or_, expr.bit_or),
    "^": (operator.xor, expr.bit_xor),
    "<<": (operator.lshift, expr.shift_left),
    ">>": (operator.rshift, expr.shift_right),
}

# Each function on numbers, and its method on parameter expressions. Qiskit writes the short names.
FUNCTIONS: dict[str, tuple[Callable[..., Any], str | None]] = {
    **{name: (getattr(math, name), name) for name in ("sin", "cos", "tan", "exp", "log")},
    **{
        prefix + name: (getattr(math, f"a{name}"), f"arc{name}")
        for prefix in ("a", "arc")
        for name in ("sin", "cos", "tan")
    },
    "ln": (math.log, "log"),
    "abs": (abs, "abs"),
    "sign": (lambda x: float((x > 0) - (x < 0)), "sign"),
    "conj": (float, "conjugate"),
    "floor": (lambda x: float(math.floor(x)), None),
    "ceiling": (lambda x: float(math.ceil(x)), None),
    "mod": (operator.mod, None),
    "popcount": (int.bit_count, None),
}


class Evaluator:
    """Evaluates expressions among the names in ``scope``.

    Attributes:
        scope: The value of each name, the innermost scope first.
        signed: The run-time variables that were declared signed, which Qiskit's never are.
    """

    def __init__(self, divides_integers: bool, call: Callable[[ast.FunctionCall], Any]) -> None:
        self.scope: ChainMap[str, Any] = ChainMap({}, dict(CONSTANTS))
        self.signed: set[expr.Var] = set()
        self._divides_integers = divides_integers
        self._call_subroutine = call

    def value(self, node: Any) -> Any:
        """The value of an expression. Raises ``ValueError`` if it has none that Qiskit can hold."""
        match node:
            case ast.Identifier(name=name):
                if name not in self.scope:
                    raise ValueError(f"{name!r} is not defined")
                return self.scope[name]
            case ast.IntegerLiteral() | ast.FloatLiteral() | ast.BooleanLiteral():
                return node.value
            case ast.BitstringLiteral():
                return node.value
            case ast.DurationLiteral(value=size, unit=unit):
                return getattr(Duration, unit.name)(int(size) if unit.name == "dt" else size)
            case ast.UnaryExpression():
                return self._unary(node.op.name, self.value(node.expression))
            case ast.BinaryExpression():
                return self.binary(node.op.name, self.value(node.lhs), self.value(node.rhs))
            case ast.FunctionCall():
                return self._call(node)
            case ast.Cast():
                return self.converted(self.value(node.argument), node.type)
            case ast.IndexExpression():
                return self._indexed(self.value(node.collection), node.index)
            case ast.IndexedIdentifier():
                value = self.value(node.name)
                for index in node.indices:
                    value = self._indexed(value, index)
                return value
            case ast.Concatenation():
                return [*self.value(node.lhs), *self.value(node.rhs)]
            case ast.DiscreteSet() | ast.ArrayLiteral():
                return list(map(self.value, node.values))
            case ast.RangeDefinition(start=start, end=end) if start and end:
                step = self.integer(node.step) if node.step else 1
                return range(self.integer(start), self.integer(end) + (1 if step > 0 else -1), step)
            case ast.SizeOf(index=None):
                return len(self.value(node.target))
        raise ValueError(f"{type(node).__name__} is not supported here")

    def integer(self, node: Any) -> int:
        """The value of an expression that must be a constant integer."""
        if not isinstance(value := self.value(node), int):
            raise ValueError("a constant integer is needed here")
        return int(value)

    def angle(self, node: Any) -> float | ParameterExpression:
        """The value of an expression that must be a number, or depend on inputs alone."""
        if not isinstance(value := self.value(node), int | float | ParameterExpression):
            raise ValueError("an angle must be a real number that is known before the circuit runs")
        return value if isinstance(value, ParameterExpression) else float(value)

    def run_time_type(self, node: ast.ClassicalType) -> types.Type:
        """Qiskit's type for a declared one."""
        match node:
            case ast.BoolType() | ast.BitType(size=None):
                return types.Bool()
            case ast.IntType() | ast.UintType() | ast.BitType():
                return types.Uint(self.integer(node.size) if node.size else 32)
            case ast.FloatType():
                return types.Float()
            case ast.DurationType():
                return types.Duration()
        raise ValueError(f"a variable of {type(node).__name__} cannot change as the circuit runs")

    def converted(self, value: Any, kind: ast.ClassicalType) -> Any:
        """A value as a declared type."""
        if is_run_time(value):
            return expr.cast(value, self.run_time_type(kind))
        match kind:
            case ast.BoolType() | ast.BitType(size=None):
                return bool(value)
            case ast.UintType() | ast.BitType() if kind.size:
                return int(value) % self.binary("<<", 1, self.integer(kind.size))
            case ast.IntType() | ast.UintType():
                return int(value)
            case ast.FloatType() | ast.AngleType() if not isinstance(value, ParameterExpression):
                return float(value) % math.tau if isinstance(kind, ast.AngleType) else float(value)
            case ast.ArrayType() if isinstance(value, list):
                kinds = (kind if isinstance(part, list) else kind.base_type for part in value)
                return list(map(self.converted, value, kinds))
        return value

    def binary(self, symbol: str, left: Any, right: Any) -> Any:
        """``left symbol right``."""
        now, later = _OPERATORS[symbol]
        if is_run_time(left) or is_run_time(right):
            return self._at_run_time(symbol, later, left, right)
        if isinstance(left, Duration) or isinstance(right, Duration):
            both = isinstance(left, Duration) and isinstance(right, Duration)
            result = now(_seconds(left), _seconds(right))
            return Duration.s(result) if not both or symbol in "+-" else result
        if not all(isinstance(v, int | float | ParameterExpression) for v in (left, right)):
            raise ValueError(f"{symbol!r} needs numbers")
        if isinstance(left, int) and isinstance(right, int):
            if symbol == "/" and self._divides_integers:
                return left // right
            growth = {"**": right * max(left.bit_length() - 1, 0), "<<": right}.get(symbol, 0)
            if growth + max(left.bit_length(), right.bit_length()) > _LARGEST_INTEGER_BITS:
                raise ValueError(f"a number is beyond the limit of {_LARGEST_INTEGER_BITS} bits")
        elif now in (operator.eq, operator.ne) and ParameterExpression in _kinds(left, right):
            raise ValueError("an input angle cannot be compared")
        return now(left, right)

    def _at_run_time(
        self, symbol: str, build: Callable[[Any, Any], Any] | None, left: Any, right: Any
    ) -> expr.Expr:
        if build is None:
            raise ValueError(f"Qiskit has no {symbol!r} at run time")
        used = [
            v for side in (left, right) if isinstance(side, expr.Expr) for v in expr.iter_vars(side)
        ]
        if symbol == "-" and self.signed.intersection(used):
            raise ValueError("Qiskit's run-time integers cannot be negative; declare a uint")
        if symbol in ("&&", "||", "<<", ">>"):
            return build(left, right)
        left, right = _beside(left, right), _beside(right, left)
        if symbol not in ("==", "!=", "<", ">", "<=", ">="):
            common = types.greater(left.type, right.type) if _both_uint(left, right) else None
            left, right = (_as_type(side, common or side.type) for side in (left, right))
        return build(left, right)

    def _unary(self, symbol: str, value: Any) -> Any:
        if symbol == "-":
            return self.binary("*", -1, value) if not is_run_time(value) else expr.negate(value)
        if is_run_time(value):
            return expr.logic_not(value) if symbol == "!" else expr.bit_not(value)
        return not value if symbol == "!" or isinstance(value, bool) else ~value

    def _call(self, node: ast.FunctionCall) -> Any:
        if (name := node.name.name) not in (*FUNCTIONS, "sqrt", "pow"):
            return self._call_subroutine(node)
        arguments = list(map(self.value, node.arguments))
        if name in ("sqrt", "pow"):
            return self.binary("**", *arguments, *[0.5] * (name == "sqrt"))
        function, method = FUNCTIONS[name]
        if method and arguments and isinstance(arguments[0], ParameterExpression):
            return getattr(arguments[0], method)(*arguments[1:])
        return function(*arguments)

    def _indexed(self, collection: Any, index: Any) -> Any:
        if isinstance(index, ast.DiscreteSet):
            return [_element(collection, self.integer(part)) for part in index.values]
        for part in index:
            if isinstance(part, ast.RangeDefinition):
                collection = [
                    _element(collection, k) for k in self._positions(part, len(collection))
                ]
            else:
                collection = _element(collection, self.value(part))
        return collection

    def _positions(self, node: ast.RangeDefinition, size: int) -> Sequence[int]:
        step = self.integer(node.step) if node.step else 1
        first, last = (0, -1) if step > 0 else (-1, 0)
        first = self.integer(node.start) if node.start else first
        last = self.integer(node.end) if node.end else last
        first, last = (end + size if end < 0 else end for end in (first, last))
        return range(size)[first : last + 1 if step > 0 else last - 1 if last else None : step]


def is_run_time(value: Any) -> bool:
    """Whether a value is known only as the circuit runs."""
    return isinstance(value, expr.Expr | Clbit | ClassicalRegister)


def condition_of(value: Any) -> Any:
    """A run-time value as a condition: a bit or register and its value, if it is that simple."""
    node = expr.lift(value)
    if (
        isinstance(node, expr.Unary)
        and node.op is not expr.Unary.Op.NEGATE
        and _is_bits(node.operand)
    ):
        if isinstance(node.operand.var, Clbit):
            return node.operand.var, False
    elif isinstance(node, expr.Binary) and node.op is expr.Binary.Op.EQUAL:
        for bits, number in ((node.left, node.right), (node.right, node.left)):
            if _is_bits(bits) and isinstance(number, expr.Value):
                return bits.var, number.value
    elif _is_bits(node) and isinstance(node.var, Clbit):
        return node.var, True
    return _as_type(node, types.Bool())


def _is_bits(node: expr.Expr) -> bool:
    return isinstance(node, expr.Var) and not node.standalone


def _kinds(*values: Any) -> list[type]:
    return [ParameterExpression if isinstance(v, ParameterExpression) else type(v) for v in values]


def _seconds(value: Any) -> Any:
    return value.value() * SECONDS[value.unit()] if isinstance(value, Duration) else value


def fitted(value: Any, kind: types.Type) -> expr.Expr:
    """A value as an expression of a variable's type."""
    if is_run_time(value) or isinstance(value, Duration):
        return _as_type(expr.lift(value), kind)
    plain = {types.Bool: bool, types.Uint: int, types.Float: float}[kind.kind]
    return expr.lift(plain(value), kind)


def _as_type(node: expr.Expr, kind: types.Type) -> expr.Expr:
    return node if node.type == kind else expr.cast(node, kind)


def _both_uint(left: expr.Expr, right: expr.Expr) -> bool:
    return left.type.kind is right.type.kind is types.Uint


def _beside(value: Any, other: Any) -> expr.Expr:
    """A value as an expression. A number takes the type of the other operand if it fits."""
    if is_run_time(value) or isinstance(value, Duration):
        return expr.lift(value)
    kind = expr.lift(other).type
    if kind.kind is types.Bool and value in (0, 1):
        return expr.lift(bool(value))
    if kind.kind is types.Uint and isinstance(value, int):
        return expr.lift(int(value), types.Uint(max(kind.width, value.bit_length())))
    return expr.lift(float(value))


def _element(collection: Any, index: Any) -> Any:
    if isinstance(collection, expr.Expr) or is_run_time(index):
        return expr.index(collection, index)
    if not isinstance(index, int):
        raise ValueError("an index must be an integer")
    if isinstance(collection, int):
        return bool(collection >> index & 1)
    if not -len(collection) <= index < len(collection):
        raise ValueError(f"index {index} is out of range for a size of {len(collection)}")
    return collection[index]
