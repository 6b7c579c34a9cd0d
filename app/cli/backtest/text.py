"""The report for a terminal."""

from collections.abc import Iterator

from app.backtest.report import Report
from app.backtest.wording import blocks, details, summary
from app.cli.terminal import aligned, printable, wrapped


def as_text(report: Report) -> str:
    paragraphs = [summary.TITLE.upper(), wrapped(summary.scope(report), later="")]
    for title, its_blocks in (*summary.sections(report), *details.sections(report)):
        paragraphs.append(f"\n{printable(title)}\n{'=' * len(printable(title))}")
        paragraphs += ("\n".join(_lines(block)) for block in its_blocks)
    return "\n\n".join(filter(None, paragraphs))


def _lines(block: blocks.Block) -> Iterator[str]:
    """None for a chart."""
    match block:
        case blocks.Prose(text):
            yield wrapped(text, later="")
        case blocks.Subheading(text):
            yield f"{text}:"
        case blocks.Bullets(lines):
            yield from (wrapped(line, first="- ") for line in lines)
        case blocks.Table(_, headings, rows, remark):
            yield from aligned([headings, *rows], figures=range(1, len(headings)))
            if remark:
                yield wrapped(remark, later="")
        case blocks.Person(name, facts, verdicts):
            yield wrapped(f"{name}, {facts}")
            for party, verdict in verdicts.items():
                yield wrapped(verdict, first=f"  {party + ':':<13}", later=" " * 15)
        case blocks.Command(text):
            yield text  # on one line, so that it can be pasted
