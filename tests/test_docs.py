import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import qiskit_gms_plugin
from qiskit_gms_plugin.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_hold_what_they_assert(page):
    code = "\n".join(blocks(page, "python"))
    assert "assert " in code
    exec(compile(code, page.name, "exec"), {})


def test_console_and_device_examples_work():
    page = ROOT / "docs" / "files.md"
    for line in blocks(page, "console")[0].splitlines():
        assert main(shlex.split(line.removeprefix("$ qiskit-gms"))) == 0
    Path("trap.toml").write_text(blocks(page, "toml")[0])
    assert qiskit_gms_plugin.load_target("trap.toml").errors.t2 == 2.0
    Path("trap.toml").write_text(blocks(ROOT / "docs" / "couplings.md", "toml")[0])
    assert qiskit_gms_plugin.load_target("trap.toml").coupling_matrix[0, 1] == 2e3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_page_names_everything_public():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for module in (qiskit_gms_plugin, qiskit_gms_plugin.synthesis):
        for name in module.__all__:
            assert f"`{name}" in text
            assert getattr(module, name).__doc__


@pytest.mark.parametrize(
    ("script", "output"),
    [
        ("grover", r"found 1011001110 in (19\d|200) of 200"),
        ("crosstalk", r"fidelity 0\.9\d+\nafter .* fidelity 1\.000000"),
        ("spin_model", r"4 second-order steps in 1\d global gates"),
        ("ion_chain", r"GHZ state in \d+% of 2000 noisy shots"),
        ("couplings", "7 global gates"),
    ],
)
def test_example_scripts(script, output, capsys):
    runpy.run_path(f"examples/{script}.py", run_name="__main__")
    assert re.search(output, capsys.readouterr().out)
