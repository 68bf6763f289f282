// Lists, tuples, bytes, arrays and deques. A store's output is the value that it replaced.

family(BINARY_SUBSCR) = {
    BINARY_SUBSCR_LIST_INT, BINARY_SUBSCR_TUPLE_INT, BINARY_SUBSCR_ARRAY_FLOAT, BINARY_SUBSCR_DICT, BINARY_SUBSCR_METHOD,
};

family(STORE_SUBSCR) = { STORE_SUBSCR_LIST_INT, STORE_SUBSCR_ARRAY_FLOAT, STORE_SUBSCR_DICT, STORE_SUBSCR_METHOD };

macro_inst(BINARY_SUBSCR_LIST_INT, (list, index -- item)) pure checks(1) {
    DEOPT_IF(list.exact::<List>().is_none());
    U_INST(GUARD_INT, (index --));
    U_INST(LIST_ITEM, (list, index -- item));
}

macro_inst(BINARY_SUBSCR_TUPLE_INT, (tuple, index -- item)) pure checks(1) {
    DEOPT_IF(tuple.exact::<Tuple>().is_none());
    U_INST(GUARD_INT, (index --));
    U_INST(TUPLE_ITEM, (tuple, index -- item));
}

macro_inst(STORE_SUBSCR_LIST_INT, (value, list, index --)) pure releases checks(1) {
    DEOPT_IF(list.exact::<List>().is_none());
    U_INST(GUARD_INT, (index --));
    U_INST(STORE_LIST_ITEM, (value, list, index -- replaced));
}

macro_inst(BINARY_SUBSCR_ARRAY_FLOAT, (array, index -- item)) pure checks(1) {
    DEOPT_IF(array.exact::<Array>().is_none());
    U_INST(GUARD_INT, (index --));
    U_INST(ARRAY_FLOAT, (array, index -- raw));
    U_INST(BOX_ANY_FLOAT, (raw -- item));
}

macro_inst(STORE_SUBSCR_ARRAY_FLOAT, (value, array, index --)) pure checks(1) {
    DEOPT_IF(array.exact::<Array>().is_none());
    U_INST(GUARD_INT, (index --));
    U_INST(GUARD_FLOAT, (value -- raw));
    U_INST(STORE_ARRAY_FLOAT, (raw, array, index --));
}

u_inst(LIST_ITEM, (list: List, index: Int -- &item)) hot immediate(list, index) {
    item = Peeked::at(OR_DEOPT(fast::item(list.items_unchecked(), index)));
}

u_inst(TUPLE_ITEM, (tuple: Tuple, index: Int -- &item)) hot immediate(tuple, index) {
    item = Peeked::at(OR_DEOPT(fast::item(tuple, index)));
}

u_inst(STORE_LIST_ITEM, (own value, list: List, index: Int -- replaced)) hot immediate(value, list, index) {
    let items = list.items_unchecked();
    let position = OR_DEOPT(fast::position(index, items.len()));
    replaced = std::mem::replace(items.get_unchecked_mut(position), value.take());
}

u_inst(APPEND_TO_LIST, (own item, list: List --)) pure immediate(item, list) {
    DEOPT_IF(!fast::can_grow(list, 1));
    list.items_unchecked().push(item.take());
}

/// A buffer that is due to shrink is left to the method.
u_inst(POP_FROM_LIST, (list: List -- item)) hot {
    DEOPT_IF(builtins::list::has_spare_room(list.items_unchecked()));
    item = OR_DEOPT(list.items_unchecked().pop());
}

u_inst(POP_FROM_LIST_AT, (list: List, index: Int -- item)) pure immediate(index) {
    let items = list.items_unchecked();
    item = items.remove(OR_DEOPT(fast::position(index, items.len())));
    builtins::list::release_spare_room(items);
}

u_inst(INSERT_INTO_LIST, (own item, list: List, index: Int --)) pure immediate(index) {
    DEOPT_IF(!fast::can_grow(list, 1));
    let items = list.items_unchecked();
    items.insert(builtins::slice::clamped_position(index.known_int() as isize, items.len()), item.take());
}

u_inst(LIST_LEN, (list: List -- len: Int)) hot loops {
    len = Value::fitting_int(list.items_unchecked().len() as i64);
}

