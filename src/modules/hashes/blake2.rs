//! BLAKE2b and BLAKE2s, with their keys, salts and tree parameters.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::{Hash, State, hash_type};
use crate::prelude::*;

pub static BLAKE2: ModuleDef = ModuleDef::named("_blake2").types(&[&BLAKE2B, &BLAKE2S]);

fn check_sizes(title: &str, digest_size: i32, inner_size: i32, most: i32) -> PyResult<()> {
    if !(1..=most).contains(&digest_size) {
        raise!(ValueError, "digest_size for {title} must be between 1 and {most} bytes, here it is {digest_size}");
    }
    if !(0..=most).contains(&inner_size) {
        raise!(ValueError, "inner_size must be between 0 and is {most}");
    }
    Ok(())
}

fn small(number: i32, name: &str, range: RangeInclusive<u8>) -> PyResult<u8> {
    let number = u8::try_from(number).ok().filter(|number| range.contains(number));
    number.ok_or_else(|| error!(ValueError, "{name} must be between {} and {}", range.start(), range.end()))
}

fn large(number: IBig, name: &str, most: u64) -> PyResult<u64> {
    if number < IBig::ZERO {
        raise!(ValueError, "Cannot convert negative int");
    }
    u64::try_from(number).ok().filter(|&it| it <= most).ok_or_else(|| error!(OverflowError, "{name} is too large"))
}

fn bytes<'a>(given: Option<Cow<'a, [u8]>>, name: &str, most: usize) -> PyResult<Cow<'a, [u8]>> {
    let bytes = given.unwrap_or_default();
    if bytes.len() > most { raise!(ValueError, "maximum {name} length is {most} bytes") } else { Ok(bytes) }
}

/// The two crates have the same interface, with no trait in common.
macro_rules! variant {
    ($type:ident, $new:ident, $name:ident, $title:literal, $library:ident, $largest_digest:tt, $largest_offset:expr) => {
        natives!(
            static $new: Constructor;

            /// A BLAKE2 hash, which has been given `data`. With a key it is a message authentication code.
            /// The parameters from `fanout` to `last_node` place it in a tree of hashes.
            fn $name(
                vm: &Vm,
                class: &Ref<Class>,
                #[named(omitted, "b''")] data: Option<&Value>,
                #[keyword($largest_digest)] digest_size: i32,
                #[keyword(omitted, "b''")] key: Option<Cow<'_, [u8]>>,
                #[keyword(omitted, "b''")] salt: Option<Cow<'_, [u8]>>,
                #[keyword(omitted, "b''")] person: Option<Cow<'_, [u8]>>,
                #[keyword(1)] fanout: i32,
                #[keyword(1)] depth: i32,
                #[keyword(0)] leaf_size: IBig,
                #[keyword(0)] node_offset: IBig,
                #[keyword(0)] node_depth: i32,
                #[keyword(0)] inner_size: i32,
                #[keyword(False)] last_node: bool,
                #[keyword(True)] _usedforsecurity: bool,
                #[keyword(omitted, "None")] string: Option<&Value>,
            ) -> PyResult {
                check_sizes($title, digest_size, inner_size, $largest_digest)?;
                let state = $library::Params::new()
                    .hash_length(digest_size as usize)
                    .key(&bytes(key, "key", $library::KEYBYTES)?)
                    .salt(&bytes(salt, "salt", $library::SALTBYTES)?)
                    .personal(&bytes(person, "person", $library::PERSONALBYTES)?)
                    .fanout(small(fanout, "fanout", 0..=255)?)
                    .max_depth(small(depth, "depth", 1..=255)?)
                    .max_leaf_length(large(leaf_size, "leaf_size", u32::MAX.into())? as u32)
                    .node_offset(large(node_offset, "node_offset", $largest_offset)?)
                    .node_depth(small(node_depth, "node_depth", 0..=255)?)
                    .inner_hash_length(inner_size as usize)
                    .last_node(last_node)
                    .to_state();
                let hash = Hash::start(vm, stringify!($name), $library::BLOCKBYTES, Box::new(state), [data, string])?;
                vm.instantiate(class, hash)
            }
        );

        static $type: TypeDef = hash_type(concat!("_blake2.", stringify!($name))).new(&$new).setup(|_, class| {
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

variant!(BLAKE2B, NEW_B, blake2b, "Blake2b", blake2b_simd, 64, u64::MAX);
variant!(BLAKE2S, NEW_S, blake2s, "Blake2s", blake2s_simd, 32, (1 << 48) - 1);
