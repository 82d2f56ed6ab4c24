"""The results of checks as JUnit XML, which a company's CI can show: one test case for each check."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from rulesengine.analysis.check.requirement import CheckResult
from rulesengine.analysis.check.run import CheckReport
from rulesengine.diagnostics import RulesEngineError
from rulesengine.model.constants import plain
from rulesengine.reports.check_text import coverage_lines, result_lines

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LISTED = 20


def _case(suite: Element, result: CheckResult, spec: str) -> None:
    check, cell = result.check, result.closest
    place = check.require.place()
    case = SubElement(
        suite, "testcase", classname=spec, name=check.path, file=place.file, line=str(place.line)
    )
    facts = {"status": result.status, "cite": check.about.cite, "cells": result.applied}
    facts["smallest_margin"] = "" if cell is None or cell.margin is None else plain(cell.margin)
    properties = SubElement(case, "properties")
    for name, value in facts.items():
        if value != "":
            SubElement(properties, "property", name=name, value=str(value))
    text = "\n".join(result_lines(result, _LISTED))
    if result.status == "failed":
        message = f"Fails in {result.failing:,} of {result.applied:,} cells. {' '.join(check.about.message.split())}"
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


def check_junit(report: CheckReport) -> bytes:
    """A warning passes, as it does in the exit code."""
    suite = Element("testsuite", name=report.program.file.title)
    for result in report.results:
        _case(suite, result, report.program.file.name)
    if report.rejected:
        case = SubElement(suite, "testcase", classname=report.program.file.name, name="rejected policies")
        SubElement(case, "skipped", message=f"Rejected, and so not audited: {report.rejected:,}.")
    SubElement(suite, "system-out").text = "\n".join(coverage_lines(report))
    return _document(suite)


def error_junit(spec: str, error: RulesEngineError) -> bytes:
    """For a spec that could not be checked, lest an earlier run's file pass for this one's."""
    suite, first = Element("testsuite", name=spec), error.diagnostics[0]
    case = SubElement(suite, "testcase", classname=spec, name="the spec can be checked")
    SubElement(case, "error", message=first.message, type=first.code).text = str(error)
    return _document(suite)
