//! BLAKE2b and BLAKE2s, with their keys, salts and tree parameters.

use std::ops::RangeInclusive;

use super::{Hash, State, hash_type};
use crate::prelude::*;

pub static BLAKE2: ModuleDef = ModuleDef::named("_blake2").types(&[&BLAKE2B, &BLAKE2S]);

#[rustfmt::skip]
const PARAMETERS: [&str; 14] = [
    "data", "*string", "*digest_size", "*key", "*salt", "*person", "*fanout", "*depth", "*leaf_size", "*node_offset",
    "*node_depth", "*inner_size", "*last_node", "*usedforsecurity",
];

fn number(vm: &Vm, given: Option<&Value>, name: &str, default: u64, range: RangeInclusive<u64>) -> PyResult<u64> {
    let Some(given) = given else { return Ok(default) };
    let number = u64::try_from(vm.to_big_int(given)?).ok().filter(|number| range.contains(number));
    number.ok_or_else(|| error!(ValueError, "{name} must be between {} and {}", range.start(), range.end()))
}

fn bytes(vm: &Vm, given: Option<&Value>, name: &str, most: usize) -> PyResult<Vec<u8>> {
    let bytes = given.map_or(Ok(Vec::new()), |given| vm.with_bytes(given, <[u8]>::to_vec))?;
    if bytes.len() > most { raise!(ValueError, "maximum {name} length is {most} bytes") } else { Ok(bytes) }
}

/// The two crates have the same interface, with no trait in common.
macro_rules! variant {
    ($type:ident, $name:literal, $library:ident, $largest_offset:expr) => {
        static $type: TypeDef = hash_type(concat!("_blake2.", $name))
            .constructor(|vm, class, args| {
                let ([], given) = args.bind($name, [], PARAMETERS)?;
                let [data, string, size, key, salt, person, fanout, depth, leaf, offset, node_depth, inner, last, _] =
                    given;
                let largest = $library::OUTBYTES as u64;
                let state = $library::Params::new()
                    .hash_length(number(vm, size, "digest_size", largest, 1..=largest)? as usize)
                    .key(&bytes(vm, key, "key", $library::KEYBYTES)?)
                    .salt(&bytes(vm, salt, "salt", $library::SALTBYTES)?)
                    .personal(&bytes(vm, person, "person", $library::PERSONALBYTES)?)
                    .fanout(number(vm, fanout, "fanout", 1, 0..=255)? as u8)
                    .max_depth(number(vm, depth, "depth", 1, 1..=255)? as u8)
                    .max_leaf_length(number(vm, leaf, "leaf_size", 0, 0..=u32::MAX.into())? as u32)
                    .node_offset(number(vm, offset, "node_offset", 0, 0..=$largest_offset)?)
                    .node_depth(number(vm, node_depth, "node_depth", 0, 0..=255)? as u8)
                    .inner_hash_length(number(vm, inner, "inner_size", 0, 0..=largest)? as usize)
                    .last_node(last.map_or(Ok(false), |last| vm.truth(last))?)
                    .to_state();
                vm.instantiate(class, Hash::start(vm, $name, $library::BLOCKBYTES, Box::new(state), [data, string])?)
            })
            .setup(|_, class| {
                class.dict.define("MAX_DIGEST_SIZE", $library::OUTBYTES);
                class.dict.define("MAX_KEY_SIZE", $library::KEYBYTES);
                class.dict.define("SALT_SIZE", $library::SALTBYTES);
                class.dict.define("PERSON_SIZE", $library::PERSONALBYTES);
            });

        impl State for $library::State {
            fn absorb(&mut self, data: &[u8]) {
                self.update(data);
            }

            fn digest_size(&self) -> usize {
                self.finalize().as_bytes().len()
            }

            fn digest(&self, _: usize) -> Vec<u8> {
                self.finalize().as_bytes().to_vec()
            }

            fn copy(&self) -> Box<dyn State> {
                Box::new(self.clone())
            }
        }
    };
}

variant!(BLAKE2B, "blake2b", blake2b_simd, u64::MAX);
variant!(BLAKE2S, "blake2s", blake2s_simd, (1 << 48) - 1);
