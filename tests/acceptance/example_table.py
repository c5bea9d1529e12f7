"""A table on which every single test of the manual can be evaluated."""

import numpy as np


def any_table():
    """It has every column that the manual's single tests name."""
    rng, level = np.random.default_rng(1), np.tile(np.linspace(50, 150, 12), 2)
    table = {name: rng.normal(level, 1).round(2) for name in ("New", "Current", "Found", "Area", "Hours")}
    table |= {
        name: rng.normal(60, 1, 24).round(2)
        for name in ("Result", "Length", "Width", "10 min", "20 min", "30 min")
    }
    table |= {name: np.repeat(["New", "Current"], 12) for name in ("Design", "Batch")}
    cycles = {
        "Item": range(12),
        "Day": range(4),
        "pH": [2.8, 3.2],
        "Column": ["Old", "Old", "New", "New"],
        "Failed": [1, 1, 0],
    }
    cycles |= {
        "Run": [1] * 4 + [2] * 4,
        "Part": range(4),
        "Operator": list("AAAABBBB"),
        "Level": [1] * 12 + [2] * 12,
    }
    table["Recovery"] = table["Result"]
    cycles |= {
        "Outcome": ["pass", "fail"],
        "Line 1": [1, 1, 0],
        "Line 2": [1, 0],
        "Month": [0, 3, 6, 9, 12, 18],
    }
    return (
        table
        | {name: np.resize(list(values), 24) for name, values in cycles.items()}
        | {"Added": level, "Hours": 10 * table["Hours"]}
    )
