"""Passes of block-coordinate descent."""

import pytest
from ortools.sat.python import cp_model
from solving_harness import decomposed

from cpcyclic import Rule, add_runs
from cpcyclic.solving.colgen.descent import BlockDescent, PassSettings
from cpcyclic.solving.colgen.penalties import Penalties
from cpcyclic.solving.params import Params

WINDOWS_AS_ROWS = Params().but(colgen={"graph": {"narrow_window_states": 1, "window_work": 0}})


def eager_people(least_hours=0, most_hours=48):
    """Each would work every day, but for a sliding limit on their hours."""
    model, earned = cp_model.CpModel(), []
    for _ in range(3):
        row = [model.new_bool_var("") for _ in range(14)]
        add_runs(model, row, Rule(on=(1, None)))
        hours = [(7 + day % 3) * cell for day, cell in enumerate(row)]
        for first in range(8):
            model.add(sum(hours[first : first + 7]) <= most_hours)
            model.add(sum(hours[first : first + 7]) >= least_hours)
        earned += row
    model.maximize(sum(earned))
    return model


@pytest.mark.parametrize("is_kept", [False, True])
def test_late_in_a_dive_everybody_obeys_their_own_rows(is_kept):
    """Left to the last polishing, they would upset the cover when nothing can settle it."""
    session, decomposition = decomposed(eager_people(), WINDOWS_AS_ROWS)
    descent = BlockDescent(session, decomposition, Penalties(decomposition))
    settings = PassSettings(0.01, 0.25, commitment=0.6, dual_step=0, keeps_own_rows=is_kept)
    assert (descent.make_pass(settings).violation == 0) == is_kept


@pytest.mark.filterwarnings("error")
def test_the_price_on_a_row_that_cannot_be_obeyed_does_not_overflow():
    session, decomposition = decomposed(eager_people(11, 12), WINDOWS_AS_ROWS)
    descent = BlockDescent(session, decomposition, Penalties(decomposition))
    settings = PassSettings(1, 0.25, commitment=1, dual_step=0, keeps_own_rows=True)
    assert all(descent.make_pass(settings).violation > 0 for _ in range(60))
