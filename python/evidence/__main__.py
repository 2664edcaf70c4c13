"""Compute the tables of some topics again, and rewrite them in docs/."""

import argparse
from importlib import import_module
from pathlib import Path

from evidence.markdown import put_table
from sparge.report.cells import text_table

_ROOT = Path(__file__).resolve().parents[2]
_TOPICS = (
    "oracles", "thesis", "denitrification", "logs", "granular", "hassan",
    "leaderboard", "robustness", "any_reactor", "control", "calibration",
)  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m evidence", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=f"default: all of {', '.join(_TOPICS)}")
    chosen = parser.parse_args().topics or _TOPICS
    if unknown := set(chosen) - set(_TOPICS):
        parser.error(f"there is no topic {', '.join(unknown)}. Choose from {', '.join(_TOPICS)}.")
    for topic in chosen:
        for name, table in import_module(f"evidence.{topic}").tables(_ROOT / "results" / "evidence" / topic).items():
            pages = ", ".join(str(page.relative_to(_ROOT)) for page in put_table(_ROOT / "docs", name, table))
            print(f"\n{name} -> {pages}\n{text_table(table)}", flush=True)


if __name__ == "__main__":
    main()
