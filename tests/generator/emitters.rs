//! What each emitter makes of one small instruction set. The whole texts are in `snapshots/generator/`.

use crate::accepted;
use crate::generator::{bodies, metadata, tier1, tier2};

const SAMPLE: &str = "\
/// Doubles anything.
inst(DOUBLE, (value -- result)) checks(1) {
    result = vm.double(value)?;
}
family(DOUBLE) = { DOUBLE_INT };
macro_inst(DOUBLE_INT, (unused/1, limit/2, value -- result)) pure {
    U_INST(GUARD, (value --));
    U_INST(TWICE, (value -- result));
}
u_inst(GUARD, (value -- value: <<= Int)) hot checks(1) {
    DEOPT_IF(!value.is_small_int());
}
u_inst(TWICE, (value: Int -- result: Int)) hot immediate(value) {
    result = OR_DEOPT(value.doubled());
}
inst(NEXT, (rest[oparg] -- rest[oparg], item?)) {
    JUMP_IF(rest.is_empty());
    item = rest[0].clone();
}
fused(GUARD + TWICE);
";

#[test]
fn whole_outputs() {
    let set = accepted(SAMPLE);
    let outputs = [
        ("opcodes", metadata::opcodes(&set)),
        ("signatures", metadata::signatures(&set)),
        ("bodies", bodies::emit(&set) + &bodies::emit_for_tier2(&set)),
        ("switch", tier1::emit(&set)),
        ("handlers", tier2::emit(&set)),
    ];
    insta::with_settings!({
        snapshot_path => "../../snapshots/generator", prepend_module_to_snapshot => false, omit_expression => true,
    }, {
        outputs.iter().for_each(|(name, text)| insta::assert_snapshot!(*name, text));
    });
}

/// The steps of each tier-2 handler, as `NAME<oparg, modes>`.
fn handlers(definitions: &str) -> Vec<String> {
    let text = tier2::emit(&accepted(definitions));
    text.lines().filter_map(|line| line.split_once("handle::<")?.1.strip_suffix(">,")).map(String::from).collect()
}

#[test]
fn each_replica_gets_a_handler() {
    assert_eq!(handlers("u_inst(X, (--)) pure replicate(1..3) {}"), ["X<1, 0>", "X<2, 0>"]);
}

#[test]
fn at_most_one_input_comes_from_the_accumulator() {
    assert_eq!(handlers("u_inst(X, (a, b --)) hot {}"), ["X<0, 0>", "X<0, 1>", "X<0, 8>"]);
}

#[test]
fn an_owned_input_may_be_shared_and_an_immediate_one_always_is() {
    assert_eq!(handlers("u_inst(X, (own a --)) pure immediate(a) { a }"), ["X<0, 0>", "X<0, 4>", "X<0, 6>"]);
}

#[test]
fn a_chained_step_reads_the_accumulator_and_a_following_one_does_not() {
    let fused = |join| handlers(&format!("u_inst(A, (--)) hot {{}} u_inst(B, (b --)) hot {{}} fused(A {join} B);"));
    assert_eq!(fused('+'), ["A<0, 0>", "(A<0, 0>, B<0, 1>)", "B<0, 0>", "B<0, 1>"]);
    assert_eq!(fused('&'), ["A<0, 0>", "(A<0, 0>, B<0, 0>)", "B<0, 0>", "B<0, 1>"]);
}

#[test]
fn a_loop_test_gets_a_back_edge_handler() {
    let all = handlers("u_inst(POLL, (--)) hot {} u_inst(JUMP, (--)) hot control {} u_inst(X, (--)) hot loops {}");
    assert_eq!(all, ["POLL<0, 0>", "((POLL<0, 0>, X<0, 0>), JUMP<0, 0>)", "JUMP<0, 0>", "X<0, 0>"]);
}

#[test]
fn virtual_and_tier1_only_instructions_get_no_handler() {
    assert_eq!(handlers("inst(A, (--)) virtual {} inst(B, (--)) pure tier1_only {}"), [""; 0]);
}

#[test]
fn literals_and_comments_pass_through_a_body() {
    for body in [r#""\"}?""#, "'}'", r#"'"'"#, r#"'\"'"#, r"['\'','}']", "// }?\n", "/* }? */", "&'static str"] {
        let text = bodies::emit(&accepted(&format!("inst(X, (--)) pure {{ {body} }}")));
        assert!(text.contains(&format!(" {body} ")), "{body} is not in {text}");
    }
}
