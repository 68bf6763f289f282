// Strings. `characters` is the address of a table of the one-character ASCII strings.

/// `local += text`, where the result goes back to the local that the left operand came from.
macro_inst(BINARY_OP_APPEND_STR, (target/2, own left, right -- result)) pure checks(2) {
    let (text, suffix) = (OR_DEOPT(left.exact::<Str>()), OR_DEOPT(right.exact::<Str>()));
    DEOPT_IF(!locals.get(target).is(&left) || !fast::may_append(text, suffix));
    drop(locals.replace(target, Value::UNBOUND));
    result = fast::append(left.take(), suffix);
}

macro_inst(COMPARE_OP_STR, (left, right -- result)) pure checks(2) {
    DEOPT_IF(left.kind() != Kind::Str || right.kind() != Kind::Str);
    U_INST(COMPARE_STR, (left, right -- result));
}

u_inst(CONCATENATE, (left: Str, right: Str -- result: Str)) pure immediate(left, right) {
    DEOPT_IF(!fast::may_concatenate(left, right));
    result = match (left.is_empty(), right.is_empty()) {
        (_, true) => left.to_value(),
        (true, _) => right.to_value(),
        _ => Str::concat(left, right).into(),
    };
}

/// Grows the string in place if nothing else refers to it.
u_inst(APPEND_STR, (own left: Str, right: Str -- result: Str)) pure immediate(right) {
    DEOPT_IF(!fast::may_append(left.known::<Str>(), right));
    result = fast::append(left.take(), right);
}

/// `name += right` for a global, which lets go first so that the string can grow in place.
u_inst(APPEND_STR_AT, (address/4, own left: Str, right: Str --)) pure immediate(right) {
    let global = address as *mut Value;
    DEOPT_IF(!(*global).is(&left) || !fast::may_append(left.known::<Str>(), right));
    let left = left.take();
    drop(global.replace(Value::NONE));
    global.write(fast::append(left, right));
}

/// `oparg` is a `CompareOp`. UTF-8 sorts as its characters do.
u_inst(COMPARE_STR, (left: Str, right: Str -- result: Bool)) pure immediate(left, right) {
    result = builtins::text::holds(CompareOp::ALL[oparg as usize], left.as_bytes(), right.as_bytes()).into();
}

/// Passes if the strings are equal and `oparg` is 1, or differ and it is 0.
u_inst(TEST_STR_EQUAL, (left: Str, right: Str --)) hot replicate(0..2) immediate(right) {
    DEOPT_IF(fast::same_text(left, right) != (oparg == 1));
}

u_inst(STR_ITEM, (characters/4, text: Str, index: Int -- &character: Str)) hot immediate(text, index) {
    DEOPT_IF(!text.is_ascii());
    character = fast::character(characters, *OR_DEOPT(fast::item(text.as_bytes(), index)));
}

/// For text that is not all ASCII.
u_inst(WIDE_STR_ITEM, (text: Str, index: Int -- character: Str)) pure immediate(text, index) {
    let position = OR_DEOPT(fast::position(index, text.len()));
    character = text.substring(position, position + 1).into();
}

u_inst(STR_SLICE, (text: Str, start: Int, stop: Int -- part: Str)) pure immediate(start, stop) {
    let range = fast::slice_range(start, stop, text.len());
    DEOPT_IF(!builtins::str::may_cut(text, range.len()));
    part = if range.len() == text.len() { text.to_value() } else { text.substring(range.start, range.end).into() };
}

u_inst(STR_STEPPED_SLICE, (text: Str, start: Int, stop: Int, step: Int -- part: Str)) pure immediate(start, stop, step) {
    DEOPT_IF(!text.is_ascii());
    let [start, stop, step] = [start, stop, step].map(|part| part.known_int() as isize);
    let span = builtins::slice::Bounds { start, stop, step }.fit(text.len());
    DEOPT_IF(!builtins::str::may_cut(text, span.count * 2));
    part = if step == 1 && span.count == text.len() {
        text.to_value()
    } else {
        str::from_utf8_unchecked(&span.select(text.as_bytes())).into()
    };
}

u_inst(STR_LEN, (text: Str -- len: Int)) hot loops {
    len = Value::fitting_int(text.len() as i64);
}

/// `in`, or `not in` if `oparg` is 1.
u_inst(IN_STR, (part: Str, text: Str -- result: Bool)) pure replicate(0..2) immediate(part, text) {
    let found = builtins::text::search::find(text.as_bytes(), part.as_bytes()).is_some();
    result = (found == (oparg == 0)).into();
}

u_inst(STR_TO_INT, (text: Str -- number: Integer)) pure {
    number = OR_DEOPT(vm.plainly(|| int::from_value(vm, text.as_value())));
}

u_inst(STR_TO_FLOAT, (text: Str -- number: Float)) pure {
    number = OR_DEOPT(float::from_value(vm, text.as_value()).ok());
}

/// `format(value, spec)` for an exact int, float or string.
u_inst(FORMAT_PLAIN, (value, spec: Str -- text: Str)) pure immediate(spec) {
    text = OR_DEOPT(vm.plainly(|| vm.format(value, spec))).into();
}

u_inst(ORD, (text: Str -- number: Int)) hot {
    DEOPT_IF(text.as_bytes().len() != 1);
    number = Value::fitting_int(text.as_bytes()[0].into());
}

u_inst(CHR, (characters/4, number: Int -- &character: Str)) hot {
    DEOPT_IF(number.known_int() as u64 >= 128);
    character = fast::character(characters, number.known_int() as u8);
}
