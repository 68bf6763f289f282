//! A test for each way in which a definition is refused. `§` marks where the error must point.

use crate::{analyse, generator};

/// Some sound definitions, on the first line of every case.
const GIVEN: &str = "inst(HEAD, (a -- b)) { b } u_inst(PURE, (a -- b)) pure { b } u_inst(HOT, (a -- b)) hot { b } \
                     u_inst(SLOW, (a -- b)) { b } u_inst(GO, (--)) hot control {}";

fn check(marked: &str, message: &str) {
    let text = format!("{GIVEN}\n{marked}");
    let before = text.split_once('§').unwrap().0;
    let (line, column) = (before.split('\n').count(), before.rsplit('\n').next().unwrap().chars().count() + 1);
    let error = analyse(&text.replace('§', "")).err().expect("the definition is refused");
    assert_eq!(error.to_string(), format!("test.dsl:{line}:{column}: {message}"));
}

macro_rules! refusals {
    ($($name:ident: $marked:literal => $message:literal,)+) => {$(
        #[test]
        fn $name() {
            check($marked, $message);
        }
    )+};
}

#[test]
fn an_error_names_its_own_file_and_counts_characters() {
    let files = [("a.dsl", "inst(A, (--)) {}"), ("b.dsl", "// one\n\ninst(B, (--)) { \"é\" } inst(A, (--)) {}")];
    let error = generator::analyse(&files.map(|(name, text)| (name.into(), text.into()))).err().unwrap();
    assert_eq!(error.to_string(), "b.dsl:3:28: `A` is defined twice");
}

// The parser.
refusals! {
    unknown_item: "§op(X, (--)) {}" => "expected `inst`, `macro_inst`, `u_inst`, `family` or `fused`, found `op`",
    missing_token: "inst(X §(--)) {}" => "expected `,`",
    missing_name: "inst(§1, (--)) {}" => "expected a name",
    missing_number: "inst(X, (cache/§big --)) {}" => "expected a number",
    missing_separator: "inst(X, (a\n    §b --)) {}" => "expected `,` or `--`",
    missing_semicolon: "family(HEAD) = {} §inst" => "expected `;`",
    foreign_variable: "inst(X, (a[§count] --)) {}" => "`count` is not `oparg`, the only variable allowed here",
    empty_expression: "inst(X, (a[§] --)) {}" => "expected an expression",
    late_cache: "inst(X, (a, §cache/1 --)) {}" => "cache entries come before stack inputs",
    decorated_cache: "inst(X, (§cache: Int/1 --)) {}" => "a cache entry has only a name and a size",
    local_effect_from_a_constant: "inst(X, (--), locals[0] = §consts[0]) {}" => "a local effect takes a type or a stack input",
    unknown_attribute: "inst(X, (--)) §fast {}" => "unknown attribute `fast`",
    no_replicas: "inst(X, (--)) pure §replicate(2..2) {}" => "`replicate` takes a range that is not empty, within 0..256",
    too_many_replicas: "inst(X, (--)) pure §replicate(0..257) {}" => "`replicate` takes a range that is not empty, within 0..256",
    unclosed_body: "inst(X, (--)) §{ if a { \"}\" }" => "this body is never closed",
}

// Headers.
refusals! {
    defined_twice: "inst(§HEAD, (--)) {}" => "`HEAD` is defined twice",
    new_unused_output: "inst(X, (a -- §unused)) {}" => "`unused` has no `unused` input in its place",
    moved_input: "inst(X, (a, b -- §b)) {}" => "`b` is an input elsewhere: give it a new name and annotate it with `*`",
    odd_cache_size: "inst(X, (§cache/3 --)) {}" => "`cache` must be 1, 2 or 4 units long",
    cache_too_large: "inst(X, (a/4, b/4, §c/1 --)) {}" => "`c` does not fit the instruction's cache",
    too_many_caches: "u_inst(X, (a/1, b/1, c/1, §d/1 --)) {}" => "`d` does not fit the instruction's cache",
    named_twice: "inst(X, (a, §a --)) {}" => "`a` is named twice",
    raw_in_tier1: "inst(X, (§a: RawFloat --)) pure {}" => "`a` can be raw or peeked only in a pure `u_inst`",
    peeked_and_impure: "u_inst(X, (-- &§a)) { a }" => "`a` can be raw or peeked only in a pure `u_inst`",
    conditional_input: "inst(X, (§a? --)) {}" => "`a` is an input, so takes neither `&` nor `?`",
    own_and_impure: "inst(X, (own §a --)) { a }" => "`a` can be `own` only if the instruction is pure and removes it",
    own_and_kept: "inst(X, (own §a -- a)) pure { a }" => "`a` can be `own` only if the instruction is pure and removes it",
    borrowed_sized_input: "inst(X, (§a[oparg] --)) pure {}" => "`a` is a sized input of a pure instruction, so must be `own`",
    own_output: "inst(X, (-- own §a)) { a }" => "`a` is an output, so cannot be `own`",
    conditional_without_a_jump: "inst(X, (-- §a?)) { a }" => "`a` can be conditional only as the last output of an instruction that jumps",
    conditional_but_not_last: "inst(X, (-- §a?, b)) { JUMP_IF(a + b) }" => "`a` can be conditional only as the last output of an instruction that jumps",
    pure_sized_output: "inst(X, (-- §a[oparg])) pure { a }" => "`a` is a sized output of a pure instruction, which must be a `u_inst`",
    too_many_inputs: "inst(X, (a, b, c, d, §e --)) pure {}" => "`e` is one input too many for a pure instruction",
    unknown_immediate: "inst(X, (a --)) pure immediate(§b) {}" => "`b` is not a single input",
}

