//! The `_random` module: the Mersenne Twister MT19937, which gives CPython's sequence for the same seed.

use std::cell::RefCell;
use std::hash::{BuildHasher, RandomState};

use dashu_int::UBig;
use dashu_int::ops::UnsignedAbs;

use crate::builtins::int;
use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_random").doc("The core of the random module.").types(&[&RANDOM]);

const WORDS: usize = 624;
/// How far apart the words are that a twist combines.
const REACH: usize = 397;
/// A signal handler that draws numbers would take them from the middle of a request, so only huge ones allow that.
const BITS_BETWEEN_POLLS: u64 = 1 << 28;

struct Twister {
    words: Box<[u32; WORDS]>,
    used: usize,
}

pub struct Random(RefCell<Twister>);

trace_fields!(Random);
payload!(Random, RANDOM);

static RANDOM: TypeDef = TypeDef::of::<Random>("_random.Random")
    .subclassable()
    .constructor(|vm, class, _| {
        vm.instantiate(class, Ref::new(Random(RefCell::new(Twister { words: Box::new([0; WORDS]), used: 0 }))))
    })
    .methods(METHODS);

impl Twister {
    /// The authors' `init_by_array`. The key is not empty.
    fn seed(&mut self, key: &[u32]) {
        let spread = |word: u32, factor: u32| (word ^ (word >> 30)).wrapping_mul(factor);
        let words = &mut *self.words;
        words[0] = 19_650_218;
        for at in 1..WORDS {
            words[at] = spread(words[at - 1], 1_812_433_253).wrapping_add(at as u32);
        }
        let mut places = (1..WORDS).cycle();
        let mut stir = |at: usize, factor: u32, addend: u32| {
            words[at] = (words[at] ^ spread(words[at - 1], factor)).wrapping_add(addend);
            if at == WORDS - 1 {
                words[0] = words[at];
            }
        };
        for ((index, part), at) in key.iter().enumerate().cycle().take(key.len().max(WORDS)).zip(&mut places) {
            stir(at, 1_664_525, part.wrapping_add(index as u32));
        }
        places.take(WORDS - 1).for_each(|at| stir(at, 1_566_083_941, (at as u32).wrapping_neg()));
        words[0] = 1 << 31;
        self.used = WORDS;
    }

    #[cold]
    fn twist(&mut self) {
        let words = &mut *self.words;
        let mut renew = |at: usize, next: usize, far: usize| {
            let joined = words[at] & (1 << 31) | words[next] & !(1 << 31);
            words[at] = words[far] ^ (joined >> 1) ^ ((joined & 1).wrapping_neg() & 0x9908_B0DF);
        };
        // Three runs, so that no index has to wrap around within one.
        (0..WORDS - REACH).for_each(|at| renew(at, at + 1, at + REACH));
        (WORDS - REACH..WORDS - 1).for_each(|at| renew(at, at + 1, at + REACH - WORDS));
        renew(WORDS - 1, 0, REACH - 1);
        self.used = 0;
    }

    /// From 1 to 32 bits.
    #[inline]
    fn next_bits(&mut self, count: u64) -> u32 {
        if self.used >= WORDS {
            self.twist();
        }
        let mut word = self.words[self.used];
        self.used += 1;
        word ^= word >> 11;
        word ^= (word << 7) & 0x9D2C_5680;
        word ^= (word << 15) & 0xEFC6_0000;
        (word ^ (word >> 18)) >> (32 - count)
    }

    #[inline]
    fn next_float(&mut self) -> f64 {
        (i64::from(self.next_bits(27)) << 26 | i64::from(self.next_bits(26))) as f64 / (1_u64 << 53) as f64
    }
}

