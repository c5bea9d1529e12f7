# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: IC-2026-003
version: "1.0"
title: Comparison of a new TOC analyzer with the current one
purpose: Show that the new analyzer can replace the current one over the range seen in purified water.
scope: Forty samples from 30 to 120 ppb, each measured on both analyzers within ten minutes.
details: {System: Purified water loop 2, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    text: >
      Routine samples are spiked with sucrose to cover the range evenly. The analyzers' repeatabilities are
      both about 1 ppb, so the ratio of their error variances is taken as 1. The rank-based tests confirm that
      no single sample decides the outcome.
references: ["ASTM E2935-17, Standard Practice for Conducting Equivalence Testing in Laboratory Applications"]

data:
  toc: {path: toc.csv, row_id: Sample}

defaults: {data: toc, unit: ppb}

tests:
  - id: mean
    title: Mean difference
    method: paired_difference
    test: New
    reference: Current
    margin: 2
    expect: {n: 40}
    justification: &trend A shift of 2 ppb is 2% of the alert level of 100 ppb, and would not show in the trend.
    plan: {n: 40, sd: 1.4, true_value: 1}

  - id: median
    title: Typical difference, by ranks
    method: paired_wilcoxon
    test: New
    reference: Current
    margin: 2
    expect: {n: 40}
    justification: *trend
    plan: {n: 40, sd: 1.4, true_value: 1}

  - id: slope
    title: Slope
    method: deming_slope
    test: New
    reference: Current
    margin: 0.05
    expect: {n: 40}
    justification: &slope A slope within 5% of 1 moves the difference at either end by at most 2.3 ppb from that in mid-range.
    plan: {n: 40, sd: 1, x_range: [30, 120], true_value: 1.01}

  - id: bias
    title: Bias at the usual level and the alert level
    method: bias_at_level
    test: New
    reference: Current
    levels: [50, 100]
    margin: 3
    expect: {n: 40}
    justification: A bias of 3 ppb would hardly move the trend, or change how often the alert level is reached.
    plan: {n: 40, sd: 1, x_range: [30, 120], true_value: 0.5}

  - id: robust-slope
    title: Slope, by ranks
    method: passing_bablok
    test: New
    reference: Current
    margin: 0.05
    expect: {n: 40}
    justification: *slope
    plan: {n: 40, sd: 1, x_range: [30, 120], true_value: 1.01}

  - id: single-results
    title: Agreement of single results
    method: agreement
    test: New
    reference: Current
    margin: 6
    expect: {n: 40}
    justification: A difference of 6 ppb is 6% of the alert level, and less than the variation from day to day.
    plan: {n: 40, sd: 1.4, true_value: 0.5}
