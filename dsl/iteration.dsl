// Iterators.

inst(GET_ITER, (iterable -- iterator)) checks(1) {
    iterator = vm.iter(iterable)?;
}

/// Jumps, pushing nothing, when the iterator is exhausted.
inst(FOR_ITER, (iterator -- iterator, next?)) checks(1) {
    if let Some(generator) = iterator.exact::<Generator>().filter(|generator| generator.can_be_iterated()) {
        TRANSFER(Transfer::Resume(generator.clone(), Value::NONE, After::Iterate));
    }
    let item = vm.next(iterator)?;
    JUMP_IF(item.is_none());
    next = item.unwrap_or_default();
}

family(FOR_ITER) = { FOR_ITER_RANGE, FOR_ITER_LIST, FOR_ITER_TUPLE };

macro_inst(FOR_ITER_RANGE, (iterator -- iterator, next?)) pure checks(1) {
    let item = OR_DEOPT(iterator.exact::<RangeIter>()).advance();
    JUMP_IF(item.is_none());
    next = item.unwrap_or_default();
}

macro_inst(FOR_ITER_LIST, (iterator -- iterator, next?)) pure checks(1) {
    let item = OR_DEOPT(iterator.exact::<ListIter>()).advance();
    JUMP_IF(item.is_none());
    next = item.unwrap_or_default();
}

macro_inst(FOR_ITER_TUPLE, (iterator -- iterator, next?)) pure checks(1) {
    let item = OR_DEOPT(iterator.exact::<TupleIter>()).advance().cloned();
    JUMP_IF(item.is_none());
    next = item.unwrap_or_default();
}

u_inst(ITERATE_LIST, (own list: List -- iterator: ListIter)) pure inline {
    iterator = Ref::new(ListIter { list: Ref::from_value(list.take()), index: Cell::new(0) }).into();
}

u_inst(ITERATE_TUPLE, (own tuple: Tuple -- iterator: TupleIter)) pure inline immediate(tuple) {
    iterator = Ref::new(TupleIter { tuple: Ref::from_value(tuple.take()), index: Cell::new(0) }).into();
}

u_inst(ITERATE_STR, (layout/4, own text: Str -- iterator: layout)) pure inline immediate(text) {
    iterator = StrIter::over(Ref::from_value(text.take())).into();
}

u_inst(ITERATE_RANGE, (range -- iterator: RangeIter)) pure {
    let (start, stop, step) = OR_DEOPT(range.known::<Range>().small);
    iterator = Ref::new(RangeIter::new(start, stop, step)).into();
}

u_inst(NEW_RANGE, (layout/4, start: Int, stop: Int, step: Int -- range: layout)) pure immediate(start, step) {
    DEOPT_IF(step.known_int() == 0);
    range = Range::of(start.clone(), stop.clone(), step.clone());
}

u_inst(NEW_RANGE_ITERATOR, (start: Int, stop: Int, step: Int -- iterator: RangeIter)) pure inline immediate(start, stop, step) {
    DEOPT_IF(step.known_int() == 0);
    iterator = Ref::new(RangeIter::new(start.known_int(), stop.known_int(), step.known_int())).into();
}

// These three exit to the end of the loop.

u_inst(NEXT_IN_RANGE, (iterator: RangeIter -- iterator, next: Int)) hot loops {
    next = OR_DEOPT(iterator.advance());
}

u_inst(NEXT_IN_LIST, (iterator: ListIter -- iterator, &next)) hot loops {
    let index = iterator.index.get();
    let item = iterator.list.items_unchecked().get(index);
    if item.is_none() {
        iterator.index.set(ListIter::EXHAUSTED);
    }
    next = Peeked::at(OR_DEOPT(item));
    iterator.index.set(index + 1);
}

u_inst(NEXT_IN_TUPLE, (iterator: TupleIter -- iterator, &next)) hot loops {
    next = Peeked::at(OR_DEOPT(iterator.advance()));
}

// These exit, with no effect, to the generic instruction, which tells the end from an error.

u_inst(NEXT_CHARACTER, (characters/4, iterator -- iterator, &next: Str)) hot loops {
    let StrIter { string, offset } = &**iterator.known::<StrIter>();
    next = fast::character(characters, *OR_DEOPT(string.as_bytes().get(offset.get()).filter(|byte| byte.is_ascii())));
    offset.set(offset.get() + 1);
}

/// `oparg` is 1 for a bytearray.
u_inst(NEXT_BYTE, (iterator -- iterator, next: Int)) pure loops replicate(0..2) {
    next = OR_DEOPT(if oparg == 1 { iterator.known::<ByteArrayIter>().next_byte() } else { iterator.known::<BytesIter>().next_byte() });
}

