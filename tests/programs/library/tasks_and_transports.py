# Waiting leaves nothing behind, and connections end once.
import asyncio, socket


async def main():
    loop = asyncio.get_running_loop()
    loop.set_exception_handler(lambda _, context: print("reported:", context["message"]))
    lasting = loop.create_future()
    await asyncio.wait([lasting], timeout=0)
    shielded = asyncio.shield(lasting)
    shielded.cancel()
    await asyncio.sleep(0)
    failed = loop.create_future()
    failed.set_exception(KeyError())
    try:
        await asyncio.gather(lasting, failed)
    except KeyError:
        print("waiters:", len(lasting._asyncio_awaited_by or ()))
    lasting.set_exception(ValueError())
    await asyncio.sleep(0)
    print(repr(lasting.exception()))

    slow = loop.create_future()
    results = asyncio.as_completed([slow])
    step = asyncio.ensure_future(anext(results))
    await asyncio.sleep(0)
    step.cancel()
    await asyncio.sleep(0)
    slow.set_result("kept")
    print([done.result() async for done in results])

    near, far = socket.socketpair()
    try:
        await loop.create_connection(lambda: 1 / 0, sock=near)
    except ZeroDivisionError:
        print("closed:", near.fileno() == -1)
    far.close()

    near, far = socket.socketpair()
    protocol = asyncio.StreamReaderProtocol(asyncio.StreamReader(), lambda reader, writer: 1 / 0)
    transport, _ = await loop.create_connection(lambda: protocol, sock=near)
    print("closing:", transport.is_closing())
    far.close()

    near, far = socket.socketpair()
    transport, _ = await loop.create_connection(asyncio.Protocol, sock=near)
    transport.writelines([b"a", b""])
    print(len(transport._buffer), far.recv(9))
    transport.close()
    far.close()

    # `cat` keeps the pipes open after the shell has gone.
    pipe = asyncio.subprocess.PIPE
    child = await asyncio.create_subprocess_shell("exec 3<&0; cat <&3 & exit 3", stdin=pipe, stdout=pipe)
    print(await child.wait())
    child.stdin.close()
    print(await child.stdout.read())


asyncio.run(main())
