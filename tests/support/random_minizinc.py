"""Small random MiniZinc models of built-ins, globals and the library's calls."""

from cpcyclic.mzn.models import DECOMPOSITIONS

N = 4


class Writer:
    """Each method draws one expression on the variables that `declarations` has."""

    def __init__(self, rng):
        self.rng = rng
        self.values = rng.choice([[1, 2, 3], [0, 1], [-1, 0, 2], [0, 1, 70]])
        self.pasts = [self.some_values(rng.randint(0, 3)) for _ in range(2)]

    def declarations(self):
        values = "0..70" if 70 in self.values else set(self.values)
        return (
            'include "globals.mzn"; include "cyclic_runs.mzn";\n'
            f"array[1..{N}] of var {values}: x; var -3..3: a; var bool: p; var set of 1..2: s;\n"
            # The sum hides from the compiler that a wide cell has few values.
            + f"constraint sum(t in 1..{N})(x[t] > 1 /\\ x[t] < 70) = 0;\n"
            * (70 in self.values)
        )

    def pick(self, *options):
        return self.rng.choice(options)

    def number(self, low, high):
        return self.rng.randint(low, high)

    def some_values(self, count):
        return [self.pick(*self.values, *self.values, 9) for _ in range(count)]

    def group(self):
        low = self.pick(*self.values)
        return self.pick(set(self.some_values(1)), set(self.some_values(2)), f"{low}..{low + 40}")

    def steps(self):
        size = self.number(1, 3)
        sets = ", ".join(str(self.group()) for _ in range(size))
        return size, self.pick(f"[{sets}]", self.some_values(size))

    def bounds(self, least=1):
        low = self.number(0, 2)
        return f"{low}, {self.pick('infinity', max(least, low), max(least, low) + 1, low + 2)}"

    def schedule(self):
        """Whether it is a line, and the start of a call with a place for the call's name."""
        x = self.pick(*["x"] * 6, "reverse(x)", f"[x[1], {self.values[0]}, x[3], x[1]]")
        if self.pick(False, True):
            return False, f"cyclic_{{}}({x}"
        return True, f"line_{{}}({x}, {self.pick(self.pasts[0], *self.pasts, [])}"

    def place(self, is_line):
        every = self.pick(1, 2, 3, "infinity") if is_line else self.pick(1, 2, N)
        return self.pick("", f", {self.number(1, N + is_line)}, {every}")

    def runs(self):
        is_line, call = self.schedule()
        end = self.pick("", "", ", true") if is_line else ""
        name = "runs_of" if is_line else f"runs_of{self.pick('', '', '', *DECOMPOSITIONS)}"
        call = self.pick(call, call, call, "line_{}(x") if is_line else call
        by_start = [self.bounds().split(", ") for _ in range(N)]
        lows, highs = (f"[{', '.join(side)}]" for side in zip(*by_start))
        bounds = self.pick(self.bounds(), self.bounds(), f"{lows}, {highs}")
        return f"{call.format(name)}, {self.group()}, {bounds}{end})"

    def on_off(self):
        y = self.pick(f"[one = {self.values[0]} | one in x]", "[1 in s, p, 2 in s, a > 0]")
        y = self.pick(y, f"cyclic_starts({y})")
        call = self.pick(f"cyclic_runs({y}", f"line_runs({y}", f"line_runs({y}, [false, true]")
        return f"{call}, {self.bounds()}, {self.bounds()})"

    def forbid(self):
        is_line, call = self.schedule()
        return f"{call.format('forbid')}, {self.steps()[1]}{self.place(is_line)})"

    def window(self):
        is_line, call = self.schedule()
        weighed = f"{self.values[:2]}, {[self.number(1, 2), self.number(1, 2)]}"
        size, what = self.pick((1, self.group()), (1, weighed), self.steps())
        span = self.pick(N, N, self.number(1, N + 2))
        where = self.pick("", *[f", {max(size, span)}{self.place(is_line)}"] * 3)
        return f"{call.format('window')}, {what}, {self.bounds(0)}{where})"

    def measure(self):
        is_line, call = self.schedule()
        costs = [self.number(-3, 3) for _ in range(self.pick(0, 2, 5, 30))]
        limits = f"{self.bounds(0)}, {self.number(1, N + 1)}{self.place(is_line)}"
        return self.pick(
            f"{call.format('run_count')}, {self.group()})",
            f"{call.format('occurrences')}, {self.steps()[1]}{self.place(is_line)})",
            f"{call.format('length_cost')}, {self.group()}, {costs})",
            f"{call.format('window_deviation')}, {self.group()}, {limits})",
        )

    def variable(self):
        return self.pick("a", f"x[{self.number(1, N)}]")

    def integer(self, depth=2):
        if not depth:
            return self.pick(self.variable(), self.variable(), f"({self.number(-2, 3)})", "card(s)")
        left, right = self.integer(depth - 1), self.integer(self.number(0, depth - 1))
        return self.pick(
            f"({left} {self.pick('+', '-', '*')} {right})",
            f"({left} {self.pick('div', 'mod')} {self.variable()})",
            f"{self.pick('min', 'max')}([{left}, {right}, a])",
            f"abs({left})",
            f"pow(a, {self.number(0, 3)})",
            f"[{left}, 2, {right}][{self.variable()}]",
            f"[3, -1, 0][{self.variable()}]",
            f"(if p then {left} else {right} endif)",
            f"count(x, {self.variable()})",
            *[self.measure()] * 3,
        )

    def comparison(self):
        relation = self.pick("=", "!=", "<", "<=", ">=")
        return self.pick(
            *[f"({self.integer(self.number(1, 2))} {relation} {self.integer(0)})"] * 3,
            f"({self.measure()} {relation} {self.number(0, 2)})",
            f"({self.variable()} in {self.pick('s', self.group())})",
        )

    def call(self):
        return self.pick(self.runs, self.runs, self.on_off, self.forbid, self.window, self.window)()

    def condition(self):
        left, right = self.pick(self.call, self.comparison)(), self.pick(self.call(), "p")
        return self.pick(
            self.call(),
            self.comparison(),
            f"not {self.call()}",
            "({} {} {})".format(left, self.pick("\\/", "->", "<-", "<->", "xor"), right),
            f"(all_different([x[1], x[2], a]) \\/ {left})",
        )

    def global_constraint(self):
        rows = [self.pick(*self.values, 1) for _ in range(12)]
        table = [self.pick(0, 1, 1, 2, 2) for _ in range(8)]
        return self.pick(
            "all_different([x[1], x[2], a])",
            f"table([x[1], a], array2d(1..6, 1..2, {rows}))",
            "table([p, a > 0], [| true, false | false, false | false, true |])",
            f"regular(x, 2, 4, array2d(1..2, 1..4, {table}), 1, {{1, 2}})",
            f"regular(x, 2, -1..2, array2d(1..2, -1..2, {table}), 1, {{2}})",
            f"cumulative([x[1], x[2], a], [2, card(s), 1], [1, 1 + p, 2], {self.number(2, 3)})",
            "cumulative([x[1], x[2], a], [2, card(s), 1], [1, 1, 1], 1)",
            "cumulative([x[1], a], [2, 1], [1, 1], 1)",
            f"circuit(array1d({self.pick('0..2', '1..3')}, [a, x[1], x[2]]))",
        )

    def constraints(self):
        conditions = [self.call() for _ in range(self.number(0, 3))]
        conditions += [self.condition() for _ in range(self.number(1, 2))]
        conditions += [self.global_constraint()] * self.pick(False, False, True)
        return "".join(f"constraint {condition};\n" for condition in conditions)
