//! Products, permutations and combinations. Each steps through lists of indexes in lexicographic order.

use std::cell::{Cell, RefCell};

use crate::prelude::*;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Fresh,
    Running,
    Finished,
}

/// The indexes of the items most recently chosen.
struct Choice {
    indexes: RefCell<Box<[usize]>>,
    stage: Cell<Stage>,
}

impl Choice {
    /// `None` if there is nothing to choose.
    fn starting_with(vm: &Vm, indexes: Option<impl ExactSizeIterator<Item = usize>>) -> PyResult<Choice> {
        vm.check_allocation(indexes.as_ref().map_or(0, ExactSizeIterator::len), 2 * size_of::<usize>())?;
        let stage = Cell::new(if indexes.is_some() { Stage::Fresh } else { Stage::Finished });
        Ok(Choice { indexes: RefCell::new(indexes.map(Iterator::collect).unwrap_or_default()), stage })
    }

    /// `advance` changes the indexes to the next choice, if there is one, and `build` makes its tuple.
    #[inline(always)]
    fn next(
        &self,
        advance: impl FnOnce(&mut [usize]) -> Option<()>,
        build: impl FnOnce(&[usize]) -> Value,
    ) -> PyResult<Option<Value>> {
        let mut indexes = self.indexes.borrow_mut();
        let has_more = match self.stage.get() {
            Stage::Fresh => true,
            Stage::Running => advance(&mut indexes).is_some(),
            Stage::Finished => false,
        };
        self.stage.set(if has_more { Stage::Running } else { Stage::Finished });
        Ok(has_more.then(|| build(&indexes)))
    }
}

#[inline(always)]
fn pick(pool: &[Value], indexes: &[usize]) -> Value {
    Value::tuple(indexes.iter().map(|&index| pool[index].clone()))
}

fn non_negative(size: isize) -> PyResult<usize> {
    usize::try_from(size).map_err(|_| error!(ValueError, "r must be non-negative"))
}

fn pool_and_size(vm: &Vm, function: &str, args: Args<'_>) -> PyResult<(Ref<Tuple>, usize)> {
    let ([iterable, size], []) = args.bind(function, ["iterable", "r"], [])?;
    let size = vm.to_isize(size)?;
    Ok((vm.to_tuple(iterable)?, non_negative(size)?))
}

struct Product {
    pools: Box<[Ref<Tuple>]>,
    choice: Choice,
}

tool!(
    Product { pools },
    PRODUCT,
    "product",
    "product(*iterables, repeat=1)\n\nThe tuples that nested for-loops over the iterables would make.",
    .iterates_plainly()
);

impl Product {
    fn new(vm: &Vm, _: &Class, args: Args<'_>) -> PyResult<Product> {
        let ([], [repeat]) = args.only_keywords().bind("product", [], ["*repeat"])?;
        let repeat = repeat.map_or(Ok(1), |repeat| vm.to_isize(repeat))?;
        let repeat = usize::try_from(repeat).map_err(|_| error!(ValueError, "repeat argument cannot be negative"))?;
        let iterables = if repeat == 0 { &[] } else { args.positional() };
        if iterables.len().saturating_mul(repeat) > isize::MAX as usize / size_of::<Value>() {
            raise!(OverflowError, "repeat argument too large");
        }
        let pools = iterables.iter().map(|iterable| vm.to_tuple(iterable)).collect::<PyResult<Vec<_>>>()?;
        let pools: Box<[_]> = crate::builtins::sequence::repeat(vm, &pools, repeat)?.into();
        let first = pools.iter().all(|pool| !pool.is_empty()).then(|| std::iter::repeat_n(0, pools.len()));
        Ok(Product { choice: Choice::starting_with(vm, first)?, pools })
    }

    fn next(&self, _: &Vm) -> PyResult<Option<Value>> {
        let advance = |indexes: &mut [usize]| {
            indexes.iter_mut().zip(&self.pools).rev().find_map(|(index, pool)| {
                *index = if *index + 1 < pool.len() { *index + 1 } else { 0 };
                (*index != 0).then_some(())
            })
        };
        let pools = self.pools.iter();
        self.choice.next(advance, |indexes| Value::tuple(pools.zip(indexes).map(|(pool, &index)| pool[index].clone())))
    }
}