u_inst(TUPLE_LEN, (tuple: Tuple -- len: Int)) hot loops {
    len = Value::fitting_int(tuple.len() as i64);
}

/// The length of bytes, a bytearray, an array, a set or a deque.
u_inst(OTHER_LEN, (container -- len: Int)) pure {
    len = Value::fitting_int(fast::other_len(container) as i64);
}

u_inst(CONCATENATE_LISTS, (left: List, right: List -- joined: List)) pure {
    let (left, right) = (&left.borrow()[..], &right.borrow()[..]);
    DEOPT_IF(left.len() + right.len() > 1 << 20);
    joined = Value::list([left, right].concat());
}

u_inst(LIST_SLICE, (list: List, start: Int, stop: Int -- part: List)) pure immediate(start, stop) {
    let items = list.items_unchecked();
    let range = fast::slice_range(start, stop, items.len());
    DEOPT_IF(!fast::can_copy(range.len()));
    part = Value::list(items[range].to_vec());
}

u_inst(TUPLE_SLICE, (tuple: Tuple, start: Int, stop: Int -- part: Tuple)) pure immediate(start, stop) {
    let range = fast::slice_range(start, stop, tuple.len());
    DEOPT_IF(!fast::can_copy(range.len()));
    part = if range.len() == tuple.len() { tuple.to_value() } else { Tuple::from_slice(&tuple[range]).into() };
}

u_inst(LIST_EXTENDED_SLICE, (list: List, slice -- part: List)) pure immediate(slice) checks(1) {
    let items = list.items_unchecked();
    let Slice { start, stop, step } = &**OR_DEOPT(slice.exact::<Slice>());
    part = Value::list(OR_DEOPT(slice::plain_span([start, stop, step], items.len()).filter(|span| fast::can_copy(span.count))).select(items));
}

/// `list[start:stop:step]`, with no slice object. The step is not zero.
u_inst(LIST_STEPPED_SLICE, (list: List, start: Int, stop: Int, step: Int -- part: List)) pure immediate(start, stop, step) {
    let (items, [start, stop, step]) = (list.items_unchecked(), [start, stop, step].map(|part| part.known_int() as isize));
    let span = builtins::slice::Bounds { start, stop, step }.fit(items.len());
    DEOPT_IF(!fast::can_copy(span.count));
    part = Value::list(span.select(items));
}

u_inst(STORE_LIST_SLICE, (source: List, list: List, start: Int, stop: Int --)) pure immediate(start, stop) {
    DEOPT_IF(source.is(list));
    let range = fast::slice_range(start, stop, list.len());
    DEOPT_IF(!fast::can_grow(list, source.len().saturating_sub(range.len())));
    let (new, items) = (source.items_unchecked(), list.items_unchecked());
    if range.len() == new.len() {
        items[range].clone_from_slice(new);
    } else {
        items.splice(range, new.iter().cloned());
        builtins::list::release_spare_room(items);
    }
}

u_inst(BUILD_SHORT_TUPLE, (own items[oparg] -- tuple: Tuple)) pure replicate(1..5) {
    tuple = Value::tuple(items.take_all());
}

// The first item of an unpacked sequence ends on top.

u_inst(UNPACK_TUPLE, (tuple: Tuple -- &items[oparg])) hot replicate(1..9) {
    DEOPT_IF(tuple.len() != oparg as usize);
    (0..oparg as usize).for_each(|index| items.set(oparg as usize - 1 - index, Peeked::at(tuple.get_unchecked(index))));
}

u_inst(UNPACK_LIST, (list: List -- &items[oparg])) hot replicate(1..9) {
    let (start, len) = (list.items_unchecked().as_ptr(), list.items_unchecked().len());
    DEOPT_IF(len != oparg as usize);
    (0..oparg as usize).for_each(|index| items.set(oparg as usize - 1 - index, Peeked::at(&*start.add(index))));
}

/// For a list or a tuple with more items than the two above have handlers for.
u_inst(UNPACK_MANY, (sequence -- &items[oparg])) hot {
    let (start, len) = fast::with_items(sequence, |items| (items.as_ptr(), items.len())).unwrap_unchecked();
    DEOPT_IF(len != oparg as usize);
    (0..len).for_each(|index| items.set(len - 1 - index, Peeked::at(&*start.add(index))));
}

