format: 1
id: TABLES-1
version: "1"
title: Tables as the first release read them, some of them wrongly
signatories: [{role: author}]
data:
  limits: {path: limits.csv}
  standard: {path: standard.csv}
  bracketed: {path: bracketed.csv}
  swapped: {path: swapped.csv}
  ditto: {path: ditto.csv}
  queried: {path: queried.csv, sql: "SELECT Assay FROM data WHERE Lab = 'A'"}
  beside: {path: beside.csv}
  german: {path: german.csv}
  ranged: {path: ranged.txt, range: 'B2:C4'}
  spaced: {path: spaced.txt}
  odd: {path: odd.txt, delimiter: '~', encoding: cp850}
  excluded: {path: excluded.csv}
  merged: {path: merged.xls}
  raised: {path: raised.xlsx}
tests:
  - {id: limits, method: each_result, data: limits, sample: Assay, limits: {lower: 0}}
  - {id: standard, method: each_result, data: standard, sample: Assay, limits: {lower: 0}}
  - {id: bracketed, method: each_result, data: bracketed, sample: Assay, limits: {lower: 0}}
  - {id: swapped, method: each_result, data: swapped, sample: {column: Assay, where: {Lab: B}}, limits: {lower: 0}}
  - {id: ditto, method: each_result, data: ditto, sample: Assay, limits: {lower: 0}}
  - {id: queried, method: each_result, data: queried, sample: Assay, limits: {lower: 0}}
  - {id: beside, method: each_result, data: beside, sample: Assay, limits: {lower: 0}}
  - {id: german, method: each_result, data: german, sample: Assay, limits: {lower: 0}}
  - {id: ranged, method: each_result, data: ranged, sample: Assay, limits: {lower: 0}}
  - {id: spaced, method: each_result, data: spaced, sample: Assay, limits: {lower: 0}}
  - {id: odd, method: each_result, data: odd, sample: Assay, limits: {lower: 0}}
  - {id: excluded, method: each_result, data: excluded, sample: Assay, limits: {lower: 0}}
  - {id: merged, method: each_result, data: merged, sample: Assay, limits: {lower: 0}}
  - {id: raised, method: each_result, data: raised, sample: Result, limits: {lower: 0}}
  - {id: other, method: each_result, data: beside, sample: Other, limits: {lower: 0}}