/// Calls the `next` function of a native type that iterates plainly.
u_inst(NEXT_PLAIN, (function/4, iterator -- iterator, next)) pure loops {
    let item = std::mem::transmute::<usize, fn(&Vm, &Value) -> PyResult<Option<Value>>>(function as usize)(vm, iterator);
    next = OR_DEOPT(item.ok().flatten());
}

u_inst(NEXT_DICT_KEY, (iterator -- iterator, next)) pure loops {
    let (dict, position) = OR_DEOPT(iterator.known::<DictKeyIter>().advance_plain());
    next = dict.key_at(position);
}

u_inst(NEXT_DICT_VALUE, (iterator -- iterator, &next)) pure loops {
    let (dict, position) = OR_DEOPT(iterator.known::<DictValueIter>().advance_plain());
    next = Peeked::at(&*dict.value_address(position));
}

u_inst(NEXT_DICT_ITEM, (iterator -- iterator, &value, &key)) pure loops {
    let (dict, position) = OR_DEOPT(iterator.known::<DictItemIter>().advance_plain());
    (key, value) = (Peeked::at(&dict.key_at(position)), Peeked::at(&*dict.value_address(position)));
}

u_inst(NEXT_ENUMERATED, (iterator -- iterator, &item, index: Int)) pure loops checks(1) {
    let outer = iterator.known::<Enumerate>();
    index = OR_DEOPT(Value::small_int(outer.index.get()));
    item = OR_DEOPT(fast::upcoming(&outer.iterator));
    fast::skip(&outer.iterator);
    outer.index.set(outer.index.get() + 1);
}

u_inst(NEXT_ZIPPED, (iterator -- iterator, &second, &first)) pure loops checks(2) {
    let [left, right] = OR_DEOPT(<&[Value; 2]>::try_from(&*iterator.known::<Zip>().iterators).ok());
    DEOPT_IF(left.is(right));
    (first, second) = (OR_DEOPT(fast::upcoming(left)), OR_DEOPT(fast::upcoming(right)));
    fast::skip(left);
    fast::skip(right);
}

u_inst(GUARD_ENUMERATED, (layout/4, iterator --)) hot checks(1) {
    let inner = &iterator.known::<Enumerate>().iterator;
    DEOPT_IF(inner.header().is_none_or(|header| layout_address(header.layout()) != layout));
}

// These two are for inner iterators over lists and tuples alone, and so make no call.

/// The inner iterator is over a list, or a tuple if `oparg` is 1.
u_inst(NEXT_ENUMERATED_ITEM, (iterator -- iterator, &item, index: Int)) hot loops replicate(0..2) {
    let outer = iterator.known::<Enumerate>();
    index = OR_DEOPT(Value::small_int(outer.index.get()));
    let (items, position) = if oparg == 0 {
        let inner = outer.iterator.known::<ListIter>();
        (&inner.list.items_unchecked()[..], &inner.index)
    } else {
        let inner = outer.iterator.known::<TupleIter>();
        (&inner.tuple[..], &inner.index)
    };
    item = Peeked::at(OR_DEOPT(items.get(position.get())));
    position.set(position.get() + 1);
    outer.index.set(outer.index.get() + 1);
}

u_inst(NEXT_ZIPPED_ITEMS, (iterator -- iterator, &items[oparg])) hot loops replicate(2..5) checks(1) {
    let zip = iterator.known::<Zip>();
    DEOPT_IF(zip.iterators.len() != oparg as usize || zip.has_repeats);
    for index in 0..oparg as usize {
        DEOPT_IF(fast::upcoming_item(zip.iterators.get_unchecked(index)).is_none());
    }
    for index in 0..oparg as usize {
        let (item, position) = fast::upcoming_item(zip.iterators.get_unchecked(index)).unwrap_unchecked();
        position.set(position.get() + 1);
        items.set(oparg as usize - 1 - index, item);
    }
}

/// Calls the `next` function of a native type.
u_inst(NEXT_NATIVE, (function/4, iterator -- iterator, next?)) inline {
    let item = std::mem::transmute::<usize, fn(&Vm, &Value) -> PyResult<Option<Value>>>(function as usize)(vm, iterator);
    let item = item.or_else(|error| if vm.matches(&error, Exc::StopIteration) { Ok(None) } else { Err(error) })?;
    JUMP_IF(item.is_none());
    next = item.unwrap_or_default();
}
