"""A checker of clock times that works minute by minute and knows nothing of patterns."""

import numpy as np

DAY = 1440
LAPS = 5


class Minutes:
    """Some laps of a ring of days. Questions are about the second."""

    def __init__(self, times, days):
        self.days, self.n = days * LAPS, len(days)
        self.shifts = []
        self.at_work = np.zeros((len(self.days) + 2) * DAY, int)
        for day, name in enumerate(self.days):
            if name in times:
                start, end = (60 * int(t[:2]) + int(t[3:]) for t in times[name].split("-"))
                first, stop = day * DAY + start, day * DAY + end + DAY * (end <= start)
                self.at_work[first:stop] += 1
                self.shifts.append((day, first, stop))

    def least_rest(self, after=None, run=1):
        rests = []
        for (day, _, stop), (_, first, _) in zip(self.shifts, self.shifts[1:]):
            held = [name in (after or "") for name in self.days[max(0, day - run + 1) : day + 2]]
            if after is None or held == [True] * run + [False]:
                rests.append(first - stop)
        return min(rests, default=np.inf) / 60

    def peak(self, within):
        worked = np.append(0, np.cumsum(self.at_work))
        begins = np.arange(self.n * DAY, 2 * self.n * DAY)
        return (worked[begins + round(60 * within)] - worked[begins]).max() / 60

    def longest_rest(self, day, days):
        stretch = self.at_work[(self.n + day) * DAY : (self.n + day + days) * DAY]
        edges = np.flatnonzero(np.concatenate([[1], stretch, [1]]))
        return (np.diff(edges).max() - 1) / 60

    def free_weekends(self):
        saturdays = range(self.n + 5, 2 * self.n, 7)
        return sum(not self.at_work[t * DAY : (t + 2) * DAY].any() for t in saturdays)
