"""The JSON Schema of a book, the same whichever release of pydantic writes it."""

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core.core_schema import DecimalSchema


class _Writer(GenerateJsonSchema):
    def decimal_schema(self, schema: DecimalSchema) -> JsonSchemaValue:
        """Before 2.14, pydantic gives a decimal's text a pattern that has no room for 1e-3."""
        written = super().decimal_schema(schema)
        for form in written.get("anyOf", [written]):
            form.pop("pattern", None)
        return written


def schema_of(book: type[BaseModel]) -> JsonSchemaValue:
    return {"$schema": _Writer.schema_dialect, **book.model_json_schema(schema_generator=_Writer)}
