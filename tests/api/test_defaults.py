"""To a client generator, a field with a `default` is always there."""

import pytest

from tests.support.client import ok


@pytest.fixture
def document(sqlite_api):
    return ok(sqlite_api.get("/openapi.json"))


def defaults(document, part):
    """Of every field that can be reached from `part`."""
    found, seen, pending = {}, set(), [part]
    while pending:
        part = pending.pop()
        if isinstance(part, list):
            pending += part
        elif isinstance(part, dict):
            pending += part.values()
            fields = part.get("properties", {})
            found |= {name: each["default"] for name, each in fields.items() if "default" in each}
            if (reference := part.get("$ref")) and reference not in seen:
                seen.add(reference)
                _, _, kind, name = reference.split("/")
                pending.append(document["components"][kind][name])
    return found


def test_no_request_has_one_but_each_says_it_in_words(document):
    operations = [each for path in document["paths"].values() for each in path.values()]
    assert defaults(document, [each.get("requestBody") for each in operations]) == {}
    objective = document["components"]["schemas"]["NewSession"]["properties"]["objective"]
    assert 'Default: `"maximize"`' in objective["description"]


def test_replies_keep_theirs(document):
    kept = defaults(document, document["paths"]["/v1/sessions"]["post"]["responses"]["201"])
    assert {"family": "any", "history": [], "input": "score", "low": 0}.items() <= kept.items()
