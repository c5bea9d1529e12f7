"""Simulated studies with nothing wrong in their data, of the kinds that laboratories run.

Results are rounded as they would be reported, so many are tied. Labels come in sets that look alike.
"""

import datetime
import itertools
import math
import random

from tests.statistical.simulated import UNIT_PLACES, Study, Table

LOTS = [
    ["Lot 7", "Lot 8", "Lot 9", "Lot 10"],
    ["A2301", "A2302", "A2310", "A2320"],
    ["24-101", "24-102", "24-110", "24-111"],
    ["PPQ-1", "PPQ-2", "PPQ-3", "PPQ-4"],
    ["Batch A", "Batch B", "Batch C", "Batch D"],
    ["KX41A", "KX41B", "KX42A", "KX42B"],
    ["0098", "0099", "0100", "0101"],
]
ANALYTES = [
    ["Impurity A", "Impurity B", "Impurity C", "Impurity D", "Unknown"],
    ["Methanol", "Ethanol", "Acetone", "Acetonitrile", "Toluene", "Hexane", "Heptane", "2-Propanol"],
    ["NDMA", "NDEA", "NMBA", "NDBA", "NDIPA", "NEIPA"],
    ["RRT 0.85", "RRT 0.58", "RRT 1.12", "RRT 1.21"],
    ["Lead", "Cadmium", "Arsenic", "Mercury", "Cobalt", "Nickel"],
    ["Pb", "Cd", "As", "Hg", "Pd", "Pt"],
    ["Chloride", "Fluoride", "Bromide", "Nitrate", "Nitrite", "Sulfate", "Phosphate"],
    ["Methylparaben", "Ethylparaben", "Propylparaben", "Butylparaben"],
    ["G0F", "G1F", "G2F", "Man5"],
    ["Acidic", "Basic", "HMW", "LMW"],
]
CONDITIONS = [
    ["Day 1", "Day 2", "Day 3", "Day 4"],
    ["Analyst 1", "Analyst 2", "Analyst 3"],
    ["Low", "Mid", "High"],
    ["LLOQ", "LQC", "MQC", "HQC"],
    ["80%", "100%", "120%"],
    ["Top", "Middle", "Bottom"],
    ["Start", "Middle", "End"],
    ["25C/60RH", "30C/65RH", "40C/75RH"],
    ["Upright", "Inverted"],
    ["Column I", "Column II", "Column III"],
]
SIDES = [
    ["Sending", "Receiving"],
    ["Site A", "Site B"],
    ["Current", "New"],
    ["Pre-change", "Post-change"],
    ["HPLC", "UPLC"],
    ["Filtered", "Unfiltered"],
    ["Lab 1", "Lab 2"],
]
# The name, the unit, the usual value and the SD of a result, and the decimals that it may be reported with.
QUANTITIES = [
    ("Assay", "%", 99.8, 0.6, (1, 2)),
    ("Weight", "mg", 250, 2.5, (0, 1)),
    ("pH", None, 6.8, 0.08, (1, 2)),
    ("Water", "%", 2.1, 0.15, (1, 2)),
    ("Hardness", "N", 90, 5, (0,)),
    ("Osmolality", "mOsm/kg", 290, 2, (0,)),
    ("Volume", "mL", 1.05, 0.012, (2, 3)),
    ("Protein", "mg/mL", 50, 0.5, (1, 2)),
    ("Impurity", "%", 0.12, 0.012, (2, 3)),
]
DATE_FORMS = ["%Y-%m-%d", "%d.%m.%Y", "%d-%b-%Y", "%d %B %Y"]


class Quantity:
    """Something that is measured, with the way in which one laboratory writes it down."""

    def __init__(self, rng):
        self.name, self.unit, self.mean, self.sd, decimals = rng.choice(QUANTITIES)
        self._rng, self._decimals = rng, rng.choice(decimals)
        self._place = rng.choice(UNIT_PLACES) if self.unit else "nowhere"

    def draw(self, shift=0):
        return _result(self._rng, self.mean + shift, self.sd, self._decimals)

    def shown_in(self, table, name=None):
        return table.show_unit(name or self.name, self.unit, self._place)

    def sds(self, count):
        return round(count * self.sd, 4)

    @property
    def limits(self):
        return {"lower": round(self.mean - 6 * self.sd, 4), "upper": round(self.mean + 6 * self.sd, 4)}

    @property
    def unit_key(self):
        return {"unit": self.unit} if self.unit else {}


