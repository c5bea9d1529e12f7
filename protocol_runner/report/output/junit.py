"""Writes results as JUnit XML, for a CI server."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, tostring

from protocol_runner.report.text import wording
from protocol_runner.results.model import Results, Verdict
from protocol_runner.text import visible

_TAGS = {Verdict.FAIL: "failure", Verdict.ERROR: "error"}


def suite_of(results: Results) -> Element:
    """Returns a test suite with a case for each test. One that is only for information is marked skipped."""
    name = visible(results.protocol.id)
    suite = Element("testsuite", name=name)
    for test in results.tests:
        case = SubElement(suite, "testcase", classname=name, name=visible(test.id))
        conclusion = visible(wording.conclusion(test))
        if not test.test.decides:
            SubElement(case, "skipped", message=f"For information. {conclusion}")
        elif test.verdict in _TAGS:
            SubElement(case, _TAGS[test.verdict], message=conclusion)
        lines = [conclusion, *(f"Warning: {visible(warning.message)}" for warning in test.warnings)]
        SubElement(case, "system-out").text = "\n".join(lines)
    return _counted(suite)


def refused_suite(file: str, message: str) -> Element:
    """Returns a test suite with one error, for a protocol that was refused."""
    suite = Element("testsuite", name=visible(file))
    case = SubElement(suite, "testcase", classname=visible(file), name="protocol")
    SubElement(case, "error", message=visible(message))
    return _counted(suite)


def junit_xml(suites: list[Element]) -> bytes:
    """Returns the XML file that holds these suites, with their totals."""
    root = Element("testsuites")
    root.extend(suites)
    return bytes(tostring(_counted(root), encoding="utf-8", xml_declaration=True))


def _counted(element: Element) -> Element:
    totals: Mapping[str, str] = {"tests": "testcase", "failures": "failure", "errors": "error"}
    element.attrib |= {name: str(len(element.findall(f".//{tag}"))) for name, tag in totals.items()}
    return element
