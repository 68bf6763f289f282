# Copies of a context keep their own values while variables are set and reset in any order.
import contextvars
import gc
import random
import weakref

chance = random.Random(1)
variables = [contextvars.ContextVar(str(number)) for number in range(90)]
model, tokens, snapshots = {}, [], []
for step in range(700):
    if tokens and chance.random() < 0.45:
        token = tokens.pop(chance.randrange(len(tokens)))
        token.var.reset(token)
        if token.old_value is token.MISSING:
            model.pop(token.var, None)
        else:
            model[token.var] = token.old_value
    else:
        variable = chance.choice([each for each in variables if each not in model] or variables)
        tokens.append(variable.set(step))
        model[variable] = step
    if step % 50 == 0:
        snapshots.append((contextvars.copy_context(), dict(model)))

for context, expected in snapshots:
    assert dict(context.items()) == expected and context == context.copy()
    assert [context.get(each) for each in variables] == [expected.get(each) for each in variables]
    print(len(context), sum(context.values()))

cyclic = contextvars.Context()
for variable in variables[:9]:
    cyclic.run(variable.set, cyclic)
reference = weakref.ref(cyclic)
del cyclic
gc.collect()
print(reference())
