# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: DC-2026-005
version: "1.0"
title: Dissolution before and after a change of the granulator
purpose: Show that the change of equipment leaves the release of the active substance unchanged.
scope: One lot from each process, twelve vessels each, in the registered medium.
details: {Product: Tablets 50 mg, Apparatus: "Paddle, 50 rpm, 900 mL", Data: "Simulated, for illustration only"}
sections:
  - title: Design
    text: >
      Both lots are tested in two sets of six vessels, with the sets interleaved on the same bath. Each set
      is read against a standard that stands for 100%. The guideline decides which of the times count.
references: ["EMA, Guideline on the Investigation of Bioequivalence (2010), Appendix I", "USP <711>, Dissolution"]

data:
  profiles:
    path: profiles.csv
    row_id: [Process, Vessel]
    calculate:  # From absorbances. A flow cell returns each sample, so the volume stays the same.
      10 min: =100 * A10 / Standard
      15 min: =100 * A15 / Standard
      20 min: =100 * A20 / Standard
      30 min: =100 * A30 / Standard

defaults: {data: profiles}

tests:
  - id: f2
    title: Similarity of the profiles
    method: dissolution_f2
    rule: sample_based  # The usual criterion. With consumer_risk the bootstrap's lower bound must pass.
    times: [10 min, 15 min, 20 min, 30 min]
    minutes: [10, 15, 20, 30]
    guideline: ema
    test: {where: {Process: New}}
    reference: {where: {Process: Current}}
    limits: {lower: 50}
    expect: {n: 12, levels: {Vessel: 12}}
    justification: An f2 of 50 corresponds to an average difference of 10% dissolved.
    plan: {n: 12, sd: 3, true_value: 60}

  - id: release-point
    title: Mean release at the specification time
    method: mean_difference
    test: {column: 30 min, where: {Process: New}}
    reference: {column: 30 min, where: {Process: Current}}
    margin: 5
    unit: "%"
    expect: {n: 12}
    justification: >
      Lots release about 90% at 30 minutes, against Q = 75%. After a shift of 5% the mean is still two SDs
      above the 80% that stage 1 asks of each vessel.
    plan: {n: 12, sd: 2.5, true_value: 1.5}

  - id: release
    title: The new lot against its specification
    method: dissolution_stages
    sample: {column: 30 min, where: {Process: New}}
    q: 75
    decimals: 0
    expect: {n: 12}
    justification: The registered specification.
    plan: {n: 12, sd: 2.5, true_value: 85}
