"""A Dask scheduler or, given its address, a worker: on loopback, and without an HTTP server."""

import asyncio
import sys

from distributed import Scheduler, Worker
from distributed.node import ServerNode


async def serve(address=None):
    ServerNode.start_http_server = lambda *_, **__: None
    own = {"host": "127.0.0.1", "port": 0, "protocol": "tcp", "dashboard": False}
    async with Worker(address, nthreads=1, **own) if address else Scheduler(**own) as node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
