# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: MS-2026-012
version: "1.0"
title: Repeatability and reproducibility of the thickness gauge
purpose: Show that the gauge can tell good tablets from bad, whoever uses it.
scope: The gauge at the tablet press, for a specification of 3.30 to 3.70 mm.
details: {Gauge: TG-02, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    markdown: |
      1. Take ten tablets that span the usual range of the process, and number them out of the operators' sight.
      2. Have three operators measure each three times, in a new random order for each trial.
      3. Have one operator measure a certified block of 3.500 mm fifteen times.
references: ["AIAG, Measurement Systems Analysis, fourth edition"]

data:
  readings:
    path: readings.csv
    row_id: [Operator, Part]
    stack: {columns: [Trial 1, Trial 2, Trial 3], names_to: Trial, values_to: Thickness}
  block: {path: block.csv, row_id: Reading}

defaults: {unit: mm}

tests:
  - id: gauge
    title: Repeatability and reproducibility
    method: gauge_rr
    data: readings
    sample: Thickness
    part: Part
    operator: Operator
    tolerance: 0.4
    criteria: {study_variation: {upper: 30%}, tolerance_share: {upper: 30%}, categories: {lower: 5}}
    expect: {n: 90, levels: {Part: 10, Operator: 3}}
    justification: AIAG accepts a gauge that takes up to 30% and tells five categories apart, where the risk is moderate.

  - id: bias
    title: Bias against the certified block
    method: mean
    data: block
    sample: Thickness
    reference_value: 3.500
    margin: 0.01
    expect: {n: 15}
    justification: A bias of 0.01 mm is 2.5% of the tolerance. The block's own uncertainty is a hundredth of that.
    plan: {n: 15, sd: 0.006, true_value: 0.004}
