import os
import re
import shutil
import subprocess
from io import BytesIO
from zipfile import ZipFile

import pytest

from rulesengine.engine.calculation import Calculation
from rulesengine.engine.inputs.columns import read_policies
from rulesengine.engine.loading import load_program
from rulesengine.filing.workbook.book import demonstration_workbook


def _without_values(content, changes):
    """No saved value of a formula can show through. The changed cells are all on the first sheet."""
    source, result = ZipFile(BytesIO(content)), BytesIO()
    names = dict(
        re.findall(r'<definedName name="(\w+)">Specimen!\$B\$(\d+)<', source.read("xl/workbook.xml").decode())
    )
    with ZipFile(result, "w") as target:
        for part in source.namelist():
            text = re.sub(r"</f><v>[^<]*</v>", "</f>", source.read(part).decode())
            for name, value in changes.items() if part.endswith("/sheet1.xml") else ():
                text, found = re.subn(rf'(<c r="B{names[name]}"[^>]*><v>)[^<]*', rf"\g<1>{value}", text)
                assert found == 1
            target.writestr(part, text)
    return result.getvalue()


@pytest.fixture(scope="session")
def workbook():
    def workbook(spec, policy=None, **options):
        program = load_program(spec)
        given = read_policies(program, program.file.document.specimen if policy is None else policy)
        return demonstration_workbook(Calculation(program), given, **options)

    return workbook


@pytest.fixture(scope="session")
def recalculate(tmp_path_factory):
    """Workbooks as LibreOffice works them out, each after some of its named cells are changed."""
    soffice = shutil.which("soffice")
    if soffice is None and os.environ.get("CI") == "true":
        pytest.fail("CI must install LibreOffice: soffice is not on the PATH.")
    if soffice is None:
        pytest.skip("LibreOffice is not installed.")
    profile = tmp_path_factory.mktemp("profile")

    def recalculate(cases):
        folder = tmp_path_factory.mktemp("workbooks")
        paths = [folder / f"{number}.xlsx" for number in range(len(cases))]
        for path, (content, changes) in zip(paths, cases.values(), strict=True):
            path.write_bytes(_without_values(content, changes))
        options = [f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", "xlsx"]
        subprocess.run(
            [soffice, *options, "--outdir", folder / "out", *paths],
            check=True,
            capture_output=True,
            timeout=600,
        )
        return {
            key: (folder / "out" / path.name).read_bytes() for key, path in zip(cases, paths, strict=True)
        }

    return recalculate
