"""worker.py MODULE: runs a job for each line of input. It stays, since loading a client takes longer than all of its jobs."""

import importlib
import json
import sys
import traceback

from common import Target


def main() -> None:
    jobs = importlib.import_module(sys.argv[1])
    for line in sys.stdin:
        order = json.loads(line)
        try:
            result = {"answer": getattr(jobs, order["job"])(Target(**order["target"]))}
        except Exception:  # noqa: BLE001 - the test shows whatever went wrong
            result = {"error": traceback.format_exc()}
        print(order["id"], json.dumps(result), flush=True)


if __name__ == "__main__":
    main()
