"""A daemon module such as a user might set."""

import os

from pyspark import daemon

if __name__ == "__main__":
    os.environ["OWN_DAEMON"] = "ran"
    daemon.manager()
