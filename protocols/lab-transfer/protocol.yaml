# The results, the margin and the planning SD are those of ASTM E2935-17, Table 1 and 6.2.
# The product, the unit and the document numbers are made up.
format: 2
id: MT-2026-014
version: "1.0"
title: Transfer of the assay to the plant laboratory
purpose: Show that the plant laboratory reproduces the results of the development laboratory.
scope: >
  Each laboratory tests six preparations of one homogeneous sample. The results are the example in
  ASTM E2935-17, Table 1.
details: {Product: Tablets 50 mg, Procedure: AM-112}  # Any labels you like.

# These roles sign in this order. Add `name` to one, and only that person can sign it.
signatories: [{role: author}, {role: reviewer}, {role: approver}]
# With true, `run` refuses to start until all of them have signed the protocol document.
require_approval: false

data:
  assay:
    path: assay.csv  # Relative to this file. Workbooks and queries work too.
    row_id: [Lab, Prep]  # These columns identify a row. An empty or repeated id is refused.

# consumer_risk: the data must show that the limits are met, at the risk alpha.
defaults: {data: assay, rule: consumer_risk, alpha: 0.05}

tests:
  - id: means
    title: Mean assay, plant against development
    method: mean_difference  # `protocol-runner methods` lists the others.
    test: {column: Result, where: {Lab: Plant}}
    reference: {column: Result, where: {Lab: Development}}
    margin: 2  # Short for limits: {lower: -2, upper: 2}.
    unit: mg/g
    # Six results from each laboratory, of which one may be excluded with a reason. Any other number is an error.
    expect: {n: 6, may_exclude: 1}
    justification: A shift below 2 mg/g does not change a release decision.
    # What you expect before there are data. `protocol-runner plan` turns it into a sample size.
    plan: {n: 6, sd: 0.5, true_value: 1.0, compare_n: [3, 20], at: [0, 1.5]}
