//! The DSL's generator by itself: small definitions in, exact text or a located refusal out.

mod emitters;
#[path = "../../dsl/generator/mod.rs"]
mod generator;
#[path = "../support/random.rs"]
mod random;
mod refusals;
mod robustness;
mod rules;

use generator::model::{Error, InstructionSet};

fn analyse(text: &str) -> Result<InstructionSet, Error> {
    generator::analyse(&[("test.dsl".into(), text.into())])
}

fn accepted(text: &str) -> InstructionSet {
    analyse(text).unwrap_or_else(|error| panic!("{error}"))
}
