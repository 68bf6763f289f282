//! Pickling arrays as their memory, with a number that says how the machine that wrote it stores items.

use super::{ARRAY, Array, initialize, single_character};
use crate::builtins::codecs;
use crate::builtins::number::scalar::Scalar;
use crate::prelude::*;
use crate::runtime::import;

/// The first protocol that can hold bytes.
const BYTES_PROTOCOL: i64 = 3;

/// After the two kinds of byte, the numbers come in pairs: little-endian, then big-endian.
const WIDE_FORMATS: [Scalar; 8] =
    [Scalar::U16, Scalar::I16, Scalar::U32, Scalar::I32, Scalar::U64, Scalar::I64, Scalar::F32, Scalar::F64];
const FIRST_TEXT_FORMAT: usize = 2 + 2 * WIDE_FORMATS.len();
const TEXT_FORMATS: [&str; 4] = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"];

fn machine_format(array: &Array) -> usize {
    let order = usize::from(cfg!(target_endian = "big"));
    match WIDE_FORMATS.iter().position(|&scalar| scalar == array.scalar) {
        _ if array.holds_text() => FIRST_TEXT_FORMAT + 2 + order,
        Some(pair) => 2 + 2 * pair + order,
        None => usize::from(array.scalar == Scalar::I8),
    }
}

natives!(
    pub(super) static METHODS: Methods;

    fn __reduce_ex__(vm: &Vm, this: &Value, value: &Value) -> PyResult<[Value; 3]> {
        if !value.is_int_like() {
            raise!(TypeError, "__reduce_ex__ argument should be an integer");
        }
        let state = vm.getattr_optional(this, name!("__dict__"))?.into();
        let (array, class) = (this.this::<Array>(), vm.class_of(this).into());
        if vm.to_i64(value)? < BYTES_PROTOCOL {
            return Ok([class, Value::tuple([array.typecode().into(), Value::list(array.to_list(vm)?)]), state]);
        }
        let arguments =
            [class, array.typecode().into(), machine_format(array).into(), Value::bytes(array.to_bytes(vm)?)];
        Ok([import::attribute(vm, "array", "_array_reconstructor")?, Value::tuple(arguments), state])
    }
);

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the array in a pickle. `mformat_code` says how the machine that wrote it stores items.
    fn _array_reconstructor(
        vm: &Vm,
        arraytype: &Value,
        typecode: &Value,
        mformat_code: i32,
        items: &Value,
    ) -> PyResult {
        let code = single_character(vm, typecode, "_array_reconstructor() argument 2")?;
        let Some(class) = arraytype.exact::<Class>() else {
            raise!(TypeError, "first argument must be a type object, not {}", vm.class_of(arraytype));
        };
        if !class.is_subclass_of(vm.class(&ARRAY)) {
            raise!(TypeError, "{class} is not a subtype of array.array");
        }
        let Some(array) = Array::empty(code) else { raise!(ValueError, "second argument must be a valid type code") };
        let Some(format) =
            usize::try_from(mformat_code).ok().filter(|&format| format < FIRST_TEXT_FORMAT + TEXT_FORMATS.len())
        else {
            raise!(ValueError, "third argument must be a valid machine format code.");
        };
        let Some(bytes) = items.get::<Bytes>() else {
            raise!(TypeError, "fourth argument should be bytes, not {}", vm.class_of(items));
        };
        if format == machine_format(&array) {
            array.extend_from_bytes(vm, bytes)?;
        } else {
            initialize(vm, &array, &decode(vm, format, bytes)?)?;
        }
        vm.instantiate(class, Ref::new(array))
    }
);

/// The items that another machine wrote, as a list or a string.
fn decode(vm: &Vm, format: usize, bytes: &[u8]) -> PyResult {
    let scalar = match format {
        0 => Scalar::U8,
        1 => Scalar::I8,
        FIRST_TEXT_FORMAT.. => {
            return Ok(codecs::decode(vm, bytes, TEXT_FORMATS[format - FIRST_TEXT_FORMAT], "surrogatepass")?.into());
        }
        _ => WIDE_FORMATS[format / 2 - 1],
    };
    if !bytes.len().is_multiple_of(scalar.size()) {
        raise!(ValueError, "string length is not a multiple of itemsize");
    }
    let is_swapped = (format % 2 == 1) != cfg!(target_endian = "big");
    let bits = bytes.chunks(scalar.size()).map(|item| scalar.load(item));
    Ok(Value::list(bits.map(|bits| scalar.to_value(if is_swapped { scalar.swap_bytes(bits) } else { bits })).collect()))
}
