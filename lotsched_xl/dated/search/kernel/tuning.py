"""The tuning that is compiled into the search. `search.parameters` has the rest.

The odds that are written into a move only share that move's tries among its variants.
"""

from typing import NamedTuple


class MoveOdds(NamedTuple):
    """How often each move is tried, relative to the others. `annealing` keeps this order."""

    relocate: float = 25
    swap: float = 12
    reverse: float = 2
    split: float = 22
    bring_forward: float = 6
    carve: float = 6
    reorder: float = 2
    merge: float = 6
    replace: float = 3
    bridge: float = 1
    resize: float = 11
    trade: float = 8
    pass_on: float = 4
    slide: float = 2.5
    give_up: float = 2
    fill_gap: float = 8
    adjust: float = 2
    top_up: float = 1.5


class MoveTuning(NamedTuple):
    """How the moves choose. Odds are probabilities."""

    single_lot_odds: float = 0.65  # that a block is one lot
    campaign_odds: float = 0.15  # that it is a whole campaign; otherwise it is a few lots
    campaign_effort: float = 0.55  # a changeover below this, where 1 is usual, is within one
    longest_campaign: int = 12
    look_further_odds: float = 0.5  # of looking one more lot each way for a cheap changeover
    follow_odds: float = 0.5  # that a lot's range follows it to its new day
    reach: int = 16  # how many lots a move looks along a line or an item
    near_window_odds: float = 0.25  # of trying a lot beside the heated window, in the cold
    make_room_odds: float = 0.15  # of shrinking a neighbour by the hours of a lot that is put in
    ejection_odds: float = 0.9  # of relieving the overtime that a move has caused
    eject_earlier_odds: float = 0.6  # by making something earlier, and not later
    longest_ejection_chain: int = 3
    construction_tries: int = 6  # places for each lot of the first plan, and two more per line
    carry_rounds: int = 6  # how many lots on the surplus of a rounded lot is followed


class Screening(NamedTuple):
    """When a move is given up before it is priced in full."""

    savings_margin: float = 1.2  # its setups may cost this many times what such moves have saved
    # The record of savings rises and falls by these factors, which holds it near the 90th centile.
    savings_rise: float = 1.09
    savings_fall: float = 0.99
    estimate_margin: float = 0.1  # how far its estimated cost may overshoot, in typical lots
    overtime_discount: float = 0.03  # the share of new overtime that the estimate counts
    lateness_discount: float = 0.5  # and of a day's shortage, for work that starts too late


class PenaltyTuning(NamedTuple):
    """How the weights of the penalties adapt."""

    epochs: int = 1000  # the steps of cooling and adapting in one anneal
    target_share: float = 0.5  # of the moves after which the plan incurs a penalty
    tolerated: float = 3.0  # a penalty below this many times the temperature counts as none,
    tolerated_until: float = 0.9  # until this share of the anneal is done
    overtime_rise: float = 0.1  # in the logarithm of an overfull stretch's weight, each epoch
    overtime_fall: float = 0.06  # for any other stretch, dwindling to 0 as the anneal ends
    overtime_charge: float = 0.1  # for any overtime at all in a stretch, in typical lots
    lag_charge: float = 2.0  # for a postponed lot, times the cost of holding it for as long


MOVE_ODDS, MOVES, SCREENING, PENALTY = MoveOdds(), MoveTuning(), Screening(), PenaltyTuning()
