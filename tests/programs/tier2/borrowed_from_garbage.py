"""A value that a frame has borrowed stays alive when the collector takes its lender."""
import gc
import weakref


class Mortal:
    def __del__(self):
        print("finalised")


def function_in_cycle():
    def function(default=Mortal()):
        return default

    function.cycle = function
    return function


def fresh_instance():
    class Fresh:
        attribute = Mortal()

    return Fresh()


def default_value(box):
    for k in range(151):
        held = box[0]()
        if k == 150:
            box.clear()
            gc.collect()
            print("default still held")


def class_attribute(box):
    for k in range(151):
        held = box[0].attribute
        if k == 150:
            box.clear()
            gc.collect()
            print("attribute still held")


def class_itself(box):
    reference = weakref.ref(type(box[0]))
    for k in range(151):
        held = type(box[0])
        if k == 150:
            box.clear()
            gc.collect()
            print("class still held", reference() is held)


for borrow, make in [(default_value, function_in_cycle), (class_attribute, fresh_instance), (class_itself, fresh_instance)]:
    borrow([make()])
    gc.collect()
