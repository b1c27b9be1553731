"""The `options` of the public datasets' readers. Planning checks them, so nothing here is heavy."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

# In the order of the files' columns.
DsadsPosition = Literal["torso", "right_arm", "left_arm", "right_leg", "left_leg"]
ShoaibPosition = Literal["left_pocket", "right_pocket", "wrist", "upper_arm", "belt"]
OxfordPosition = Literal["hand", "frontpocket", "backpocket", "neckpouch", "bag", "armband"]


class _Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class DsadsOptions(_Options):
    # Read one unit only, with plain channel names, so that it pairs with one-device datasets.
    position: DsadsPosition | None = None


class OpportunityOptions(_Options):
    drill: bool = True  # whether to keep each subject's scripted drill run


class OxfordStepsOptions(_Options):
    position: OxfordPosition | None = None  # keep only the walks with the phone there


class ShoaibOptions(_Options):
    position: ShoaibPosition | None = None  # as for DSADS


class SpSwHarOptions(_Options):
    device: Literal["phone", "watch"] = "phone"


class WisdmOptions(_Options):
    # `clock` believes the time stamps. `rows` takes each row to follow the last by 50 ms, as
    # most papers do, and so keeps repeated rows and windows across gaps.
    timing: Literal["clock", "rows"] = "clock"
    max_gap_s: float = Field(0.5, gt=0, le=60)  # with `clock`, a longer pause ends the segment


class Wisdm2019Options(_Options):
    device: Literal["phone", "watch"] = "watch"
    gyro: bool = True  # without it, the accelerometer is whole even where the gyroscope was silent
