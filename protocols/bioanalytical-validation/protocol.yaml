# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: BV-2026-004
version: "1.0"
title: Validation of the LC-MS/MS method for plasma
purpose: Show that the analyte is measured selectively, accurately and precisely from 1 to 500 ng/mL of plasma.
scope: >
  Selectivity, calibration, accuracy and precision. Matrix effect, carry-over, dilution and stability have a protocol
  of their own.
details: {Matrix: Human plasma, Procedure: BA-031, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    markdown: |
      Three runs are made on at least two days. Each has:

      - a zero sample, with the internal standard (IS) alone;
      - eight standards, which are fitted with the weight 1/x²;
      - five replicates of each of four quality controls (QC), from a stock solution of their own.

      A standard that misses its limit is excluded in the execution file, and its run's line is then fitted again.
references: ["ICH M10, Bioanalytical Method Validation and Study Sample Analysis, section 3.2"]

constants:
  LLOQ area:
    value: =mean(runs.[Analyte area], runs.Level = "S1")
    unit: counts
    description: Mean peak area of the analyte in the lowest standard.
  LLOQ IS area:
    value: =mean(runs.[IS area], runs.Level = "S1")
    unit: counts
    description: Mean peak area of the IS in the lowest standard.

data:
  blanks:
    path: blanks.csv
    row_id: Source
    calculate:
      Of the LLOQ: =100 * [Analyte area] / [LLOQ area]
      Of the IS: =100 * [IS area] / [LLOQ IS area]
  runs:
    path: runs.csv
    row_id: [Run, Level, Replicate]
    calculate:
      Ratio: =[Analyte area] / [IS area]
      Slope:
        formula: =slope(Ratio, Nominal, Type = "Standard", 1 / Nominal^2)
        by: [Run]
      Intercept:
        formula: =intercept(Ratio, Nominal, Type = "Standard", 1 / Nominal^2)
        by: [Run]
      Found: =(Ratio - Intercept) / Slope
      Bias: =100 * (Found / Nominal - 1)
      Acceptable: =abs(Bias) <= if(Nominal = 1, 20, 15)

# The guideline states its criteria on the observed values.
defaults: {data: runs, rule: sample_based}

tests:
  - id: selectivity
    group: Selectivity
    title: Response of blank plasma
    method: each_result
    data: blanks
    sample: Of the LLOQ
    limits: {upper: 20}
    unit: "%"
    expect: {n: 6}
    justification: ICH M10, 3.2.1.

  - id: selectivity-is
    group: Selectivity
    title: Response of blank plasma at the IS
    method: each_result
    data: blanks
    sample: Of the IS
    limits: {upper: 5}
    unit: "%"
    expect: {n: 6}
    justification: ICH M10, 3.2.1.

  - id: zero
    group: Selectivity
    title: Analyte area of the zero sample
    method: each_result
    sample: Analyte area
    where: {Type: Zero}
    limits: {upper: "=0.2 * [LLOQ area]"}
    expect: {n: 3}
    justification: The internal standard must add no more than blank plasma may.

  - id: standards
    group: Calibration
    title: Standards of each run within 15%, or 20% at the LLOQ
    method: proportion
    sample: Acceptable
    where: {Type: Standard}
    by: [Run]
    limits: {lower: 100%}  # Of the standards that are not excluded.
    expect: {n: 8, may_exclude: 2, levels: {Run: 3}}
    justification: ICH M10, 3.2.4, asks for 75% of the eight standards, and six levels. So two in each run may be excluded.

  - id: controls
    group: Calibration
    title: Controls within 15%, or 20% at the LLOQ
    method: proportion
    sample: Acceptable
    where: {Type: QC}
    by: [Run]
    limits: {lower: =2/3}
    expect: {n: 20, levels: {Run: 3}}
    justification: The share that ICH M10, 3.3.2, will ask of each routine run.

  - &accuracy
    id: accuracy-within
    group: Accuracy
    title: Bias within each run
    method: mean
    sample: Bias
    where: {Type: QC}
    by: [Level, Run]
    limits: {lower: -15, upper: 15}
    limits_for: [{where: {Level: LLOQ}, limits: {lower: -20, upper: 20}}]
    unit: "%"
    expect: {n: 5, levels: &levels {Level: [LLOQ, Low, Mid, High], Run: 3}}
    justification: ICH M10, 3.2.5.2.

  - {<<: *accuracy, id: accuracy-between, title: Bias over all runs, by: [Level], expect: {n: 15, levels: *levels}}

  - &precision
    id: precision-within
    group: Precision
    title: CV within each run
    method: cv
    sample: Found
    where: {Type: QC}
    by: [Level, Run]
    limits: {upper: 15%}
    limits_for: [{where: {Level: LLOQ}, limits: {upper: 20%}}]
    unit: ng/mL
    expect: {n: 5, levels: *levels}
    justification: ICH M10, 3.2.5.2.

  - {<<: *precision, id: precision-between, title: CV over all runs, by: [Level], expect: {n: 15, levels: *levels}}
