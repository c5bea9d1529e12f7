# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: MV-2026-007
version: "1.0"
title: Validation of the HPLC assay
purpose: Show that the assay is linear, accurate, precise and robust from 70% to 130% of the nominal concentration.
scope: The tablet assay by HPLC, from its weights and peak areas.
details: {Product: Tablets 50 mg, Procedure: AM-112, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    text: >
      Five levels are prepared three times each, as pure standards and as spiked placebo. The amount
      found rests on each placebo's own standard, so the recoveries are independent. One lot is tested in duplicate in each of
      twelve runs, which vary the day, the analyst and the column, and on three days by each of four analysts.
      Robustness is a full factorial in three settings, done twice.
references: ["ICH Q2(R2), Validation of Analytical Procedures"]

constants:
  Purity:
    value: 0.998  # Leave this line out to give the value in the execution file.
    unit: mg/mg
    description: Purity of the reference standard, from its certificate.
    range: {lower: 0.9, upper: 1}
  Tablet weight:
    value: 200
    unit: mg
    description: Mean weight of one tablet.
    range: {lower: 190, upper: 210}
  Label claim: {value: 50, unit: mg, description: Declared amount of the active substance in one tablet.}

data:
  specificity: {path: specificity.csv, row_id: Solution}
  levels:
    path: levels.csv
    row_id: [Added, Prep]
    calculate:
      Found: =Added * [Placebo area] / [Standard area]
  runs:
    path: runs.csv
    row_id: [Run, Prep]
    calculate: &assay
      Assay: =100 * Area / [Std area] * [Std weight] * Purity * [Tablet weight] / Weight / [Label claim]
  analysts: {path: analysts.csv, row_id: [Analyst, Day, Prep], calculate: *assay}
  robustness: {path: robustness.csv, row_id: [pH, Temperature, Flow, Prep], calculate: *assay}
  recoveries:
    path: recoveries.csv
    row_id: [Level, Run, Prep]
    calculate:
      Recovery: =100 * Area / [Std area] * [Std weight] / Spiked
  injections: {path: injections.csv, row_id: Injection}

tests:
  - id: interference
    group: Specificity
    title: Peaks at the analyte's retention time
    method: each_result
    data: specificity
    sample: Interfering peak
    one_of: [None]
    expect: {n: 5}
    justification: Any such peak would be counted as analyte.

  - id: resolution
    group: Specificity
    title: Resolution from the nearest degradant
    method: each_result
    data: specificity
    sample: Resolution
    where: {Solution: [Acid-stressed, Base-stressed, Oxidised]}
    limits: {lower: 2.0}
    expect: {n: 3}
    justification: Peaks part at the baseline from 1.5 on, and 2.0 leaves room for an ageing column.

  - id: linearity
    group: Linearity
    title: Linearity of the standards
    method: linearity
    data: levels
    x: Added
    y: Standard area
    nominal: 100
    criteria:
      correlation: {lower: 0.999}
      intercept_fraction: {lower: -2%, upper: 2%}
    expect: {n: 15, levels: {Added: [70, 85, 100, 115, 130]}}
    justification: With an intercept below 2% of the nominal response, one standard suffices for calibration.

  - id: matrix
    group: Linearity
    title: Slope in placebo against the slope of the standards
    method: slope_difference
    data: levels
    test: {x: Added, y: Placebo area}
    reference: {x: Added, y: Standard area}
    margin: 24
    expect: {n: 15, levels: {Added: 5}}
    justification: The slope is about 1200 area units per percent, so this allows a matrix effect of 2%.
    plan: {n: 15, sd: 300, x_range: [70, 130], true_value: 5}

  - id: accuracy
    group: Accuracy
    title: Recovery from placebo
    method: recovery
    data: levels
    found: Found
    added: Added
    limits: {lower: 98, upper: 102}
    expect: {n: 15, levels: {Added: 5}}
    justification: A bias of 2% leaves room for the method's scatter within a specification of ±5%.
    plan: {n: 15, sd: 0.5, true_value: 101.5}

  - id: proportionality
    group: Accuracy
    title: Found against added
    method: slope
    data: levels
    x: Added
    y: Found
    margin: 0.03
    expect: {n: 15, levels: {Added: 5}}
    justification: A slope within 3% of 1 keeps the bias at the ends of the range within 1.3% of that in the middle.
    plan: {n: 15, sd: 0.5, x_range: [70, 130], true_value: 1.005}

  - id: injections
    group: Precision
    title: Repeatability of injection
    method: cv
    rule: consumer_risk
    data: injections
    sample: Area
    limits: {upper: 0.85%}
    expect: {n: 10}
    justification: At this RSD the injector adds less than a quarter of the variance allowed for the whole method.
    plan: {n: 10, true_value: 0.35%}

  - id: precision
    group: Precision
    title: Intermediate precision
    method: intermediate_precision
    rule: consumer_risk
    data: runs
    sample: Assay
    run: Run
    relative: true
    limits: {upper: 2%}
    unit: "%"
    expect: {n: 24, levels: {Run: 12}}
    justification: At an RSD of 2%, a lot on target still meets a specification of ±5% in 99 of 100 tests.
    plan: {n: 12, replicates: 2, between_run_share: 50%, true_value: 0.8%}

  - id: analysts
    group: Precision
    title: Precision across analysts and days
    method: variance_components
    rule: consumer_risk
    data: analysts
    sample: Assay
    nested: [Analyst, Day]
    relative: true
    criteria: {repeatability: {upper: 1%}, total: {upper: 2%}}
    unit: "%"
    expect: {n: 24, levels: {Analyst: 4, Day: 3}}
    justification: The limit of intermediate precision must hold whoever does the test.

  - id: profile
    group: Total error and robustness
    title: Accuracy profile
    method: accuracy_profile
    data: recoveries
    sample: Recovery
    run: Run
    level: Level
    coverage: 90%
    limits: {lower: 97, upper: 103}
    unit: "%"
    expect: {n: 15, levels: {Run: 5}}
    justification: Nine results in ten should lie within 3% of the truth, against a specification of ±5%.

  - id: robustness
    group: Total error and robustness
    title: Robustness to small changes of the settings
    method: factorial_effects
    data: robustness
    response: Assay
    factors: {pH: [2.8, 3.2], Temperature: [28, 32], Flow: [0.9, 1.1]}
    margin: 1
    unit: "%"
    expect: {n: 16, levels: {pH: [2.8, 3.2], Temperature: [28, 32], Flow: [0.9, 1.1]}}
    justification: An effect below 1% across a setting's whole range is half of the bias that accuracy allows.
    plan: {n: 16, sd: 0.4, true_value: 0.3}
