"""Figures are read back from their files, as a reader would: by the ticks and the colours."""

import io
import re
import xml.etree.ElementTree as ET

import matplotlib
import matplotlib.image
import numpy as np
import pytest

from stockward import Text
from stockward.figures import Band, Bars, Bubbles, Cells, Figure, Guide, Labels, Line, Panel, Points
from stockward.report.draw import draw_figure
from stockward.report.plot.styles import RED, layer_styles

SVG = "{http://www.w3.org/2000/svg}"
NAVY = "#1f4e79"
YEARS = np.arange(2000, 2011)


def drawn(*layers, language="en", stamp="", **panel):
    figure = Figure("f", [Panel(layers, **panel)], title="Title")
    return ET.fromstring(draw_figure(figure, language, stamp=stamp))


def texts(svg):
    return [text.text for text in svg.iter(f"{SVG}text")]


def ticks(svg, anchor):
    """The numbers along the left ("end") or the bottom ("middle") axis, and where they are."""
    found = []
    for text in svg.iter(f"{SVG}text"):
        if f"text-anchor: {anchor}" in text.get("style") and re.fullmatch(r"[−\d.,]+", text.text):
            at = float(text.get("x")) if anchor == "middle" else float(text.get("y")) - 2.8
            found.append((at, float(text.text.replace(",", "").replace("−", "-"))))
    return np.array(found).T


def read(svg, anchor, positions, log=False):
    at, values = ticks(svg, anchor)
    found = np.polyval(np.polyfit(at, np.log(values) if log else values, 1), positions)
    return np.exp(found) if log else found


def paths(svg, colour):
    return [
        np.array(re.findall(r"[ML] (\S+) (\S+)", path.get("d")), dtype=float)
        for path in svg.iter(f"{SVG}path")
        if colour in path.get("style", "") and not path.get("id")
    ]


@pytest.mark.parametrize("log", [False, True])
def test_a_line_and_its_lrp_are_where_the_axes_say(log):
    values = np.array([5, 80, 30, 900, 40, 700, 12, 300, 60, 20, 100]) * 100.0
    svg = drawn(Line(YEARS, values), Guide(y=25_000, kind="lrp"), y_log=log)
    (line,), (lrp,) = paths(svg, NAVY), paths(svg, RED)
    close = {"rtol": 0.01} if log else {"atol": 100}
    np.testing.assert_allclose(read(svg, "middle", line[:, 0]), YEARS, atol=0.01)
    np.testing.assert_allclose(read(svg, "end", line[:, 1], log), values, **close)
    np.testing.assert_allclose(read(svg, "end", lrp[:, 1], log), 25_000, **close)
    assert "LRP" in texts(svg)


def test_bars_stack_away_from_zero():
    svg = drawn(Bars([1, 2], [3, -2]), Bars([1, 2], [4, 5]))
    second = [p for p in svg.iter(f"{SVG}path") if "url(#" in p.get("style", "")]
    corners = np.array(re.findall(r"[ML] (\S+) (\S+)", second[0].get("d")), dtype=float)
    heights = read(svg, "end", corners[:, 1])
    np.testing.assert_allclose(heights, [3, 3, 7, 7, 0, 0, 5, 5], atol=0.02)


def test_a_gap_breaks_a_line_and_a_lone_value_still_shows():
    svg = drawn(Line([1, 2, 3, 4, 5], [1, 2, np.nan, 4, np.nan]))
    (dot,) = svg.iter(f"{SVG}use")
    assert read(svg, "middle", float(dot.get("x"))) == pytest.approx(4, abs=0.01)
    line = next(p for p in svg.iter(f"{SVG}path") if NAVY in p.get("style", ""))
    assert line.get("d").count("L") == 1


