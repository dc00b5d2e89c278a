"""Passes of block-coordinate descent."""

import pytest
from ortools.sat.python import cp_model
from solving_harness import decomposed

from cpcyclic import Rule, add_runs
from cpcyclic.solving.colgen.descent import BlockDescent, PassSettings
from cpcyclic.solving.colgen.penalties import Penalties
from cpcyclic.solving.params import Params

WINDOWS_AS_ROWS = Params().but(colgen={"graph": {"narrow_window_states": 1, "window_work": 0}})


def eager_people():
    """Each would work every day, but for a sliding limit on their hours."""
    model, earned = cp_model.CpModel(), []
    for _ in range(3):
        row = [model.new_bool_var("") for _ in range(14)]
        add_runs(model, row, Rule(on=(1, None)))
        hours = [(7 + day % 3) * cell for day, cell in enumerate(row)]
        for first in range(8):
            model.add(sum(hours[first : first + 7]) <= 48)
        earned += row
    model.maximize(sum(earned))
    return model


@pytest.mark.parametrize(("commitment", "is_kept"), [(0.6, False), (0.9, True)])
def test_late_in_a_dive_everybody_obeys_their_own_rows(commitment, is_kept):
    """Left to the last polishing, they would upset the cover when nothing can settle it."""
    session, decomposition = decomposed(eager_people(), WINDOWS_AS_ROWS)
    descent = BlockDescent(session, decomposition, Penalties(decomposition))
    settings = PassSettings(penalty=0.01, primal_step=0.25, commitment=commitment, dual_step=0)
    assert (descent.make_pass(settings).violation == 0) == is_kept
