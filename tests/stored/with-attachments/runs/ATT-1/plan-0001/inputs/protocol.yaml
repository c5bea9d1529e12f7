format: 1
id: ATT-1
version: "2"
title: With attachments
signatories: [{role: author}]
revisions: [{version: "2", date: 2026-01-05, change: "<script>document.title='run'</script><img src=http://127.0.0.1:9/x>"}]
attachments: [{path: certificate.svg, title: "<script>document.title='run'</script><img src=http://127.0.0.1:9/x>"}]
sections:
  - title: Samples
    markdown: |
      # Heading
      **Bold** <script>document.title='run'</script><img src=http://127.0.0.1:9/x> ![picture](http://127.0.0.1:9/e.png) [link](http://127.0.0.1:9/f) <http://127.0.0.1:9/g>

      | Level | Weight |
      |---|--:|
      | 80% | 40 mg |
constants: {Claim: 50, "<b>Purity</b>": }
data:
  d:
    path: d.csv
    calculate:
      <i>Assay</i>: =100 * Found * [<b>Purity</b>] / Claim
tests:
  - id: assay
    method: each_result
    data: d
    sample: <i>Assay</i>
    limits: {lower: 98}
    procedure: "1. Weigh *twice*.\n2. Inject."
  - {id: blank, method: observation, expected: No peak.}
