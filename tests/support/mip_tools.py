"""Each MIP tool behind the same few calls, as its users write them, and what `add_to` must give.

A *series* is a variable or an expression for each period, in the form that the tool's users have.
"""

import random
from itertools import count, product

import numpy as np
from rule_harness import starts_of

from cpcyclic.arguments import members
from cpcyclic.mip import formulate


class Tool:
    """A subclass makes `model`, and has `variable`, `require`, `minimize`, `value` and `size`."""

    def series(self, n, low=0, high=1, integer=True):
        return [self.variable(low, high, integer) for _ in range(n)]

    def array(self, n):
        """Binaries in the tool's own array."""
        return np.array(self.series(n), dtype=object)

    def sum_of(self, first, second):
        return first + second

    def entries(self, series):
        return list(series)

    def each(self, function, *series):
        return [function(*period) for period in zip(*map(self.entries, series))]

    def dot(self, weights, series):
        return sum(weight * one for weight, one in zip(weights, self.entries(series)))

    def total(self, rows, series):
        return sum(self.dot(*pair) for pair in zip(rows, series))

    def values(self, series):
        return tuple(round(self.value(one)) for one in self.entries(series))

    def fix(self, series, values):
        for one, value in zip(self.entries(series), values):
            self.require(one == value)

    def all_solutions(self, series):
        """The values of these binaries in every solution, each found once and then cut off."""
        found = []
        ones = [[1] * len(self.entries(one)) for one in series]
        while self.minimize(self.total(ones, series)):
            found.append(tuple(map(self.values, series)))
            signs = [[1 - 2 * value for value in row] for row in found[-1]]
            self.require(self.total(signs, series) >= 1 - sum(map(sum, found[-1])))
        return sorted(found)


class MathOpt(Tool):
    def __init__(self):
        from ortools.math_opt.python import mathopt

        self.package = mathopt
        self.model = mathopt.Model()

    def variable(self, low=0, high=1, integer=True):
        return self.model.add_variable(lb=low, ub=high, is_integer=integer)

    def require(self, constraint):
        self.model.add_linear_constraint(constraint)

    def minimize(self, objective):
        self.model.minimize(objective)
        self.result = self.package.solve(self.model, self.package.SolverType.GSCIP)
        return self.result.has_primal_feasible_solution()

    def value(self, variable):
        return self.result.variable_values(variable)

    def size(self):
        return len(list(self.model.variables())), len(list(self.model.linear_constraints()))


class Pulp(Tool):
    def __init__(self):
        import pulp

        self.package = pulp
        self.model = pulp.LpProblem()
        self.names = (f"x{k}" for k in count())

    def variable(self, low=0, high=1, integer=True):
        make = getattr(self.model, "add_variable", self.package.LpVariable)
        return make(next(self.names), low, high, "Integer" if integer else "Continuous")

    def require(self, constraint):
        self.model += constraint

    def minimize(self, objective):
        self.model.setObjective(objective)
        result = self.model.solve(self.package.HiGHS(msg=False))
        return getattr(result, "has_solution", result == 1)

    def value(self, variable):
        return variable.value()

    def size(self):
        return len(self.model.variables()), self.model.numConstraints()


class Gurobi(Tool):
    def __init__(self):
        import gurobipy

        self.model = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0, "Threads": 1}))

    def variable(self, low=0, high=1, integer=True):
        return self.model.addVar(low, high, vtype="I" if integer else "C")

    def array(self, n):
        return self.model.addMVar(n, vtype="B")

    def require(self, constraint):
        self.model.addConstr(constraint)

    def minimize(self, objective):
        self.model.setObjective(objective)
        self.model.optimize()
        return self.model.SolCount > 0

    def value(self, variable):
        return variable.X

    def size(self):
        self.model.update()
        return self.model.NumVars, self.model.NumConstrs


class PythonMip(Tool):
    def __init__(self):
        import mip

        self.model = mip.Model(solver_name="CBC")
        self.model.verbose = 0

    def variable(self, low=0, high=1, integer=True):
        return self.model.add_var(lb=low, ub=high, var_type="I" if integer else "C")

    def array(self, n):
        return self.model.add_var_tensor((n,), f"x{self.model.num_cols}", var_type="B")

    def require(self, constraint):
        self.model += constraint

    def minimize(self, objective):
        self.model.objective = objective
        return self.model.optimize().name == "OPTIMAL"

    def value(self, variable):
        return variable.x

    def size(self):
        return self.model.num_cols, self.model.num_rows


class Scip(Tool):
    def __init__(self):
        import pyscipopt

        self.model = pyscipopt.Model()
        self.model.hideOutput()

    def variable(self, low=0, high=1, integer=True):
        return self.model.addVar(lb=low, ub=high, vtype="I" if integer else "C")

    def array(self, n):
        return self.model.addMatrixVar(n, vtype="B")

    def require(self, constraint):
        self.model.addCons(constraint)

    def minimize(self, objective):
        model = self.model
        model.setObjective(objective)
        model.optimize()
        is_solved = model.getStatus() == "optimal"
        self.solution = {one.ptr(): model.getVal(one) for one in model.getVars() if is_solved}
        model.freeTransform()
        return is_solved

    def value(self, variable):
        return self.solution[variable.ptr()]

    def size(self):
        return self.model.getNVars(), self.model.getNConss()


