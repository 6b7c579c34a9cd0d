import pytest

from app.errors import Refusal
from app.files.attributes import read_attributes


def test_a_value_in_another_code_page_is_not_guessed():
    data = "id,sex\nc-1,женский\nc-2,мужской\n".encode("cp1251")
    with pytest.raises(Refusal, match=r"Row 2: --encoding"):
        read_attributes(data, ["sex"])
    assert read_attributes(data, ["sex"], encoding="cp1251")[0].values == ("женский",)
    assert read_attributes("id,sex\nc-1,männlich\n".encode("cp1252"), ["sex"])[0].values == (
        "männlich",
    )
