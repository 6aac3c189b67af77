"""The usual ways to get projects without optimising them: merging sections' own advice, and fixed miles."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

Orders = list[int | None]


@dataclass(frozen=True)
class Roads:
    """Sections are numbered, and treatments too."""

    chains: Sequence[Sequence[int]]
    miles: Sequence[float]
    least_miles: float
    mobilisation: Sequence[float]
    # Of a section and a treatment, without mobilisation.
    price: Callable[[int, int], float]

    def runs(self, orders: Orders) -> Iterator[tuple[int, list[int]]]:
        for chain in self.chains:
            yield from ((k, list(run)) for k, run in groupby(chain, orders.__getitem__) if k is not None)

    def cost(self, k: int, run: Sequence[int]) -> float:
        return self.mobilisation[k] + sum(self.price(n, k) for n in run)

    def is_short(self, run: Sequence[int], chain: Sequence[int]) -> bool:
        return len(run) < len(chain) and sum(self.miles[n] for n in run) < self.least_miles - 1e-9

    def merged(self, advice: Orders, may_have: Callable[[int, int], bool]) -> Orders:
        """Bridge single gaps. Then lengthen each short run if its neighbours allow, or else drop it."""
        orders = list(advice)
        for chain in self.chains:
            for before, n, after in zip(chain, chain[1:], chain[2:], strict=False):
                if (k := orders[before]) is not None and k == orders[after] and may_have(n, k):
                    orders[n] = k
            settled: set[int] = set()
            along = [orders[n] for n in chain]
            runs = [(k, list(run)) for k, run in groupby(range(len(chain)), along.__getitem__) if k is not None]
            # Those that are long enough keep their sections. Of the rest, the dearest choose first.
            for k, run in sorted(runs, key=lambda r: self.order_of(r[0], [chain[i] for i in r[1]], chain)):
                own = run = [i for i in run if i not in settled]
                while run and self.is_short([chain[i] for i in run], chain):
                    beside = [i for i in (run[0] - 1, run[-1] + 1) if 0 <= i < len(chain) and i not in settled]
                    if not (beside := [i for i in beside if may_have(chain[i], k)]):
                        break
                    run = sorted([*run, max(beside, key=lambda i: advice[chain[i]] is not None)])
                is_kept = not self.is_short([chain[i] for i in run], chain)
                for i in run if is_kept else own:
                    orders[chain[i]] = k if is_kept else None
                settled.update(run if is_kept else [])
        return orders

    def order_of(self, k: int, run: Sequence[int], chain: Sequence[int]) -> tuple[bool, float]:
        return self.is_short(run, chain), -self.cost(k, run)

    def within(self, orders: Orders, budget: float, delay_cost: Sequence[float]) -> Orders:
        """Keep the projects that would lose most by waiting, for their cost."""
        kept: Orders = [None] * len(orders)
        for k, run in sorted(self.runs(orders), key=lambda r: -sum(delay_cost[n] for n in r[1]) / self.cost(*r)):
            if self.cost(k, run) <= budget + 1e-6:
                budget -= self.cost(k, run)
                for n in run:
                    kept[n] = k
        return kept

    def fixed_miles(self) -> Iterator[list[int]]:
        """From the start of each road. Less than half a mile at its end goes with the mile before."""
        for chain in self.chains:
            mile: list[int] = []
            left = sum(self.miles[n] for n in chain)
            for n in chain:
                mile.append(n)
                left -= self.miles[n]
                if n == chain[-1] or (sum(self.miles[m] for m in mile) > 1 - 1e-6 and left > 0.5 - 1e-6):
                    yield mile
                    mile = []
