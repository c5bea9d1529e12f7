# The data are simulated, and the product is made up. Replace the data, and set and justify your own limits.
format: 2
id: RD-2026-002
version: "1.0"
title: Reliability of a new seal for the filling pump
purpose: Show that the new seal meets its reliability requirement, and that it is no worse than the current one.
scope: A bench test of 80 seals of each design for 1,000 hours, and a heated test of 40 new seals for 500 hours.
details: {Equipment: Filling pump FP-2, Data: "Simulated, for illustration only"}
sections:
  - title: Design
    text: >
      On the bench the seals run against an abrasive slurry, so that there are enough failures for a comparison.
      The heated test uses the real product at 70 °C. A seal has failed once it leaks more than 0.1 mL in an hour.

data:
  bench: {path: bench.csv, row_id: [Design, Seal]}
  heated: {path: heated.csv, row_id: Seal}

defaults: {data: bench, unit: h}

tests:
  - id: rate
    title: Failure rate on the bench
    method: rate
    sample: &new {column: Hours, event: Failed, where: {Design: New}}
    limits: {upper: 0.001}
    expect: {n: 80}
    justification: The supplier guarantees a mean life of 1,000 hours under these conditions.
    plan: {n: 80, true_value: 0.0006, censor_time: 1000}

  - id: rate-compared
    title: Failure rate against the current seal
    method: rate_ratio
    test: *new
    reference: &current {column: Hours, event: Failed, where: {Design: Current}}
    limits: {upper: 1.5}
    expect: {n: 80}
    justification: The maintenance interval has a safety factor of 1.5.
    plan: {n: 80, true_value: 0.75, reference_mean: 1250, censor_time: 1000}

  - id: campaign
    title: Survival of one campaign, against the current seal
    method: reliability_ratio
    test: *new
    reference: *current
    time: 400
    limits: {lower: 0.8}
    expect: {n: 80}
    justification: The spare pumps suffice if up to a fifth fewer seals survive a campaign of 400 hours.
    plan: {n: 80, true_value: 1.08, reference_reliability: 0.73}

  - id: in-use
    title: Failure rate in use
    method: accelerated_life
    data: heated
    sample: {column: Hours, event: Failed}
    arrhenius: {use_celsius: 25, test_celsius: 70, activation_energy_ev: 0.7}
    requirement: {reliability: 90%, time: 4000}
    expect: {n: 40}
    justification: Nine seals in ten must last the service interval. The activation energy is the supplier's.
    plan: {n: 40, true_value: 0.000009, censor_time: 500}
