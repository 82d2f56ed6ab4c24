"""Inputs to start from, made from the project's own specs, docs and test files."""

import io
import re
import zipfile
from pathlib import Path

import xlsxwriter
from targets import EXTRACT, WORKSHEET

from rulesengine.actuarial.mortality.soa import table_folder

ROOT = Path(__file__).resolve().parent.parent

_LIFE = "life(mortality(42), 35)"
_FORMULAS = f"""round(1.005, 2) + round_up(-2.5) * round_down(7 / 3, 1) - round_to(0.0412, 0.25%, ties = 'down')
min(1, lifetime, 3) + max(floor(2.5), ceiling(-1)) + abs(-1) + exp(1) + ln(2) + sqrt(2 ^ 3)
if 1 < 2 and not 'a' in ['b', 'c'] or false then 1_000 else error('No.', hint = 'Mend it.')
sum(k in 1..20: product(j in 1..k: 1.05)) + minimum(k in 1..3: k) + maximum(k in 0..2: -k)
all(k in 1..3: any(j in 0..k: j == 2))
integral(u in 0..10: survival({_LIFE}, u))
solve(p in 0..1000: p * annuity_due({_LIFE}, 4%) == 1000)
add_months(date(2000, 1, 31) + 30, 13)
year(date(1989, 1, 1)) + month(date(1900, 2, 28)) + day(date(9999, 12, 31) - 1)
age_last(date(1960, 2, 29), date(2001, 3, 1)) - age_nearest(date(1960, 1, 1), date(2001, 7, 1))
insurance({_LIFE}, 4%, at = 1, start = 2, until = 20, continuous = true, amount = yearly(k: k + 1))
annuity_immediate(joint({_LIFE}, life(mortality(36), 30, rating = 200%)), 4%, at = 5, per_year = 12)
annuity_continuous(last_survivor({_LIFE}, life(makeham(0.00022, 0.0000027, 1.124), 60)), 0, until = 10)
pure_endowment(life(mortality('1980 CSO', sex = 'male', smoker = 'smoker', select = true), 40), 3%, 0, 20)
commutation('Mbar', life(mortality_file('rates.csv', select = false), 40), 5%, at = 1, radix = 1000)
annuity_due(blend(life_from(yearly(k: min(1, k / 9)), 10), {_LIFE}, 80%), 4%, per_year = 12, method = 'woolhouse')
mod(survival(life(mortality_file('rates.csv', per = 1), 40, rating = yearly(k: 0.99 ^ k)), 1), 0.1)
death_rate({_LIFE}, 3) * years_in_table({_LIFE})
mortality(42) == mortality('1958 CET', sex = 'female', age_basis = 'last')"""

