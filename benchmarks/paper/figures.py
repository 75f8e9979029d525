"""The pictures of docs/validation.md, drawn by gnuplot."""

import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from session import Row, column, where

BLUE, RED, GREY = "#1565c0", "#d84315", "#666666"
COLOURS = {"trapezoidal": BLUE, "naive": RED}
SHADES = ["#999999", "#e6a100", RED, BLUE]
INTEGRATION = "scheme.integration"

STYLE = f"""
set encoding utf8
set border 3 linecolor "{GREY}"
set tics nomirror out textcolor "#333333"
unset mxtics; unset mytics
set grid linetype 1 linecolor "#e8e8e8"
set key Left reverse samplen 2
set autoscale xfix
"""
LOGARITHMIC = 'set logscale xy; set format y "10^{%T}"; set ytics 10\n'
FIELD = f"""
set size ratio -1; unset grid; unset logscale; set format y "%g"; unset key
set xrange [0:1]; set yrange [0:1]; set xtics 0.5; set ytics 0.5; set xlabel "x"; set ylabel "y"
set palette defined (-1 "{BLUE}", 0 "white", 1 "{RED}") maxcolors 20
set cbrange [-1:1]; set cbtics 1
"""


class Figure:
    def __init__(self, path: Path, width: int, height: int) -> None:
        self.path = path
        self.script = f'set terminal pngcairo size {width},{height} font "sans,12"\n{STYLE}'
        self.blocks = 0

    def data(self, *columns: Iterable[float]) -> str:
        return self.block([" ".join(map(str, point)) for point in zip(*columns, strict=True)])

    def block(self, lines: list[str]) -> str:
        self.blocks += 1
        self.script += "\n".join([f"$data{self.blocks} << END", *lines, "END\n"])
        return f"$data{self.blocks}"

    def line(self, rows: list[Row], x: str, y: str, style: str) -> str:
        data = self.data(column(rows, x), column(rows, y))
        return f"{data} with linespoints linewidth 2.5 pointsize 1.3 {style}"

    def image(self, field: np.ndarray) -> str:
        data = self.block([" ".join(f"{value:.3f}" for value in row) for row in field])
        return f"{data} matrix using ($1/{len(field)}):($2/{len(field)}):3"

    def plot(self, settings: str, curves: list[str]) -> None:
        self.script += f"{settings}\nplot {', '.join(curves)}\n"

    def save(self) -> None:
        if not shutil.which("gnuplot"):
            print(f"{self.path.name} is not drawn: gnuplot is not installed", file=sys.stderr)
            return
        done = subprocess.run(
            ["gnuplot"], input=self.script.encode(), stdout=subprocess.PIPE, check=True
        )
        self.path.write_bytes(done.stdout)


def linear(folder: Path, rows: list[Row]) -> None:
    figure = Figure(folder / "linear.png", 720, 440)
    curves = [
        figure.line(
            where(rows, {INTEGRATION: name, "Pe": peclet}),
            "nx",
            "l2_error",
            f'linecolor "{colour}" {style} title "{name}, Pe = {peclet}"',
        )
        for name, colour in COLOURS.items()
        for peclet, style in (("0", "pointtype 7"), ("1000", "pointtype 6 dashtype 2"))
    ]
    axes = 'set xtics 2; set xlabel "L, with T = 16 L"; set ylabel "L2 error"; set key bottom left'
    figure.plot(LOGARITHMIC + axes, curves)
    figure.save()


def dbe(folder: Path, rows: list[Row]) -> None:
    figure = Figure(folder / "dbe.png", 720, 440)
    curves = [
        figure.line(
            where(rows, {"Pe": peclet}),
            "T_over_L",
            "ours",
            f'linecolor "{colour}" pointtype 7 title "Pe = {peclet}"',
        )
        for peclet, colour in (("1000", RED), ("0", BLUE))
    ]
    axes = 'set xtics 2; set xlabel "T / L"; set ylabel "distance from the DBE to the PDE"'
    figure.plot(LOGARITHMIC + axes, curves)
    figure.save()


def landscape(folder: Path, rows: list[Row], best: list[Row]) -> None:
    figure = Figure(folder / "landscape.png", 960, 440)
    figure.script += """
set multiplot layout 1,2 margins 0.11,0.87,0.2,0.88 spacing 0.12
set logscale xy; set logscale cb; set view map; unset key; unset grid; set autoscale fix
set xtics 16,2; set ytics (32, 128, 512, 2048, 8192, 32768); unset colorbox
set xlabel "L"; set ylabel "T" offset 2.5; set format cb "10^{%T}"
set cbrange [1e-7:1e-2]; set cblabel "L2 error"; set pm3d interpolate 8,8 corners2color geomean
set palette defined (0 "#0d47a1", 1 "#7fb3e6", 2 "#fde3a7", 3 "#f08a4b", 4 "#b3300b") maxcolors 5
"""
    for name, mark in zip(COLOURS, best, strict=True):
        lines = []
        for nodes in dict.fromkeys(row["nx"] for row in rows):
            series = where(rows, {INTEGRATION: name, "nx": nodes})
            lines += [f"{nodes} {row['steps']} {row['l2_error']}" for row in series] + [""]
        data = figure.block(lines)
        figure.script += f"""
set title "{name}: L = {mark["nx"]}, T = {mark["steps"]}"
set label 1 "" at {mark["nx"]},{mark["steps"]},1 point pointtype 7 pointsize 2 front
splot {data} with pm3d
set colorbox
"""
    figure.save()