natives!(
    static METHODS: Methods;

    /// A generator of pseudo-random numbers, with a state of its own.
    #[called("Random")]
    fn __init__(vm: &Vm, this: &Ref<Random>, n: Option<&Value>) -> PyResult<()> {
        seed(vm, this, n)
    }

    /// Start anew from an int, from the hash of another object, or for None from the system's randomness.
    fn seed(vm: &Vm, this: &Ref<Random>, n: Option<&Value>) -> PyResult<()> {
        let number: UBig = match n {
            Some(seed) if seed.is_int_like() => vm.to_big_int(seed)?.unsigned_abs(),
            Some(seed) => (vm.hash(seed)? as usize).into(),
            None => {
                // The standard library keys its hashers from the system's source of randomness.
                let hasher = RandomState::new();
                (u128::from(hasher.hash_one(std::process::id())) << 64 | u128::from(hasher.hash_one(()))).into()
            }
        };
        let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
        let key: Vec<u32> = number.to_le_bytes().chunks(4).map(word).collect();
        this.0.borrow_mut().seed(if key.is_empty() { &[0] } else { &key });
        Ok(())
    }

    /// Return a random float that is at least 0 and less than 1.
    fn random(_: &Vm, this: &Ref<Random>) -> f64 {
        this.0.borrow_mut().next_float()
    }

    /// Return an int made of k random bits.
    fn getrandbits(vm: &Vm, this: &Ref<Random>, k: &Value) -> PyResult {
        if let Some(count @ 1..=32) = k.as_small_int() {
            return Ok(this.0.borrow_mut().next_bits(count as u64).into());
        }
        let count = vm.to_big_int(k)?;
        let count = match u64::try_from(&count) {
            Ok(count) => count,
            Err(_) if count < IBig::ZERO => raise!(ValueError, "Cannot convert negative int"),
            Err(_) => raise!(OverflowError, "Python int too large for C uint64_t"),
        };
        int::check_bits(vm, count)?;
        let word_at = |place: u64| this.0.borrow_mut().next_bits((count - place).min(32));
        let places = (0..count).step_by(32);
        if count <= u128::BITS.into() {
            return Ok(places.map(|place| u128::from(word_at(place)) << place).sum::<u128>().into());
        }
        let mut bytes = Vec::with_capacity(count.div_ceil(32) as usize * size_of::<u32>());
        for place in places {
            if (place + 32).is_multiple_of(BITS_BETWEEN_POLLS) {
                vm.poll()?;
            }
            bytes.extend(word_at(place).to_le_bytes());
        }
        Ok(IBig::from(UBig::from_le_bytes(&bytes)).into())
    }

    /// Return the generator's state, as a tuple of ints for setstate().
    fn getstate(_: &Vm, this: &Ref<Random>) -> Value {
        let twister = this.0.borrow();
        Value::tuple(twister.words.iter().map(|&word| word.into()).chain([twister.used.into()]).collect::<Vec<_>>())
    }

    /// Go back to a state that getstate() returned.
    fn setstate(vm: &Vm, this: &Ref<Random>, state: &Value) -> PyResult<()> {
        let Some(state) = state.get::<Tuple>() else { raise!(TypeError, "state vector must be a tuple") };
        if state.len() != WORDS + 1 {
            raise!(ValueError, "state vector is the wrong size");
        }
        let mut words = Box::new([0; WORDS]);
        for (word, item) in words.iter_mut().zip(state.iter()) {
            let Some(n) = int::Int::of(item) else { raise!(TypeError, "an integer is required") };
            *word = match u64::try_from(&*n.big()) {
                Ok(n) => n as u32,
                Err(_) if n.is_negative() => raise!(OverflowError, "can't convert negative value to unsigned int"),
                Err(_) => raise!(OverflowError, "Python int too large to convert to C unsigned long"),
            };
        }
        let Ok(used @ 0..=WORDS) = usize::try_from(vm.to_i64(&state[WORDS])?) else {
            raise!(ValueError, "invalid state")
        };
        *this.0.borrow_mut() = Twister { words, used };
        Ok(())
    }
);
