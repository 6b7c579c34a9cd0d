"""Defaults in the OpenAPI document.

Generators such as openapi-typescript take a field with a `default` to be always there. That is true
of a reply and false of a request. So a request's fields give their defaults in words, and replies
get their own copy of each schema that they would otherwise lose one from.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

_REFERENCE = re.compile(r'(?<="#/components/schemas/)[^"]+')

Schemas = dict[str, dict[str, Any]]


def keep_optional_in_requests(document: dict[str, Any]) -> None:
    schemas: Schemas = document["components"]["schemas"]
    operations = [each for path in document["paths"].values() for each in path.values()]
    in_requests = _reachable([each.get("requestBody") for each in operations], schemas)
    in_replies = _reachable([each["responses"] for each in operations], schemas)
    copies = {
        name: f"{name}Reply"
        for name in sorted(in_requests & in_replies)
        if any(_with_default({name} | _reachable(schemas[name], schemas), schemas))
    }

    def for_replies(part: Any) -> Any:
        text = _REFERENCE.sub(lambda name: copies.get(name[0], name[0]), json.dumps(part))
        return json.loads(text)

    for operation in operations:
        operation["responses"] = for_replies(operation["responses"])
    for name in in_replies - in_requests:
        schemas[name] = for_replies(schemas[name])
    for name, copy in copies.items():
        schemas[copy] = for_replies(schemas[name]) | {"title": copy}
    for field in _with_default(in_requests, schemas):
        default = f"Default: `{json.dumps(field.pop('default'))}`"
        described = field.get("description", "").removesuffix(".")
        field["description"] = f"{described}. {default}" if described else default


def _reachable(part: Any, schemas: Schemas) -> set[str]:
    found: set[str] = set()
    while new := set(_REFERENCE.findall(json.dumps(part))) - found:
        found |= new
        part = [schemas[name] for name in new]
    return found


def _with_default(names: set[str], schemas: Schemas) -> Iterator[dict[str, Any]]:
    for name in names:
        yield from (f for f in schemas[name].get("properties", {}).values() if "default" in f)
