# The data are made up.
format: 1
id: SHAPES-1
version: "1"
title: Tables of every shape, with their reading recorded
signatories: [{role: author}]
data:
  days:
    path: day-*.csv
    files_to: Day
    skip_rows: [NLT]
    stack: {columns: [Rep 1, Rep 2], names_to: Replicate, values_to: Result}
  analysts: {path: analysts.xlsx, sheet: [A, B], sheets_to: Analyst}
  peaks: {path: peaks.txt, titles_to: Compound}
  balance: {path: balance.txt, columns: [Mass]}
  across: {path: across.csv, transposed: true}
  sites: {path: sites.xls, header_rows: 2}
defaults: {rule: sample_based}
tests:
  - {id: days, method: mean, data: days, sample: Result, by: [Day], limits: {lower: 98}, expect: {n: {lower: 5, upper: 6}, levels: {Day: 2}}}
  - {id: analysts, method: each_result, data: analysts, sample: Assay, limits: {lower: 98}}
  - {id: peaks, method: mean, data: peaks, sample: Area, by: [Compound], limits: {lower: 900}, expect: {levels: {Compound: 3}}}
  - {id: balance, method: mean, data: balance, sample: Mass, unit: mg, limits: {lower: 49}}
  - {id: across, method: mean_difference, data: across, test: Receiving, reference: Sending, margin: 2}
  - {id: sites, method: mean, data: sites, sample: Sending Water, limits: {upper: 0.5}}
