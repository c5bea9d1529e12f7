# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: MV-2026-008
version: "1.0"
title: Validation of the HPLC method for impurities
purpose: Show that impurity A can be quantified from the reporting threshold of 0.05% to 120% of its limit of 0.5%.
scope: Impurity A in the tablets. Specificity and robustness are shown with the assay, which has the same separation.
details: {Product: Tablets 50 mg, Procedure: AM-113, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    markdown: |
      The sample solution has 500 µg/mL of the active substance, so 0.25 µg/mL of an impurity is 0.05%.

      | Experiment | Solutions |
      |---|---|
      | Calibration | Seven levels from 0.1 to 3.0 µg/mL, each prepared twice, of impurity A and of the active substance |
      | Accuracy and precision | Placebo spiked at three levels, six preparations each |
      | Application | Three released lots |
references: ["ICH Q2(R2), Validation of Analytical Procedures", "ICH Q3B(R2), Impurities in New Drug Products"]

constants:
  Sample concentration: {value: 500, unit: µg/mL, description: Active substance in the sample solution.}
  Slope:
    value: =slope(line.Area, line.Conc)
    unit: area units per µg/mL
    description: Slope of the calibration line of impurity A.
  Intercept:
    value: =intercept(line.Area, line.Conc)
    unit: area units
    description: Intercept of the same line.

data:
  line: {path: line.csv, row_id: [Conc, Prep]}
  spiked:
    path: spiked.csv
    row_id: [Level, Prep]
    calculate:
      Recovery: =100 * (Area - Intercept) / Slope / Added
      Signal to noise: =2 * Height / Noise
  lots:
    path: lots.csv
    row_id: [Lot, Peak]
    bounds: {"<LOQ": "<2400", ND: "<800"}  # The peak areas at the two limits.
    calculate:
      Content: =100 * (Area - Intercept) / Slope / [Sample concentration]

defaults: {data: spiked}

tests:
  - id: linearity
    group: Range
    title: Linearity, and the limit of quantitation
    method: linearity
    data: line
    x: Conc
    y: Area
    criteria: {correlation: {lower: 0.995}, quantitation_limit: {upper: 0.25}}
    unit: µg/mL
    expect: {n: 14, levels: {Conc: 7}}
    justification: ICH Q3B asks for a limit of quantitation that is not above the reporting threshold.

  - id: signal
    group: Range
    title: Signal to noise at the reporting threshold
    method: each_result
    sample: Signal to noise
    where: {Level: LOQ}
    limits: {lower: 10}
    expect: {n: 6}
    justification: ICH Q2 takes a ratio of 10 as enough for quantitation.

  - id: response
    group: Range
    title: Response of the active substance
    method: linearity
    data: line
    x: Conc
    y: Main peak area
    criteria: {slope: {}}
    decides: false  # Reported, and no part of the verdict.
    expect: {n: 14}
    justification: The ratio of the two slopes is the response factor that the routine procedure will state.

  - id: accuracy
    group: Accuracy and precision
    title: Recovery from placebo
    method: mean
    sample: Recovery
    by: [Level]
    limits: {lower: 90, upper: 110}
    limits_for: [{where: {Level: LOQ}, limits: {lower: 80, upper: 120}}]
    unit: "%"
    expect: {n: 6, levels: {Level: [LOQ, Limit, 120%]}}
    justification: >
      A bias of 10% moves a result at the limit by 0.05%, which is the reporting threshold. All recoveries share one
      calibration, so the intervals are those for this line, and leave out its own error.
    plan: {n: 6, sd: 2, true_value: 96}

  - id: precision
    group: Accuracy and precision
    title: Repeatability
    method: cv
    rule: consumer_risk
    sample: Recovery
    by: [Level]
    limits: {upper: 5%}
    limits_for: [{where: {Level: LOQ}, limits: {upper: 15%}}]
    expect: {n: 6, levels: {Level: [LOQ, Limit, 120%]}}
    justification: At an RSD of 5%, two SDs of a result at the limit are 0.05%, the reporting threshold.
    plan: {n: 6, true_value: 1.5%}

  - id: lots
    group: Application
    title: Each impurity in released lots
    method: each_result
    data: lots
    sample: Content
    limits: {upper: 0.5}
    decimals: 1
    unit: "%"
    expect: {n: 9, levels: {Lot: 3, Peak: [Impurity A, Impurity B, RRT 1.35]}}
    justification: Released lots must meet their specification by this procedure too.
