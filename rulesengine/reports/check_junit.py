"""The results of checks as JUnit XML, which a company's CI can show: one test case for each check."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from rulesengine.analysis.check.report import CheckReport
from rulesengine.analysis.check.requirement import CheckResult
from rulesengine.diagnostics import RulesEngineError
from rulesengine.model.constants import plain
from rulesengine.reports.check_text import coverage_lines, result_lines
from rulesengine.reports.verdict_text import headline, open_point_lines

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LISTED = 20


def _case(suite: Element, result: CheckResult, spec: str) -> None:
    check, cell = result.check, result.closest
    place, name = check.require.place(), " ".join((check.path, *result.states))
    case = SubElement(suite, "testcase", classname=spec, name=name, file=place.file, line=str(place.line))
    facts = {
        "status": result.status,
        "verdict": result.verdict,
        "cite": check.about.cite,
        "cells": result.applied,
    }
    facts["smallest_margin"] = "" if cell is None or cell.margin is None else plain(cell.margin)
    properties = SubElement(case, "properties")
    for name, value in facts.items():
        if value != "":
            SubElement(properties, "property", name=name, value=str(value))
    text = "\n".join(result_lines(result, _LISTED))
    if result.status == "failed":
        message = f"Fails in {result.failing:,} of {result.applied:,} cells. {result.message}"
        SubElement(case, "failure", message=message.strip(), type=check.about.cite or "check").text = text
    elif result.status == "not applicable":
        SubElement(case, "skipped", message="Not applicable to any cell.")
    SubElement(case, "system-out").text = text


def _document(suite: Element) -> bytes:
    tags = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    counts = {name: str(len(suite.findall(f".//{tag}"))) for name, tag in tags.items()}
    suite.attrib.update(counts)
    root = Element("testsuites", counts)
    root.append(suite)
    indent(root)
    text = _NOT_XML.sub("\ufffd", tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()


def check_junit(report: CheckReport, strict: bool = False) -> bytes:
    """It agrees with the exit code: a warning passes, and an open point is an error where that is 3."""
    suite, spec = Element("testsuite", name=report.program.file.title), report.program.file.name
    SubElement(SubElement(suite, "properties"), "property", name="verdict", value=report.verdict)
    for result in report.results:
        _case(suite, result, spec)
    if strict or report.program.file.product:
        for point in (point for point in report.open_points if not point.grounds):
            name = " ".join(("not shown:", point.name or point.label, *point.states))
            case = SubElement(suite, "testcase", classname=spec, name=name)
            SubElement(case, "error", message=point.text, type="not shown")
    elif report.rejected:
        case = SubElement(suite, "testcase", classname=spec, name="rejected policies")
        SubElement(case, "skipped", message=f"Rejected, and so not audited: {report.rejected:,}.")
    points = (line for point in report.open_points for line in open_point_lines(point))
    SubElement(suite, "system-out").text = "\n".join((headline(report), *points, *coverage_lines(report)))
    return _document(suite)


def error_junit(spec: str, error: RulesEngineError) -> bytes:
    """For a spec that could not be checked, lest an earlier run's file pass for this one's."""
    suite, first = Element("testsuite", name=spec), error.diagnostics[0]
    case = SubElement(suite, "testcase", classname=spec, name="the spec can be checked")
    SubElement(case, "error", message=first.message, type=first.code).text = str(error)
    return _document(suite)
