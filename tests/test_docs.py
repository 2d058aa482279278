"""The examples in the README and the manual run, and print what they show."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

import qsat2

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def defined_on(page):
    """The names from the page's `python run` blocks, which its examples use."""
    names = {"__name__": page.stem}
    exec("\n".join(blocks(page, "python run")), names)
    return names


TestTheManualsBackend = defined_on(ROOT / "docs" / "plugins.md")["TestQuadratic"]


def having(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=lambda p: p.name)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@having("pycon")
def test_python_examples(page):
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), defined_on(page), page.name, str(page), 0
    )
    failed, attempted = doctest.DocTestRunner().run(test, clear_globs=False)
    assert attempted and not failed
    exec("\n".join(blocks(page, "python")), test.globs)


@having("console")
def test_shell_examples(page, cli):
    for example in "".join(blocks(page, "console")).split("$ qsat2 ")[1:]:
        command, _, shown = example.partition("\n")
        status, output, _ = cli(*shlex.split(command))
        assert status == 0 and doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS), output


def test_sample_files():
    page = ROOT / "docs" / "formats.md"
    assert len(qsat2.parse(blocks(page, "qsat")[0])) == 4
    Path("edges.csv").write_text(blocks(page, "edges")[0])
    assert len(qsat2.generate("ferromagnet", graph="edges.csv")) == 2
    for text, terms in zip(blocks(ROOT / "docs" / "pauli-strings.md", "paulis"), [4, 3, 5, 2, 2], strict=True):
        Path("h.txt").write_text(text)
        assert len(qsat2.Hamiltonian.read("h.txt")) == terms
    qsat2.verify(qsat2.parse("allow 0 : 3, 4"), qsat2.Result.from_json(blocks(page, "json")[0]))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_is_documented():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in qsat2.__all__ if f"`{name}" not in text] == ["__version__"]
