"""What the OpenAPI document says about all routes alike: keys, errors and retries."""

from typing import Any

from app.api.defaults import keep_optional_in_requests
from app.api.http.problems import CODES_BY_STATUS, MEDIA_TYPE
from app.contract import limits
from app.contract.replies import Problem
from app.contract.webhooks import DecisionMade, EventRecorded

DESCRIPTION = """\
Create a session, then post each candidate's score and get an irrevocable hire or reject.

To try it here, run **Create Session** as it stands and paste the `id` it returns into
**Decide Candidate**.
"""

_KEYS = "From `hirebar keys add`, or one of HIREBAR_API_KEYS. A route's x-role is what it needs"
_BASIC = "The same API key as the password, or as the user name with no password"
_KEY_HEADER = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "The same key with the same request gets the first answer again",
    "schema": {"type": "string", "maxLength": limits.TEXT_LENGTH},
}
_WEBHOOK_HEADERS = {
    "webhook-id": "The same in every attempt",
    "webhook-timestamp": "Of this attempt, in seconds since 1970",
    "webhook-signature": "By Standard Webhooks. Check it on the raw body, before parsing",
}


def _header(description: str) -> dict[str, Any]:
    return {"description": description, "schema": {"type": "string"}}


def complete(document: dict[str, Any]) -> None:
    components = document["components"]
    problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
    components["schemas"].update(problem.pop("$defs"), Problem=problem)
    for fastapis_own in ("HTTPValidationError", "ValidationError"):
        del components["schemas"][fastapis_own]
    components["securitySchemes"] = {
        "apiKey": {"type": "http", "scheme": "bearer", "description": _KEYS},
        "basic": {"type": "http", "scheme": "basic", "description": _BASIC},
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
    _describe_webhooks(document)
    keep_optional_in_requests(document)


def _describe_webhooks(document: dict[str, Any]) -> None:
    document["webhooks"] = {}
    for message in (DecisionMade, EventRecorded):
        schema = message.model_json_schema(ref_template="#/components/schemas/{model}")
        schemas = document["components"]["schemas"]
        for name, part in {**schema.pop("$defs"), message.__name__: schema}.items():
            schemas.setdefault(name, part)
        body = {"schema": {"$ref": f"#/components/schemas/{message.__name__}"}}
        name = schema["properties"]["type"]["const"]
        document["webhooks"][name] = {
            "post": {
                "operationId": name.replace(".", "_"),
                "summary": schema["description"],
                "parameters": [
                    {"name": header, "in": "header", "required": True, **_header(meaning)}
                    for header, meaning in _WEBHOOK_HEADERS.items()
                ],
                "requestBody": {"required": True, "content": {"application/json": body}},
                "responses": {"2XX": {"description": "It has arrived"}},
            }
        }


def _complete_operation(path: str, method: str, operation: dict[str, Any]) -> None:
    operation["operationId"] = operation["summary"].lower().replace(" ", "_")
    responses = operation["responses"]
    needs_key = path not in ("/healthz", "/readyz")
    stores = any(each["name"] == "dry_run" for each in operation.get("parameters", ()))
    possible = {
        "400": method == "post",
        "401": needs_key,
        "403": needs_key,
        "404": "{" in path,
        "409": (stores and path.startswith(("/v1/sessions", "/v1/keys")))
        or path.endswith("/advice"),
        "413": method == "post",
        "422": stores or "422" in responses,
        "503": path != "/healthz",
    }
    if needs_key:
        operation["security"] = [{"apiKey": []}, {"basic": []}]
    if stores:
        headers = responses[min(responses)].setdefault("headers", {})
        headers["Dry-Run"] = _header("true, if nothing was stored")
    if stores and method == "post":
        operation["parameters"].append(_KEY_HEADER)
        headers["Idempotent-Replayed"] = _header("true, if this answer was given before")
        if "201" in responses and path.startswith("/v1/sessions"):
            headers["Location"] = _header("The session's path")
    for status in filter(possible.get, possible):
        responses[status] = {"$ref": f"#/components/responses/{status}"}
