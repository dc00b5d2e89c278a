"""Single instances of several families, for benchmarks of the parts of `solve`.

Each is a function of the options, and returns a model.
"""

from functools import partial

from ortools.sat.python import cp_model

from . import nurses, programs, soft_nurses, spellings, tasks


def _built(post):
    model = cp_model.CpModel()
    post(model)
    return model


def _nurses(number, options):
    instance = nurses.read(options.data / f"nurses/Instance{number}.txt")
    return _built(partial(nurses.ward, instance, nurses.by_library))


def _soft_nurses(name, options):
    instance = soft_nurses.read(options.data / "nurses-soft", name)
    return _built(partial(soft_nurses.ward, instance, soft_nurses.by_library))


def _tasks(options):
    instance = tasks.read(next(options.data.glob("tasks/*workers-12*.dzn")))
    return _built(partial(tasks.day, instance, tasks.by_library))


def _ward(fairness, options):
    ward = spellings.wards(options)["line"]
    return _built(partial(ward, spellings.FAIRNESS.get(fairness), spellings.one_rule))


PUBLIC = {
    "nurses 8": partial(_nurses, 8),
    "nurses 13": partial(_nurses, 13),
    "nurses 21": partial(_nurses, 21),
    "soft nurses, 70": partial(_soft_nurses, "n070w4_0_3-6-5-1"),
    "tasks, 12 workers": _tasks,
}

GENERATED = {
    "a ward": partial(_ward, None),
    "a ward with squares": partial(_ward, "squares by product"),
    "skills_and_couples": lambda _: programs.skills_and_couples()[0],
    "start_and_length": lambda _: programs.start_and_length()[0],
}


def available(names, options):
    """By name, a function that builds each of these, if its data is at hand."""
    known = GENERATED | (PUBLIC if options.data and not options.quick else {})
    return {name: partial(known[name], options) for name in names if name in known}
