"""Tables, reports and banks, and their agreement with the command that the wheel installs."""

import html
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas
import pytest
from conftest import COMMAND, PUMP, REPOSITORY

import moca


def command(*words: str) -> str:
    return subprocess.run([COMMAND, *words], capture_output=True, text=True, check=True).stdout


def test_the_defaults_and_the_digits_are_those_of_the_command(pump: moca.Model) -> None:
    assert pump.simulate().render("csv") == command("run", str(PUMP), "--format", "csv")
    assert str(pump.solve()) == command("solve", str(PUMP))
    assert command("--version").split() == ["moca", moca.__version__]


def test_the_table_is_that_of_the_format_csv(pump: moca.Model) -> None:
    results = pump.simulate(500, quantiles=50)
    results.write("table.csv")
    written = pandas.read_csv("table.csv")
    table = results.to_pandas().drop(columns="remark")
    pandas.testing.assert_frame_equal(table, written, check_dtype=False, check_exact=True)


def test_pandas_is_optional() -> None:
    script = f"""
import sys, moca
assert "pandas" not in sys.modules
sys.modules["pandas"] = None
results = moca.load({str(PUMP)!r}).solve()
print(round(results.observer("Down", 2).mean, 5))
results.to_pandas()"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "0.02439\n"
    assert done.stderr.endswith("ImportError: `to_pandas` needs pandas: pip install pandas\n")


def test_a_notebook_shows_the_report_in_a_frame(pump: moca.Model) -> None:
    pump.set(MU=0.04)
    for answer in (pump.simulate(100), pump.cuts("Down"), pump.vary({"LAMBDA": [1e-3, 2e-3]})):
        frame = re.fullmatch(r'<iframe [^>]*srcdoc="([^"<]*)"></iframe>', answer._repr_html_())
        assert frame
        page = html.unescape(frame[1])
        assert "A repairable pump" in page
        assert "MU = 0.04" in page
        assert '<base href="about:srcdoc">' in page


def test_files_and_written_formats(pump: moca.Model) -> None:
    results = moca.load(PUMP, language="fr").simulate(100)
    results.write("report.html")
    results.write(Path("book.XLSX"))
    assert '<html lang="fr">' in Path("report.html").read_text(encoding="utf-8")
    assert "xl/workbook.xml" in zipfile.ZipFile("book.XLSX").namelist()
    assert results.render('{ Info "%$S" }').strip() == "100"


def test_results_keep_the_values_that_they_were_run_with(pump: moca.Model) -> None:
    results = pump.simulate(100)
    pump.set(MU=0.5)
    assert "set" not in results.to_dict()


def means(results: moca.Results) -> list[float]:
    return [it.mean for it in results.figures]


def test_banks_go_both_ways_between_python_and_the_command(pump: moca.Model) -> None:
    whole = pump.simulate(2000, seed=5)
    pump.simulate(2000, seed=5, shard=(1, 2)).save("1.bank")
    command("run", str(PUMP), "--stories=2000", "--seed=5", "--shard=2/2", "--bank=2.bank")
    merged = pump.load_bank("1.bank", "2.bank")
    assert merged.stories == 2000
    assert means(merged) == pytest.approx(means(whole), rel=1e-12)
    table = command("merge", str(PUMP), "--bank", "1.bank", "2.bank", "--format=csv")
    assert merged.render("csv") == table
    with pytest.raises(moca.MocaError, match=r'(?s)counted twice.*on merging "2\.bank"'):
        pump.load_bank("1.bank", "2.bank", "2.bank")
    with pytest.warns(moca.MocaWarning, match=r"1\.bank\.old"):
        pump.simulate(10, seed=6).save("1.bank")


def test_a_run_goes_on_only_as_it_began(pump: moca.Model) -> None:
    first = pump.simulate(500, seed=5)
    whole = pump.simulate(2000, resume=first)
    assert (first.stories, whole.stories) == (500, 2000)
    assert means(whole) == pytest.approx(means(pump.simulate(2000, seed=5)), rel=1e-12)
    with pytest.raises(moca.MocaError, match="another `seed`"):
        pump.simulate(2000, seed=6, resume=first)
    first.save("first.bank")
    pump.set(MU=0.5)
    with pytest.raises(moca.MocaError, match="other values"):
        pump.simulate(2000, resume=first)
    with pytest.raises(moca.MocaError, match="another net"):
        pump.load_bank("first.bank")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual_runs(page: str) -> None:
    text = (REPOSITORY / page).read_text(encoding="utf-8")
    code = "".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    code = code.replace('"examples/', f'"{REPOSITORY.as_posix()}/examples/')
    names: dict[str, object] = {}
    exec(code, names)
    assert isinstance(names["results"], moca.Results)
