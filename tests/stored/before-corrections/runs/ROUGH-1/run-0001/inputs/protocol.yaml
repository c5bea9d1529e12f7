# The data are simulated.
format: 1
id: ROUGH-1
version: '1'
title: Replicates, clusters, ties and small designs
data: {replicates: replicates.csv, titres: titres.csv, sodium: sodium.csv, coarse: coarse.csv,
  wide-range: wide-range.csv, lives: lives.csv}
tests:
- id: single-results
  method: agreement
  data: replicates
  pair_by: Sample
  margin: 2.5
  test:
    column: Result
    where: {Method: New}
  reference:
    column: Result
    where: {Method: Old}
- id: means-of-logs
  method: geometric_mean_ratio
  data: titres
  paired: true
  pair_by: Item
  limits: {lower: 0.8, upper: 1.25}
  test:
    column: Titre
    where: {Method: New}
  reference:
    column: Titre
    where: {Method: Old}
- {id: tied-slopes, method: passing_bablok, data: sodium, test: Y, reference: X, margin: 0.05}
- {id: tied-ranks, method: paired_wilcoxon, data: coarse, test: Y, reference: X, margin: 0.02}
- {id: constant-cv, method: deming_slope, data: wide-range, test: Y, reference: X,
  margin: 0.05}
- id: three-reach-the-time
  method: reliability_ratio
  data: lives
  time: 1000
  limits: {lower: 0.9}
  test:
    column: Hours
    event: Failed
    where: {Design: New}
  reference:
    column: Hours
    event: Failed
    where: {Design: Old}
- id: all-failed
  method: reliability_ratio
  time: 100
  limits: {lower: 0.9}
  test:
    values: [10, 20, 30, 40, 50, 60, 70, 80, 90, 95]
  reference:
    values: [110, 120, 130, 140, 150, 160, 170, 180, 190, 195]
- id: same-retention
  method: cv
  rule: sample_based
  sample:
    values: [4.52, 4.52, 4.52, 4.52, 4.52, 4.52]
  limits: {upper: 1.0%}
