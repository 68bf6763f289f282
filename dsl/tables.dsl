// Dicts and sets, for keys that hash and compare without Python code. Any other key fails the guard.

macro_inst(BINARY_SUBSCR_DICT, (dict, key -- value)) pure checks(1) {
    DEOPT_IF(dict.exact::<Dict>().is_none());
    U_INST(DICT_ITEM, (dict, key -- value));
}

macro_inst(STORE_SUBSCR_DICT, (value, dict, key --)) pure releases checks(1) {
    DEOPT_IF(dict.exact::<Dict>().is_none());
    U_INST(STORE_DICT_ITEM, (value, dict, key -- replaced));
}

u_inst(DICT_ITEM, (dict: Dict, key -- &value)) pure immediate(dict, key) checks(1) {
    value = Peeked::at(&*dict.value_address(OR_DEOPT(dict.locate(key).and_then(|(_, position)| position))));
}

u_inst(DICT_GET, (dict: Dict, key, default -- &value)) pure immediate(dict, default) checks(1) {
    let (_, position) = OR_DEOPT(dict.locate(key));
    value = Peeked::at(position.map_or(default, |position| &*dict.value_address(position)));
}

/// A watched dict is left to the generic instruction, since a store to it may revoke code.
u_inst(STORE_DICT_ITEM, (own value, dict: Dict, key -- replaced)) pure immediate(value, dict) checks(1) {
    DEOPT_IF(dict.is_watched());
    replaced = match OR_DEOPT(dict.locate(key)) {
        (_, Some(position)) => dict.replace_at(position, value.take()),
        (hash, None) => {
            DEOPT_IF(!dict.can_grow());
            dict.push(hash, key.clone(), value.take());
            Value::NONE
        }
    };
}

u_inst(DICT_SET_DEFAULT, (dict: Dict, key, default -- &value)) pure immediate(default) checks(1) {
    DEOPT_IF(dict.is_watched());
    value = match OR_DEOPT(dict.locate(key)) {
        (_, Some(position)) => Peeked::at(&*dict.value_address(position)),
        (hash, None) => {
            DEOPT_IF(!dict.can_grow());
            dict.push(hash, key.clone(), default.clone());
            Peeked::at(default)
        }
    };
}

/// An empty dict with room for `oparg` keys.
u_inst(NEW_DICT, (-- dict: Dict)) pure {
    dict = Dict::with_capacity(oparg as usize).into();
}

/// For a new dict, and a constant key that it does not have yet.
u_inst(ADD_TO_DICT, (hash/4, key/4, own value, dict: Dict --)) pure immediate(value) {
    dict.push(hash as i64, Value::clone(&Value::view(key)), value.take());
}

/// Outputs the stored key too, since freeing it is not for this instruction to do.
u_inst(POP_DICT_ITEM, (dict: Dict, key -- value, stored_key)) pure immediate(dict, key) checks(1) {
    DEOPT_IF(dict.is_watched());
    (stored_key, value) = dict.remove_at(OR_DEOPT(dict.locate(key).and_then(|(_, position)| position)));
}

/// Passes if the entry at `position` has this very key.
u_inst(KEYWORD_AT, (name/4, position/2, dict: Dict -- &value)) pure {
    DEOPT_IF(!dict.key_is(position as usize, &Value::view(name)));
    value = Peeked::at(&*dict.value_address(position as usize));
}

u_inst(DICT_LEN, (dict: Dict -- len: Int)) hot loops {
    len = Value::fitting_int(dict.len() as i64);
}

/// `in`, or `not in` if `oparg` is 1.
u_inst(IN_DICT, (key, dict: Dict -- result: Bool)) pure replicate(0..2) immediate(dict) checks(1) {
    result = (OR_DEOPT(dict.locate(key)).1.is_some() == (oparg == 0)).into();
}

u_inst(IN_SET, (key, set -- result: Bool)) pure replicate(0..2) immediate(set) checks(1) {
    let table: &SetTable = match set.exact::<Set>() {
        Some(set) => set,
        None => set.known::<FrozenSet>(),
    };
    result = (OR_DEOPT(table.contains_plain(key)) == (oparg == 0)).into();
}

u_inst(ADD_TO_SET, (key, set --)) pure immediate(set) checks(1) {
    DEOPT_IF(!set.known::<Set>().add_plain(key));
}
