format: 1
id: SLIPS-1
version: "1"
title: Tests that passed by mistake, and one that is sound
constants: {Highest RSD: 2.0, Weight: 25}
data:
  lots:
    path: lots.csv
    calculate:
      Remaining: =100 * Assay / mean(lots.Assay, lots.Lot = Lot and lots.Month = 0)
      Suitable: =cv(Assay) <= [Highest RSD]
      Response: =Assay / mean(standards.Area / Weight)
  standards: standards.csv
  swabs: swabs.csv
  specification: specification.csv
  preparations:
    path: preparations.csv
    calculate:
      Content: {formula: =Found / only(standards.Area), by: [Preparation]}
tests:
  - {id: sound, method: each_result, data: lots, sample: Assay, limits: {lower: 95}}
  - {id: rounding, method: each_result, data: lots, sample: Impurity, limits: {upper: 0.10}, decimals: 1}
  - {id: itself, method: each_result, data: lots, sample: Remaining, limits: {lower: 95}}
  - {id: cv, method: each_result, data: lots, sample: Suitable, one_of: [yes]}
  - {id: unit, method: each_result, data: swabs, sample: Residue, limits: {upper: =only(specification.Highest)}}
  - {id: name, method: each_result, data: lots, sample: Response, limits: {lower: 20}}
  - {id: key, method: each_result, data: preparations, sample: Content, limits: {lower: 0.9}}
