"""Finding the line of a user's file at which an error arose."""

import traceback


def line_in(error: BaseException, filename: str) -> int | None:
    """The innermost line of that file in an error's traceback, if it has one."""
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename == filename]
    return lines[-1] if lines else None
