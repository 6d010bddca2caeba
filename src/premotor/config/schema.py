"""The config's JSON schema, made from the models that check it."""

import ast
import inspect
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema

from premotor.analyses._shared.registry import KINDS, settings_class
from premotor.config.decisions import SessionDecision
from premotor.config.model import Config
from premotor.core.settings import as_list

LABEL_TYPES = ["string", "number", "boolean"]


class _AsWritten(GenerateJsonSchema):
    """Describes what people may write, as an editor parses it."""

    def str_schema(self, schema: Any) -> JsonSchemaValue:
        # An editor takes the labels 01 and no for a number and a truth value.
        return super().str_schema(schema) | {"type": LABEL_TYPES}

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        described = super().function_before_schema(schema)
        if schema["function"]["function"] is as_list and "items" in described:
            return {"anyOf": [described["items"], described]}
        return described

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        described = super().model_schema(schema)
        model = schema["cls"]
        for name, field in model.model_fields.items():
            owner = next(base for base in model.__mro__ if name in inspect.get_annotations(base))
            entry = described.get("properties", {}).get(field.alias or name)
            if entry is not None and (meaning := _field_docstrings(owner).get(name)):
                entry["description"] = meaning
        return described

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def sort(self, value: JsonSchemaValue, parent_key: str | None = None) -> JsonSchemaValue:
        return value


@cache
def _field_docstrings(model: type) -> dict[str, str]:
    """pydantic can read these too, but only on import, which every run and every job would pay for."""
    (definition,) = ast.parse(inspect.getsource(model)).body
    assert isinstance(definition, ast.ClassDef)
    return {
        ast.unparse(field.target): inspect.cleandoc(str(below.value.value))
        for field, below in pairwise(definition.body)
        if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr) and isinstance(below.value, ast.Constant)
    }


def described_models() -> tuple[dict[str, Any], dict[str, str]]:
    """Every model's schema by its name, and the names of the config's, the decisions' and each kind's."""
    models: dict[str, type[BaseModel]] = {"config": Config, "decisions": SessionDecision}
    models |= {kind: settings_class(kind) for kind in KINDS}
    for model in models.values():
        model.model_rebuild()
    refs, schema = models_json_schema([(model, "validation") for model in models.values()], schema_generator=_AsWritten)
    return schema["$defs"], {key: name_of(refs[model, "validation"]) for key, model in models.items()}


def name_of(reference: dict[str, Any]) -> str:
    return str(reference["$ref"]).rpartition("/")[2]


def json_schema() -> dict[str, Any]:
    definitions, names = described_models()
    config = definitions.pop(names.pop("config"))
    del names["decisions"]
    config["properties"]["analyses"]["additionalProperties"] = {
        "type": "object",
        "required": ["kind"],
        "properties": {"kind": {"enum": list(names)}},
        "allOf": [
            {"if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]}, "then": {"$ref": f"#/$defs/{name}"}}
            for kind, name in names.items()
        ],
    }
    for key, section in config["properties"].items():
        # A section with nothing under it takes its defaults.
        about = {word: section.pop(word) for word in ("description", "default") if word in section}
        config["properties"][key] = {"anyOf": [section, {"type": "null"}], **about}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **config,
        "title": "premotor",
        "$defs": definitions,
    }
