"""MkDocs hooks that add what is not under docs/: the README, the examples, the cases and the API."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

from compactilp.problems.catalogue import HOMES

ROOT = Path(__file__).parent.parent
MADE_BY_THE_LIBRARY = {"Model", "Progress", "Protocol", "Result", "Verdict", "Witness"}
# A link to a script, alone on its line.
SCRIPT_LINK = re.compile(r"^\[\w+\.py\]\(\.\./(examples/.*\.py)\)$", re.M)


def on_config(config: MkDocsConfig) -> None:
    config.nav.append({"API": [{name: f"api/{name}.md"} for name in sorted(HOMES)]})


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (ROOT / "README.md").read_text("utf-8")
    pages = {"index.md": re.sub(r'(\]\(|src=")docs/', r"\1", readme).replace("(LICENSE)", "(LICENSE.txt)")}
    pages["CONTRIBUTING.md"] = (ROOT / "CONTRIBUTING.md").read_text("utf-8").replace("](docs/", "](")
    pages["LICENSE.txt"] = (ROOT / "LICENSE").read_text("utf-8")
    cases = (ROOT / "benchmarks/cases/README.md").read_text("utf-8")
    pages["cases.md"] = cases.replace("../../docs/", "")
    for name, home in HOMES.items():
        pages[f"api/{name}.md"] = f"::: compactilp.{home}.{name}\n"
        if name in MADE_BY_THE_LIBRARY:  # so their constructors are of no use to a reader
            pages[f"api/{name}.md"] += "    options:\n      merge_init_into_class: false\n"
    for script in (ROOT / "examples").rglob("*.py"):
        pages[script.relative_to(ROOT).as_posix()] = script.read_text("utf-8")
    for path, content in pages.items():
        files.append(File.generated(config, path, content=content))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Shows a script in place of the link to it, and mends the other links that leave docs/."""
    shown = SCRIPT_LINK.sub(lambda link: f"```python\n{(ROOT / link[1]).read_text('utf-8')}```", markdown)
    return shown.replace("](../examples/", "](examples/").replace("../benchmarks/cases/README.md", "cases.md")
