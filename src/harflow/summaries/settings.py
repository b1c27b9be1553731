"""What can be set of a summary, by flags or in a study."""

from pydantic import BaseModel, ConfigDict, Field


class Settings(BaseModel):
    """The defaults for non-wear are actinet's."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    nonwear_minutes: float = Field(90, gt=0)  # so long a stillness is non-wear
    nonwear_mg: float = Field(15, ge=0)  # still is a standard deviation below this on every axis
    valid_hours: float = Field(10, ge=0, le=25)  # of wear, for a day to count
    calibrate: bool = True
    smooth: bool = True  # without it, stray windows cut a fifth of a walk's steps