_SPEC = """format = 1
[input]
age = { type = "integer", min = 40, max = 42 }
sex = { values = ["male", "female"], default = "male" }
face = { type = "money", min = 1_000, max = "50_000 * 2" }
duration = { type = "integer", min = 0, max = "43 - age", default = 0 }
issued = { type = "date", min = 1980-01-01, max = 2000-01-01, default = 1990-01-01 }
waiver = { type = "flag", default = false }
[parameter]
interest = "4%"
[table.rate]
by = ["age"]
file = "rates.csv"
[table.load]
by = ["sex"]
columns = ["fee", { name = "share", unit = "percent" }]
rows = [["male", 30, "5%"], ["female", 25, "4%"]]
[band.size]
on = "face"
rows = [{ from = 0, value = 1 }, { above = 50_000, formula = "rate / 2" }]
[band.era]
on = "issued"
rows = [{ from = 1900-01-01, value = 1 }, { from = 1989-01-01, value = 2 }]
[use.other]
spec = "used.toml"
with = { x = "age + 1", y = 2 }
when = "not waiver"
[rule]
insured = "life(mortality_file('rates.csv'), age)"
fund = "if duration == 0 then 0 else (fund(duration = duration - 1) + load.fee) * (1 + interest)"
premium = { formula = "round(face * insurance(insured, interest) * size + other.z, 2)", unit = "money" }
fees = "sum(row in load: row.fee) + band_start(size) + era"
[check.positive]
require = "premium + fund >= fees"
when = "sex == 'male'"
show = ["fund"]
[schedule.values]
rows = ["age"]
show = ["premium"]
values = { age = [40, 41] }
[specimen]
age = 40
[[example]]
given = { age = 40, face = 2_000, duration = 2 }
expect = { fund = 63.648, "other.z" = 82 }
misprints = { fund = 36.648 }
tolerance = 0.001
"""
_USED = """format = 1
input.x = { type = "integer", min = 0 }
parameter.y = 1
rule.z = "x * y"
check.small.require = "z < 100"
"""
_RATES = "age,rate\n40,0.1\n41,0.25\n42,0.5\n43,1\n"
_SHEETS = (
    _RATES,
    "Rates per 1,000\r\nage;qx;note\r\n40;1,5;a\r\n41;2,25;\r\n",
    "age\tlx\n40\t1000\n41\t600\n42\t50\n",
    "issue age,1,2,ultimate,attained age\n40,0.1,0.2,0.3,42\n41,0.15,0.25,0.4,43\n,,,1,44\n",
    'age,male,female\n40,"$1,000.50",5%\n41,(2.00),4.5%\n',
    "age,sex,rate,from\n40,male,1.5,31/12/1999\n40,FEMALE,1.25,2000-01-01\n",
    "Table Name:,Own\nTable # ,1\nScaling Factor:,0\n"
    '"Row, Column (if applicable)->AxisName:",Age,Duration\nRow\\Column,1,2\n40,0.1,0.2\n'
    'Table # ,2\n"Row, Column (if applicable)->AxisName:",Age\nRow\\Column,1\n42,0.5\n43,1\n',
)
_MORTALITY = (
    '\n"85 percent of 2015 VBT. Basis for cash values per 1,000"\nAge,qx\n35,0.0009\n36,0.09%\n',
    "\nAge,Rate per $1,000,note\n35,0.9,per mille\n36,1.5,\n\nDeaths x 10^5; interest (%)\n",
    "\nx,q(x),lx,Lx,Tx\n60-61,0.2,1000,900,1800\n61 and over,1,800,400,400\nSource: our study\n",
    "sex = 'female'\nExact age,Male,,Female,\n,qx,Number of lives,qx,lx\n35,0.011,990,0.007,995\n36,0.5,90,NA,\n",
    "sex = 'male', smoker = 'smoker', where = 'Year = 2'\nYear,sex,class,age,qx\n2,M,SM,35,0.1\n2,F,NS,35,0.2\n",
    "column = '$C', living = true\n,Basic,,,\nage,a,b,age,c\n35,9,1000,1,2\n36,8,50,2,1\n",
    "layout = 'attained age', per = 1000\nage,Duration 0,1,2+\n60,1,2,3\n61,2,3,4\n62,3,4,1000\n",
    "layout = 'issue age', select = false\n[x];q[x];q[x]+1;qx+2\n60;0,1;0,2;0,3\n61;0,2;0,3;1\n",
    "select = true\nissue age,duration,rate\n60,1,0.1\n60,2,0.2\n61,1,0.2\n61,2,1\n",
    "layout = 'issue age'\nage,policy year,qx\n60,1,0.1\n60,ult,0.2\n61,1,0.2\n61,ult,1\n",
)
_GRIDS = (
    "age,Year 1,Years 2-5,6+\n18-39,1,2,3\n40+,4,,6\n",
    "age,1,2,Age 60\nunder 41,1,2,3\n",
    "Rates\nage*,M,F,Notes\n<= 40,1.25*,N/A,new\n41,-,2 (1)\n\n* Add $60, a year.\n(1) Renewals\nForm 1,,Page 1\n",
    "age;Male NS;Male SM;F/NT;FT\n30 to 45;1,5;2;3;4\n",
    ",1,,2,\nage,NS,S,NS,S\n40,1,2,3,4\n",
    'sex,age,rate,note\nM,40,1,"two\nlines"\nF,40 and over,2,\n',
)
_EXTRACTS = (
    EXTRACT,
    'name|age|sex|face\n"Bob|35|1|100\nJo|36|F|2,5\nAl"|37|2|\n',
    "age~issued\n35~15JAN2016:00:00:00\n36~2016-01-15-00.00.00.000000\n37~42384\n",
    "Title\n\nname     age  sex      face\n-----    ---  ---      ----\nBob Lee  35   male    1,000.5\n\nThe end\n",
    "35M0010001160115\n60F0025000991231\n",
    'age||issued||note\n35||011516||"a||b"\n36||1152016||\n',
)
_MAPPINGS = (
    'dates = "mdy"\noptional = ["sex"]\n[columns]\nface = "units"\n[codes]\nsex = { male = ["M", 3] }\n',
    '[values]\nat = 2026-12-31\n[formulas]\nduration = "age_last([issued], at)"\nface = "1000 / [units] + age"\n',
    "separator = ','\nyears_from = 1940\nformulas.smoker = \"if [sex] in ['M'] then 'smoker' else 'NS'\"\n",
    'widths = { a = 4, age = 2, b = 40 }\nencoding = "cp1252"\ndecimal = "comma"\n',
)


