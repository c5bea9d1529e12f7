format: 2
id: HELD-1
version: "1"
title: Assay and impurities at two sites
data:
  lots:
    path: lots.csv
    row_id: Lot
    where: {Type: Sample}
    calculate: {Total: "=[Imp A] + [Imp B]"}
defaults: {data: lots}
tests:
  - id: assay
    method: mean_difference
    test: {column: Assay (%), where: {Site: Plant}}
    reference: {column: Assay (%), where: {Site: R&D}}
    margin: 2.0
  - id: total
    method: each_result
    sample: Total
    limits: {upper: 0.50}
    accept: {missing_result: Not every impurity is specified for every lot.}
