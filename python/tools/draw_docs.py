"""Saves plots from the examples' reports as the pictures in docs/images."""

import math
import re
from pathlib import Path

import hme

REPOSITORY = Path(__file__).resolve().parents[2]
GENE, TELEGRAPH, CELLS = (REPOSITORY / "examples" / n for n in ("gene.ant", "telegraph.ant", "telegraph-cells.csv"))


def save(name: str, result: hme.Result, title: str) -> None:
    """The picture is black on its own white ground, so that it reads on a dark page too."""
    ((attributes, drawing),) = re.findall(f"<svg([^>]*)><title>{re.escape(title)}</title>(.*?)</svg>", result.report)
    (REPOSITORY / "docs" / "images" / f"{name}.svg").write_text(
        f'<svg{attributes} width="440" height="330" color="#000"><title>{title}</title>'
        f'<rect width="100%" height="100%" fill="#fff"/>{drawing}</svg>\n',
        encoding="utf-8",
    )


def main() -> None:
    rates = ["kon", "koff", "ktx"]
    doubling = "0.01:100:x2"
    save("gene", hme.solve(GENE, [5, 20]), "Distribution of P")
    save("tutorial", hme.solve(TELEGRAPH, [2, math.inf]), "Distribution of M")
    save("passage", hme.passage(GENE, "P >= 300"), "When it first holds")
    save("sweep", hme.sweep(TELEGRAPH, math.inf, {"kon": doubling}), "Distribution of M")
    save("sweep-grid", hme.sweep(TELEGRAPH, math.inf, {"kon": doubling, "koff": doubling}), "Spread of M")
    save("sensitivity", hme.solve(TELEGRAPH, "0.5:10:0.5", sensitivity=rates), "Information in one cell's M")
    save("fit", hme.fit(TELEGRAPH, CELLS, rates), "t = 10")


if __name__ == "__main__":
    main()
