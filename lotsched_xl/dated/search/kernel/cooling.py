"""The annealing schedule: geometric cooling, and penalty weights that adapt to the plan.

A weight rises while the plan incurs its penalty, and falls while it does not, so the search runs
along the edge of what is feasible. A ceiling, which itself rises through the anneal, keeps a
penalty that cannot be avoided from freezing the search at once. Overtime has a weight for each
stretch, which comes to act as the shadow price of that stretch's hours.
"""

import math

from lotsched_xl.dated.search.kernel.compiled import inlined
from lotsched_xl.dated.search.kernel.state import COST, OVERTIME, PENALTIES, Record, State
from lotsched_xl.dated.search.kernel.tuning import PENALTY


@inlined
def count_penalties(state: State) -> None:
    """Note, after a move, which penalties the plan incurs."""
    chain = state.chain[0]
    chain.incurred[COST] += 1
    for measure in range(OVERTIME + 1, PENALTIES):
        chain.incurred[measure] += chain.measures[measure] > chain.tolerated[measure]


@inlined
def next_epoch(state: State) -> None:
    """Cool by a step, and adapt the weights to the epoch that has ended."""
    chain = state.chain[0]
    progress = min(chain.work / chain.total_work, 1.0)
    chain.temperature = chain.hot * (chain.cold / chain.hot) ** progress
    tolerated = PENALTY.tolerated * chain.temperature * (progress < PENALTY.tolerated_until)
    for measure in range(OVERTIME + 1, PENALTIES):
        share = chain.incurred[measure] / max(chain.incurred[COST], 1.0)
        factor = math.exp(chain.adaptation[measure] * (share - PENALTY.target_share))
        weight = max(chain.weights[measure] * factor, chain.least_weights[measure])
        chain.weights[measure] = min(weight, _ceiling(chain, measure, progress))
        chain.tolerated[measure] = chain.margins[measure] + tolerated / chain.weights[measure]
        chain.incurred[measure] = 0.0
    rise, fall = math.exp(PENALTY.overtime_rise), math.exp(-PENALTY.overtime_fall * (1 - progress))
    least, most = chain.least_weights[OVERTIME], _ceiling(chain, OVERTIME, progress)
    for node in range(chain.first_head):
        stretch, factor = state.stretches[node], rise if state.lots[node].overtime else fall
        stretch.weight = min(max(stretch.weight * factor, least), most)
    chain.incurred[COST] = 0.0
    chain.epoch_end = chain.work + chain.total_work / PENALTY.epochs


@inlined
def _ceiling(chain: Record, measure: int, progress: float) -> float:
    first, last = chain.first_ceilings[measure], chain.last_ceilings[measure]
    return float(chain.least_weights[measure] * first * (last / first) ** (progress * progress))
