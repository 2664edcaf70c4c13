"""The manual: its links lead somewhere, and the tutorial's commands do what it says."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_has_its_target():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken


@pytest.mark.skipif(os.name == "nt", reason="the commands are for a POSIX shell")
def test_the_tutorial_leads_from_a_log_to_a_fitted_and_tuned_plant(tmp_path):
    text = (ROOT / "docs/getting-started/your-own-plant.md").read_text("utf-8")
    script = "".join(re.findall(r"```\n(.*?)```", text, re.DOTALL))
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    def summary(name):
        return json.loads((tmp_path / "mine/scenarios/logs/results" / name / "summary.json").read_text("utf-8"))

    fitted = {key: found["value"] for key, found in summary("works-calibrate")["parameters"].items()}
    assert fitted == pytest.approx({"mu_AUT": 0.65, "alpha": 0.55}, rel=0.1)
    search = summary("fitted-optimise")
    best, start = (search["tuned"][name]["figures"]["aeration_kwh_per_m3"] for name in ("best", "start"))
    assert search["meets_limits"] and best < 0.95 * start
    decisions = [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")]
    assert len(decisions) == 28 and {decision["ended_by"] for decision in decisions} == {"detector"}
