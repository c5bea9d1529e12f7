# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: CV-2026-013
version: "1.0"
title: Validation of the cleaning of the granulator
purpose: Show that three cleanings in a row leave less residue than the next product may carry.
scope: The five locations that are hardest to clean, after the longest dirty hold time.
details: {Equipment: Granulator GR-01, Procedure: CL-007, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    text: >
      Each location is inspected, and 25 cm² of it are swabbed for the active substance and another 25 cm² for microbes.
      Each residue is corrected by the lowest recovery found on that kind of surface.
references: ["EU GMP Annex 15, section 10", "EMA, Guideline on setting health based exposure limits (2014)"]

constants:
  Permitted exposure: {value: 100, unit: µg/day, description: Permitted daily exposure to the active substance.}
  Next batch: {value: 120000, unit: g, description: Smallest batch of the next product.}
  Next daily dose: {value: 1.6, unit: g/day, description: Largest daily dose of the next product.}
  Shared surface: {value: 1250000, unit: cm², description: Surface that both products touch.}
  Swabbed area: {value: 25, unit: cm², description: Surface that one swab covers.}
  Swab limit:
    value: =[Permitted exposure] * [Next batch] / [Next daily dose] / [Shared surface] * [Swabbed area]
    unit: µg
    description: Highest residue that is allowed on one swab.
  Response:
    value: =mean(standards.Area / standards.Amount)
    unit: area units/µg
    description: Mean peak area for 1 µg of the standard.

data:
  standards: {path: standards.csv, row_id: Injection}
  coupons:
    path: coupons.csv
    row_id: [Surface, Coupon]
    calculate:
      Recovery: =100 * Area / Response / Spiked
  swabs:
    path: swabs.csv
    row_id: [Run, Location]
    bounds: {"<LOQ": "<4500", TNTC: ">300"}  # A peak area, and a count.
    calculate:
      Residue:
        formula: =100 * Area / Response / min(coupons.Recovery)
        by: [Surface]

defaults: {data: swabs}

tests:
  - id: injections
    group: The procedure
    title: Repeatability of the standard
    method: cv
    rule: sample_based
    data: standards
    sample: Area
    limits: {upper: 2.0%}
    expect: {n: 6}
    justification: The system suitability limit of the procedure.

  - id: recovery
    group: The procedure
    title: Recovery from each surface
    method: mean
    data: coupons
    sample: Recovery
    by: [Surface]
    limits: {lower: 70}
    unit: "%"
    expect: {n: 6, levels: {Surface: [Steel, PTFE, Glass]}}
    justification: Below 70%, the correction would add more uncertainty than the site's procedure allows.
    plan: {n: 6, sd: 3, true_value: 78}

  - id: appearance
    group: The cleanings
    title: Appearance
    method: each_result
    sample: Appearance
    one_of: [Clean]
    expect: &design {n: 15, levels: {Run: 3, Location: 5}}
    justification: Visibly clean equipment is required whatever the swabs show.

  - id: residue
    group: The cleanings
    title: Residue of the active substance
    method: each_result
    sample: Residue
    limits:
      upper: =[Swab limit]
    unit: µg
    expect: *design
    justification: At this residue on every shared surface, a daily dose of the next product holds the permitted exposure.

  - id: microbes
    group: The cleanings
    title: Microbial count
    method: each_result
    sample: CFU
    limits: {upper: 25}
    unit: CFU
    expect: *design
    justification: The site's limit for surfaces that touch a non-sterile product.
