import re
from dataclasses import dataclass

import openpyxl
import pytest


@dataclass
class Reading:
    rate: float | None  # None if the file was refused
    said: str

    @property
    def offered(self):
        """The arguments that the hint offers, ready to add to the call."""
        hint = self.said.partition("hint:")[2]
        return re.findall(r"\b(?:column|sex|smoker|sheet|where|per|layout|living) = (?:'[^']*'|\w+)", hint)


@pytest.fixture
def read(run, tmp_path, monkeypatch):
    """A death rate, as `calc` gives it. The file is text, bytes, or a mapping of worksheets to their rows."""
    monkeypatch.chdir(tmp_path)

    def read(content, *arguments, age=35, year=1):
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for name, rows in content.items():
                worksheet = book.create_sheet(name)
                for row in rows:
                    worksheet.append(row)
            book.save("own")
        else:
            (tmp_path / "own").write_bytes(content if isinstance(content, bytes) else content.encode())
        table = ", ".join(("'own'", *arguments))
        done = run("calc", f"death_rate(life(mortality_file({table}), {age}), {year})")
        assert done.code in (0, 2)
        return Reading(None if done.code else float(done.out), done.err)

    return read
