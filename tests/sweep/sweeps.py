"""The cases of the sweep tests, and readers of what a sweep writes."""

import base64
import csv
import json
import time
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

# The paper's linear problem on one axis: a cosine that decays as it travels.
LINEAR: dict[str, Any] = {
    "parameters": {"L": 32, "T": 512, "Fo": 1e-3, "Pe": 0},
    "domain": {"size": [1], "nodes": ["L"]},
    "time": {"end": 1, "steps": "T"},
    "velocity": ["Pe*Fo"],
    "fields": {
        "phi": {
            "diffusivity": "Fo",
            "initial": "cos(2*pi*x)",
            "source": {"model": "decay", "rate": 1},
            "exact": "exp(-(1 + 4*pi^2*Fo)*t)*cos(2*pi*(x - Pe*Fo*t))",
        }
    },
    "scheme": {"collision": "srt"},
}


def refine(scaling, levels):
    return {"scaling": scaling, "levels": levels}


def write_case(sweep, base=LINEAR, name="case.yaml", **changes):
    Path(name).write_text(json.dumps({**base, **changes, "sweep": sweep}))


def with_field(**keys):
    """The fields of LINEAR with some keys changed; None removes one."""
    field = {**LINEAR["fields"]["phi"], **keys}
    return {"phi": {key: value for key, value in field.items() if value is not None}}


def rows(folder="case.sweep"):
    with (Path(folder) / "results.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def errors(folder="case.sweep"):
    """All of results.csv that does not depend on the clock."""
    return [{**row, "seconds": None, "mlups": None} for row in rows(folder)]


def l2_errors(folder="case.sweep"):
    return [float(row["l2_error"]) for row in rows(folder) if row["l2_error"]]


def records(folder="case.sweep"):
    return sorted(Path(folder).glob("runs/??????.json"))


def wait_until(condition, seconds=90, pause=0.01):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(pause)


class Report(HTMLParser):
    def __init__(self, folder="case.sweep"):
        super().__init__()
        self.tags, self.links, self.images, self.text = set(), [], {}, ""
        self.feed((Path(folder) / "report.html").read_text())

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.add(tag)
        self.links += [attributes[key] for key in ("src", "href") if key in attributes]
        if tag == "img":
            self.images[attributes["alt"]] = base64.b64decode(attributes["src"].split(",")[1])

    def handle_data(self, data):
        self.text += data
