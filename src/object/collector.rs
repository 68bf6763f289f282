//! The cycle collector: trial deletion over the containers up to some age.
//!
//! References between them are taken off their targets' counts. What still has a count is held from outside (an older
//! container, a running frame, a Rust variable), and so is all that it reaches. So no roots and no write barrier are
//! needed, and frames with raw floats in them are no concern.

use super::trace::Pass;
use super::{Age, Flags, Header, Kind, Tracer, Value, heap};

/// What one pass of the collector did.
#[derive(Default)]
pub struct Collection {
    pub freed: usize,
    /// Unreachable objects that went to the queue of dying objects instead. They, and all that they
    /// reach, are freed by another pass once the interpreter has dealt with them.
    pub queued: usize,
}

fn trace(object: *const Header, tracer: &mut Tracer) {
    // SAFETY: callers pass live objects, and the layout is the object's own.
    unsafe { ((*object).layout().trace)(object, tracer) }
}

fn reach_from(object: &Header, tracer: &mut Tracer) {
    object.set(Flags::REACHED);
    tracer.queue.push(object);
    while let Some(next) = tracer.queue.pop() {
        trace(next, tracer);
    }
}

fn new_reference(object: *const Header) -> Value {
    // SAFETY: callers pass live objects.
    Value::clone(&*unsafe { Value::view(object as u64) })
}

fn container_addresses(oldest: Age) -> Vec<&'static Header> {
    let mut containers = Vec::new();
    // SAFETY: callers use the list only until they free or allocate an object.
    heap::for_each_object(oldest, |object| containers.push(unsafe { &*std::ptr::from_ref(object) }));
    containers.shrink_to_fit();
    containers
}

/// Frees unreachable cycles in the generations up to `oldest`, and moves what is left to the next.
/// Call it only at a safe point, where every reference in use is counted.
pub fn collect(oldest: Age) -> Collection {
    let mut garbage = container_addresses(oldest);
    let mut tracer = Tracer { pass: Pass::Subtract, oldest, queue: Vec::new() };
    garbage.iter().for_each(|&object| trace(object, &mut tracer));

    tracer.pass = Pass::Reach;
    for &object in &garbage {
        if object.count.get() != 0 && !object.has(Flags::REACHED) {
            reach_from(object, &mut tracer);
        }
    }
    let dying: Vec<_> =
        garbage.iter().copied().filter(|object| object.has(Flags::NOTIFY) && !object.has(Flags::REACHED)).collect();
    for &object in &dying {
        if !object.has(Flags::REACHED) {
            reach_from(object, &mut tracer);
        }
    }
    tracer.pass = Pass::Restore;
    garbage.iter().filter(|object| !object.has(Flags::REACHED)).for_each(|&object| trace(object, &mut tracer));

    // What waits for a finaliser must still be young enough for the next pass.
    let next_age = dying.is_empty().then_some(if oldest == Age::Young { Age::Middle } else { Age::Old });
    garbage.retain(|object| {
        let reached = object.has(Flags::REACHED);
        object.clear(Flags::REACHED);
        next_age.filter(|_| reached).inspect(|&age| object.age.set(age));
        !reached
    });
    next_age.inspect(|&age| heap::ages_changed(oldest, |_| age));
    dying.iter().for_each(|&object| heap::queue_dying(new_reference(object)));
    let collection = Collection { freed: garbage.len(), queued: dying.len() };
    free_together(garbage);
    collection
}

/// Hides every container from later collections.
pub fn freeze() {
    heap::for_each_object(Age::Old, |object| object.age.set(Age::Frozen));
    heap::ages_changed(Age::Old, |_| Age::Frozen);
}

pub fn unfreeze() {
    heap::for_each_object(Age::Frozen, |object| object.age.update(|age| age.min(Age::Old)));
    heap::ages_changed(Age::Frozen, |age| age.min(Age::Old));
}

fn free_together(garbage: Vec<&Header>) {
    // The extra count keeps one member from freeing another.
    garbage.iter().for_each(|object| object.retain());
    // Instances go first: dropping one reads its shape, which its class owns.
    for instances in [true, false] {
        for &object in garbage.iter().filter(|object| (object.kind == Kind::Instance) == instances) {
            // SAFETY: nothing outside the garbage refers to the object, and each is dropped once.
            unsafe { (object.layout().drop)(std::ptr::from_ref(object).cast_mut()) };
        }
    }
    for object in garbage {
        debug_assert_eq!(object.count.get(), 1, "a `Trace` reported a reference that it does not own");
        object.count.set(0);
        // SAFETY: the payload was dropped above.
        unsafe { heap::deallocate(std::ptr::from_ref(object).cast_mut()) };
    }
}

/// The containers of these ages.
pub fn containers(ages: std::ops::RangeInclusive<Age>) -> Vec<Value> {
    let containers = container_addresses(*ages.end()).into_iter();
    containers.filter(|object| ages.contains(&object.age())).map(|object| new_reference(object)).collect()
}

/// The objects that `value` refers to.
pub fn referents(value: &Value) -> Vec<Value> {
    let mut tracer = Tracer { pass: Pass::List, oldest: Age::Untracked, queue: Vec::new() };
    if let Some(header) = value.header() {
        trace(header, &mut tracer);
    }
    tracer.queue.into_iter().map(new_reference).collect()
}

pub fn count_objects() -> usize {
    count_aged(Age::Young..=Age::Untracked)
}

pub fn count_aged(ages: std::ops::RangeInclusive<Age>) -> usize {
    let mut count = 0;
    heap::for_each_object(*ages.end(), |object| count += usize::from(ages.contains(&object.age())));
    count
}

/// Every object that carries one of these [`Flags`].
pub fn objects_with(flags: u8) -> Vec<Value> {
    objects_where(|object| object.has(flags))
}

pub fn objects_where(is_wanted: impl Fn(&Header) -> bool) -> Vec<Value> {
    let mut found = Vec::new();
    heap::for_each_object(Age::Untracked, |object| found.extend(is_wanted(object).then(|| new_reference(object))));
    found
}