def uniform(folder: Path, accumulated: list[Row], local: list[Row]) -> None:
    figure = Figure(folder / "uniform.png", 720, 440)
    curves = [
        figure.line(
            where(accumulated, {"duration": end}),
            "dt",
            "l2_error",
            f'linecolor "{colour}" pointtype 7 title "at t = {end}"',
        )
        for end, colour in zip(("100", "10", "1"), SHADES[:0:-1], strict=True)
    ]
    style = f'linecolor "{GREY}" pointtype 6 title "after one step"'
    curves.append(figure.line(local, "dt", "l2_error", style))
    axes = 'set ytics 100; set xlabel "Δt"; set ylabel "error"; set key top left'
    figure.plot(LOGARITHMIC + axes, curves)
    figure.save()


def finite_elements(
    folder: Path, field: np.ndarray, sections: np.ndarray, elements: dict[str, np.ndarray]
) -> None:
    figure = Figure(folder / "finite_elements.png", 960, 440)
    y = np.arange(len(field)) / len(field)
    curves = []
    for index, colour in enumerate(SHADES):
        ours, theirs = figure.data(y, sections[index]), figure.data(y, elements["sections"][index])
        style = f'linecolor "{colour}" title "t = {elements["times"][index]:g}"'
        curves.append(f"{ours} with lines linewidth 2 {style}")
        curves.append(f'{theirs} every 4 with points pointtype 2 linecolor "{colour}" notitle')
    figure.plot(
        'set multiplot; set size 0.56,1; set title "x = 0.2: trapeze (lines), FEniCS (crosses)"\n'
        'set xlabel "y"; set ylabel "φ"; set yrange [-1:1.1]; set xrange [0:1]\n'
        "set key top center horizontal samplen 1 width -1",
        curves,
    )
    figure.plot(
        f'set origin 0.55,0; set size 0.45,1{FIELD}set title "φ at the end"\n'
        "set arrow from 0.2,0 to 0.2,1 nohead dashtype 2 front",
        [f"{figure.image(field)} with image"],
    )
    figure.save()


def convergence(folder: Path, rows: list[Row], field: np.ndarray) -> None:
    figure = Figure(folder / "convergence.png", 1000, 460)
    figure.script += "set multiplot\n"
    curves, ends = [], []
    for name, colour in COLOURS.items():
        series = where(rows, {"scaling": "acoustic", INTEGRATION: name})
        curves.append(figure.line(series, "nx", "pde", f'linecolor "{colour}" pointtype 7'))
        nodes, errors = column(series, "nx"), column(series, "pde")
        order = -np.polyfit(np.log(nodes), np.log(errors), 1)[0]
        side = "left offset -4,1.7" if name == "naive" else "right offset 7,-3.6"
        figure.script += (
            f'set label "{name} source: order {order:.1f}" at {nodes[len(nodes) // 2]},'
            f'{errors[len(nodes) // 2]} {side} textcolor "{colour}" font "sans:Bold,12"\n'
        )
        ends.append(errors[-1])
    figure.plot(
        f"""{LOGARITHMIC}set size 0.61,1; unset key; set xtics 256,2
set xrange [{nodes[0] / 1.15}:{nodes[-1] * 1.15}]; set yrange [{ends[0] / 2}:3e-3]
set title "Same lattice, same steps, twice the order" font "sans:Bold,12"
set xlabel "nodes along a side, L (steps: L/4)"; set ylabel "L2 error against the PDE"
set arrow from {nodes[-1]},{ends[1] / 1.25} to {nodes[-1]},{ends[0] * 1.25} linewidth 1.5 filled
set label "{ends[1] / ends[0]:.0f} times\\nless error" at {nodes[-1]},{np.sqrt(np.prod(ends))} \
right offset -1,1.5""",
        curves,
    )
    figure.plot(
        f"unset label; unset arrow; set origin 0.6,0; set size 0.4,1{FIELD}"
        'set title "Allen-Cahn in a uniform flow" font "sans,12"',
        [f"{figure.image(field)} with image"],
    )
    figure.save()
