"""The workbench: from an edit of the whole life product to its new values and checks, over HTTP."""

import json
import threading
from collections.abc import Callable, Iterator
from http.client import HTTPConnection
from itertools import count
from typing import Any

from measure import Bench, Row, output, within

from jobs.commands import QUOTE
from rulesengine.spec.library import find_spec
from rulesengine.workbench.guards import ADDRESS, Guard
from rulesengine.workbench.server import listen, server
from rulesengine.workbench.session import Bench as OpenSpec

Ask = Callable[[str, dict[str, Any]], Any]


def _asker(guard: Guard) -> Ask:
    headers = {"Authorization": f"Bearer {guard.token}", "Content-Type": "application/json"}

    def ask(route: str, body: dict[str, Any]) -> Any:
        connection = HTTPConnection(ADDRESS, guard.port)
        connection.request("POST", f"/api/{route}", json.dumps(body), headers)
        answer = json.load(connection.getresponse())
        connection.close()
        if answer.get("problems"):
            raise RuntimeError(f"The workbench refused {route}: {answer['problems']}")
        return answer

    return ask


def _rows(bench: Bench, ask: Ask, saved: str) -> Iterator[Row]:
    band = next(form["grid"] for form in ask("edit", {"text": saved})["forms"] if form["section"] == "band")
    cents = count(1)

    def edit(then_check: bool) -> None:
        """The calls that the page makes. Each text is new, so no answer is remembered."""
        band["rows"][2][1] = f"0.{70 + next(cents)}"
        change = {"action": "rows", "path": band["path"], "rows": band["rows"]}
        text = ask("edit", {"text": saved, "edits": [change]})["text"]
        if ask("values", {"text": text, "saved": saved})["sample"]["figures"][0]["was"] is None:
            raise RuntimeError("The edit did not change the premium.")
        if then_check:
            ask("checks", {"text": text})

    edit(True)
    calls = {"values": lambda: edit(False), "checks": lambda: edit(True), "quote": lambda: output(QUOTE)}
    seconds, _ = bench.race(calls)
    yield within("Workbench, an edit to new values", seconds["values"], "`quote`", seconds["quote"], 1)
    yield within("Workbench, to values and checks", seconds["checks"], "`quote`", seconds["quote"], 1)


def rows(bench: Bench) -> Iterator[Row]:
    with listen(0) as listener:
        spec, guard = OpenSpec(find_spec("products/whole-life")), Guard(listener.getsockname()[1])
        web = server(spec, guard)
        thread = threading.Thread(target=web.run, args=[[listener]])
        thread.start()
        try:
            yield from _rows(bench, _asker(guard), spec.on_disk() or "")
        finally:
            web.should_exit = True
            thread.join()
