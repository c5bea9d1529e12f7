# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: OQ-2026-019
version: "1.0"
title: Operational qualification of a replacement UV spectrophotometer
purpose: Show that the new instrument is accurate and precise, and that it reproduces the one that it replaces.
scope: >
  Photometric accuracy and precision at 257 nm, the range of the assay, and the spectra of the standard and of
  the blank. Wavelength accuracy, resolution and stray light are covered by the supplier's qualification.
details: {Instrument: UV-09, Replaces: UV-02, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    text: >
      A certified standard of 0.8640 AU is read 20 times on each instrument, with the cell replaced each time.
      Twenty solutions across the range, and the standard and the blank at 31 wavelengths, are then read on both.
      The noise of a difference, 0.0014 AU, comes from 60 pairs of readings in the current instrument's last
      qualification.

data:
  standard: {path: standard.csv, row_id: Reading}
  range: {path: range.csv, row_id: Solution}
  spectrum: {path: spectrum.csv, row_id: Wavelength}

defaults: {data: standard, unit: AU}

tests:
  - id: accuracy
    title: Photometric accuracy
    method: mean
    sample: New
    reference_value: 0.8640
    margin: 0.005
    expect: {n: 20}
    justification: Half of the tolerance of 0.010 AU in the site's calibration procedure.
    plan: {n: 20, sd: 0.001, true_value: 0.004}

  - id: precision
    title: Photometric precision
    method: sd
    rule: consumer_risk
    sample: New
    limits: {upper: 0.0025}
    expect: {n: 20}
    justification: At this SD the instrument adds about 0.3% to the scatter of an assay.
    plan: {n: 20, true_value: 0.0014}

  - id: precision-compared
    title: Precision against the current instrument
    method: variance_ratio
    test: New
    reference: Current
    limits: {upper: 4}
    expect: {n: 20}
    justification: Twice the SD of the current instrument would still meet the limit for precision.
    plan: {n: 20, true_value: 1}

  - id: range
    title: Agreement over the range of the assay
    method: range_equivalence
    data: range
    test: New
    reference: Current
    margin: 0.004
    slope_limits: {lower: 0.99, upper: 1.01}
    expect: {n: 20}
    justification: Together these keep the two instruments within 1% of each other at 1 AU.
    plan: {n: 20, sd: 0.001, x_range: [0.2, 1.2], true_value: 0.003}

  - id: spectrum
    title: Spectrum of the standard
    method: sequence_difference
    data: spectrum
    test: New
    reference: Current
    noise_sd: 0.0014
    limits: {upper: 0.003}
    expect: {n: 31}
    justification: The identity test tolerates a root-mean-square difference of 0.003 AU.
    plan: {n: 31, true_value: 0.0015}

  - id: baseline
    title: Baseline, in units of its noise
    method: sequence_effect_size
    data: spectrum
    test: New blank
    reference: Current blank
    noise_sd: 0.0014
    noise_df: 60
    limits: {upper: 1.5}
    expect: {n: 31}
    justification: A baseline offset below 1.5 SDs of the noise is 0.002 AU, half of the limit over the range.
    plan: {n: 31, true_value: 0.5}
