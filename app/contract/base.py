"""What all requests share, and how their validation errors become refusals."""

import difflib
import itertools
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, ClassVar, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic_core import InitErrorDetails, PydanticCustomError

from app.contract.fields import fixed_word
from app.errors import Code, Fault, Refusal

_FAULTS_SHOWN = 10

Model = TypeVar("Model", bound=BaseModel)


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    # Leaving these out lifts a limit, so "" is likelier a template that was not filled in.
    # Each has its advice for the refusal.
    never_blank: ClassVar[Mapping[str, str]] = {}

    @model_validator(mode="before")
    @classmethod
    def _known_fields_only(cls, data: Any) -> Any:
        """Refuse unknown fields, and take one that is null or "" as left out."""
        if not isinstance(data, dict):
            return data
        known = cls.__pydantic_fields__
        if not data.keys() <= known.keys():
            unknown = itertools.islice((name for name in data if name not in known), _FAULTS_SHOWN)
            raise _invalid({name: _unknown("field", name, known) for name in unknown})
        for name, advice in cls.never_blank.items():
            if isinstance(data.get(name), str) and is_blank(data[name]):
                raise _invalid({name: f"It is blank. {advice}"})
        return {name: value for name, value in data.items() if not is_blank(value)}


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def by_type(union: Any) -> BeforeValidator:
    """Choose among a union's models by their `type`, in any letter case.

    Pydantic's own dispatch would put the type into the path of every error.
    """
    models = {get_args(m.model_fields["type"].annotation)[0]: m for m in get_args(union)}

    def choose(data: Any) -> Any:
        if isinstance(data, BaseModel):
            return data
        if not isinstance(data, dict):
            raise ValueError(f'Expected an object such as {{"type": "{next(iter(models))}", …}}.')
        name = fixed_word(data.get("type"))
        if not isinstance(name, str):
            raise _invalid({"type": f"This field is required: one of {', '.join(models)}."})
        if name not in models:
            raise _invalid({"type": _unknown("type", name, models)})
        return models[name].model_validate({**data, "type": name})

    return BeforeValidator(choose)


def _unknown(what: str, name: str, known: Collection[str]) -> str:
    snake_case = re.sub(r"(?<=[a-z])(?=[A-Z])|[ -]", "_", name[:60].strip()).lower()
    nearest = difflib.get_close_matches(snake_case, known, n=1)
    nearest = nearest or [other for other in known if other.endswith(f"_{snake_case}")]
    listed = f"Use one of: {', '.join(known)}." if known else "None is taken here."
    hint = f"Did you mean {nearest[0]}?" if nearest else listed
    return f"Unknown {what}. {hint}"


def _invalid(details: Mapping[str, str]) -> ValidationError:
    errors = [
        InitErrorDetails(
            type=PydanticCustomError("invalid", "{detail}", {"detail": detail}),
            loc=(name[:255].encode(errors="replace").decode(),),
            input=None,
        )
        for name, detail in details.items()
    ]
    return ValidationError.from_exception_data("request", errors)


def validated(model: type[Model], fields: Mapping[str, Any]) -> Model:
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        raise refusal_from(error.errors()) from None


def refusal_from(errors: Sequence[Mapping[str, Any]]) -> Refusal:
    """One refusal for pydantic's list of errors."""
    faults = [Fault(tuple(error["loc"]), _plain_words(error)) for error in errors[:_FAULTS_SHOWN]]
    too_much = any(error["type"] in (Code.LIMIT_EXCEEDED, "too_long") for error in errors)
    code = Code.LIMIT_EXCEEDED if too_much else Code.INVALID_REQUEST
    return Refusal(code, " ".join(map(str, faults)), faults)


def _plain_words(error: Mapping[str, Any]) -> str:
    match error["type"]:
        case "missing" if error["loc"] == ("distribution",):
            return "This field is required, unless scale is given."
        case "bool_parsing" | "bool_type":
            return "Expected true or false."
        case "missing":
            return "This field is required."
        case "too_long":
            return f"The limit is {error['ctx']['max_length']:,} items."
        case "too_short":
            return "The list must not be empty."
        case "model_type" | "model_attributes_type" | "dict_type":
            return "Expected a JSON object."
    message = str(error["msg"]).removeprefix("Value error, ").replace("Input should be", "Must be")
    return message if message.endswith((".", "?")) else f"{message}."