def _result(rng, mean, sd, decimals):
    return f"{rng.gauss(mean, sd):.{decimals}f}"


def _some(rng, sets, fewest=2):
    labels = rng.choice(sets)
    chosen = rng.sample(labels, rng.randint(min(fewest, len(labels)), len(labels)))
    return sorted(chosen, key=labels.index)


def _dates(rng, count):
    first = datetime.date(2026, 1, 5) + datetime.timedelta(rng.randrange(330))
    step, form = rng.choice([1, 7, 30]), rng.choice(DATE_FORMS)
    return [(first + datetime.timedelta(step * number)).strftime(form) for number in range(count)]


def _serials(count):
    return [str(number) for number in range(1, count + 1)]


def _one_sample(rng, quantity):
    return rng.choice(
        [
            {"method": "mean", "limits": quantity.limits},
            {"method": "each_result", "limits": quantity.limits},
            {"method": "sd", "rule": "sample_based", "limits": {"upper": quantity.sds(3)}},
            {"method": "cv", "rule": "sample_based", "limits": {"upper": "20%"}},
            {"method": "tolerance_interval", "coverage": "90%", "limits": quantity.limits},
            {"method": "cpk", "specification": quantity.limits, "limits": {"lower": 1}},
        ]
    )


def replicates(rng):
    """One column of results, with or without a column of serial numbers."""
    quantity, count = Quantity(rng), rng.choice([6, 6, 10, 12, 20, 30, 60])
    table = Table([quantity.name], [[quantity.draw()] for _ in range(count)])
    if rng.random() < 0.7:
        form = rng.choice(["{}", "S{}", "Prep {}", "QC-{:03}"])
        table.header.insert(0, "Sample")
        for number, row in enumerate(table.rows, 1):
            row.insert(0, form.format(number))
    test = {**_one_sample(rng, quantity), "sample": quantity.shown_in(table), **quantity.unit_key}
    return Study({"d": table}, [{**test, "expect": {"n": count}}])


def groups(rng):
    quantity, size = Quantity(rng), rng.choice([3, 5, 6, 10])
    labels = rng.choice([_some(rng, LOTS), _some(rng, CONDITIONS), _dates(rng, rng.randint(2, 6))])
    rows = [[label, quantity.draw()] for label in labels for _ in range(size)]
    table = Table(["Group", quantity.name], rows)
    column = quantity.shown_in(table)
    precision = {"method": "intermediate_precision", "rule": "sample_based", "run": "Group"}
    tests = [
        {**_one_sample(rng, quantity), "by": ["Group"]},
        {**precision, "limits": {"upper": quantity.sds(3)}},
    ]
    return Study({"d": table}, [{**test, "sample": column} for test in tests[: rng.randint(1, 2)]])


def _comparison(rng, quantity):
    return rng.choice(
        [
            {"method": "mean_difference", "margin": quantity.sds(3)},
            {"method": "mean_difference", "variance": "welch", "margin": quantity.sds(3)},
            {"method": "mean_ratio", "margin": "20%"},
            {"method": "geometric_mean_ratio", "limits": {"lower": "80%", "upper": "125%"}},
            {"method": "variance_ratio", "limits": {"upper": 9}},
        ]
    )


def transfer(rng):
    quantity, sides, lots = Quantity(rng), rng.choice(SIDES), _some(rng, LOTS)
    design = itertools.product(zip(sides, _dates(rng, 2), strict=True), lots, _serials(rng.randint(3, 6)))
    rows = [[side, date, lot, prep, quantity.draw()] for (side, date), lot, prep in design]
    table = Table(["Site", "Date", "Lot", "Prep", quantity.name], rows)
    table.keys.update(rng.choice([{}, {"row_id": ["Site", "Lot", "Prep"]}]))
    column = quantity.shown_in(table)
    reference, test = ({"column": column, "where": {"Site": side}} for side in sides)
    keys = {**_comparison(rng, quantity), "test": test, "reference": reference, **quantity.unit_key}
    return Study({"d": table}, [keys])


