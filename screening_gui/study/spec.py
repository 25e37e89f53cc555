"""The base of every validated record that a user writes by hand."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from screening_gui.errors import explain


class Spec(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, raw: Mapping[str, Any], subject: str) -> Self:
        """Validate `raw`, or raise an InputError that starts with `subject`."""
        try:
            return cls.model_validate(raw)
        except ValidationError as error:
            raise explain(error, subject, list(cls.model_fields)) from None

    def changed(self, subject: str, **changes: Any) -> Self:
        return self.parse({**self.model_dump(), **changes}, subject)
