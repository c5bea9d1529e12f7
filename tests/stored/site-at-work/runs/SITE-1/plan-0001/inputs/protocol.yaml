format: 1
id: SITE-1
version: "1"
title: Records of a site at work
signatories: [{role: author}, {role: approver}]
data:
  d: {path: lims.db, sql: SELECT result FROM assay}
tests:
  - {id: mean, method: mean, data: d, sample: result, limits: {lower: 98}}
