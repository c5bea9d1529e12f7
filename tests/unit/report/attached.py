"""A study with formulas, Markdown, an observation and pictures, all with markup in them."""

import io

from PIL import Image

MARKUP = "<script>document.title='run'</script><img src=http://127.0.0.1:9/x>"
SVG = """<?xml version="1.0"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" viewBox="0 0 200 60"
     width="200" height="60" onload="document.title='run'">
<style>@import url(http://127.0.0.1:9/a.css); .t { fill: navy; background: url(http://127.0.0.1:9/b) }</style>
<script>document.title='run'</script>
<image xlink:href="file:///etc/hostname" width="9" height="9"/>
<image href="http://127.0.0.1:9/c.png" width="9" height="9"/>
<use xlink:href="http://127.0.0.1:9/d.svg#a"/>
<foreignObject><p xmlns="http://www.w3.org/1999/xhtml">Foreign</p></foreignObject>
<a xlink:href="javascript:alert(1)"><text class="t" x="5" y="15">Peak at 4.5 µs \U000f0000</text></a>
<path d="M0 55 L80 55 L95 20 L110 55 L200 55" fill="none" stroke="black" opacity="0.7"/>
</svg>"""
PROTOCOL = f"""format: 1
id: ATT-1
version: "2"
title: With attachments
revisions: [{{version: "2", date: 2026-01-05, change: "{MARKUP}"}}]
attachments: [{{path: certificate.svg, title: "{MARKUP}"}}]
sections:
  - title: Samples
    markdown: |
      # Heading
      **Bold** {MARKUP} ![picture](http://127.0.0.1:9/e.png) [link](http://127.0.0.1:9/f) <http://127.0.0.1:9/g>

      | Level | Weight |
      |---|--:|
      | 80% | 40 mg |
constants: {{Claim: 50, "<b>Purity</b>": }}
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
    limits: {{lower: 98}}
    procedure: "1. Weigh *twice*.\\n2. Inject."
  - {{id: blank, method: observation, expected: No peak.}}
"""
EXECUTION = f"""format: 1
constants: {{"<b>Purity</b>": 99.8%}}
observations:
  blank: {{observed: "{MARKUP}", conforms: true, attachments: [{{path: blank.png, title: The blank}}]}}
attachments: [{{path: vial.jpg, title: A vial}}, {{path: notes.html, title: Notes}}]
"""


def picture(mode, kind, size=(300, 120)):
    saved = io.BytesIO()
    Image.radial_gradient("L").resize(size).convert(mode).save(saved, kind)
    return saved.getvalue()


def write_study(bench):
    files = {
        "protocol.yaml": PROTOCOL,
        "execution.yaml": EXECUTION,
        "d.csv": "Prep,Found\n1,49.9\n2,50.3\n",
        "certificate.svg": SVG,
        "blank.png": picture("RGBA", "png"),
        "vial.jpg": picture("CMYK", "jpeg"),
        "notes.html": MARKUP,
    }
    for name, content in files.items():
        bench.write(name, content)
