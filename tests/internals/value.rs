//! The value word.

use pyladder::internals::Value;

#[test]
fn common_floats_are_inline_and_round_trip() {
    for x in [0.0, -0.0, 1.0, -2.5, 1e-37, 1e38, f64::INFINITY, f64::NEG_INFINITY, 5e-324] {
        assert_eq!(Value::inline_float(x).unwrap().known_inline_float().to_bits(), x.to_bits());
    }
    for x in [1e-40, 1e100, f64::NAN] {
        assert!(Value::inline_float(x).is_none());
    }
}

#[test]
fn floats_change_representation_at_four_exponents() {
    let is_inline = |exponent: &i32| Value::inline_float(2f64.powi(*exponent)).is_some();
    let changes: Vec<_> = (-1000..1023).filter(|exponent| is_inline(exponent) != is_inline(&(exponent - 1))).collect();
    assert_eq!(changes, [-895, -127, 129, 897]);
}

#[test]
fn ints_are_inline_up_to_63_bits() {
    for n in [0, -1, Value::MIN_SMALL_INT, Value::MAX_SMALL_INT] {
        assert_eq!(Value::small_int(n).unwrap().as_small_int(), Some(n));
    }
    assert!(Value::small_int(Value::MAX_SMALL_INT + 1).is_none());
    assert!(Value::small_int(Value::MIN_SMALL_INT - 1).is_none());
}
