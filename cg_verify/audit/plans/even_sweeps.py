"""Works through a symbol's even sweeps, each time going on from where the step before stopped."""

from collections.abc import Mapping

import numpy as np

from cg_verify.audit.plans import effort
from cg_verify.audit.plans.choosing import CallChooser
from cg_verify.symbols.arrays import Cases, Floats
from cg_verify.symbols.drawing import random_for
from cg_verify.symbols.symbol import Draw


class EvenSweeps:
    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._left: dict[tuple[str, int], tuple[Cases, Floats]] = {}
        """For each sweep and doubled j, the calls that are still to be made, and the effort of each."""

    def _whole_list(self, chooser: CallChooser, name: str, two_j: int) -> tuple[Cases, Floats]:
        route = chooser.route
        drawn = route.symbol.even_sweeps[name](Draw(random_for(self._seed, name, two_j), two_j, route.step, 0))
        cases = chooser.new_calls(drawn, two_j)
        return cases, effort.of_calls(route, cases, chooser.slow_above)

    def next_calls(self, chooser: CallChooser, limits: Mapping[int, float]) -> dict[str, Cases]:
        """Chooses the next calls of each sweep. `limits` gives the effort at each doubled j."""
        names, earlier, self._left = chooser.route.symbol.even_sweeps, self._left, {}
        found = {}
        for name in names:
            chosen = [chooser.route.symbol.array([])]
            for two_j, allowance in sorted(limits.items()):
                cases, costs = earlier.get((name, two_j)) or self._whole_list(chooser, name, two_j)
                count = int(np.searchsorted(np.cumsum(costs) - costs, allowance / len(names)))
                self._left[name, two_j] = cases[count:], costs[count:]
                chosen.append(chooser.choose(cases[:count], two_j, np.inf))
            found[name] = np.concatenate(chosen)
        return found