def test_bubble_areas_are_in_proportion_across_panels():
    panels = [Panel([Bubbles([1], [1], [size])]) for size in (100, 25, -25)]
    svg = ET.fromstring(draw_figure(Figure("f", panels, title=""), "en"))
    radii = {p.get("id"): float(p.get("d").split()[2]) for p in svg.iter(f"{SVG}path")}
    uses = list(svg.iter(f"{SVG}use"))[:3]
    big, small, negative = (
        radii[use.get("{http://www.w3.org/1999/xlink}href")[1:]] for use in uses
    )
    assert (big, negative) == pytest.approx((2 * small, small), rel=0.02)
    assert ["#ffffff" in use.get("style") for use in uses] == [False, False, True]


@pytest.mark.parametrize(("side", "angle"), [(20, 0), (120, 0), (120, 0.5), (40, np.pi / 4)])
def test_a_map_puts_each_value_in_its_place_and_leaves_land_blank(side, angle):
    i, j = np.mgrid[-1 : 1 : side * 1j, -1 : 1 : side * 1j].reshape(2, -1) * 100
    x, y = i * np.cos(angle) - j * np.sin(angle), i * np.sin(angle) + j * np.cos(angle)
    sea = np.hypot(x, y) > 25
    cells = Cells(x[sea], y[sea], ((x > 0) & (y > 0))[sea])
    figure = Figure("f", [Panel([cells], equal_aspect=True)], title="")
    svg = ET.fromstring(draw_figure(figure, "en"))
    svg.find(f".//{SVG}g[@id='part-1']").clear()  # The colour bar has ticks of its own.
    image = matplotlib.image.imread(io.BytesIO(draw_figure(figure, "en", "png")))

    def colour(east, north):
        column, row = (
            round(3 * np.polyval(np.polyfit(*ticks(svg, anchor)[::-1], 1), value))
            for anchor, value in (("middle", east), ("end", north))
        )
        return image[row, column, :3]

    viridis = matplotlib.colormaps["viridis"]
    np.testing.assert_allclose(colour(50, 50), viridis(1.0)[:3], atol=0.01)
    for east, north in ((-50, 50), (50, -50), (-50, -50)):
        np.testing.assert_allclose(colour(east, north), viridis(0.0)[:3], atol=0.01)
    np.testing.assert_allclose(colour(0, 0), 1)


def test_french_has_decimal_commas_and_years_have_no_separator():
    line = Line(YEARS, np.linspace(0, 0.5, 11), label=Text("Catch", "Captures"))
    found = texts(drawn(line, language="fr", stamp="Données simulées"))
    assert {"0,1", "0,5", "2004", "Captures", "Données simulées"} <= set(found)
    assert not any("." in text for text in found)


def test_whole_numbers_get_whole_ticks():
    assert ticks(drawn(Line([2019, 2020], [0.1, 0.2])), "middle")[1].tolist() == [2019, 2020]


@pytest.mark.parametrize("name", ["$x^2$ and $\\bad{", "_hidden", "<b>&amp;</b>", "漢字 ᐃᓄᒃ", "5%"])
def test_users_text_stays_text(name):
    layers = Line([1, 2], [1, 2], label=name), Labels([1], [1], [name])
    panel = Panel(layers, title=name, x_label=name, y_label=name, x_ticks={1: name, 2: "b"})
    figure = Figure("f", [panel], title=name)
    svg = ET.fromstring(draw_figure(figure, "en", stamp=name))
    assert texts(svg).count(name) == 7
    assert svg.find(f"{SVG}title").text == name
    assert draw_figure(figure, "en", "png").startswith(b"\x89PNG")


def test_control_characters_cannot_break_the_file():
    assert "a\ufffdb\ufffd c\ufffd" in texts(drawn(title="a\x00b\x1b\nc\u202e"))


