//! `_md5`, `_sha1`, `_sha2`, `_sha3` and `_blake2`: the algorithms under `hashlib`.

mod blake2;

use std::cell::RefCell;

pub use blake2::BLAKE2;
use sha2::digest::core_api::BlockSizeUser;
use sha2::digest::{Digest, ExtendableOutput};

use crate::prelude::*;

/// Declares the function that makes hash objects of one algorithm.
macro_rules! algorithm {
    ($name:literal, $wrapper:ident, $state:ty) => {
        def_keywords($name, |vm, args| {
            let ([], [data, _, string]) = args.bind($name, [], ["data", "*usedforsecurity", "*string"])?;
            let state = Box::new($wrapper(<$state>::default()));
            Hash::start(vm, $name, <$state>::block_size(), state, [data, string]).map(Value::from)
        })
    };
}

pub static MD5: ModuleDef = ModuleDef::named("_md5").functions(&[algorithm!("md5", Fixed, md5::Md5)]);

pub static SHA1: ModuleDef = ModuleDef::named("_sha1").functions(&[algorithm!("sha1", Fixed, sha1::Sha1)]);

pub static SHA2: ModuleDef = ModuleDef::named("_sha2").functions(&[
    algorithm!("sha224", Fixed, sha2::Sha224),
    algorithm!("sha256", Fixed, sha2::Sha256),
    algorithm!("sha384", Fixed, sha2::Sha384),
    algorithm!("sha512", Fixed, sha2::Sha512),
]);

pub static SHA3: ModuleDef = ModuleDef::named("_sha3").functions(&[
    algorithm!("sha3_224", Fixed, sha3::Sha3_224),
    algorithm!("sha3_256", Fixed, sha3::Sha3_256),
    algorithm!("sha3_384", Fixed, sha3::Sha3_384),
    algorithm!("sha3_512", Fixed, sha3::Sha3_512),
    algorithm!("shake_128", Extendable, sha3::Shake128),
    algorithm!("shake_256", Extendable, sha3::Shake256),
]);

/// A hash in progress.
trait State {
    fn absorb(&mut self, data: &[u8]);
    /// Zero if the caller chooses it.
    fn digest_size(&self) -> usize;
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

static HASH: TypeDef = hash_type("_hashlib.HASH");

const fn hash_type(name: &'static str) -> TypeDef {
    TypeDef::of::<Hash>(name).methods(METHODS).properties(PROPERTIES)
}

const METHODS: &[NativeDef] = &[
    def2("update", |vm, hash, data| hash.this::<Hash>().update(vm, data).map(Value::from)),
    def_keywords("digest", |vm, args| digest(vm, args, "digest").map(Value::bytes)),
    def_keywords("hexdigest", |vm, args| {
        let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
        Ok(digest(vm, args, "hexdigest")?
            .iter()
            .flat_map(|byte| [byte >> 4, byte & 15])
            .map(digit)
            .collect::<String>()
            .into())
    }),
    def1("__repr__", |_, hash| Ok(format!("<{} object @ {:#x}>", hash.this::<Hash>().name, hash.bits()).into())),
    def1("copy", |vm, hash| {
        let Hash { name, block_size, state } = &**hash.this::<Hash>();
        let state = RefCell::new(state.borrow().copy());
        vm.instantiate(&vm.class_of(hash), Ref::new(Hash { name, block_size: *block_size, state }))
    }),
];

const PROPERTIES: &[Property] = &[
    Property::read_only("name", |_, hash| Ok(hash.this::<Hash>().name.into())),
    Property::read_only("block_size", |_, hash| Ok(hash.this::<Hash>().block_size.into())),
    Property::read_only("digest_size", |_, hash| Ok(hash.this::<Hash>().state.borrow().digest_size().into())),
];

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
            [Some(_), Some(_)] => raise!(TypeError, "'data' and 'string' are mutually exclusive"),
            [Some(data), _] | [_, Some(data)] => hash.update(vm, data).map(|()| hash),
            [None, None] => Ok(hash),
        }
    }

    fn update(&self, vm: &Vm, data: &Value) -> PyResult<()> {
        if data.get::<Str>().is_some() {
            raise!(TypeError, "Strings must be encoded before hashing");
        }
        if !vm.is_bytes_like(data) {
            raise!(TypeError, "object supporting the buffer API required");
        }
        vm.with_bytes(data, |bytes| self.state.borrow_mut().absorb(bytes))
    }
}

fn digest(vm: &Vm, args: Args<'_>, method: &str) -> PyResult<Vec<u8>> {
    let (hash, args) = args.receiver();
    let state = &hash.this::<Hash>().state;
    let mut size = state.borrow().digest_size();
    if size == 0 {
        let ([length], []) = args.bind(method, ["length"], [])?;
        size = vm.to_isize(length)?.try_into().map_err(|_| error!(ValueError, "negative digest length"))?;
        vm.check_allocation(size, 3)?;
    } else {
        args.only_positional(method, 0, 0)?;
    }
    Ok(state.borrow().digest(size))
}
