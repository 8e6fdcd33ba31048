"""The keys under a solver's `tune`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from memeplex._files.schema import Scalar, Section, Whole


class DimensionEntry(Section):
    min: float | None = None
    max: float | None = None
    log: bool = False
    values: list[Scalar] | None = Field(None, min_length=1)


Dimension = Annotated[DimensionEntry, BeforeValidator(lambda v: {"values": v} if isinstance(v, list) else v)]


class TuneEntry(Section):
    method: Literal["taguchi", "optuna"] = "optuna"
    trials: Whole = Field(100, ge=1)
    replications: Whole = Field(10, ge=1)
    space: dict[str, Dimension] | None = Field(None, min_length=1)
