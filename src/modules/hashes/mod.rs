//! `_md5`, `_sha1`, `_sha2`, `_sha3` and `_blake2`: the algorithms under `hashlib`.

mod blake2;

use std::cell::RefCell;

pub use blake2::BLAKE2;
use sha2::digest::core_api::BlockSizeUser;
use sha2::digest::{Digest, ExtendableOutput};

use crate::builtins::buffer;
use crate::builtins::bytes::hex::digits_of;
use crate::prelude::*;

/// Declares a module, with a function for each of its algorithms.
macro_rules! module {
    (
        $module:ident, $module_name:literal:
        $($name:ident($title:literal, $type:ident, $wrapper:ident<$state:ty>)),+ $(,)?
    ) => {
        pub static $module: ModuleDef = {
            natives!(
                static FUNCTIONS: Functions;
                $(
                    #[doc = concat!("Return a new ", $title, " hash, which has been given `data`.")]
                    fn $name(
                        vm: &Vm,
                        #[named(omitted, "b''")] data: Option<&Value>,
                        #[keyword(True)] _usedforsecurity: bool,
                        #[keyword(omitted, "None")] string: Option<&Value>,
                    ) -> PyResult {
                        let state = Box::new($wrapper(<$state>::default()));
                        let hash = Hash::start(vm, stringify!($name), <$state>::block_size(), state, [data, string])?;
                        vm.instantiate(vm.class(&$type), hash)
                    }
                )+
            );
            ModuleDef::named($module_name).functions(FUNCTIONS)
        };
    };
}

module!(MD5, "_md5": md5("MD5", HASH, Fixed<md5::Md5>));
module!(SHA1, "_sha1": sha1("SHA-1", HASH, Fixed<sha1::Sha1>));
module!(
    SHA2, "_sha2":
    sha224("SHA-224", HASH, Fixed<sha2::Sha224>),
    sha256("SHA-256", HASH, Fixed<sha2::Sha256>),
    sha384("SHA-384", HASH, Fixed<sha2::Sha384>),
    sha512("SHA-512", HASH, Fixed<sha2::Sha512>),
);
module!(
    SHA3, "_sha3":
    sha3_224("SHA3-224", HASH, Fixed<sha3::Sha3_224>),
    sha3_256("SHA3-256", HASH, Fixed<sha3::Sha3_256>),
    sha3_384("SHA3-384", HASH, Fixed<sha3::Sha3_384>),
    sha3_512("SHA3-512", HASH, Fixed<sha3::Sha3_512>),
    shake_128("SHAKE128", EXTENDABLE_HASH, Extendable<sha3::Shake128>),
    shake_256("SHAKE256", EXTENDABLE_HASH, Extendable<sha3::Shake256>),
);

/// A hash in progress.
trait State {
    fn absorb(&mut self, data: &[u8]);
    /// Zero if the caller chooses it.
    fn digest_size(&self) -> usize;
    /// `size` matters only where the caller chooses it.
    fn digest(&self, size: usize) -> Vec<u8>;
    fn copy(&self) -> Box<dyn State>;
}

struct Fixed<D>(D);

impl<D: Digest + Clone + 'static> State for Fixed<D> {
    fn absorb(&mut self, data: &[u8]) {
        self.0.update(data);
    }

    fn digest_size(&self) -> usize {
        <D as Digest>::output_size()
    }

    fn digest(&self, _: usize) -> Vec<u8> {
        self.0.clone().finalize().to_vec()
    }

    fn copy(&self) -> Box<dyn State> {
        Box::new(Fixed(self.0.clone()))
    }
}

struct Extendable<D>(D);

impl<D: ExtendableOutput + Clone + 'static> State for Extendable<D> {
    fn absorb(&mut self, data: &[u8]) {
        self.0.update(data);
    }

    fn digest_size(&self) -> usize {
        0
    }

    fn digest(&self, size: usize) -> Vec<u8> {
        let mut digest = vec![0; size];
        self.0.clone().finalize_xof_into(&mut digest);
        digest
    }

    fn copy(&self) -> Box<dyn State> {
        Box::new(Extendable(self.0.clone()))
    }
}

struct Hash {
    name: &'static str,
    block_size: usize,
    state: RefCell<Box<dyn State>>,
}

trace_fields!(Hash);
payload!(Hash, HASH);

static HASH: TypeDef = hash_type("_hashlib.HASH").doc("A hash in progress.");

static EXTENDABLE_HASH: TypeDef = TypeDef::of::<Hash>("_hashlib.HASHXOF")
    .doc("A hash in progress, whose digest may have any length.")
    .base(&HASH)
    .methods(EXTENDABLE_METHODS);

