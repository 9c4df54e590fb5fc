"""LP-CVRP-MD as the paper prints it, in one model. The cuts are added as they are violated."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count, starmap

from frozendict import frozendict

from cvrpmd.duals import BlockDuals, Cut
from cvrpmd.errors import InputError
from cvrpmd.instance import Instance, Node
from cvrpmd.lp.clock import Clock, OutOfTimeError
from cvrpmd.lp.columns import Column, lp_solution
from cvrpmd.lp.cuts import Amount, violated_cuts
from cvrpmd.lp.heuristics.savings import savings_columns
from cvrpmd.lp.highs import TOLERANCE, Line, Program, Sparse, cost_unit, float_costs
from cvrpmd.lp.loads import Loads
from cvrpmd.lp.recovery.bounds import Prices
from cvrpmd.lp.recovery.vertex import Vertex, exact_optimum
from cvrpmd.records import LpSolution

Row = dict[int, float]

_LARGEST = 10**7  # of |R|·|C|³, which is about three times the number of variables


class _Block:
    """The variables x and z of one depot r and one farthest client v, as column numbers.

    Those that the LP fixes at 0 are left out: clients beyond v, arcs into r and arcs out of v.
    """

    def __init__(self, instance: Instance, r: Node, v: Node, numbers: Iterator[int]) -> None:
        self.r, self.v = r, v
        radius = instance.distances[r].tolist()
        near = [u for u in instance.clients if radius[u] <= radius[v]]
        arcs = [(t, h) for t in (r, *near) if t != v for h in near if h != t]
        self.z, self.x = (
            dict(zip(near, numbers, strict=False)),
            dict(zip(arcs, numbers, strict=False)),
        )
        self.in_degree_rows: dict[Node, int] = {}
        self.cut_rows: dict[tuple[frozenset[Node], Node], int] = {}

    def degrees(self) -> tuple[dict[Node, Row], dict[Node, Row]]:
        """Rows that equal 0: out of r and into v flows 2·z(v); through another u flows z(u)."""
        leaving, entering = ({end: {self.z[self.v]: -2.0}} for end in (self.r, self.v))
        for u, z in self.z.items():
            if u != self.v:
                leaving[u], entering[u] = {z: -1.0}, {z: -1.0}
        for (tail, head), x in self.x.items():
            leaving[tail][x] = entering[head][x] = 1.0
        return leaving, entering

    def limits(self) -> list[Row]:
        """Rows that are at least 0: z(u) ≤ z(v)."""
        own = self.z[self.v]
        others = [z for z in self.z.values() if z != own]
        return [{own: 1.0, z: -1.0} for z in others]

    def load(self, loads: Loads) -> Line:
        """A row that is at least 0: Σ d(u)·z(u) ≤ Q·z(v)."""
        taken = {z: -loads.demands[u] for u, z in self.z.items()}
        return Line(taken | {self.z[self.v]: loads.room(self.v)}, loads.unit)

    def cut(self, inside: frozenset[Node], u: Node) -> Row:
        """A row that is at least 0: x(δin(S)) ≥ z(u)."""
        entering = [
            x for (tail, head), x in self.x.items() if head in inside and tail not in inside
        ]
        return dict.fromkeys(entering, 1.0) | {self.z[u]: -1}


def solve_printed(instance: Instance, clock: Clock) -> LpSolution:
    """The optimum or, as no round before the last is feasible, the savings tours at a time-out."""
    if len(instance.depots) * len(instance.clients) ** 3 > _LARGEST:
        raise InputError(
            f"the LP as printed is too large for {len(instance.clients)} clients and "
            f"{len(instance.depots)} depot(s); use solve_lp"
        )
    try:
        if instance.clients:
            return _PrintedLp(instance, clock).solve()
    except OutOfTimeError:
        pass
    return lp_solution(instance, [(column, Fraction(1)) for column in savings_columns(instance)])


class _PrintedLp:
    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.instance, self.unit = instance, cost_unit(instance)
        self.blocks: list[_Block] = []
        self.costs: list[int] = []
        coverage: dict[Node, Row] = {u: {} for u in instance.clients}
        equations, limits = list(coverage.values()), []
        columns, loads = count(), Loads(instance)
        for r in instance.depots:
            for v in instance.clients:
                clock.check()
                block = _Block(instance, r, v, columns)
                self.blocks.append(block)
                self.costs += [*[0] * len(block.z), *starmap(instance.distances.item, block.x)]
                for u, z in block.z.items():
                    coverage[u][z] = 1
                leaving, entering = block.degrees()
                block.in_degree_rows = dict(zip(entering, count(len(equations))))
                equations += [*entering.values(), *leaving.values()]
                limits += block.limits()
        first = len(equations) + len(limits)
        self.load_rows = dict(enumerate((block.load(loads) for block in self.blocks), first))
        limits += [line.floats() for line in self.load_rows.values()]
        right = [1] * len(coverage) + [0] * (len(equations) - len(coverage))
        self.program = Program(clock, watched=len(self.costs) > 2000)
        self.program.add_columns(float_costs(self.costs, self.unit))
        self.program.add_rows(Sparse.of(equations), right, equal=True)
        self.program.add_rows(Sparse.of(limits))
        self.rows = count(len(equations) + len(limits))

    def solve(self) -> LpSolution:
        while True:
            values, _ = self.program.solve()
            if not self._add_cuts(values.tolist(), TOLERANCE):
                vertex = exact_optimum(
                    self.program, self.costs, rows=self.load_rows, unit=self.unit
                )
                if not self._add_cuts(vertex.values.tolist(), 0):
                    return self._solution(vertex)

    def _add_cuts(self, values: Sequence[Amount], tolerance: Amount) -> bool:
        rows = []
        for block in self.blocks:
            if values[block.z[block.v]] > tolerance:
                flow = {arc: values[x] for arc, x in block.x.items() if values[x] > tolerance}
                visits = {u: values[z] for u, z in block.z.items()}
                for cut in violated_cuts(flow, visits, (block.r, block.v), tolerance):
                    if cut not in block.cut_rows:
                        block.cut_rows[cut] = next(self.rows)
                        rows.append(block.cut(*cut))
        if rows:
            self.program.add_rows(Sparse.of(rows))
        return bool(rows)

    def _solution(self, vertex: Vertex) -> LpSolution:
        instance, values, duals = self.instance, vertex.values.tolist(), vertex.duals.tolist()
        unit = vertex.dual_denominator
        mixture, proofs = [], []
        for block in self.blocks:
            if flow := {arc: values[x] for arc, x in block.x.items() if values[x]}:
                column = Column.of(instance, block.r, block.v, flow)
                mixture.append((column, Fraction(1, vertex.denominator)))
            entering = frozendict({u: duals[row] for u, row in block.in_degree_rows.items()})
            cuts = tuple(Cut(*cut, duals[row]) for cut, row in block.cut_rows.items() if duals[row])
            proofs.append(BlockDuals(block.r, block.v, unit, entering, cuts))
        prices = {u: Fraction(duals[row], unit) for row, u in enumerate(instance.clients)}
        return lp_solution(instance, mixture, Prices(instance, prices).prove(proofs))
