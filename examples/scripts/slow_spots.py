"""Four things that keep code from being fully specialised.

Try: pyladder --explain examples/scripts/slow_spots.py
"""

scale = 1


def mean(samples):
    total = 0
    for sample in samples:
        total += sample
    return total / len(samples)


def total_area(shapes):
    area = 0
    for shape in shapes:
        area += shape.area()
    return area


def scaled_sum(count):
    result = 0
    for i in range(count):
        result += i * scale
    return result


def fibonacci(n):
    a, b = 0, 1
    for _ in range(n):
        a, b = b, a + b
    return a


def make_shape(sides):
    return type(f"Polygon{sides}", (), {"area": lambda self: sides})()


def main():
    global scale
    shapes = [make_shape(sides) for sides in range(3, 15)] * 5
    for _ in range(40):
        scale += 1
        results = mean([0.5] * 100), total_area(shapes), scaled_sum(100), fibonacci(200)
    print(*results)


main()
