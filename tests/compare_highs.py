"""Prints HiGHS's optimum of a location problem on a table of `site,client,cost,demand`.

Arguments: the table, `pmedian`, `most` or `fewest`, p, and the radius.
"""

import sys

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, eye_array, hstack


def main(path: str, job: str, p: int, radius: float) -> float:
    rows = np.loadtxt(path, delimiter=",", skiprows=1, dtype=np.int64)
    if job != "pmedian":
        rows = rows[rows[:, 2] <= radius]
    site, client = (np.unique(rows[:, k], return_inverse=True)[1] for k in (0, 1))
    pairs, sites = len(rows), site.max() + 1
    ones, each = np.ones(pairs), np.arange(pairs)

    # The variables: which sites are open, then how much of each pair is served.
    is_site = np.r_[np.ones(sites), np.zeros(pairs)]
    served = coo_array((ones, (client, sites + each)))
    if_open = hstack([-coo_array((ones, (each, site))), eye_array(pairs)])
    constraints = [LinearConstraint(served, job != "most", 1), LinearConstraint(if_open, ub=0)]
    if job == "fewest":
        costs = is_site
    else:
        constraints.append(LinearConstraint(is_site, ub=p))
        costs = np.r_[np.zeros(sites), rows[:, 3] * (rows[:, 2] if job == "pmedian" else -1)]
    result = milp(
        costs,
        constraints=constraints,
        integrality=is_site,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    assert result.success, result.message
    return abs(float(result.fun))


if __name__ == "__main__":
    print(round(main(sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4]))))
