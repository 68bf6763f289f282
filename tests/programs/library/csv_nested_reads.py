import csv


def nested(inner_lines):
    class Lines:
        pending = None

        def __iter__(self):
            return self

        def __next__(self):
            if self.pending is not None:
                return next(self.pending)
            self.pending = iter(inner_lines)
            print("inner", next(reader, None))
            self.pending = iter(["c,d"])
            return "a,b"

    reader = csv.reader(Lines())
    for _ in range(2):
        try:
            print("outer", next(reader), reader.line_num)
        except csv.Error as error:
            print(error)


nested(["x"])
nested([])
