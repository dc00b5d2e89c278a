"""What a competent user writes today: a clause against each short run and each long window."""


def add_by_hand(model, x, rule):
    """`x` maps each of the rule's values to its literals, of which one holds in each period."""
    for key, (low, high) in rule.runs.items():
        group = key if isinstance(key, tuple) else (key,)
        rest = [value for value in x if value not in group]
        if len(group) == 1:
            inside, outside = x[group[0]], [~literal for literal in x[group[0]]]
        else:  # "Any shift" is "not off".
            (off,) = rest
            inside, outside = [~literal for literal in x[off]], x[off]
        n = len(inside)
        inside, outside = inside * 3, outside * 3
        for t in range(n):
            for k in range(1, min(low or 1, n)):
                model.add_bool_or([inside[t - 1], outside[t], inside[t + k]])
            if high is not None:
                model.add_bool_or(outside[t : t + min(high + 1, n)])
    for pattern in rule.forbid:
        for t in range(n):
            model.add_bool_or([~x[value][(t + i) % n] for i, value in enumerate(pattern)])


def add_on_off_by_hand(model, y, rule):
    add_by_hand(model, {1: y, 0: [~on for on in y]}, rule)


def starts_by_hand(model, y):
    """Literals for a start-up cost that is minimised."""
    starts = [model.new_bool_var("") for _ in y]
    for t, start in enumerate(starts):
        model.add(start >= y[t] - y[t - 1])
    return starts
