"""Bounded run lengths on schedules that repeat."""

from .arguments import TooLargeError
from .cpsat.constraint import CyclicRuns, add_cyclic_runs, reify_cyclic_runs
from .exact.counting import count, run_counts
from .exact.explaining import Conflict, Requirement, explain
from .exact.listing import sequences
from .exact.pricing import PricedRing, cheapest
from .exact.sampling import sample
from .rule import Rule, Violation
from .cpsat.fleet import add_fleet
from .cpsat.rotation import add_rotation
from .cpsat.rows import Rows
from .cpsat.tuning import tune
