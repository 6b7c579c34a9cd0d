"""Each limit of a workbook just below and just above, on a server that may use 1 GiB."""

import io
import random
import resource
import zipfile

import pytest

from app.errors import Refusal
from app.files.scores import read_scores
from tests.support.client import Api, ok, refused
from tests.support.files import FORMATS, ods_cell, ods_of, rewritten, xls, xlsx_of
from tests.support.server import Server

MIB = 2**20
SMALL = [["Score"], [52]]


@pytest.fixture(scope="module")
def post(tmp_path_factory):
    with Server(f"sqlite:///{tmp_path_factory.mktemp('limits')}/hirebar.db") as server:
        if hasattr(resource, "prlimit"):  # Linux
            resource.prlimit(server.process.pid, resource.RLIMIT_AS, (1024 * MIB,) * 2)
        with Api(server.url) as api:
            yield lambda data: api.post("/v1/distributions", content=data)


def ods_rows(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def ods_block(rows, width):
    return ods_rows(ods_cell("", width - 1) * (width > 1) + ods_cell(1), rows)


def xlsx_block(rows, column, start=1):
    numbers = range(start, start + rows)
    return "".join(f'<row r="{i}"><c r="{column}{i}"><v>1</v></c></row>' for i in numbers)


def with_parts(data, parts):
    with zipfile.ZipFile(saved := io.BytesIO(data), "a", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(parts):
            archive.writestr(f"more/{number}", content)
    return saved.getvalue()


def unpacking_to(data, size):
    size -= sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
    return with_parts(data, [bytes(MIB)] * (size // MIB) + [bytes(size % MIB)])


def compressed(data, times):
    """With a part that, beyond its first MiB, is about so many times its packed size."""
    noise = random.Random(0).randbytes(8 * MIB // times - 9 * 1024)  # zeros pack to a 1,000th
    return with_parts(data, [noise.ljust(9 * MIB, b"\0")])


LIMITS = {
    **{
        f"{name} unpacked": lambda over, name=name: unpacking_to(
            FORMATS[name](SMALL), 48 * MIB + over
        )
        for name in ("xlsx", "strict", "ods")
    },
    "xlsx compression": lambda over: compressed(FORMATS["xlsx"](SMALL), 57 + 6 * over),
    "ods compression": lambda over: compressed(FORMATS["ods"](SMALL), 280 + 40 * over),
    "xlsx cells": lambda over: xlsx_of(xlsx_block(6000, "SF") + xlsx_block(over, "A", 6001)),
    "ods cells": lambda over: ods_of(ods_block(6000 + over, 500)),
    "xls cells": lambda over: xls([[""] * 249 + [1]] * 12_000 + [[1]] * over),
    "xlsx last row": lambda over: xlsx_of(xlsx_block(1, "A", 1_048_576 + over)),
    "ods last row": lambda over: ods_of(ods_rows(ods_cell(""), 1_048_575 + over) + ods_block(1, 1)),
    "xlsx scores": lambda over: xlsx_of(xlsx_block(100_000 + over, "A")),
    "ods scores": lambda over: ods_of(ods_block(100_000 + over, 1)),
    "ods text": lambda over: ods_of(ods_rows(ods_cell("x" * 49_120) + ods_cell(1), 1024 + over)),
}


@pytest.mark.parametrize("name", LIMITS)
def test_a_limit_just_below_and_just_above(post, name):
    assert ok(post(LIMITS[name](0)))["count"] > 0
    refused(post(LIMITS[name](1)), 422, "limit-exceeded")


@pytest.mark.parametrize("name", ["xlsx", "strict", "ods"])
def test_the_limit_of_columns(post, name):
    def wide(columns):
        return FORMATS[name]([["Score", *["Note"] * (columns - 1)], [52]])

    assert ok(post(wide(500)))["count"] == 1
    assert "over 500 columns" in ok(post(wide(501)), 422)["detail"]


def test_an_xls_may_fill_its_last_row_and_column_and_48_mib(post):
    assert ok(post(xls([[]] * 65_535 + [[""] * 255 + [1]])))["count"] == 1
    assert read_scores(xls(SMALL).ljust(48 * MIB, b"\0")).scores == [52]
    with pytest.raises(Refusal, match="too large"):
        read_scores(xls(SMALL).ljust(48 * MIB + 1, b"\0"))


def test_the_empty_rest_of_a_formatted_ods_costs_nothing(post):
    rest = ods_rows(ods_cell("", 16_384), 1_048_575)
    assert ok(post(ods_of(ods_rows(ods_cell(1) + ods_cell("", 16_383)) + rest)))["count"] == 1


@pytest.mark.parametrize(
    "table",
    [
        ods_rows(ods_cell(1, 16_384), 1_000_000),
        ods_rows(ods_cell("", 10**9) + ods_cell("")),
        ods_block(1, 1) + ods_rows(ods_cell(""), 10**6) + ods_block(1, 16_000),
        ods_rows(ods_cell("x").replace("x<", '<text:s text:c="2000000000"/><')),
        ods_rows(ods_cell("x", 500), 6000),
    ],
    ids=["repeats", "empty repeats", "far corner", "spaces", "short texts"],
)
def test_a_small_ods_that_stands_for_a_huge_one_is_refused(post, table):
    refused(post(ods_of(table)), 422, "limit-exceeded")


@pytest.mark.parametrize(
    ("name", "root"), [("xlsx", "<worksheet "), ("ods", "<office:document-content ")]
)
def test_entities_are_not_expanded(post, name, root):
    data = rewritten(FORMATS[name](SMALL), {root: f'<!DOCTYPE x [<!ENTITY a "b">]>{root}'})
    refused(post(data), 400, "malformed-body")
