"""Writing, reading and summarising records as JSON lines."""
import json
import random

PRODUCTS = ["kettle", "lamp", "café table", "rug", "mirror", "shelf", "clock"]
COUNTRIES = ["DE", "FR", "JP", "BR", "US"]


def make_order(rng, number):
    return {
        "id": number,
        "customer": {"name": f"Customer {rng.randrange(500)}", "country": rng.choice(COUNTRIES)},
        "paid": rng.random() < 0.9,
        "note": None if number % 5 else 'Leave it "by the door"\nThanks',
        "items": [
            {"product": product, "quantity": rng.randint(1, 4), "price": round(rng.uniform(5, 200), 2)}
            for product in rng.sample(PRODUCTS, 3)
        ],
    }


def summarise(lines):
    customers = {}
    for line in lines:
        order = json.loads(line)
        if not order["paid"]:
            continue
        entry = customers.setdefault(order["customer"]["name"], {"orders": [], "spent": 0.0})
        entry["orders"].append(order["id"])
        entry["spent"] += sum(item["quantity"] * item["price"] for item in order["items"])
    return customers


rng = random.Random(5)
orders = [make_order(rng, number) for number in range(5_000)]
for _ in range(4):
    lines = [json.dumps(order) for order in orders]
    report = json.dumps(summarise(lines), indent=2, sort_keys=True)
    assert json.loads(json.dumps(orders)) == orders
name, entry = max(json.loads(report).items(), key=lambda pair: pair[1]["spent"])
print(sum(map(len, lines)), report.count("\n"), name, round(entry["spent"], 2))
