"""Simulated studies that pass by a wide margin, each with one cell that can make it fail."""

from dataclasses import dataclass, field

from tests.statistical.simulated import UNIT_PLACES, Study, Table

PEAKS = ["Amide", "Dimer", "Sulfoxide", "Lactone", "Ester"]
SURFACES = ["Steel", "Glass", "Silicone", "Rubber"]
EVERY_ROW = {"method": "proportion", "rule": "sample_based", "limits": {"lower": "100%"}}


@dataclass
class Case:
    """The study fails once `row` of its first table has the number `bad` in the last column.

    `row_id` and `expect` state its design. `in_mg` has the table and the position of each column in mg.
    """

    study: Study
    row: int
    bad: float
    row_id: list
    expect: dict
    in_mg: list = field(default_factory=list)

    @property
    def table(self):
        return next(iter(self.study.tables.values()))


def _near(rng, centre, decimals=3):
    return f"{centre * rng.uniform(0.99, 1.01):.{decimals}f}"


def _lots(rng):
    return [f"Lot {number}" for number in range(7, 7 + rng.randint(3, 4))]


def sequence(rng):
    """Standards and samples share a table. A low sample fails it, and so does a high standard."""
    types = ["Standard"] * 3 + ["Sample"] * rng.randint(4, 8) + ["Standard"] * 2
    rows = [[str(number), kind, _near(rng, 120_000, 0)] for number, kind in enumerate(types, 1)]
    constants = rng.choice([{}, {"Reference": "Standard"}])
    label = "Reference" if constants else '"Standard"'
    formulas = {"Assay": f"=100 * Area / mean(Area, Type = {label})"}
    test = {
        "method": "each_result",
        "sample": "Assay",
        "where": rng.choice([{"Type": "Sample"}, '=Type = "Sample"']),
        "limits": {"lower": 95, "upper": 105},
    }
    tests, row = [test], rng.randrange(1, len(rows))
    if types[row] == "Standard":
        # Only a test of the standards can count them, and this one always passes.
        counting = {"method": "each_result", "sample": "Area", "limits": {"lower": 1}}
        tests += rng.choice([[], [{**counting, "where": {"Type": "Standard"}, "expect": {"n": 5}}]])
    study = Study(
        {"d": Table(["Injection", "Type", "Area"], rows, {"calculate": formulas})}, tests, constants
    )
    is_counted = types[row] == "Sample" or len(tests) == 2
    expect = {"n": types.count("Sample")} if is_counted else {}
    return Case(study, row, 180_000 if types[row] == "Standard" else 100_000, ["Injection"], expect)


def looked_up_limits(rng):
    """Each peak has its own limit, in a second table."""
    limits = dict(zip(PEAKS, rng.sample([0.2, 0.3, 0.5, 0.8, 1.5], 5), strict=True))
    peaks = PEAKS[: rng.randint(3, 5)]
    rows = [[lot, peak, _near(rng, limits[peak] / 2, 4)] for lot in _lots(rng) for peak in peaks]
    results = Table(["Lot", "Peak", "Found"], rows)
    spec = Table(["Peak", "Limit"], [[peak, str(limit)] for peak, limit in limits.items()])
    found = results.show_unit("Found", "mg", rng.choice(UNIT_PLACES[:3]))
    limit = spec.show_unit("Limit", "mg", rng.choice(UNIT_PLACES[:3]))
    results.keys["calculate"] = {
        "Allowed": {"formula": f"=only(spec.[{limit}])", "by": ["Peak"]},
        "Within": rng.choice([f"=[{found}] <= Allowed", f"=Allowed - [{found}] >= 0"]),
    }
    study = Study({"d": results, "spec": spec}, [{**EVERY_ROW, "sample": "Within"}])
    row = rng.randrange(1, len(rows))
    bad = 1.37 * limits[rows[row][1]]
    return Case(study, row, bad, ["Lot", "Peak"], {"n": len(rows)}, [("d", 2), ("spec", 1)])