@pytest.mark.parametrize("format", ["svg", "png"])
def test_the_same_figure_gives_the_same_bytes_whatever_the_settings(format):
    layers = Bars([1], [1]), Bars([1], [2]), Points([1], [2], label="$a$"), Line([0, 1], [0, 1])
    figure = Figure("f", [Panel(layers)], title="")
    first = draw_figure(figure, "en", format)
    settings = {
        "text.usetex": True, "font.size": 30, "svg.fonttype": "path", "figure.dpi": 50,
        "lines.marker": "x", "savefig.bbox": "tight", "figure.autolayout": True,
        "font.family": "serif", "lines.solid_joinstyle": "miter", "lines.antialiased": False,
    }  # fmt: skip
    with matplotlib.rc_context(settings):
        assert draw_figure(figure, "en", format) == first
        assert matplotlib.rcParams["svg.fonttype"] == "path"


@pytest.mark.parametrize(
    "layer",
    [
        lambda n: Line([0], [0], label=n),
        lambda n: Line([0], [0], label=n, style="solid"),
        lambda n: Points([0], [0], label=n),
        lambda n: Bars([0], [0], label=n),
    ],
)
def test_a_dozen_series_differ_without_colour(layer):
    styles = layer_styles([layer(str(n)) for n in range(12)])
    assert len({(style.dash, style.marker, style.hatch) for style in styles}) == 12


def test_a_band_takes_the_colour_of_the_next_layer():
    line, band = Line([0], [0]), Band([0], [0], [1])
    a, b, c, d = (style.colour for style in layer_styles([band, line, band, line]))
    assert a == b != c == d


def test_panels_with_the_same_legend_share_it():
    panels = [Panel([Line([0, 1], [0, 1], label="Median")]) for _ in range(6)]
    assert (
        texts(ET.fromstring(draw_figure(Figure("f", panels, title=""), "en"))).count("Median") == 1
    )


def test_cells_can_show_their_values():
    cells = Cells([1, 2, 3], [1, 1, 1], [-1.3, np.nan, 2.7], scale="diverging", annotate=True)
    assert {"−1,3", "2,7"} <= set(texts(drawn(cells, language="fr")))


def odd_figure(rng):
    def column(n):
        values = [
            rng.normal(size=n) * 10.0 ** rng.integers(-30, 30),
            np.arange(n) + 2000.0,
            np.full(n, rng.choice([0, -3, 1e-9, 7.5, 1e18])),
            1e6 + rng.normal(size=n) * 1e-8,
        ][rng.integers(4)]
        odd = rng.random(n) < rng.choice([0, 0.3, 1])
        return np.where(odd, rng.choice([np.nan, np.inf, -np.inf, 0], n), values)

    def layer():
        n = rng.choice([0, 1, 2, 12])
        x, y, z = column(n), column(n), column(n)
        label = "long word " * rng.choice([0, 1, 30])
        scale = rng.choice(["linear", "log", "diverging"])
        return [
            Line(x, y, label=label),
            Band(x, y, z, label=label),
            Points(x, y, lower=z, label=label),
            Bars(x, y, label=label),
            Bubbles(x, y, z, label=label),
            Cells(x, y, z, label=label, scale=scale, annotate=rng.random() < 0.5),
            Labels(x, y, [label] * n),
            Guide(y=column(1)[0], kind="lrp", label=label),
            Guide(x=column(1)[0], kind="usr"),
        ][rng.integers(9)]

    def panel():
        switches = ("x_log", "y_log", "y_from_zero", "x_from_zero", "equal_aspect")
        named = {n: "name " * n for n in range(5)}
        return Panel(
            [layer() for _ in range(rng.integers(4))],
            **{name: rng.random() < 0.25 for name in switches},
            **{name: named for name in ("x_ticks", "y_ticks") if rng.random() < 0.2},
        )

    panels = [panel() for _ in range(rng.choice([0, 1, 1, 2, 5]))]
    return Figure("f", panels, title="", share_y=rng.random() < 0.3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_empty_constant_and_infinite_data_still_give_a_sound_file(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        svg = ET.fromstring(draw_figure(odd_figure(rng), "fr"))
        assert not any(re.search("nan|inf", path.get("d", "")) for path in svg.iter(f"{SVG}path"))
        assert all(0 < float(length) < 4000 for length in svg.get("viewBox").split()[2:])
