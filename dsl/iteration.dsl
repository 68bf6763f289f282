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