def columns_side_by_side(rng):
    """One of the two columns is often shorter."""
    quantity, sides, sizes = Quantity(rng), rng.choice(SIDES), rng.choices([6, 8, 10, 12], k=2)
    table = Table(list(sides), [[quantity.draw(), quantity.draw()] for _ in range(max(sizes))])
    reference, test = (quantity.shown_in(table, side) for side in sides)
    for at, size in enumerate(sizes):
        for row in table.rows[size:]:
            row[at] = ""
    return Study({"d": table}, [{**_comparison(rng, quantity), "test": test, "reference": reference}])


def pairs(rng):
    quantity, sides = Quantity(rng), rng.choice(SIDES)
    shifts = {number: rng.uniform(-5, 10) * quantity.sd for number in _serials(rng.choice([10, 20, 40]))}
    rows = [[number, quantity.draw(shift), quantity.draw(shift)] for number, shift in shifts.items()]
    table = Table(["Sample", *sides], rows)
    reference, test = (quantity.shown_in(table, side) for side in sides)
    method = rng.choice(
        ["paired_difference", "paired_wilcoxon", "agreement", "deming_slope", "passing_bablok"]
    )
    margin = 0.5 if method in ("deming_slope", "passing_bablok") else quantity.sds(6)
    return Study({"d": table}, [{"method": method, "test": test, "reference": reference, "margin": margin}])


def sequence(rng):
    """Blanks, standards and samples in the order of their injection."""
    blank, standard, sample = rng.choice(
        [["Blank", "Standard", "Sample"], ["BLK", "STD", "SMP"], ["Diluent", "Std", "Unknown"]]
    )
    kinds = [blank] * rng.randint(1, 2) + [standard] * rng.randint(5, 6)
    for _ in range(rng.randint(1, 3)):
        kinds += [sample] * rng.choice([4, 6]) + rng.choice([[standard], [blank, standard]])
    no_peak = rng.choice(["", "NA", "0", "12"])
    rows = [
        [str(number), kind, no_peak if kind == blank else _result(rng, 152_000, 600, 0)]
        for number, kind in enumerate(kinds, 1)
    ]
    formula = f'=100 * Area / mean(Area, Type = "{standard}") * Purity'
    table = Table(["Injection", "Type", "Area"], rows, {"calculate": {"Assay": formula}})
    limits = {"lower": 95, "upper": 105}
    assay = {"method": "each_result", "sample": "Assay", "where": {"Type": sample}, "limits": limits}
    rsd = {"method": "cv", "rule": "sample_based", "sample": "Area", "where": {"Type": standard}}
    tests = [assay, {**rsd, "limits": {"upper": "2.0%"}}][: rng.randint(1, 2)]
    # A blank with an area is a result, so the protocol must either test it or leave it out.
    if rng.random() < 0.5:
        table.keys["where"] = rng.choice([{"Type": [standard, sample]}, f'=Type <> "{blank}"'])
    elif no_peak.isdigit():
        tests.append({**assay, "sample": "Area", "where": {"Type": blank}, "limits": {"upper": 150}})
    return Study({"d": table}, tests, {"Purity": rng.choice(["99.7%", 0.997])})