class Highs(Tool):
    def __init__(self):
        import highspy

        self.model = highspy.Highs()
        self.model.silent()

    def variable(self, low=0, high=1, integer=True):
        return (self.model.addIntegral if integer else self.model.addVariable)(low, high)

    def array(self, n):
        return self.model.addBinaries(n)

    def require(self, constraint):
        self.model.addConstr(constraint)

    def minimize(self, objective):
        self.model.minimize(objective)
        return self.model.getModelStatus().name == "kOptimal"

    def value(self, variable):
        return self.model.val(variable)

    def size(self):
        return self.model.getNumCol(), self.model.getNumRow()


class Pyomo(Tool):
    def __init__(self):
        import pyomo.environ as pyo

        self.package = pyo
        self.model = pyo.ConcreteModel()
        self.model.x = pyo.VarList()
        self.model.rows = pyo.ConstraintList()
        self.model.cost = pyo.Objective(expr=0)

    def variable(self, low=0, high=1, integer=True):
        variable = self.model.x.add()
        variable.bounds = low, high
        variable.domain = self.package.Integers if integer else self.package.Reals
        return variable

    def array(self, n):
        return self._added(self.package.Var(range(1, n + 1), domain=self.package.Binary))

    def sum_of(self, first, second):
        sums = self.package.Expression(first.index_set(), rule=lambda _, t: first[t] + second[t])
        return self._added(sums)

    def _added(self, component):
        self.model.add_component(f"c{len(self.model.component_map())}", component)
        return component

    def entries(self, series):
        return series if isinstance(series, list) else list(series.values())

    def require(self, constraint):
        self.model.rows.add(constraint)

    def minimize(self, objective):
        self.model.cost.expr = objective
        result = self.package.SolverFactory("appsi_highs").solve(self.model, load_solutions=False)
        is_solved = self.package.check_optimal_termination(result)
        if is_solved:
            self.model.solutions.load_from(result)
        return is_solved

    def value(self, variable):
        return variable.value

    def size(self):
        return self.model.nvariables(), self.model.nconstraints()


class Linopy(Tool):
    def __init__(self):
        import linopy
        import pandas as pd
        import xarray as xr

        self.model = linopy.Model()
        self.time = lambda n: [pd.RangeIndex(n, name="time")]
        self.by_time = lambda numbers: xr.DataArray(list(numbers), self.time(len(numbers)))

    def variable(self, low=0, high=1, integer=True):
        return self.model.add_variables(low, high, integer=integer)

    def series(self, n, low=0, high=1, integer=True):
        return self.model.add_variables(low, high, coords=self.time(n), integer=integer)

    def array(self, n):
        return self.model.add_variables(coords=self.time(n), binary=True)

    def entries(self, series):
        return [series.isel(time=t, drop=True) for t in range(series.sizes["time"])]

    def each(self, function, *series):
        return function(*series)

    def dot(self, weights, series):
        return (series * self.by_time(weights)).sum()

    def require(self, constraint):
        self.model.add_constraints(constraint)

    def minimize(self, objective):
        self.model.add_objective(objective, overwrite=True)
        return self.model.solve("highs", io_api="direct", log_to_console=False)[1] == "optimal"

    def values(self, series):
        return tuple(map(round, series.solution.values))

    def value(self, variable):
        return float(variable.solution)

    def size(self):
        return self.model.nvars, self.model.ncons


TOOLS = [MathOpt, Pulp, Gurobi, Scip, Highs, Pyomo, Linopy]
"""Those that can share a process."""


def by_value(schedule, values):
    return tuple(tuple(int(one == value) for one in schedule) for value in values)


def starts_by_key(schedule, rule, line):
    return tuple(tuple(starts_of(schedule, list(members(key)), line)) for key in rule.runs)


def check_whole_set(tool, rule, n, line=None, values=None, kind="auto", guard=False):
    """With a mapping for these values, the model has the checker's schedules and their starts."""
    values = values or rule.values
    states = {value: tool.series(n) for value in values}
    built = tool.variable() if guard else None
    formulation = formulate(rule, n, kind, line=line)
    starts = formulation.add_to(tool.model, states, only_enforce_if=built)
    if guard:
        tool.require(built == 1)
    assert list(starts) == list(rule.runs)
    everything = product((0, 1) if rule.on_off else (*values, None), repeat=n)
    right = [one for one in everything if rule.accepts(one, line=line)]
    points = [by_value(one, values) + starts_by_key(one, rule, line) for one in right]
    assert tool.all_solutions([*states.values(), *starts.values()]) == sorted(points)
    return len(points)


def check_free_without_the_guard(tool, rule, n, line, seed):
    """Any states will do, even two values at once, and the starts are theirs and no others."""
    rng = random.Random(seed)
    states = {value: tool.series(n) for value in rule.values}
    built = tool.variable()
    starts = formulate(rule, n, line=line).add_to(tool.model, states, only_enforce_if=built)
    tool.require(built == 0)
    held = {value: rng.choices((0, 1), k=n) for value in rule.values}
    for value in rule.values:
        tool.fix(states[value], held[value])
    right = []
    for key in rule.runs:
        group = list(members(key))
        schedule = [next((value for value in group if held[value][t]), None) for t in range(n)]
        right.append(tuple(starts_of(schedule, group, line)))
    found = tool.all_solutions([*states.values(), *starts.values()])
    assert found == [(*map(tuple, held.values()), *right)]
