format: 1
data:
  d: {path: lims.db, sql: SELECT result FROM assay WHERE result > 95}
