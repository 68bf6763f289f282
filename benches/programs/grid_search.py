"""Breadth-first search, flood fill and A* on a grid of characters."""
import heapq
import random
from collections import deque

SIZE = 400
DIRECTIONS = [(0, 1), (1, 0), (0, -1), (-1, 0)]


def make_grid():
    rng = random.Random(7)
    return ["".join("#" if rng.random() < 0.28 else str(rng.randint(1, 9)) for _ in range(SIZE)) for _ in range(SIZE)]


def neighbours(grid, row, col):
    for dr, dc in DIRECTIONS:
        r, c = row + dr, col + dc
        if 0 <= r < len(grid) and 0 <= c < len(grid[0]) and grid[r][c] != "#":
            yield r, c


def distances_from(grid, start):
    distances = {start: 0}
    queue = deque([start])
    while queue:
        cell = queue.popleft()
        for neighbour in neighbours(grid, *cell):
            if neighbour not in distances:
                distances[neighbour] = distances[cell] + 1
                queue.append(neighbour)
    return distances


def regions(grid):
    seen, found = set(), []
    for row, line in enumerate(grid):
        for col, char in enumerate(line):
            if char != "#" and (row, col) not in seen:
                region = distances_from(grid, (row, col))
                seen.update(region)
                found.append(region)
    return found


def cheapest_path(grid, start, goal):
    best = {start: 0}
    frontier = [(0, 0, start)]
    while frontier:
        _, cost, cell = heapq.heappop(frontier)
        if cell == goal:
            return cost
        if cost > best[cell]:
            continue
        for r, c in neighbours(grid, *cell):
            new_cost = cost + int(grid[r][c])
            if new_cost < best.get((r, c), float("inf")):
                best[r, c] = new_cost
                heapq.heappush(frontier, (new_cost + abs(goal[0] - r) + abs(goal[1] - c), new_cost, (r, c)))
    return None


grid = make_grid()
found = regions(grid)
largest = max(found, key=len)
print(len(found), len(largest), max(largest.values()), cheapest_path(grid, min(largest), max(largest)))
