"""The settings of the radios and of the medium between them."""

from typing import Literal

from pydantic import Field

from scenarios.validation import Validated

#: Fading never adds more than this, so that a frame has a finite reach. Rayleigh passes it once in 22,000.
FADING_CLIP_DB = 10.0


class EngineSettings(Validated):
    """Radio and medium"""

    bit_rate_bps: float = Field(default=1e6, ge=1, le=1e12, description="bit rate")
    header_bytes: int = Field(
        default=16, ge=1, le=10_000, description="bytes in each frame besides its payload"
    )
    collisions: bool = Field(
        default=True, description="overlapping frames interfere, and radios are half duplex"
    )
    noise_dbm: float = Field(default=-95.0, ge=-300, le=200, description="noise power at a receiver")
    sinr_db: float = Field(
        default=10.0, ge=-100, le=100, description="SINR that a frame needs from start to end"
    )
    interference_cutoff_db: float = Field(
        default=10.0, ge=0, le=500, description="ignore an interferer this far below the noise"
    )
    carrier_sense: bool = Field(default=True, description="back off while a frame is heard")
    sense_delay_s: float = Field(default=20e-6, ge=0, le=1, description="time before a frame can be sensed")
    backoff_s: float = Field(
        default=1e-3, gt=0, le=100, description="first backoff window; it doubles each try"
    )
    retries: int = Field(default=7, ge=0, le=1000, description="further tries of an unacknowledged unicast")
    fading: Literal["none", "rayleigh", "nakagami"] = Field(
        default="none", description="fading of each frame"
    )
    nakagami_shape: float = Field(default=3.0, ge=0.5, le=1000, description="m of Nakagami fading")
    frame_loss: float = Field(
        default=0.0, ge=0, le=1, description="chance of losing an otherwise good reception"
    )
    steering_time_s: float = Field(default=100e-6, ge=0, le=100, description="time that a turn takes")
    compass: bool = Field(
        default=True, description="nodes share one zero of angles; without it, each has its own unknown zero"
    )
    drift_ppm: float = Field(default=20.0, ge=0, le=1e5, description="largest rate error of a clock")
    start_spread_s: float = Field(
        default=1.0, ge=0, le=1e6, description="nodes start at random within this time"
    )
    movement_step_s: float = Field(
        default=0.1, ge=1e-4, le=1e6, description="time between updates of positions"
    )
    stall_limit_s: float = Field(
        default=10.0,
        ge=0.01,
        description="CPU time after which a protocol that holds up simulated time is stopped",
    )

    @property
    def most_fading_db(self) -> float:
        """The most that fading can add to a frame."""
        return 0.0 if self.fading == "none" else FADING_CLIP_DB
