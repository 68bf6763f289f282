"""More sets of attributes than a class has shapes for."""
import copy
import random

random.seed(3)
NAMES = [f"field{i}" for i in range(14)]


class Record:
    field3 = "inherited"

    def __getattr__(self, name):
        if name == "field5":
            return "hooked"
        raise AttributeError(name)


class Other:
    pass


def read(record):
    return record.field3, record.field5, hasattr(record, "field7")


wrong = 0
for number in range(700):
    record, model = Record(), {}
    for name in random.sample(NAMES, random.randrange(2, 14)):
        model[name] = random.choice([number, 1.5, "text", [number]])
        setattr(record, name, model[name])
    record.field9 = model["field9"] = number
    wrong += read(record) != (model.get("field3", "inherited"), model.get("field5", "hooked"), "field7" in model)
    wrong += any(getattr(record, name) is not value for name, value in model.items())
    match number % 5:
        case 0:
            del record.field9, model["field9"]
        case 1:
            record.__class__ = Other
        case 2:
            record = copy.copy(record)
        case 3:
            record.itself = record
            continue
    wrong += list(vars(record).items()) != list(model.items())
print(wrong)