// Annotations.
refusals! {
    operation_on_an_input: "inst(X, (§a: <<= Int --)) {}" => "`a` is an input, so takes just the name of a type",
    set_with_no_input: "inst(X, (-- §a: <<= Int)) { a }" => "`a` has no input in its place for `<<=` to learn about",
    unknown_type: "inst(X, (-- a: §Long)) { a }" => "`Long` is neither a type nor a cache entry",
    unknown_source: "inst(X, (-- a: *§b)) { a }" => "`b` is not a single input",
    sized_source: "inst(X, (b[2] --), locals[0] = *§b) {}" => "`b` is not a single input",
    overwritten_source: "inst(X, (x, y, z -- a: *y, b: *z, c: *§x)) { a b c }" => "`x` has been overwritten by an earlier output",
}

// Bodies.
refusals! {
    unset_output: "inst(X, (-- §a)) { other.a; \"a\" } // a" => "`a` is an output that the body never sets",
    untaken_input: "inst(X, (own §a --)) pure {}" => "`a` is owned, but the body never takes it",
    pure_with_question_mark: "inst(X, (--)) pure {\n    call()§?;\n}" => "`?` raises, which a pure instruction cannot",
    pure_with_error_if: "inst(X, (--)) pure { §ERROR_IF(a, b); }" => "`ERROR_IF` raises, which a pure instruction cannot",
    pure_jump_in_tier2: "inst(X, (--)) pure { §JUMP_IF(true); }" => "`JUMP_IF` is not available to a pure instruction of tier 2",
    locals_in_tier2: "inst(X, (--)) { §locals.get(0); }" => "`locals` is only available to `virtual` and `tier1_only` instructions, as tier 2 moves locals",
    deopt_with_no_family: "inst(X, (--)) { §DEOPT_IF(true); }" => "`DEOPT_IF` needs a family to fall back to, or a pure `u_inst`",
    deopt_and_impure: "u_inst(X, (--)) { §OR_DEOPT(a); }" => "`OR_DEOPT` needs a family to fall back to, or a pure `u_inst`",
    part_is_not_micro: "macro_inst(X, (a -- b)) { U_INST(§HEAD, (a -- b)); }" => "`HEAD` is not a `u_inst`",
    part_outside_a_macro: "inst(X, (a -- b)) { U_INST(§PURE, (a -- b)); }" => "`PURE` can be used only in a `macro_inst`",
    part_with_wrong_operands: "macro_inst(X, (a -- b)) { U_INST(§PURE, (a, a -- b)); }" => "`PURE` has a different number of inputs or new outputs",
    impure_part: "macro_inst(X, (a -- b)) pure { U_INST(§SLOW, (a -- b)); }" => "`SLOW` is not pure",
}

// Families and fusions.
refusals! {
    head_is_not_plain: "family(§PURE) = {};" => "`PURE` is not an `inst`",
    member_is_not_a_macro: "family(HEAD) = { §PURE };" => "`PURE` is not a `macro_inst`",
    member_with_another_effect: "macro_inst(X, (a --)) {} family(HEAD) = { §X };" => "`X` differs from its family in stack effect",
    member_of_two_families: "inst(Y, (a -- a)) {} macro_inst(X, (a -- a)) {} family(HEAD) = { X }; family(Y) = { §X };" => "`X` is in two families",
    undefined_member: "family(HEAD) = { §X };" => "`X` is not defined",
    macro_with_no_family: "macro_inst(§X, (--)) {}" => "`X` is in no family",
    impure_fusion: "fused(HOT & {PURE, §SLOW});" => "`SLOW` is not a pure instruction of tier 2",
    long_fusion: "fused(HOT & HOT & HOT & HOT & §HOT);" => "`HOT` is one instruction too many to fuse",
    control_in_mid_fusion: "fused(§GO & HOT);" => "`GO` transfers control, so must come last",
    chained_but_not_hot: "fused(HOT + §PURE);" => "`PURE` is not `hot`, so cannot read the accumulator",
}
