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

struct Product {
    pools: Box<[Ref<Tuple>]>,
    choice: Choice,
}

tool!(
    Product { pools }, PRODUCT, [.iterates_plainly()];

    /// The tuples that nested for-loops over the iterables would make, all of them taken `repeat` times.
    fn product(vm: &Vm, #[rest] iterables: &[Value], #[keyword(1)] repeat: isize) -> PyResult<Product> {
        let repeat = usize::try_from(repeat).map_err(|_| error!(ValueError, "repeat argument cannot be negative"))?;
        let iterables = if repeat == 0 { &[] } else { iterables };
        if iterables.len().saturating_mul(repeat) > isize::MAX as usize / size_of::<Value>() {
            raise!(OverflowError, "repeat argument too large");
        }
        let pools = iterables.iter().map(|iterable| vm.to_tuple(iterable)).collect::<PyResult<Vec<_>>>()?;
        let pools: Box<[_]> = crate::builtins::sequence::repeat(vm, &pools, repeat)?.into();
        let first = pools.iter().all(|pool| !pool.is_empty()).then(|| std::iter::repeat_n(0, pools.len()));
        Ok(Product { choice: Choice::starting_with(vm, first)?, pools })
    }
);

impl Product {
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
    Combinations { pool }, COMBINATIONS, [.iterates_plainly()];

    /// Every tuple of r of the items, in their original order.
    fn combinations(vm: &Vm, #[named] iterable: &Value, #[named] r: isize) -> PyResult<Combinations> {
        let (pool, size) = (vm.to_tuple(iterable)?, non_negative(r)?);
        vm.check_allocation(size, size_of::<usize>())?;
        Ok(Combinations { choice: Choice::starting_with(vm, (size <= pool.len()).then_some(0..size))?, pool })
    }
);

impl Combinations {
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
    CombinationsWithReplacement { pool }, COMBINATIONS_WITH_REPLACEMENT, [.iterates_plainly()];

    /// Every tuple of r of the items in their order, repeats allowed.
    fn combinations_with_replacement(
        vm: &Vm,
        #[named] iterable: &Value,
        #[named] r: isize,
    ) -> PyResult<CombinationsWithReplacement> {
        let (pool, size) = (vm.to_tuple(iterable)?, non_negative(r)?);
        let first = (size == 0 || !pool.is_empty()).then(|| std::iter::repeat_n(0, size));
        Ok(CombinationsWithReplacement { choice: Choice::starting_with(vm, first)?, pool })
    }
);

impl CombinationsWithReplacement {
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
    Permutations { pool }, PERMUTATIONS, [.iterates_plainly()];

    /// Every ordering of r of the items, or of them all.
    fn permutations(vm: &Vm, #[named] iterable: &Value, #[named] r: Option<&Value>) -> PyResult<Permutations> {
        let pool = vm.to_tuple(iterable)?;
        let size = match r {
            Some(size) if size.is_int_like() => non_negative(vm.to_isize(size)?)?,
            Some(_) => raise!(TypeError, "Expected int as r"),
            None => pool.len(),
        };
        vm.check_allocation(size, size_of::<usize>())?;
        let choice = Choice::starting_with(vm, (size <= pool.len()).then_some(0..pool.len()))?;
        Ok(Permutations { pool, size, choice })
    }
);

impl Permutations {
    fn next(&self, _: &Vm) -> PyResult<Option<Value>> {
        let advance = |indexes: &mut [usize]| {
            let (chosen, others) = indexes.split_at_mut(self.size);
            let last = chosen.last_mut()?;
            if others.last().is_some_and(|largest| *largest > *last) {
                let larger = others.partition_point(|index| *index < *last);
                std::mem::swap(last, &mut others[larger]);
                return Some(());
            }
            // Now all that follow `place` descend: it takes the least larger one, and they start again from ascending.
            others.reverse();
            let place = chosen.windows(2).rposition(|pair| pair[0] < pair[1])?;
            let (current, following) = indexes[place..].split_first_mut()?;
            std::mem::swap(following.iter_mut().rfind(|index| **index > *current)?, current);
            following.reverse();
            Some(())
        };
        self.choice.next(advance, |indexes| pick(&self.pool, &indexes[..self.size]))
    }
}
