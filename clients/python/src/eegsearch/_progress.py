"""Shows the command's progress lines."""

import sys
from collections.abc import Callable


def show_progress() -> Callable[[str], None]:
    """In a notebook each line takes the place of the one before. Elsewhere lines go to stderr."""
    if "ipykernel" not in sys.modules:
        return lambda line: print(line, file=sys.stderr)

    from IPython.display import display

    handle = display({"text/plain": "Preparing the data..."}, raw=True, display_id=True)
    return lambda line: handle.update({"text/plain": line}, raw=True)