def impurities(rng):
    """Small results, some below a limit, with a total for each lot or a limit for each analyte."""
    analytes, (unit, scale, decimals) = _some(rng, ANALYTES, 3), rng.choice([("%", 0.1, 2), ("ppm", 40, 0)])
    usual = {analyte: scale * rng.uniform(0.4, 2) for analyte in analytes}
    rows = [
        [lot, analyte, _result(rng, level, level / 10, decimals)]
        for lot in _some(rng, LOTS)
        for analyte, level in usual.items()
    ]
    for row in rows if rng.random() < 0.5 else ():
        row[2] = f"<{scale / 2:g}" if float(row[2]) < scale / 2 else row[2]
    table, place = Table(["Lot", "Analyte", "Result"], rows), rng.choice(UNIT_PLACES)
    result = table.show_unit("Result", unit, place)
    if rng.random() < 0.5:
        table.keys["calculate"] = {"Total": {"formula": f"=sum([{result}])", "by": ["Lot"]}}
        each = {"method": "each_result", "sample": result, "limits": {"upper": 5 * scale}, "unit": unit}
        total = {**each, "sample": "Total", "limits": {"upper": 20 * scale}}
        return Study({"d": table}, [{**each, "by": ["Analyte"]}, total])
    spec = Table(["Analyte", "Limit"], [[name, f"{scale * rng.choice([3, 5, 10]):g}"] for name in analytes])
    limit = spec.show_unit("Limit", unit, place)
    table.keys["calculate"] = {
        "Within": {"formula": f"=[{result}] <= only(spec.[{limit}])", "by": ["Analyte"]}
    }
    test = {"method": "proportion", "rule": "sample_based", "sample": "Within", "limits": {"lower": "100%"}}
    return Study({"d": table, "spec": spec}, [test])


def calibration(rng):
    """A line from one table gives the recoveries in another."""
    levels = rng.choice([[50, 75, 100, 125, 150], [1, 2, 5, 10, 20, 50], [0.05, 0.1, 0.25, 0.5, 1.0]])
    slope = 200_000 / levels[-1]

    def rows_at(amounts, count):
        return [[str(x), _result(rng, slope * x, slope * x / 150, 0)] for x in amounts for _ in range(count)]

    line = Table(["Conc", "Area"], rows_at(levels, rng.randint(1, 3)))
    formulas = {"Found": "=(Area - Intercept) / Slope", "Recovery": "=100 * Found / Added"}
    spiked = Table(["Added", "Area"], rows_at(levels[-3:], rng.choice([3, 6])), {"calculate": formulas})
    constants = {"Slope": "=slope(line.Area, line.Conc)", "Intercept": "=intercept(line.Area, line.Conc)"}
    linearity = {"method": "linearity", "data": "line", "x": "Conc", "y": "Area"}
    accuracy = rng.choice(
        [
            {"method": "mean", "sample": "Recovery", "by": ["Added"], "unit": "%"},
            {"method": "recovery", "found": "Found", "added": "Added"},
        ]
    )
    tests = [
        {**accuracy, "limits": {"lower": 95, "upper": 105}},
        {**linearity, "criteria": {"correlation": {"lower": 0.995}}},
    ]
    return Study({"d": spiked, "line": line}, tests, constants)


def stability(rng):
    months = [0, 3, 6, 9, 12, 18, 24][: rng.randint(5, 7)]
    rows = [
        [lot, str(month), _result(rng, 100.2 - 0.06 * month, 0.4, 1)]
        for lot in _some(rng, LOTS, 3)
        for month in months
    ]
    table = Table(["Batch", "Month", "Assay"], rows)
    assay = table.show_unit("Assay", "%", rng.choice(UNIT_PLACES))
    line = {"method": "shelf_life", "sample": assay, "time": "Month", "batch": "Batch"}
    tests = [{**line, "specification": {"lower": 95}, "limits": {"lower": 24}}]
    if rng.random() < 0.5:
        initial = f"{rng.choice(['only', 'mean'])}([{assay}], Month = 0)"
        table.keys["calculate"] = {"Change": {"formula": f"=[{assay}] - {initial}", "by": ["Batch"]}}
        tests.append({"method": "each_result", "sample": "Change", "limits": {"lower": -5, "upper": 5}})
    return Study({"d": table}, tests)


def dosage_units(rng):
    """Whole percentages from a dissolution test, or contents with one decimal."""
    size, mean, decimals, test = rng.choice(
        [
            (rng.choice([6, 12]), 93, 0, {"method": "dissolution_stages", "q": 80}),
            (rng.choice([10, 30]), 100, 1, {"method": "content_uniformity"}),
        ]
    )
    design = itertools.product(_some(rng, LOTS, 1), _serials(size))
    table = Table(
        ["Lot", "Unit", "Result"], [[*labels, _result(rng, mean, 2, decimals)] for labels in design]
    )
    column = table.show_unit("Result", "%", rng.choice(UNIT_PLACES))
    return Study({"d": table}, [{**test, "sample": column, "by": ["Lot"]}])


