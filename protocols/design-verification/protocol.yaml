# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: DV-2026-015
version: "1.0"
title: Design verification of the autoinjector
purpose: Show, with 95% confidence, that the stated share of devices meets each design input.
scope: Twenty devices from each of three lots, and 24 reusable drive units.
details: {Product: Autoinjector 1 mL, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    text: >
      Each device is weighed before and after it is fired. The lots are pooled, which holds only if they are alike, so the
      reviewer compares them under Data as used. The risk analysis sets the share for each input. The drive units are
      cycled until they fail or reach 1,000 cycles.
references: ["ISO 11608-1, Needle-based injection systems for medical use", "ISO 16269-6, Determination of statistical tolerance intervals"]

constants:
  Density:
    value: 1.015
    unit: g/mL
    description: Density of the solution at 20 °C.
    range: {lower: 0.95, upper: 1.1}

data:
  units:
    path: units.csv
    row_id: [Lot, Unit]
    calculate:
      Dose: =(Before - After) / Density
  cycling: {path: cycling.csv, row_id: Unit}

defaults: {data: units}

tests:
  - id: dose
    title: Delivered dose
    method: tolerance_interval
    sample: Dose
    coverage: 97.5%
    limits: {lower: 0.95, upper: 1.05}
    unit: mL
    expect: &design {n: 60, levels: {Lot: 3}}
    justification: The design input is 1 mL ± 5%.
    plan: {n: 60, sd: 0.012, true_value: 1.005}

  - id: activation
    title: Activation force
    method: tolerance_interval
    sample: Force
    distribution: lognormal
    coverage: 95%
    limits: {lower: 4, upper: 14}
    unit: N
    expect: *design
    justification: Below 4 N it could fire by accident, and above 14 N weak hands fail. Forces were lognormal in development.
    plan: {n: 60, cv: 12%, true_value: 9}

  - id: needle
    title: Needle pull-off force
    method: tolerance_interval
    sample: Pull-off
    distribution: none
    coverage: 95%
    limits: {lower: 22}
    unit: N
    expect: *design
    justification: The design input for this gauge of needle. Bond strengths follow no known distribution.

  - id: shield
    title: Locking of the needle shield
    method: proportion
    sample: Shield
    success: Locked
    limits: {lower: 95%}
    expect: *design
    justification: Sixty devices without a failure show 95%. One failure fails the test.

  - id: life
    title: Life of the drive unit
    method: reliability
    data: cycling
    sample: {column: Cycles, event: Failed}
    time: 156
    shape: 3  # With it, a study in which no unit fails has a result too.
    limits: {lower: 95%}
    unit: cycles
    expect: {n: 24}
    justification: One injection a week for three years. Wear gave a Weibull shape of 3 in development.
    plan: {n: 24, censor_time: 1000, true_value: 99%}
