"""asyncio's tasks, queues, timers and cancellation."""
import asyncio


async def produce(queue):
    for number in range(3):
        await queue.put(number)
        await asyncio.sleep(0.001)
    await queue.put(None)


async def drain(queue):
    while (item := await queue.get()) is not None:
        yield item


async def fail():
    raise KeyError("task")


async def main():
    queue = asyncio.Queue(1)
    producer = asyncio.create_task(produce(queue))
    print([item async for item in drain(queue)])
    await producer
    try:
        await asyncio.wait_for(asyncio.sleep(10), 0.001)
    except TimeoutError:
        print("timed out")
    try:
        async with asyncio.TaskGroup() as group:
            sleeper = group.create_task(asyncio.sleep(10))
            group.create_task(fail())
    except* KeyError as errors:
        print(errors.exceptions, sleeper.cancelled())
    woken = asyncio.Event()
    asyncio.get_running_loop().call_soon_threadsafe(woken.set)
    return await woken.wait()


print(asyncio.run(main()))
