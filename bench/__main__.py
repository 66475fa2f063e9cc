"""The core, the truth integrator and a whole flight in one go. Options go to `bench.core`."""

import subprocess
import sys


def main() -> None:
    # A process each, so that none is measured in a heap or cache that another has warmed.
    for name, options in ("core", sys.argv[1:]), ("truth", []), ("flight", []):
        command = [sys.executable, "-m", f"bench.{name}", *options]
        print(f"== bench.{name}", flush=True)
        status = subprocess.run(command, check=False).returncode
        if status or {"-h", "--help"} & set(options):
            sys.exit(status)


if __name__ == "__main__":
    main()
