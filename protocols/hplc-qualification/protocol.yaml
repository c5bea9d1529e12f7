# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: OQ-2026-020
version: "1.0"
title: Operational qualification of an HPLC system
purpose: Show that the pump, the injector, the oven and the detector work within the site's requirements.
scope: An isocratic system with a UV detector. The data system is qualified separately.
details: {Instrument: LC-14, Data: "Simulated, for illustration only"}
references: ["USP <1058>, Analytical Instrument Qualification"]

constants:
  Density:
    value: 0.9978
    unit: g/mL
    description: Density of water at 22 °C.
    range: {lower: 0.995, upper: 1}

data:
  flow:
    path: flow.csv
    row_id: [Set, Collection]
    calculate:
      Error: =100 * ((Full - Empty) / Density / Minutes / Set - 1)
  injections: {path: injections.csv, row_id: Injection}
  blanks:
    path: blanks.csv
    row_id: Injection
    bounds: {ND: "<100"}  # The smallest area that is integrated.
    calculate:
      Carry-over: =100 * Area / mean(injections.Area)
  oven:
    path: oven.csv
    row_id: [Set, Reading]
    calculate:
      Error: =Measured - Set
  detector: {path: detector.csv, row_id: [Conc, Injection]}
  wavelengths:
    path: wavelengths.csv
    row_id: Feature
    calculate:
      Error: =Found - Certified

tests:
  - id: flow
    group: Pump
    title: Accuracy of the flow
    method: mean
    data: flow
    sample: Error
    by: [Set]
    limits: {lower: -2, upper: 2}
    unit: "%"
    expect: {n: 4, levels: {Set: [0.5, 1.0, 2.0]}}
    justification: The procedures on this system are robust to a change of flow by 5% or more.
    procedure: |
      1. Pump degassed water through a restriction capillary until the pressure is steady.
      2. At each flow, collect about 5 mL in a weighed flask **four times**, and weigh it again.
    plan: {n: 4, sd: 0.3, true_value: 1}

  - id: retention
    group: Pump
    title: Repeatability of the retention time
    method: cv
    rule: sample_based
    data: injections
    sample: Retention
    limits: {upper: 0.5%}
    unit: min
    expect: {n: 10}
    justification: Peaks are identified within a window of 2%, which is four SDs at this limit.

  - id: injection
    group: Injector
    title: Repeatability of the peak area
    method: cv
    rule: consumer_risk
    data: injections
    sample: Area
    limits: {upper: 0.7%}
    expect: {n: 10}
    justification: The strictest procedure asks for 0.85% in six injections, which such an injector meets four times in five.
    plan: {n: 10, true_value: 0.3%}

  - id: carry-over
    group: Injector
    title: Carry-over into a blank
    method: each_result
    data: blanks
    sample: Carry-over
    limits: {upper: 0.05}
    unit: "%"
    expect: {n: 3}
    justification: The reporting threshold for impurities.

  - id: oven
    group: Oven
    title: Accuracy of the temperature
    method: each_result
    data: oven
    sample: Error
    limits: {lower: -2.0, upper: 2.0}
    unit: °C
    expect: {n: 9, levels: {Set: [25, 40, 60]}}
    justification: The procedures on this system are robust to a change of 2 °C.

  - id: wavelength
    group: Detector
    title: Accuracy of the wavelength
    method: each_result
    data: wavelengths
    sample: Error
    limits: {lower: -2, upper: 2}
    unit: nm
    expect: {n: 3}
    justification: The procedures measure at broad maxima, where 2 nm changes the response by less than 1%.

  - id: linearity
    group: Detector
    title: Linearity of the response
    method: linearity
    data: detector
    x: Conc
    y: Area
    nominal: 100
    criteria: {correlation: {lower: 0.999}, intercept_fraction: {lower: -1%, upper: 1%}}
    expect: {n: 12, levels: {Conc: 6}}
    justification: With an intercept below 1% of the working response, one standard suffices for calibration.

  # What a person judges is an observation. Its result goes into an execution file: see `protocol-runner methods observation`.
  # - {id: leaks, group: Pump, method: observation, expected: No fitting leaks at 300 bar.}
