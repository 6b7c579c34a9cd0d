"""A job's candidates in order of arrival, above a lane for each party's hires."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from app.backtest.report import JobReport, Report
from app.backtest.wording import figures
from app.pages.markup import tag

_TOP, _PLOT, _GAP, _LANE = 10, 130, 30, 24  # heights, in pixels


def chart(report: Report, played: JobReport) -> Element:
    """Across it is measured in percent, so that it fits any screen and its text keeps its size."""
    job, (low, high) = played.job, report.settings.scale
    count = len(job.candidates)
    across = {name: _share((place + 0.5) / count) for place, name in enumerate(job.candidates)}

    def height(rating: float) -> float:
        return round(_TOP + _PLOT * (high - rating) / (high - low), 1)

    heights = {
        name: height(each.mean) for name, each in job.candidates.items() if each.mean is not None
    }
    lanes: list[tuple[str, int, Sequence[str], Sequence[str]]] = [
        (figures.NAMES[way], each.seen, each.hired, each.declined)
        for way, each in played.ways.items()
    ]
    if report.knows_the_team:
        lanes.insert(0, (figures.TEAM, count, job.team_hired, []))

    grid, guides, marks, chosen = list[Element](), [], list[Element](), set[str]()
    for rating in (low, (low + high) / 2, high):
        grid += _row(figures.number(rating), height(rating), 1, "grid")
    for index, (label, seen, hired, declined) in enumerate(lanes):
        y = _TOP + _PLOT + _GAP + index * _LANE
        grid += _row(label, y, seen / count, "lane")
        for name in filter(across.__contains__, (*hired, *declined)):
            x, kind = across[name], "declined" if name in declined else "hire"
            guides.append(tag("line", x1=x, x2=x, y1=heights.get(name, y), y2=y, class_="guide"))
            party = "team" if label == figures.TEAM else "hirebar"
            marks.append(_dot(x, y, 6, f"{kind} {party}", name))
            chosen.add(name)
    dots = (
        _dot(across[name], y, 4, _kind(name in chosen, name in job.left), name)
        for name, y in heights.items()
    )
    drawing = tag(
        "svg",
        *grid,
        *guides,
        *dots,
        *marks,
        height=_TOP + _PLOT + _GAP + len(lanes) * _LANE - _LANE // 2,
        role="img",
        aria_label="The candidates' mean ratings in order of arrival. The table names the hires.",
    )
    caption = (
        "Each small dot is a candidate's mean rating, in order of arrival. The large dots mark who "
        "was hired, on a line that ends where the interviews stopped."
    )
    if job.left:
        caption += " A hollow dot is somebody who withdrew or declined."
    return tag("figure", drawing, tag("figcaption", caption))


def _row(label: str, y: float, length: float, kind: str) -> Iterator[Element]:
    yield tag("text", label, x=-10, y=y + 4)
    yield tag("line", x1=0, x2=_share(length), y1=y, y2=y, class_=kind)


def _dot(x: str, y: float, radius: int, kind: str, name: str) -> Element:
    return tag("circle", tag("title", name), cx=x, cy=y, r=radius, class_=kind)


def _kind(is_chosen: bool, has_left: bool) -> str:
    kind = "chosen" if is_chosen else "unchosen"
    return f"{kind} left" if has_left else kind


def _share(share: float) -> str:
    return f"{share:.2%}"
