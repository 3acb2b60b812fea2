"""Runs the cells of a JSON file in a real Jupyter kernel, and prints what each one showed."""

import json
import sys

from jupyter_client.manager import KernelManager

manager = KernelManager(transport="ipc", ip="kernel")
manager.start_kernel()
client = manager.client()
client.start_channels()
shown = []
try:
    client.wait_for_ready(timeout=120)
    with open(sys.argv[1]) as file:
        for cell in json.load(file):
            messages = []
            client.execute_interactive(cell, output_hook=messages.append, timeout=400)
            contents = [message["content"] for message in messages]
            shown.append(
                {
                    "text": "".join(content.get("text", "") + content.get("evalue", "") for content in contents),
                    "data": [content["data"] for content in contents if "data" in content],
                }
            )
finally:
    manager.shutdown_kernel(now=True)
with open(sys.argv[2], "w") as file:
    json.dump(shown, file)
