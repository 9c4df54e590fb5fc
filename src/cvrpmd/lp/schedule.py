"""At which prices the blocks are priced, until the master and the bound meet in floats.

Each function pauses whenever one of the two has moved, so that its caller can report or stop.
``gap`` gives the distance between them.
"""

from collections.abc import Callable, Iterator

from cvrpmd.lp.heuristics.proximal import ProximalPrices
from cvrpmd.lp.master import Master
from cvrpmd.lp.pricing.all_blocks import SMALL, AllBlocks, Round
from cvrpmd.lp.pricing.block_lp import Setting

_WARM_UP = 18  # steps on guessed columns alone
_WARM_UP_STEP = 0.45  # their length
_WARM_UP_SWEEPS = 200  # and how well each is worked out

_FIRST_STEP = 0.1  # the steps after those start short, so that the blocks' duals last
_GROWTH = 1.3
_LONGEST_STEP = 3.0
_SWEEPS = 1500
_FIRST_ACCURACY = 0.01
_TIGHTENING = 0.4  # of the accuracy, from one round to the next
_SHORT_ROUNDS = 8  # at most, between two rounds over all blocks
_FEW_BLOCKS = 100  # at most, in one of them
_PATIENCE = 12  # rounds in which the proximal method must take a tenth off the gap
_HANDOVER = 1e-6  # the relative gap at which it has done its part
_FEW_CLIENTS = 64  # with so few, rounds are cheap at any prices, and it hands over sooner

_ENDGAME = 1e-4  # the relative gap from which the master's own prices are good enough to try
_SMOOTHING = 0.8  # at a wider gap, the share of the best prices in those that are tried
_RETREAT = 0.3  # by which that share falls when those prices give the master nothing


def proximal_rounds(
    setting: Setting, master: Master, blocks: AllBlocks, gap: Callable[[], float]
) -> Iterator[None]:
    """Close all but the last of the gap. The master only mixes the columns, and sets no prices."""
    proximal = ProximalPrices(setting, blocks.proven.prices, master.first_solution)
    proximal.add(master.columns)
    for _ in range(_WARM_UP):
        proximal.add(blocks.guess(proximal.move(_WARM_UP_STEP, _WARM_UP_SWEEPS)))
    master.add(proximal.columns)
    master.start_from(proximal.used())
    master.solve()
    yield

    handover = _HANDOVER if len(setting.instance.clients) > _FEW_CLIENTS else _ENDGAME
    step, accuracy, gaps = _FIRST_STEP, _FIRST_ACCURACY, []
    while True:
        found = blocks.price(proximal.move(step, _SWEEPS), accuracy)
        proximal.add(found.columns)
        yield
        master.add(proximal.columns)
        master.solve()
        yield
        gaps.append(gap())
        stalled = len(gaps) > _PATIENCE and gaps[-1] > 0.9 * gaps[-1 - _PATIENCE]
        if stalled or gaps[-1] <= handover * master.value:
            return
        step, accuracy = min(step * _GROWTH, _LONGEST_STEP), accuracy * _TIGHTENING
        proximal.add(blocks.guess(proximal.move(step, _SWEEPS)))
        _short_rounds(proximal, blocks, found, step, accuracy)


def _short_rounds(
    proximal: ProximalPrices, blocks: AllBlocks, last: Round, step: float, accuracy: float
) -> None:
    """Price only the blocks that are in use or had a profit, if they are few.

    That is so when tours are long. These rounds get twice the work that the ``last`` one took.
    """
    open_blocks, budget = last.open_blocks, 2 * last.solved
    for _ in range(_SHORT_ROUNDS):
        active = open_blocks | blocks.blocks_of(proximal.used())
        budget -= len(active)
        if budget < 0 or len(active) > min(0.7 * last.solved, _FEW_BLOCKS):
            return
        columns, open_blocks, _ = blocks.price_some(proximal.move(step, _SWEEPS), active, accuracy)
        proximal.add(columns)


def master_rounds(
    setting: Setting, master: Master, blocks: AllBlocks, gap: Callable[[], float]
) -> Iterator[None]:
    """Close any gap at the master's prices, smoothed towards the best ones as Wentges proposed."""
    share = _SMOOTHING
    while True:
        prices = master.solve(near=blocks.proven.prices)
        yield
        if gap() <= SMALL:
            return
        if gap() < _ENDGAME * master.value:
            share = 0
        found = blocks.price(share * blocks.proven.prices + (1 - share) * prices)
        master.add(found.columns)
        useful = any(column.profit(prices, setting.unit) > SMALL for column in found.columns)
        unfinished = len(found.open_blocks) > len(found.columns)
        if not (useful or share or unfinished):
            return
        share = _SMOOTHING if useful else max(0, share - _RETREAT)
