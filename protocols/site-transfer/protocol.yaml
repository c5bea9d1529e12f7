# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: MT-2026-021
version: "1.0"
title: Transfer of the assay and the impurity method between two sites
purpose: >
  Show that the receiving site obtains the sending site's results for assay and for the main impurity.
  Its precision was shown in its own verification of the procedures.
scope: Three released lots that span the usual range, tested at both sites within the same four weeks.
details: {Product: Tablets 50 mg, Procedures: AM-112 and AM-113, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    text: >
      Each site tests every lot four times, and each of its 12 results comes from a run of its own: another
      day, a fresh standard and a fresh preparation, with the analysts taking turns. Results of one run
      would not be independent. Lots are fitted as blocks, so their differences do not widen the intervals.
  - title: Responsibilities
    text: >
      The sending site supplies the samples and the reference standard. Each site's quality control runs
      its own system suitability test. Quality assurance approves this protocol before any testing.
references: ["USP <1224>, Transfer of Analytical Procedures"]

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
    description: Amount of the active substance that gives the same peak area as 1 mg of impurity A.
    range: {lower: 0.2, upper: 5}

data:
  results:
    path: results.csv
    row_id: [Site, Run]
    calculate:
      Factor: =[Std weight] * Purity / [Std area] * [Tablet weight] / Weight / [Label claim]
      Assay: =100 * Area * Factor
      Impurity A: =100 * [Impurity area] * Factor / [Relative response]

defaults: {data: results, rule: consumer_risk, alpha: 0.05, beta: 0.10}

tests:
  - id: assay
    title: Mean assay, receiving against sending site
    method: mean_difference
    test: {column: Assay, where: {Site: Receiving}}
    reference: {column: Assay, where: {Site: Sending}}
    blocks: [Lot]
    margin: 1.5
    unit: "%"
    expect: {n: 12, levels: {Lot: 3, Run: 12}}
    justification: >
      Released lots lie between 98% and 102%, against a specification of 95% to 105%. A shift of 1.5%
      uses half of that room, and leaves more than two SDs of the method.
    plan: {n: 12, sd: 0.6, true_value: 0.5, block_df: 2, compare_n: [6], at: [0, 1.0]}

  - id: impurity
    title: Impurity A, receiving against sending site
    method: geometric_mean_ratio
    test: {column: Impurity A, where: {Site: Receiving}}
    reference: {column: Impurity A, where: {Site: Sending}}
    blocks: [Lot]
    limits: {lower: 85%, upper: 118%}
    unit: "%"
    expect: {n: 12, levels: {Lot: 3, Run: 12}}
    justification: The highest lot has 0.30% against a limit of 0.50%, so a rise of 18% changes no decision.
    plan: {n: 12, cv: 6%, true_value: 105%, block_df: 2}

  - id: in-specification
    title: Every assay result at the receiving site
    method: each_result
    sample: {column: Assay, where: {Site: Receiving}}
    limits: {lower: 95.0, upper: 105.0}
    decimals: 1
    unit: "%"
    expect: {n: 12, levels: {Lot: 3, Run: 12}}
    justification: The lots are released, so each result must meet the specification as it would be reported.