def _workbook(sheet: str) -> bytes:
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"constant_memory": True, "strings_to_numbers": True}) as book:
        worksheet = book.add_worksheet()
        for number, line in enumerate(sheet.splitlines()):
            worksheet.write_row(number, 0, line.split(","))
    return saved.getvalue()


def _worksheet(sheet: str) -> bytes:
    xml = zipfile.ZipFile(io.BytesIO(_workbook(sheet))).read(WORKSHEET)
    return xml[xml.index(b"<worksheet") :]


def _xtbml(number: int) -> bytes:
    """A table of the SOA's, cut down to a few ages and without its long remarks."""
    text = (table_folder() / f"t{number}.xml").read_text("utf-8-sig")
    unwanted = r'<(Comments|TableReference|TableDescription)>.*?</\1>|<Y t="(?![0-4]")\d+">[^<]*</Y>'
    text = re.sub(r'<Axis t="(?![01]")\d+">.*?</Axis>\s*</Axis>', "", text, flags=re.DOTALL)
    return re.sub(r">\s+<", "><", re.sub(unwanted, "", text, flags=re.DOTALL)).encode()


def furnish(folder: Path) -> None:
    """The files that the seeds name."""
    (folder / "rates.csv").write_text(_RATES, encoding="utf-8")
    (folder / "used.toml").write_text(_USED, encoding="utf-8")
    (folder / "rates.xlsx").write_bytes(_workbook(_RATES))


def formulas() -> list[bytes]:
    documented = re.findall(r"`([^`\n]+)`", (ROOT / "docs/formulas.md").read_text("utf-8"))
    return [
        text.encode() for text in (*_FORMULAS.splitlines(), *(text for text in documented if "(" in text))
    ]


def specs() -> list[bytes]:
    paths = [
        *sorted(ROOT.glob("tests/engine/bad/*.toml")),
        ROOT / "tests/filing/workbook/every-construct.toml",
    ]
    return [_SPEC.encode(), _USED.encode(), *(path.read_bytes() for path in paths)]


def tables() -> list[bytes]:
    return [
        *(sheet.encode() for sheet in _SHEETS),
        _RATES.encode("utf-16"),
        *(_worksheet(sheet) for sheet in (_RATES, _SHEETS[3], _SHEETS[5])),
        _workbook(_RATES),
        (ROOT / "tests/sheets/files/excel-97.xls").read_bytes(),
        *map(_xtbml, (42, 3287)),
    ]


def mortality_sheets() -> list[bytes]:
    in_workbooks = (b"sheet = 'Sheet1'\n" + _worksheet(each.partition("\n")[2]) for each in _MORTALITY[:3])
    return [*(each.encode() for each in (*_MORTALITY, f"\n{_SHEETS[3]}")), *in_workbooks]


def grids() -> list[bytes]:
    return [*(sheet.encode() for sheet in _GRIDS), *_worksheets(_GRIDS[0]), *_worksheets(_GRIDS[4])]


def extracts() -> list[bytes]:
    """Each at five lengths, since its length picks the options."""
    files = [*(text.encode() for text in _EXTRACTS), *_worksheets(EXTRACT)]
    return [file + b"\n" * more for file in files for more in range(5)]


def _worksheets(sheet: str) -> list[bytes]:
    """As it is, and with merged cells and a formula."""
    merged = b'</sheetData><mergeCells><mergeCell ref="B2:C3"/></mergeCells>'
    plain = _worksheet(sheet)
    return [plain, plain.replace(b"</sheetData>", merged).replace(b"<v>4</v>", b"<f>2+2</f><v>0</v>")]


SEEDS = {
    "formula": formulas,
    "spec": specs,
    "table": tables,
    "mortality": mortality_sheets,
    "grid": grids,
    "policies": extracts,
    "mapping": lambda: [text.encode() for text in _MAPPINGS],
}