struct Combinations {
    pool: Ref<Tuple>,
    choice: Choice,
}

tool!(
    Combinations { pool },
    COMBINATIONS,
    "combinations",
    "combinations(iterable, r)\n\nEvery tuple of r of the items, in their original order.",
    .iterates_plainly()
);

impl Combinations {
    fn new(vm: &Vm, _: &Class, args: Args<'_>) -> PyResult<Combinations> {
        let (pool, size) = pool_and_size(vm, "combinations", args)?;
        vm.check_allocation(size, size_of::<usize>())?;
        Ok(Combinations { choice: Choice::starting_with(vm, (size <= pool.len()).then_some(0..size))?, pool })
    }

    fn next(&self, _: &Vm) -> PyResult<Option<Value>> {
        let advance = |indexes: &mut [usize]| {
            let slack = self.pool.len() - indexes.len();
            let place = (0..indexes.len()).rfind(|&place| indexes[place] < place + slack)?;
            let following = indexes[place] + 1..;
            indexes[place..].iter_mut().zip(following).for_each(|(index, next)| *index = next);
            Some(())
        };
        self.choice.next(advance, |indexes| pick(&self.pool, indexes))
    }
}

struct CombinationsWithReplacement {
    pool: Ref<Tuple>,
    choice: Choice,
}

tool!(
    CombinationsWithReplacement { pool },
    COMBINATIONS_WITH_REPLACEMENT,
    "combinations_with_replacement",
    "combinations_with_replacement(iterable, r)\n\nEvery tuple of r of the items in their order, repeats allowed.",
    .iterates_plainly()
);

impl CombinationsWithReplacement {
    fn new(vm: &Vm, _: &Class, args: Args<'_>) -> PyResult<Self> {
        let (pool, size) = pool_and_size(vm, "combinations_with_replacement", args)?;
        let first = (size == 0 || !pool.is_empty()).then(|| std::iter::repeat_n(0, size));
        Ok(Self { choice: Choice::starting_with(vm, first)?, pool })
    }

    fn next(&self, _: &Vm) -> PyResult<Option<Value>> {
        let advance = |indexes: &mut [usize]| {
            let place = indexes.iter().rposition(|&index| index + 1 < self.pool.len())?;
            let next = indexes[place] + 1;
            indexes[place..].fill(next);
            Some(())
        };
        self.choice.next(advance, |indexes| pick(&self.pool, indexes))
    }
}

struct Permutations {
    pool: Ref<Tuple>,
    size: usize,
    /// The `size` chosen indexes, then the others in ascending order.
    choice: Choice,
}

tool!(
    Permutations { pool },
    PERMUTATIONS,
    "permutations",
    "permutations(iterable, r=None)\n\nEvery ordering of r of the items, or of them all.",
    .iterates_plainly()
);

impl Permutations {
    fn new(vm: &Vm, _: &Class, args: Args<'_>) -> PyResult<Permutations> {
        let ([iterable], [size]) = args.bind("permutations", ["iterable"], ["r"])?;
        let pool = vm.to_tuple(iterable)?;
        let size = match size.and_then(Value::unless_none) {
            Some(size) if size.is_int_like() => non_negative(vm.to_isize(size)?)?,
            Some(_) => raise!(TypeError, "Expected int as r"),
            None => pool.len(),
        };
        vm.check_allocation(size, size_of::<usize>())?;
        let choice = Choice::starting_with(vm, (size <= pool.len()).then_some(0..pool.len()))?;
        Ok(Permutations { pool, size, choice })
    }

    fn next(&self, _: &Vm) -> PyResult<Option<Value>> {
        let advance = |indexes: &mut [usize]| {
            // From the last place back, `indexes[place + 1..]` ascend: take the next larger, or else join them.
            for place in (0..self.size).rev() {
                let (current, rest) = indexes[place..].split_first_mut()?;
                let larger = rest.partition_point(|index| index < current);
                if let Some(larger) = rest.get_mut(larger) {
                    std::mem::swap(current, larger);
                    return Some(());
                }
                (place + 1..indexes.len()).for_each(|later| indexes.swap(later - 1, later));
            }
            None
        };
        self.choice.next(advance, |indexes| pick(&self.pool, &indexes[..self.size]))
    }
}
