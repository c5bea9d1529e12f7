# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: PV-2026-011
version: "1.0"
title: Performance qualification of the new tablet press
purpose: Show that the new press makes tablets that meet their specification, and no worse than the current one.
scope: Three consecutive lots on the new press, with three lots from the current press for comparison.
details: {Product: Tablets 50 mg, Equipment: Press TP-04, Data: "Simulated, for illustration only"}
sections:
  - title: Sampling
    text: >
      Three tablets are taken at each of ten positions over the run of each lot, and each is weighed, measured and
      assayed. The first tablet of each position serves for stage 1 of the uniformity test.
      A further 400 tablets from each press are inspected by eye for marks.

data:
  tablets:
    path: tablets.csv
    row_id: [Lot, Position, Tablet]
    calculate:
      Content: =100 * Absorbance / Standard
  dimensions: {path: dimensions.csv, row_id: [Lot, Tablet]}
  inspection: {path: inspection.csv, row_id: [Press, Tablet]}

defaults: {data: tablets}

tests:
  - id: control
    title: Statistical control of the weight
    method: control_chart
    sample: &weight {column: Weight, where: {Press: New}}
    subgroup: [Lot, Position]
    limits: {upper: 1}
    unit: mg
    expect: {n: 90, levels: {Lot: 3, Position: 10}}
    justification: Among these 60 points, a process in control has one beyond the limits in about one study of five, and two rarely.

  - id: weight
    title: Capability for weight, in each lot
    method: cpk
    sample: *weight
    subgroup: Position
    by: [Lot]
    specification: &weight-limits {lower: 190, upper: 210}
    limits: {lower: 1.0}
    unit: mg
    expect: {n: 30, levels: {Lot: 3}}
    justification: >
      At an index of 1.0, fewer than 3 in 1,000 tablets are outside the specification, if the positions are alike.
      The control chart tests that, and Ppk shows the spread over all of them.
    plan: {n: 30, subgroup_size: 3, true_value: 1.7}

  - id: weight-spread
    title: Spread of the weight, over all lots
    method: cp
    sample: *weight
    specification: *weight-limits
    limits: {lower: 1.33}
    unit: mg
    expect: {n: 90, levels: {Lot: 3}}
    justification: An index of 1.33 leaves one SD on each side for drift of the mean.
    plan: {n: 90, true_value: 1.7}

  - id: content
    title: Content of single tablets, in each lot
    method: tolerance_interval
    sample: {column: Content, where: {Press: New}}
    by: [Lot]
    coverage: 99%
    limits: {lower: 90, upper: 110}
    unit: "%"
    expect: {n: 30, levels: {Lot: 3}}
    justification: With 99% of tablets within ±10% of label claim, a later sample is unlikely to fail the uniformity test.
    plan: {n: 30, sd: 2, true_value: 100.5}

  - id: uniformity
    title: Uniformity of dosage units, in each lot
    method: content_uniformity
    sample: {column: Content, where: {Press: New}}
    by: [Lot]
    expect: {n: 30, levels: {Lot: 3}}
    justification: The pharmacopoeial requirement. It says little of other samples, which is why the test above is made.
    plan: {sd: 2, true_value: 100.5}

  - id: hardness
    title: Hardness, new press against current
    method: mean_ratio
    test: {column: Hardness, where: {Press: New}}
    reference: {column: Hardness, where: {Press: Current}}
    variance: welch
    margin: 10%
    unit: N
    expect: {n: 90}
    justification: >
      In development, a change of hardness by 10% did not affect dissolution or friability. The interval is for
      these six lots, and does not allow for differences between lots.
    plan: {n: 90, sd: 6, reference_mean: 90, true_value: 103%}

  - id: dimensions
    title: Thickness and diameter together
    method: mean_vector
    data: dimensions
    targets: {Thickness: 3.50, Diameter: 8.00}
    limits: {upper: 1.0}
    unit: mm
    expect: {n: 90, levels: {Lot: 3}}
    justification: >
      At the historical SDs of 0.03 mm and 0.012 mm, a distance of 1 is an offset of at most those amounts. The
      blister tooling allows twice as much. Larger SDs would loosen this limit, so the reviewer checks them too.
    plan: {n: 90, true_value: 0.6}

  - id: marks
    title: Share of marked tablets
    method: proportion
    data: inspection
    sample: &new {column: Finding, where: {Press: New}}
    success: marked
    limits: {upper: 8%}
    expect: {n: 400}
    justification: The limiting quality for this cosmetic defect is 8%.
    plan: {n: 400, true_value: 4%}

  - id: marks-compared
    title: Marks, new press against current
    method: proportion_difference
    data: inspection
    test: *new
    reference: {column: Finding, where: {Press: Current}}
    success: marked
    limits: {upper: 4%}
    expect: {n: 400}
    justification: The current press marks about 4%, so a rise of 4 points would reach the limiting quality.
    plan: {n: 400, reference_proportion: 4%, true_value: -0.5%}
