"""The rate equations of an SBML file, read with libSBML and solved with SciPy. Nothing here comes from HME's reader."""

import math
from collections.abc import Callable
from typing import Any

import libsbml
import numpy as np
from numpy.typing import NDArray
from scipy.integrate import LSODA

Vector = NDArray[np.float64]
Formula = Callable[[Callable[[str], float], float], float]

MOST_STEPS = 50_000
CONSTANTS = {
    libsbml.AST_CONSTANT_PI: math.pi,
    libsbml.AST_CONSTANT_E: math.e,
    libsbml.AST_CONSTANT_TRUE: 1.0,
    libsbml.AST_CONSTANT_FALSE: 0.0,
    libsbml.AST_NAME_AVOGADRO: 6.02214179e23,
}
INFIX = {"+": "+", "-": "-", "*": "*", "/": "/", "and": "and", "or": "or"}
INFIX |= {"eq": "==", "neq": "!=", "lt": "<", "leq": "<=", "gt": ">", "geq": ">="}
FUNCTIONS: dict[str, Any] = {
    name: getattr(math, name) for name in ["exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "floor", "inf", "nan"]
}
FUNCTIONS |= {
    "power": lambda a, b: math.pow(max(a, 0) if b % 1 else a, b),
    "root": lambda degree, a: math.pow(max(a, 0), 1 / degree),
    "log": lambda base, a: math.log(a, base),
    "factorial": lambda a: math.gamma(a + 1),
    "not_": lambda a: not a,
    "xor": lambda *a: sum(map(bool, a)) % 2,
    "ln": math.log,
    "ceiling": math.ceil,
    "arctan": math.atan,
}


def source(node: Any) -> str:
    """A libSBML formula in Python, which looks names up with v and reads the time t."""
    args = [source(node.getChild(i)) for i in range(node.getNumChildren())]
    if node.getType() in CONSTANTS:
        return repr(CONSTANTS[node.getType()])
    if node.getType() == libsbml.AST_NAME_TIME:
        return "t"
    if node.isNumber():
        return f"({node.getValue()!r})"
    if node.isName():
        return f"v({node.getName()!r})"
    name = node.getCharacter() if node.isOperator() else node.getName()
    if name == "piecewise":
        pieces = "".join(
            f"{value} if {condition} else " for value, condition in zip(args[::2], args[1::2], strict=False)
        )
        return f"({pieces}{args[-1] if len(args) % 2 else 'nan'})"
    if name in INFIX:
        return f"(-{args[0]})" if name == "-" and len(args) == 1 else "(" + f" {INFIX[name]} ".join(args) + ")"
    function = {"^": "power", "not": "not_"}.get(name, name)
    if function not in [*FUNCTIONS, "abs", "min", "max"]:
        raise NotImplementedError(function)
    return f"{function}({', '.join(args)})"


def formula(node: Any) -> Formula:
    compiled: Formula = eval(f"lambda v, t: {source(node)}", dict(FUNCTIONS))
    return compiled


class RateEquations:
    """The state holds the amount of each species, and the value of whatever else a rate rule or an event changes."""

    def __init__(self, path: str) -> None:
        self.document = libsbml.readSBMLFromFile(path)
        for conversion in ["expandFunctionDefinitions", "promoteLocalParameters"]:
            options = libsbml.ConversionProperties()
            options.addOption(conversion, True)
            self.document.convert(options)
        model = self.model = self.document.getModel()
        self.species = {s.getId(): s for s in model.getListOfSpecies()}
        self.sizes = {
            name: s.getCompartment()
            for name, s in self.species.items()
            if not s.getHasOnlySubstanceUnits()
            and model.getCompartment(s.getCompartment()).getSpatialDimensionsAsDouble() != 0
        }
        rules = [r for r in model.getListOfRules() if r.isSetMath()]
        self.rules = {r.getVariable(): formula(r.getMath()) for r in rules if r.isAssignment()}
        self.rules |= {r.getId(): self.law(r) for r in model.getListOfReactions()}
        self.rates = {r.getVariable(): formula(r.getMath()) for r in rules if r.isRate()}
        self.initial = {
            a.getSymbol(): formula(a.getMath()) for a in model.getListOfInitialAssignments() if a.isSetMath()
        }
        self.events = list(model.getListOfEvents())
        self.triggers = [formula(e.getTrigger().getMath()) for e in self.events]
        self.constants: dict[str, float] = {}
        targets = [a.getVariable() for e in self.events for a in e.getListOfEventAssignments()]
        names = dict.fromkeys(name for name in [*self.species, *self.rates, *targets] if name not in self.rules)
        self.places = {name: i for i, name in enumerate(names)}
        self.changes = [
            (reaction.getId(), self.places[term.getSpecies()], sign * self.stoichiometry(term))
            for reaction in model.getListOfReactions()
            for sign, side in [(-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts())]
            for term in side
            if not (
                self.species[term.getSpecies()].getBoundaryCondition() or self.species[term.getSpecies()].getConstant()
            )
        ]

    @staticmethod
    def law(reaction: Any) -> Formula:
        law = formula(reaction.getKineticLaw().getMath())
        local = {p.getId(): p.getValue() for p in reaction.getKineticLaw().getListOfParameters()}
        return lambda v, t: law(lambda name: local[name] if name in local else v(name), t)

    def stoichiometry(self, term: Any) -> float:
        if term.isSetStoichiometryMath():
            return formula(term.getStoichiometryMath().getMath())(self.start, 0)
        return 1.0 if math.isnan(term.getStoichiometry()) else float(term.getStoichiometry())

    def start(self, name: str) -> float:
        """What a name stands for at time 0."""
        if name not in self.constants:
            definition = self.rules.get(name) or self.initial.get(name)
            self.constants[name] = definition(self.start, 0) if definition else self.declared(name)
        return self.constants[name]

    def declared(self, name: str) -> float:
        if (species := self.species.get(name)) is not None:
            amount = species.getInitialAmount() if species.isSetInitialAmount() else 0.0
            if species.isSetInitialConcentration():
                amount = species.getInitialConcentration() * self.start(species.getCompartment())
            return float(amount / self.size(name, self.start))
        if (compartment := self.model.getCompartment(name)) is not None:
            return float(compartment.getSize()) if compartment.isSetSize() else 1.0
        return float(self.model.getParameter(name).getValue())

    def size(self, name: str, value: Callable[[str], float]) -> float:
        return value(self.sizes[name]) if name in self.sizes else 1.0

    def stored(self, name: str, value: Callable[[str], float]) -> float:
        """The state's entry for each unit of what the name stands for."""
        return 1.0 if name in self.rates else self.size(name, value)

    def values(self, time: float, state: Vector) -> Callable[[str], float]:
        known: dict[str, float] = {}

        def value(name: str) -> float:
            if name not in known:
                if name in self.rules:
                    known[name] = self.rules[name](value, time)
                elif name in self.places:
                    known[name] = float(state[self.places[name]]) / self.stored(name, value)
                elif name not in self.species:
                    known[name] = self.start(name)
            return known[name]

        return value

    def derivative(self, time: float, state: Vector) -> Vector:
        value = self.values(time, state)
        change = np.zeros(len(state))
        for reaction, place, molecules in self.changes:
            change[place] += molecules * value(reaction)
        for name, rate in self.rates.items():
            change[self.places[name]] = rate(value, time)
        return change

    def triggered(self, time: float, state: Vector) -> list[bool]:
        value = self.values(time, state)
        return [bool(trigger(value, time)) for trigger in self.triggers]

    def fire(self, time: float, state: Vector, before: list[bool]) -> list[bool]:
        """Carries out the events whose triggers have turned true, and returns the triggers' values."""
        while (now := self.triggered(time, state)) != before:
            value = self.values(time, state.copy())
            for event, was, is_true in zip(self.events, before, now, strict=True):
                if was or not is_true:
                    continue
                if event.isSetDelay() and formula(event.getDelay().getMath())(value, time) > 0:
                    raise NotImplementedError("a delay")
                for assignment in event.getListOfEventAssignments():
                    name = assignment.getVariable()
                    state[self.places[name]] = formula(assignment.getMath())(value, time) * self.stored(name, value)
            before = now
        return now

    def amounts(self, time: float, state: Vector) -> Vector:
        value = self.values(time, state)
        return np.array([value(name) * self.size(name, value) for name in self.species])

    def solve(self, end: float, floor: float | None = None) -> tuple[Vector, Vector]:
        """Each species' amount at the end, and its largest on the way. The absolute tolerance is floor."""
        state = np.array([self.start(name) * self.stored(name, self.start) for name in self.places])
        floor = floor or 1e-14 * (float(np.abs(state).max()) or 1e-10)
        triggers = self.fire(0, state, [e.getTrigger().getInitialValue() for e in self.events])
        largest = np.abs(self.amounts(0, state))
        time, solver = 0.0, None
        for _ in range(MOST_STEPS):
            if time >= end:
                return self.amounts(end, state), largest
            solver = solver or LSODA(self.derivative, time, state, end, rtol=1e-9, atol=floor, max_step=end / 200)
            if failure := solver.step():
                raise ArithmeticError(failure)
            low, time, state = time, solver.t, solver.y
            if self.triggered(time, state) != triggers:
                course = solver.dense_output()
                while low < (middle := (low + time) / 2) < time:
                    low, time = (middle, time) if self.triggered(middle, course(middle)) == triggers else (low, middle)
                state, solver = course(time), None
                triggers = self.fire(time, state, triggers)
            largest = np.maximum(largest, np.abs(self.amounts(time, state)))
        raise ArithmeticError("too many steps")
