# The data are simulated.
format: 1
id: F2-1
version: '1'
title: Profiles with a time zero and a plateau
data: {profiles: profiles.csv}
tests:
  - id: f2
    method: dissolution_f2
    data: profiles
    times: [0 min, 10 min, 20 min, 30 min, 45 min, 60 min]
    test: {where: {Batch: New}}
    reference: {where: {Batch: Current}}
    rule: sample_based
    limits: {lower: 50}
