"""Saved values that gain fields, and keep the digests that earlier releases stamped them with."""

from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, SerializerFunctionWrapHandler, model_serializer


class Sparse(BaseModel):
    """The fields that were `added` are written only where they are not at their defaults."""

    model_config = ConfigDict(defer_build=True)
    added: ClassVar[tuple[str, ...]] = ()

    @model_serializer(mode="wrap")
    def _without_defaults(self, written: SerializerFunctionWrapHandler) -> Any:
        fields = type(self).model_fields
        unused = {
            name
            for name in self.added
            if getattr(self, name) == fields[name].get_default(call_default_factory=True)
        }
        return {name: value for name, value in written(self).items() if name not in unused}
