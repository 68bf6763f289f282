// What only tier 2 needs: moves, counts, jumps between blocks, and frames entered without the driver.

/// Copies a word, boxed or raw, from slot to slot.
u_inst(MOVE, (word: Word -- &copy: *word)) hot immediate(word) {
    copy = Peeked(word);
}

u_inst(RETAIN, (value -- value)) hot {
    std::mem::forget(value.clone());
}

u_inst(RELEASE, (own value --)) pure inline {
    drop(value.take());
}

/// Releases a reference that is not the last, so frees nothing.
u_inst(RELEASE_SHARED, (value --)) hot {
    if let Some(header) = value.header() {
        DEOPT_IF(header.count.get() == 1);
        header.release();
    }
}

/// A safe point. Its exit leads to tier 1.
u_inst(POLL, (--)) hot {
    DEOPT_IF(vm.is_interrupted());
}

u_inst(JUMP, (target/4 --)) hot control {
    machine.ip = target as Ip;
}

/// Starts a frame `offset` bytes further on, with copies of the slots that its block version expects.
u_inst(ENTER, (target/4, site/4, offset/2, function, own slots[oparg] --)) hot control replicate(0..9) immediate(function) {
    DEOPT_IF(!vm.tier2.has_room_after(frame) || vm.is_interrupted());
    let callee = machine.enter(site, offset, target);
    callee.slot(0).cast::<u64>().write(function.bits());
    (0..slots.len()).for_each(|index| callee.slot(index + 1).cast::<u64>().write(slots.take_word(index)));
}

u_inst(ENTER_MANY, (target/4, site/4, offset/2, own slots[oparg] --)) pure control {
    DEOPT_IF(!vm.tier2.has_room_after(frame) || vm.is_interrupted());
    let callee = machine.enter(site, offset, target);
    (0..slots.len()).for_each(|index| callee.slot(index).cast::<u64>().write(slots.take_word(index)));
}

/// Goes on in the caller, at its continuation for `outcome`. `oparg` is 1 if variables were just released.
u_inst(RETURN, (outcome/1, own value --)) hot control replicate(0..2) immediate(value) {
    machine.return_to_caller(value.take().into_bits(), outcome.into());
    if oparg == 1 {
        machine.poll_on_return(outcome.into());
    }
}

u_inst(RETURN_FLOAT, (value: RawFloat --)) hot control replicate(0..2) {
    machine.return_to_caller(value.to_bits(), Outcome::RawFloat as usize);
    machine.keep_float(value);
    if oparg == 1 {
        machine.poll_on_return(Outcome::RawFloat as usize);
    }
}

/// Saves the frame's first `live` slots in a new generator, which will resume at `site`, and returns that.
u_inst(MAKE_GENERATOR, (site/4, live/2, outcome/1 --)) pure control {
    let site = &*(site as *const Site);
    DEOPT_IF((&*site.code).flags & flags::COROUTINE != 0 && builtins::generator::origin_tracking_depth(None) > 0);
    let generator = Generator::for_frame(frame, &*site.code);
    generator.save(frame, live, site.ip, site, vm.tier2.epoch.get());
    machine.return_to_caller(Value::from(generator).into_bits(), outcome.into());
}

u_inst(YIELD, (site/4, live/2, outcome/1, own value --)) hot control immediate(value) {
    suspend(vm, frame, site, live);
    machine.return_to_caller(value.take().into_bits(), outcome.into());
}

u_inst(YIELD_FLOAT, (site/4, live/2, value: RawFloat --)) hot control {
    suspend(vm, frame, site, live);
    machine.return_to_caller(value.to_bits(), Outcome::RawFloat as usize);
    machine.keep_float(value);
}

/// Passes if the native code that resumed this generator takes the item without a yield.
u_inst(OFFER, (item --)) pure immediate(item) {
    DEOPT_IF(!Value::view(frame.generator.get()).known::<Generator>().offer(item));
}

u_inst(FINISH_GENERATOR, (own value --)) pure control immediate(value) {
    Value::view(frame.generator.get()).known::<Generator>().mark_finished();
    machine.return_to_caller(value.take().into_bits(), Outcome::Finished as usize);
    machine.poll_on_return(Outcome::Finished as usize);
}

/// Resumes a generator that tier 2 suspended. `oparg` is 1 if `sent` is known to be `None`.
u_inst(RESUME_GENERATOR, (site/4, generator, own sent -- generator)) pure control replicate(0..2) immediate(sent) {
    let generator = generator.known::<Generator>();
    let state = generator.state.get();
    DEOPT_IF(state != GeneratorState::Suspended && (state != GeneratorState::Created || oparg == 0));
    DEOPT_IF(!vm.tier2.has_room_after(frame));
    let suspended_at = OR_DEOPT(generator.plain_site(vm));
    frame.site.set(site as *const Site);
    let callee = frame.offset_by(frame.site().frame_bytes as usize);
    Generator::restore(generator, callee, frame);
    callee.site.set(suspended_at);
    machine.frame = callee;
    // The continuation for `None` has it as a constant, in no slot.
    let word = if oparg == 1 { Value::NONE.into_bits() } else { sent.take().into_bits() };
    machine.ip = if oparg == 1 {
        (*suspended_at).continuations[Outcome::None as usize].get()
    } else {
        (*suspended_at).accept(callee, word, Outcome::Any as usize)
    };
    machine.keep_word(word);
}

/// Precedes each dispatch when statistics are wanted.
u_inst(COUNT, (counter/4 --)) hot {
    *(counter as *mut u64) += 1;
}

/// Starts each block under `--verify`.
u_inst(VERIFY, (context/4 --)) pure {
    tier2::verify(frame, &*(context as *const tier2::Context));
}
