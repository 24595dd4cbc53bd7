"""The cheapest division of a chain into zones with no dip, by dynamic programming.

A grade is a chord strength, numbered from the weakest. A dip is a run of joints of one grade,
entered from above and left upwards, that is no longer than `no_dip`. The search therefore
carries a debt: the joints that the present run still owes before the chord may rise again.
"""

import numpy as np

from dsdm_fe.building.arrays import Bools, Floats

Zone = tuple[int, int, int]
"""First link, number of links and grade."""


def cheapest_zones(
    costs: Floats, strongest: Bools, no_dip: int, final_debts: Bools
) -> list[Zone] | None:
    """The zones of least total cost, or None if there is no way through.

    `costs[start, n - 1, grade]` is the cost of a zone of n links, and infinite if it is not
    allowed. `strongest[link, grade]` marks a chord that cannot be raised, which is no dip.
    `final_debts[debt]` says which of the debts 0 to `no_dip` the chain may end with.
    """
    links, longest, grades = costs.shape
    # best[link, debt, grade] is the least cost of all the links before this one.
    best = np.full((links + longest + 1, no_dip + 1, grades), np.inf)
    best[0, 0] = 0.0
    # The same for a zone that starts at the link. A fall in grade incurs the greatest debt.
    fresh = no_dip + 1
    entering = np.full((links, fresh + longest + 1, grades), np.inf)
    lengths = np.arange(1, longest + 1)
    debts_before = lengths[:, None] + np.arange(fresh)

    for link in np.flatnonzero(np.isfinite(costs).any(axis=(1, 2))).tolist():
        before, entry = best[link], entering[link]
        entry[1:fresh] = before[1:]
        np.minimum.accumulate(before[0], out=entry[0])
        entry[fresh, :-1] = np.minimum.accumulate(before.min(axis=0)[:0:-1])[::-1]
        paid_off = np.minimum.accumulate(entry)
        carried = entry[debts_before]
        carried[:, 0] = np.where(strongest[link], paid_off[-1], paid_off[1 : longest + 1])
        carried += costs[link, :, None]
        after = best[link + 1 : link + 1 + longest]
        np.minimum(after, carried, out=after)

    final = np.where(final_debts[:, None], best[links], np.inf)
    if not np.isfinite(final.min()):
        return None
    grade, debt = divmod(int(final.T.argmin()), fresh)
    return _trace_back(costs, strongest, best, entering, debt, grade)


def _trace_back(
    costs: Floats, strongest: Bools, best: Floats, entering: Floats, debt: int, grade: int
) -> list[Zone]:
    """Costs are whole numbers, so the step that gave each least cost is found by equality."""
    end, longest, _ = costs.shape
    fresh = best.shape[1]
    zones = []
    while end > 0:
        total = best[end, debt, grade]
        start, owed = next(
            (end - length, owed)
            for length in range(min(longest, end), 0, -1)
            if (left := total - costs[end - length, length - 1, grade]) >= 0
            for owed in range(fresh + 1)
            if (owed - length == debt or (debt == 0 and owed <= length))
            or (debt == 0 and strongest[end - length, grade])
            if entering[end - length, owed, grade] == left
        )
        zones.append((start, end - start, grade))
        if owed == 0:
            debt, grade = 0, int(best[start, 0, : grade + 1].argmin())
        elif owed == fresh:
            rise, debt = divmod(int(best[start, :, grade + 1 :].T.argmin()), fresh)
            grade += 1 + rise
        else:
            debt = owed
        end = start
    return zones[::-1]