def totals(rng):
    """The degradants of each lot are added up. The main peak stands in the same table."""
    kinds = {"Active": "Main", **dict.fromkeys(PEAKS[: rng.randint(3, 5)], "Degradant")}
    rows = [
        [lot, peak, kind, _near(rng, 50 if kind == "Main" else 0.1, 4)]
        for lot in _lots(rng)
        for peak, kind in kinds.items()
    ]
    table, place = Table(["Lot", "Peak", "Kind", "Found"], rows), rng.choice(UNIT_PLACES)
    found = table.show_unit("Found", "mg", place)
    condition, constants = rng.choice(
        [('Kind = "Degradant"', {}), ('Kind <> "Main"', {}), ("Kind = Counted", {"Counted": "Degradant"})]
    )
    table.keys["calculate"] = {"Total": {"formula": f"=sum([{found}], {condition})", "by": ["Lot"]}}
    test = {"method": "each_result", "sample": "Total", "limits": {"upper": 1}, "unit": "mg"}
    row = rng.choice([at for at, cells in enumerate(rows) if cells[2] == "Degradant"])
    in_mg = [] if place == "nowhere" else [("d", 3)]
    return Case(Study({"d": table}, [test], constants), row, 0.9, ["Lot", "Peak"], {"n": len(rows)}, in_mg)


def groups(rng):
    """Each day is judged by itself, by its mean, its spread or each of its results."""
    days, size = ["Monday", "Tuesday", "Friday"][: rng.randint(2, 3)], rng.randint(4, 6)
    rows = [[day, str(prep), _near(rng, 50)] for day in days for prep in range(1, size + 1)]
    table, place = Table(["Day", "Prep", "Found"], rows), rng.choice(UNIT_PLACES)
    criterion = rng.choice(
        [
            {"method": "mean", "rule": "sample_based", "limits": {"upper": 52}},
            {"method": "mean", "rule": "consumer_risk", "limits": {"upper": 52}},
            {"method": "sd", "rule": "sample_based", "limits": {"upper": 2}},
            {"method": "each_result", "limits": {"upper": 55}},
        ]
    )
    test = {**criterion, "sample": table.show_unit("Found", "mg", place), "by": ["Day"], "unit": "mg"}
    in_mg = [] if place == "nowhere" else [("d", 2)]
    return Case(
        Study({"d": table}, [test]), rng.randrange(1, len(rows)), 75, ["Day", "Prep"], {"n": size}, in_mg
    )


def corrected_swabs(rng):
    """Each swab is corrected by the recovery from its surface, and one kind of sample is selected."""
    surfaces = SURFACES[: rng.randint(2, 4)]
    rows = [
        [str(run), surface, kind, _near(rng, 2)]
        for run in (1, 2, 3)
        for surface in surfaces
        for kind in ("Swab", "Rinse")
    ]
    swabs = Table(["Run", "Surface", "Kind", "Found"], rows)
    swabs.keys["calculate"] = {"Residue": {"formula": "=Found / only(coupons.Recovery)", "by": ["Surface"]}}
    coupons = Table(["Surface", "Recovery"], [[surface, _near(rng, 0.8)] for surface in SURFACES])
    test = {"method": "each_result", "sample": "Residue", "limits": {"upper": 5}}
    rng.choice([test, swabs.keys])["where"] = {"Kind": "Swab"}
    study = Study({"d": swabs, "coupons": coupons}, [test])
    if "where" in test:
        study.tests.append({**test, "where": {"Kind": "Rinse"}, "limits": {"upper": 50}})
    return Case(
        study, rng.randrange(2, len(rows), 2), 8.437, ["Run", "Surface", "Kind"], {"n": len(rows) // 2}
    )


KINDS = [sequence, looked_up_limits, totals, groups, corrected_swabs]
