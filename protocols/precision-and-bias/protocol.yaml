# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: EP-2026-010
version: "1.0"
title: Precision and bias of the glucose assay
purpose: Show that the new analyser's imprecision and bias are within the laboratory's goals.
scope: Two pools over twenty days, and forty patient samples on the new and the current analyser.
details: {Measurand: Glucose in plasma, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    text: >
      Each pool is measured in duplicate in two runs a day, at least two hours apart. The patient samples cover 40 to
      400 mg/dL, and each is measured on both analysers within two hours. Both have about the same CV, so the line is a
      weighted Deming fit with equal error variances.
references:
  - CLSI EP05-A3, Evaluation of Precision of Quantitative Measurement Procedures
  - CLSI EP09c, Measurement Procedure Comparison and Bias Estimation Using Patient Samples

data:
  precision:
    path: precision.csv
    row_id: [Level, Day, Run]
    stack: {columns: [Rep 1, Rep 2], names_to: Replicate, values_to: Glucose}
  patients: {path: patients.csv, row_id: Sample}

defaults: {unit: mg/dL}

tests:
  - id: precision
    title: Repeatability and within-laboratory precision
    method: variance_components
    rule: consumer_risk
    data: precision
    sample: Glucose
    nested: [Day, Run]
    by: [Level]
    relative: true
    criteria: {repeatability: {upper: 1.5%}, total: {upper: 2.5%}}
    expect: {n: 80, levels: {Level: [Low, High], Day: 20, Run: 2}}
    justification: A CV of 2.5% is about half of the variation within a person, and adds about a tenth to it.

  - id: bias
    title: Bias at the decision levels
    method: bias_at_level
    data: patients
    test: Candidate
    reference: Comparative
    weights: constant_cv
    levels: [70, 126, 200]
    relative: true
    margin: 2.4%
    expect: {n: 40}
    justification: A bias of 2.4% is about a quarter of the variation within and between persons together.
