"""Selection rates as bars, with their uncertainty and the four-fifths line."""

from xml.etree.ElementTree import Element

from app.audit import wording
from app.audit.impact import FOUR_FIFTHS, rate_interval
from app.audit.report import Table
from app.pages.markup import tag

_AXIS_ENDS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 0.75, 1.0)
_STEPS = 5


def chart(table: Table, highest: str) -> Element:
    """A row of its own for each bar, so that names wrap and a long chart breaks across pages."""
    intervals = {name: rate_interval(each.count) for name, each in table.categories.items()}
    end = min(each for each in _AXIS_ENDS if all(high <= each for _, high in intervals.values()))
    line = float(table.categories[highest].count.rate * FOUR_FIFTHS)

    rows: list[Element] = []
    for name, each in table.categories.items():
        rate, (low, high) = float(each.count.rate), intervals[name]
        drawing = _bar(rate / end, low / end, high / end, line / end)
        drawing.set("aria-label", f"{rate:.1%}, within {low:.1%} to {high:.1%}")
        drawing.set("class", "too-few" if each.too_few and name != highest else each.finding)
        label = tag("bdi", wording.cells(table, name)[0])
        rows.append(tag("div", label, drawing, tag("span", wording.verdict(table, name))))
    ticks = (
        tag("text", f"{100 * end * step / _STEPS:g}%", x=_across(step / _STEPS), y=14)
        for step in range(_STEPS + 1)
    )
    axis = tag("div", tag("span"), tag("svg", *ticks, aria_hidden="true"))
    caption = (
        "Bars are selection rates, and whiskers their 95% intervals. "
        f"The dashed line, at {line:.1%}, is four-fifths of the highest rate."
    )
    return tag("figure", *rows, axis, tag("figcaption", caption))


def _bar(rate: float, low: float, high: float, line: float) -> Element:
    """Each is a share of the axis."""

    def upright(share: float, top: str, bottom: str, kind: str) -> Element:
        return tag("line", x1=_across(share), x2=_across(share), y1=top, y2=bottom, class_=kind)

    return tag(
        "svg",
        *(upright(step / _STEPS, "0", "100%", "grid") for step in range(_STEPS + 1)),
        tag("rect", y="18%", width=_across(rate), height="64%"),
        tag("line", x1=_across(low), x2=_across(high), y1="50%", y2="50%"),
        *(upright(share, "35%", "65%", "cap") for share in (low, high)),
        upright(line, "0", "100%", "four-fifths"),
        role="img",
    )


def _across(share: float) -> str:
    return f"{share:.2%}"