/// Unpacks and unboxes a list or a tuple of inline floats.
u_inst(UNPACK_FLOATS, (sequence -- items[oparg]: RawFloat)) hot replicate(1..9) checks(1) {
    let (start, len) = fast::with_items(sequence, |items| (items.as_ptr(), items.len())).unwrap_unchecked();
    DEOPT_IF(len != oparg as usize || !(0..oparg as usize).all(|index| (*start.add(index)).is_inline_float()));
    (0..oparg as usize).for_each(|index| items.set_float(oparg as usize - 1 - index, (*start.add(index)).known_inline_float()));
}

/// `in` a list or a tuple, or `not in` if `oparg` is 1.
u_inst(IN_SEQUENCE, (item, sequence -- result: Bool)) pure replicate(0..2) immediate(sequence) checks(1) {
    result = (OR_DEOPT(fast::with_items(sequence, |items| fast::contains(items, item)).flatten()) == (oparg == 0)).into();
}

/// Compares tuples of numbers, strings and such tuples. `oparg` is a `CompareOp`.
u_inst(COMPARE_PLAIN, (left: Tuple, right -- result: Bool)) pure immediate(right) checks(1) {
    DEOPT_IF(right.kind() != Kind::Tuple);
    result = OR_DEOPT(match CompareOp::ALL[oparg as usize] {
        CompareOp::Eq => left.as_value().plain_eq(right),
        CompareOp::Ne => left.as_value().plain_eq(right).map(|equal| !equal),
        CompareOp::Lt => plain_less(left.as_value(), right),
        CompareOp::Gt => plain_less(right, left.as_value()),
        CompareOp::Le | CompareOp::Ge => None,
    }).into();
}

u_inst(BYTES_ITEM, (bytes: Bytes, index: Int -- byte: Int)) hot immediate(bytes, index) {
    byte = Value::fitting_int((*OR_DEOPT(fast::item(bytes, index))).into());
}

u_inst(BYTEARRAY_ITEM, (array, index: Int -- byte: Int)) hot immediate(index) {
    byte = Value::fitting_int(OR_DEOPT(fast::bytearray_element(array.known::<ByteArray>(), index)).read().into());
}

u_inst(STORE_BYTEARRAY_ITEM, (byte: Int, array, index: Int --)) hot immediate(byte) {
    OR_DEOPT(fast::bytearray_element(array.known::<ByteArray>(), index)).write(OR_DEOPT(u8::try_from(byte.known_int()).ok()));
}

u_inst(ARRAY_FLOAT, (array, index: Int -- item: RawFloat)) hot immediate(index) {
    item = OR_DEOPT(fast::array_element::<f64>(array, b'd', index)).read_unaligned();
}

u_inst(STORE_ARRAY_FLOAT, (item: RawFloat, array, index: Int --)) hot immediate(index) {
    OR_DEOPT(fast::array_element::<f64>(array, b'd', index)).write_unaligned(item);
}

/// `oparg` picks a typecode from `ARRAY_INT_CODES`.
u_inst(ARRAY_INT, (array, index: Int -- item: Int)) hot replicate(0..6) {
    item = OR_DEOPT(fast::array_int(array, oparg, index, None).and_then(Value::small_int));
}

u_inst(STORE_ARRAY_INT, (item: Int, array, index: Int --)) hot replicate(0..6) {
    OR_DEOPT(fast::array_int(array, oparg, index, Some(item.known_int())));
}

/// A bounded deque is left to the method, since it may drop an item.
u_inst(APPEND_TO_DEQUE, (own item, deque --)) pure {
    DEOPT_IF(deque.known::<Deque>().is_bounded() || !deque.known::<Deque>().can_grow());
    deque.known::<Deque>().push_back(item.take());
}

/// From the left end if `oparg` is 1.
u_inst(POP_FROM_DEQUE, (deque -- item)) pure replicate(0..2) {
    let deque = deque.known::<Deque>();
    DEOPT_IF(deque.is_empty());
    item = OR_DEOPT(if oparg == 1 { deque.pop_front() } else { deque.pop_back() }.ok());
}
