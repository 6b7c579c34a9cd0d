"""What the OpenAPI document says about all routes alike: keys, errors and retries."""

from typing import Any

from pydantic import BaseModel

from app.api.defaults import keep_optional_in_requests
from app.api.http.problems import CODES_BY_STATUS, MEDIA_TYPE
from app.contract import limits
from app.contract.replies import Problem

DESCRIPTION = """\
Create a session, then post each candidate's score and get an irrevocable hire or reject.

To try it here, run **Create Session** as it stands and paste the `id` it returns into
**Decide Candidate**.
"""

_KEYS = "From `hirebar keys add`, or one of HIREBAR_API_KEYS. A route's x-role is what it needs"
_KEY_HEADER = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "The same key with the same request gets the first answer again",
    "schema": {"type": "string", "maxLength": limits.TEXT_LENGTH},
}


def _header(description: str) -> dict[str, Any]:
    return {"description": description, "schema": {"type": "string"}}


def query_parameters(query: type[BaseModel]) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "in": "query",
            "required": False,
            "schema": {word: value for word, value in schema.items() if value is not None},
            "description": schema["description"],
        }
        for name, schema in query.model_json_schema()["properties"].items()
    ]


def complete(document: dict[str, Any]) -> None:
    components = document["components"]
    problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
    components["schemas"].update(problem.pop("$defs"), Problem=problem)
    for fastapis_own in ("HTTPValidationError", "ValidationError"):
        del components["schemas"][fastapis_own]
    components["securitySchemes"] = {
        "apiKey": {"type": "http", "scheme": "bearer", "description": _KEYS}
    }
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    components["responses"] = {
        str(status): {"description": ", ".join(CODES_BY_STATUS[status]), "content": content}
        for status in (400, 401, 403, 404, 409, 413, 422, 503)
    }
    components["responses"]["503"]["headers"] = {"Retry-After": _header("Seconds to wait")}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            _complete_operation(path, method, operation)
    keep_optional_in_requests(document)


def _complete_operation(path: str, method: str, operation: dict[str, Any]) -> None:
    operation["operationId"] = operation["summary"].lower().replace(" ", "_")
    responses = operation["responses"]
    needs_key = path not in ("/healthz", "/readyz")
    stores = any(each["name"] == "dry_run" for each in operation.get("parameters", ()))
    possible = {
        "400": method == "post",
        "401": needs_key,
        "403": method != "get" or operation.get("x-role", "read") != "read",
        "404": "{" in path,
        "409": stores and path.startswith("/v1/sessions"),
        "413": method == "post",
        "422": "422" in responses,
        "503": path != "/healthz",
    }
    if needs_key:
        operation["security"] = [{"apiKey": []}]
    if stores:
        headers = responses[min(responses)].setdefault("headers", {})
        headers["Dry-Run"] = _header("true, if nothing was stored")
    if stores and method == "post":
        operation["parameters"].append(_KEY_HEADER)
        headers["Idempotent-Replayed"] = _header("true, if this answer was given before")
        if "201" in responses:
            headers["Location"] = _header("The session's path")
    for status in filter(possible.get, possible):
        responses[status] = {"$ref": f"#/components/responses/{status}"}
