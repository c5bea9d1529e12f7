"""A study that is on hold, because lot K2 has no result for B."""

import yaml

PROTOCOL = """\
format: 2
id: IMP-1
version: "1"
title: Total impurities
data:
  lots:
    path: lots.csv
    row_id: Lot
    calculate: {Total: =A + B}
  water: {path: water.csv}
tests:
  - {id: total, method: each_result, data: lots, sample: Total, limits: {upper: 0.5}}
  - {id: water, method: each_result, data: water, sample: Water, limits: {upper: 2}}
"""
LOTS = "Lot,A,B\nK1,0.1,0.1\nK2,0.6,\nK3,0.1,0.2\n"
WATER = "Vial,Water\nV1,1.1\nV2,1.2\nV3,1.0\n"
HERE = {"protocol": "protocol.yaml"}


def write_study(bench, protocol=PROTOCOL, lots=LOTS, water=WATER, execution=None):
    for name, text in (("protocol.yaml", protocol), ("lots.csv", lots), ("water.csv", water)):
        bench.write(name, text)
    if execution:
        bench.write("execution.yaml", f"format: 2\n{execution}")


def saved(bench):
    return yaml.safe_load((bench.path / "execution.yaml").read_text())


def send(visitor, fields):
    """Sends the form under Warnings."""
    return visitor.post("warnings", {"stamp": visitor.hidden("stamp", "warnings", **HERE)} | fields, **HERE)
