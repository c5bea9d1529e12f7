"""What follows from the methods' schemas: their keys in the manual, and their list for editors.

`python -m tests.reference` writes both again. A test holds them current.
"""

import re
import textwrap

from protocol_runner.report.text.method_reference import example_of, keys_of
from tests.helpers import REGISTRY, ROOT

_CHOICE = """\
          {{
            "if": {{"properties": {{"method": {{"const": "{0}"}}}}, "required": ["method"]}},
            "then": {{"$ref": "methods/{0}.schema.json"}}
          }}"""
_CHOICES = re.compile(
    r' {10}\{\n +"if": \{"properties": \{"method".*"methods/\w+\.schema\.json"\}\n +\}', re.DOTALL
)


def page_of(name):
    return f"methods-{type(REGISTRY.get(name)).__module__.split('.')[-2]}.md"


def with_its_section(page, name):
    """The prose above the table is written by hand, and kept."""
    method = REGISTRY.get(name)
    if f"\n## {name}\n" not in page:
        page += f"\n## {name}\n\n{method.schema['description']}\n\n| Key |\n```\n"
    rows = "".join(f"| `{key}` | {status} | {meaning} |\n" for key, status, meaning in keys_of(method))
    made = f"| Key | | Meaning |\n|---|---|---|\n{rows}\n```yaml\n{textwrap.dedent(example_of(method))}```\n"
    return re.sub(
        rf"(\n## {name}\n.*?)\| Key \|.*?\n```\n",
        lambda found: found[1] + made,
        page,
        count=1,
        flags=re.DOTALL,
    )


def current():
    schema = ROOT / "schemas/protocol.schema.json"
    files = {
        schema: _CHOICES.sub(",\n".join(map(_CHOICE.format, REGISTRY.names())), schema.read_text("utf-8"))
    }
    for name in REGISTRY.names():
        path = ROOT / "docs" / page_of(name)
        files[path] = with_its_section(files.get(path) or path.read_text("utf-8"), name)
    return files


if __name__ == "__main__":
    for path, text in current().items():
        path.write_text(text, "utf-8")
