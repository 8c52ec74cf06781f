"""Checks three rules about #include lines that the compiler does not. Run it from the root.

No folders may include one another in a cycle. A file that calls fmt::join must include
<fmt/ranges.h>, which is where fmt 11 declares it, although earlier versions do not need that. The
papers' methods may include only the public headers and one another, as a user's method could.
"""

import graphlib
import re
import sys
from pathlib import Path

LAYERS = ("data", "algorithms", "net", "actors", "runtime", "cli")
OTHER_CODE = ("bench", "examples", "python", "tests")


def read_sources(folders: tuple[str, ...]) -> dict[Path, str]:
    return {path: path.read_text(encoding="utf-8")
            for folder in folders for path in sorted(Path(folder).rglob("*"))
            if path.suffix in (".h", ".cpp")}


def check_cycles(sources: dict[Path, str]) -> list[str]:
    """Describes one cycle, if there is any, with an #include for each of its steps."""
    includes: dict[Path, dict[Path, str]] = {}  # For each pair of folders, one example.
    for path, text in sources.items():
        for header in re.findall(r'^#include "([^"]+/[^"]+)"', text, re.MULTILINE):
            if Path(header).parent != path.parent:
                examples = includes.setdefault(path.parent, {})
                examples.setdefault(Path(header).parent, f"{path} includes {header}")
    try:
        graphlib.TopologicalSorter(includes).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        steps = [includes[user][used] for user, used in zip(cycle, cycle[1:])]
        return ["\n  ".join(["these folders include one another in a cycle:", *steps])]
    return []


def check_fmt_join(sources: dict[Path, str]) -> list[str]:
    return [f"{path} calls fmt::join, so it must include <fmt/ranges.h>"
            for path, text in sources.items()
            if "fmt::join(" in text and "#include <fmt/ranges.h>" not in text]


def check_papers(sources: dict[Path, str]) -> list[str]:
    return [f"{path} includes {header}, which is private"
            for path, text in sources.items() if path.parent == Path("algorithms/papers")
            for header in re.findall(r'^#include ["<]((?:%s)/[^">]+)' % "|".join(LAYERS), text,
                                     re.MULTILINE)
            if Path(header).parent != path.parent]


def main() -> int:
    layers = read_sources(LAYERS)
    errors = check_cycles(layers) + check_papers(layers)
    errors += check_fmt_join(layers | read_sources(OTHER_CODE))
    if not layers:
        errors.append("there are no sources here; run this from the project's root")
    for error in errors:
        print(f"error: {error}", file=sys.stderr)
    return 1 if errors else 0


if __name__ == "__main__":
    sys.exit(main())