def gauge(rng):
    """The trials stand side by side."""
    quantity, trials = Quantity(rng), [f"Trial {number}" for number in _serials(rng.randint(2, 3))]
    parts = {part: rng.gauss(0, 3 * quantity.sd) for part in _serials(rng.choice([5, 10]))}
    rows = [
        [operator, part, *(quantity.draw(shift) for _ in trials)]
        for operator in rng.choice([["A", "B", "C"], ["Operator 1", "Operator 2"]])
        for part, shift in parts.items()
    ]
    stack = {"columns": trials, "names_to": "Trial", "values_to": "Value"}
    test = {"method": "gauge_rr", "sample": "Value", "part": "Part", "operator": "Operator"}
    table = Table(["Operator", "Part", *trials], rows, {"stack": stack})
    return Study({"d": table}, [{**test, "criteria": {"study_variation": {"upper": "50%"}}}])


def inspection(rng):
    good, bad = rng.choice([["Pass", "Fail"], ["OK", "NOK"], ["Conforms", "Does not conform"], ["Yes", "No"]])
    rows = [[unit, bad if rng.random() < 0.01 else good] for unit in _serials(rng.choice([30, 60, 125]))]
    test = {"method": "proportion", "sample": "Finding", "success": good, "limits": {"lower": "85%"}}
    return Study({"d": Table(["Unit", "Finding"], rows)}, [test])


def monitoring(rng):
    """Counts of colonies, most of which are zero."""
    places = rng.choice(
        [["Room 101", "Room 110", "Airlock"], ["Inlet", "Outlet", "Return"], ["POU-1", "POU-2"]]
    )
    design = itertools.product(_dates(rng, rng.randint(5, 12)), places)
    rows = [[date, place, str(math.floor(rng.expovariate(0.7)))] for date, place in design]
    test = {"method": "each_result", "sample": "CFU", "by": ["Location"], "limits": {"upper": 25}}
    return Study({"d": Table(["Date", "Location", "CFU"], rows)}, [test])


def weighings(rng):
    """A net weight from two weighings, and its deviation from the mean."""
    tares = [rng.gauss(12, 0.1) for _ in range(rng.choice([10, 20]))]
    rows = [[str(at), f"{tare:.3f}", _result(rng, tare + 2.05, 0.02, 3)] for at, tare in enumerate(tares, 1)]
    table, place = Table(["Vial", "Tare", "Gross"], rows), rng.choice(UNIT_PLACES)
    tare, gross = (table.show_unit(name, "g", place) for name in ("Tare", "Gross"))
    within = rng.choice(["=abs(Net / mean(Net) - 1) <= 5%", "=100 * abs(Net - mean(Net)) / mean(Net) <= 5"])
    table.keys["calculate"] = {"Net": f"=[{gross}] - [{tare}]", "Within": within, "Volume": "=Net / Density"}
    tests = [
        {"method": "proportion", "rule": "sample_based", "sample": "Within", "limits": {"lower": "90%"}},
        {"method": "mean", "sample": "Volume", "limits": {"lower": 2}, "unit": "mL"},
    ]
    return Study({"d": table}, tests, {"Density": {"value": 1.004, "unit": "g/mL"}})


def lifetimes(rng):
    lives = [rng.expovariate(1 / 2500) for _ in range(rng.choice([20, 40]))]
    rows = [[f"{min(life, 1000):.0f}", str(int(life < 1000))] for life in lives]
    event = rng.choice(["Failed", "Event", "Status"])
    test = {"method": "rate", "sample": {"column": "Hours", "event": event}, "limits": {"upper": 0.001}}
    return Study({"d": Table(["Hours", event], rows)}, [test])


KINDS = [
    replicates,
    groups,
    transfer,
    columns_side_by_side,
    pairs,
    sequence,
    impurities,
    calibration,
    stability,
    dosage_units,
    gauge,
    inspection,
    monitoring,
    weighings,
    lifetimes,
]


def sound_study(seed):
    """Returns the name of a kind of study, and one study of that kind. The kinds take turns."""
    kind = KINDS[seed % len(KINDS)]
    return kind.__name__, kind(random.Random(seed))
