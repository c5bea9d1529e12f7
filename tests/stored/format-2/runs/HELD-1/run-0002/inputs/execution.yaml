format: 2
accept:
  assay: {missing_result: The vial of lot K6 broke before it was injected.}