const fn hash_type(name: &'static str) -> TypeDef {
    TypeDef::of::<Hash>(name).methods(METHODS).properties(PROPERTIES)
}

natives!(
    static METHODS: Methods;

    /// Add bytes to what is hashed.
    fn update(vm: &Vm, this: &Ref<Hash>, data: &Value) -> PyResult<()> {
        if data.get::<Str>().is_some() {
            raise!(TypeError, "Strings must be encoded before hashing");
        }
        if !buffer::is_bytes_like(vm, data) {
            raise!(TypeError, "object supporting the buffer API required");
        }
        buffer::with_bytes(vm, data, |bytes| this.state.borrow_mut().absorb(bytes))
    }

    /// Return the digest of the bytes so far.
    fn digest(_: &Vm, this: &Ref<Hash>) -> Vec<u8> {
        this.state.borrow().digest(0)
    }

    /// Return the digest of the bytes so far, in hexadecimal.
    fn hexdigest(vm: &Vm, this: &Ref<Hash>) -> String {
        hexadecimal(digest(vm, this))
    }

    /// Return a hash that goes on separately from here.
    fn copy(vm: &Vm, this: &Value) -> PyResult {
        let Hash { name, block_size, state } = &**this.this::<Hash>();
        let state = RefCell::new(state.borrow().copy());
        vm.instantiate(&vm.class_of(this), Ref::new(Hash { name, block_size: *block_size, state }))
    }

    fn __repr__(_: &Vm, this: &Value) -> String {
        format!("<{} object @ {:#x}>", this.this::<Hash>().name, this.bits())
    }
);

natives!(
    static EXTENDABLE_METHODS: Methods;

    /// Return `length` bytes of the digest of the bytes so far.
    #[name("digest")]
    fn extended_digest(vm: &Vm, this: &Ref<Hash>, #[named] length: isize) -> PyResult<Vec<u8>> {
        let length = usize::try_from(length).map_err(|_| error!(ValueError, "Cannot convert negative int"))?;
        if length >= 1 << 29 {
            raise!(ValueError, "length is too large");
        }
        vm.check_allocation(length, 3)?;
        Ok(this.state.borrow().digest(length))
    }

    /// Return `length` bytes of the digest of the bytes so far, in hexadecimal.
    #[name("hexdigest")]
    fn extended_hexdigest(vm: &Vm, this: &Ref<Hash>, #[named] length: isize) -> PyResult<String> {
        extended_digest(vm, this, length).map(hexadecimal)
    }
);

fn hexadecimal(digest: Vec<u8>) -> String {
    digest.into_iter().flat_map(digits_of).map(char::from).collect()
}

const PROPERTIES: &[Property] = &[
    Property::read_only("name", |_, hash| Ok(hash.this::<Hash>().name.into())),
    Property::read_only("block_size", |_, hash| Ok(hash.this::<Hash>().block_size.into())),
    Property::read_only("digest_size", |_, hash| Ok(hash.this::<Hash>().state.borrow().digest_size().into())),
    Property::read_only("_rate_bits", |vm, hash| Ok(sponge(vm, hash, name!("_rate_bits"))?.0.into())),
    Property::read_only("_capacity_bits", |vm, hash| Ok((1600 - sponge(vm, hash, name!("_capacity_bits"))?.0).into())),
    Property::read_only("_suffix", |vm, hash| Ok(Value::bytes(vec![sponge(vm, hash, name!("_suffix"))?.1]))),
];

/// The rate in bits and the padding byte of a hash of the SHA-3 family. Other hashes lack the attribute.
fn sponge(vm: &Vm, hash: &Value, attribute: &Ref<Str>) -> PyResult<(usize, u8)> {
    let Hash { name, block_size, .. } = **hash.this::<Hash>();
    match name.split_once('_') {
        Some(("sha3", _)) => Ok((8 * block_size, 0x06)),
        Some(("shake", _)) => Ok((8 * block_size, 0x1F)),
        _ => Err(vm.missing_attribute(hash, attribute)),
    }
}

impl Hash {
    /// `initial` is the arguments `data` and `string`, which are two names for one thing.
    fn start(
        vm: &Vm,
        name: &'static str,
        block_size: usize,
        state: Box<dyn State>,
        initial: [Option<&Value>; 2],
    ) -> PyResult<Ref<Hash>> {
        let hash = Ref::new(Hash { name, block_size, state: RefCell::new(state) });
        match initial {
            [Some(_), Some(_)] => raise!(
                TypeError,
                "'data' and 'string' are mutually exclusive and support for 'string' keyword parameter \
                 is slated for removal in a future version."
            ),
            [Some(data), _] | [_, Some(data)] => update(vm, &hash, data).map(|()| hash),
            [None, None] => Ok(hash),
        }
    }
}
