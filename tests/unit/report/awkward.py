"""A study that is hard to lay out: long names, other scripts, extreme values and many tests."""

import json

import numpy as np

LONG = "Zawartość_substancji_czynnej_w_próbce_po_rozcieńczeniu_nr_01"
CHINESE = "接收实验室的含量测定结果"


def awkward_study(bench, tests=6):
    rng = np.random.default_rng(1)
    columns = {LONG: rng.normal(1e9, 4e3, 24).round(), CHINESE: rng.normal(1e9, 4e3, 24).round()}
    columns |= {"tiny": rng.normal(1e-7, 2e-9, 24).round(11), "Lot": [LONG, CHINESE] * 12}
    rows = [",".join(map(str, row)) for row in (columns, *zip(*columns.values(), strict=True))]
    bench.write("data.csv", "\n".join(rows))
    pair = {"test": LONG, "reference": CHINESE}
    kinds = [
        {
            "method": "mean_difference",
            **pair,
            "margin": 5000,
            "unit": "µg/dm³",
            "plan": {"true_value": 100, "sd": 4000},
        },
        {"method": "mean", "sample": "tiny", "by": "Lot", "limits": {"lower": 9.9e-8, "upper": 1.01e-7}},
        {"method": "paired_wilcoxon", **pair, "margin": 1e9, "rule": "producer_risk"},
        {
            "method": "cpk",
            "sample": LONG,
            "specification": {"lower": 999980000, "upper": 1000020000},
            "limits": {"lower": 1},
        },
        {
            "method": "sd",
            "sample": "tiny",
            "limits": {"upper": 3e-9},
            "plan": {"true_value": 2e-9, "dropout": 0.1},
        },
        {"method": "agreement", **pair, "margin": 20000},
    ]
    protocol = {
        "format": 1,
        "id": LONG,
        "version": "1.10",
        "title": f"Przeniesienie metody: zażółć gęślą jaźń. {CHINESE} {LONG}",
        "details": {LONG: LONG * 3},
        "signatories": [{"role": LONG, "name": CHINESE}, {"role": "approver"}],
        "data": {LONG: "data.csv"},
        "defaults": {"data": LONG},
        "tests": [
            {"id": f"{LONG[:-2]}{i:02}", "title": f"{CHINESE} {LONG}", **kinds[i % 6]} for i in range(tests)
        ],
    }
    bench.write("protocol.yaml", json.dumps(protocol, ensure_ascii=False))
