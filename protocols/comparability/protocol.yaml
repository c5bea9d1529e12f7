# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: CP-2026-006
version: "1.0"
title: Comparability of lots from the new process with reference lots
purpose: Show that potency is equivalent after the change of process, and that aggregates stay in their usual range.
scope: Ten reference lots and ten new ones, each from a bioreactor run of its own.
details: {Product: A monoclonal antibody, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    text: >
      The lot is the unit of comparison. Its potency is the geometric mean of two plates, each with the standard's
      EC50 over the sample's. Lots of both processes are tested side by side, in random order.
references: ["ICH Q5E, Comparability of Biotechnological/Biological Products Subject to Changes in their Manufacturing Process"]

constants:
  Potency SD:
    value: =sd(lots.Potency, lots.Product = "Reference")
    unit: "%"
    description: SD of the potency of the reference lots.
  Aggregates mean:
    value: =mean(lots.Aggregates, lots.Product = "Reference")
    unit: "%"
    description: Mean share of aggregates in the reference lots.
  Aggregates SD:
    value: =sd(lots.Aggregates, lots.Product = "Reference")
    unit: "%"
    description: SD of the share of aggregates in the reference lots.

data:
  lots:
    path: lots.csv
    row_id: Lot
    calculate:
      Potency: =100 * sqrt([Standard 1] / [Sample 1] * [Standard 2] / [Sample 2])
      Aggregates: =100 * [Aggregate area] / [Total area]
      In range: =abs(Aggregates - [Aggregates mean]) <= 3 * [Aggregates SD]

defaults: {data: lots}

tests:
  - id: potency
    title: Mean potency, new against reference lots
    method: mean_difference
    test: {column: Potency, where: {Product: New}}
    reference: {column: Potency, where: {Product: Reference}}
    variance: welch
    margin: =1.5 * [Potency SD]
    unit: "%"
    expect: {n: 10}
    justification: >
      A shift of 1.5 SDs keeps most lots within the range of clinical experience. As the SD is estimated, the true risk
      is somewhat above α; a margin from earlier lots, written as a number, would avoid that.

  - id: aggregates
    title: New lots within the reference's quality range for aggregates
    method: proportion
    rule: sample_based
    sample: In range
    where: {Product: New}
    limits: {lower: 90%}
    expect: {n: 10}
    justification: The range is the reference mean ± 3 SDs. As both are estimated, one new lot in ten may lie outside it.

  - id: release
    title: Potency of each new lot
    method: each_result
    sample: Potency
    where: {Product: New}
    limits: {lower: 80, upper: 125}
    decimals: 0
    unit: "%"
    expect: {n: 10}
    justification: The release specification.
