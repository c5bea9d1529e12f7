# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: ST-2026-009
version: "1.0"
title: Shelf life of the tablets at 25 °C and 60% relative humidity
purpose: Show that assay and the main degradant stay within their specification for 24 months.
scope: Three production batches in the marketed blister. The accelerated study showed no significant change.
details: {Product: Tablets 50 mg, Procedures: AM-112 and AM-113, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    text: >
      Each batch is tested once at 0, 3, 6, 9, 12 and 18 months. Batches are pooled only as far as tests at the
      level 0.25 allow. The study goes on to 24 months, to confirm the claim.
references: ["ICH Q1A(R2), Stability Testing of New Drug Substances and Products", "ICH Q1E, Evaluation of Stability Data"]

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
  Relative response:
    value: 1.2
    unit: mg/mg
    description: Amount of the active substance that gives the same peak area as 1 mg of the degradant.
    range: {lower: 0.2, upper: 5}

data:
  pulls:
    path: pulls.csv
    row_id: [Batch, Month]
    calculate:
      Factor: =[Std weight] * Purity / [Std area] * [Tablet weight] / Weight / [Label claim]
      Assay: =100 * Area * Factor
      Degradant: =100 * [Degradant area] * Factor / [Relative response]

defaults: {data: pulls, unit: "%"}

tests:
  - id: assay
    title: Shelf life by assay
    method: shelf_life
    sample: Assay
    time: Month
    batch: Batch
    specification: {lower: 95.0}  # The assay can only fall, so the bound is one-sided.
    limits: {lower: 24}
    expect: &design {n: 18, levels: {Batch: 3, Month: [0, 3, 6, 9, 12, 18]}}
    justification: The shelf life applied for. ICH Q1E allows up to 30 months from 18 months of data.
    plan: {n: 3, true_value: 45, initial: 100.5, sd: 0.5, times: [0, 3, 6, 9, 12, 18]}

  - id: degradant
    title: Shelf life by the degradant
    method: shelf_life
    sample: Degradant
    time: Month
    batch: Batch
    specification: {upper: 0.5}
    limits: {lower: 24}
    expect: *design
    justification: The shelf life applied for, against the qualified limit of the degradant.

  - id: each-assay
    title: Every assay result
    method: each_result
    sample: Assay
    limits: {lower: 95.0, upper: 105.0}
    decimals: 1
    expect: *design
    justification: A result outside the specification must be investigated, whatever the line says.
