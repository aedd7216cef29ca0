"""The process around the `geoconv` command."""

import gc

from geoconv._cli import main


def _run() -> None:
    # Searching the libraries' objects for garbage, during the run and at its end, would take a
    # quarter of a short run.
    gc.freeze()
    try:
        main(prog_name="geoconv")
    finally:
        gc.freeze()


if __name__ == "__main__":
    _run()
