"""A flight saved in mid-course, to be resumed or branched. See docs/checkpoints.md."""

from sim.checkpoint._flights import (
    ProgramChangedWarning,
    describe_checkpoint,
    load_checkpoint,
    save_checkpoint,
)

__all__ = ["ProgramChangedWarning", "describe_checkpoint", "load_checkpoint", "save_checkpoint"]
