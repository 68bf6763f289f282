//! Which version an edge may enter, and at what cost, against the sets of values that types stand for.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use pyladder::internals::versions::{Standing, canonical, common_to, distance, generic, widened};
use pyladder::internals::{Context, Hold, Source, Type, Value};

const VARIABLES: usize = 4;
const TYPES: &[Type] =
    &[Type::Unknown, Type::Inline, Type::Int, Type::Integer, Type::Float, Type::RawFloat, Type::Str, Type::Bool];

#[derive(Clone, Copy, Debug)]
enum Variable {
    InSlot(Type, Hold),
    Constant(i32),
    CopyOf(Index),
}

/// The values that a type stands for, as a few examples.
fn examples(ty: Type) -> &'static [&'static str] {
    match ty {
        Type::Int => &["1"],
        Type::Integer => &["1", "2**99"],
        Type::Float | Type::RawFloat => &["1.5"],
        Type::Str => &["'a'"],
        Type::Bool => &["True"],
        Type::Inline => &["1", "True", "None"],
        _ => &["1", "2**99", "1.5", "'a'", "True", "None", "[]"],
    }
}

fn contexts() -> impl Strategy<Value = Context> {
    let variable = prop_oneof![
        4 => (select(TYPES), select(&[Hold::Owned, Hold::Lent, Hold::Peeked][..]))
            .prop_map(|(ty, hold)| Variable::InSlot(ty, hold)),
        1 => (0..2).prop_map(Variable::Constant),
        1 => any::<Index>().prop_map(Variable::CopyOf),
    ];
    vec(variable, VARIABLES).prop_map(|variables| {
        let mut context = Context::default();
        context.push_at_home(Type::Function.into(), Hold::Owned);
        for variable in variables {
            match variable {
                Variable::InSlot(ty, hold) => context.push_at_home(ty.into(), hold),
                Variable::Constant(number) => _ = context.push(Source::constant(&Value::from(number))),
                Variable::CopyOf(index) => _ = context.push(Source::Node(index.index(context.len()))),
            }
        }
        context
    })
}

fn standings() -> impl Strategy<Value = Vec<Standing>> {
    let standing = any::<[bool; 3]>().prop_map(|[is_live, matters, may_stay]| Standing { is_live, matters, may_stay });
    vec(standing, VARIABLES + 1)
}

/// Whether all that `version` claims is true of every frame that `context` describes.
fn is_sound(context: &Context, version: &Context) -> bool {
    context.variables().skip(1).all(|variable| {
        let (had, promised) = (context.ty(variable), version.ty(variable));
        let has_values = examples(had).iter().all(|value| examples(promised).contains(value));
        let has_form = promised != Type::RawFloat || had == Type::RawFloat;
        let has_constant = version.slot(variable).is_some() || version.place(variable) == context.place(variable);
        let has_alias = context.place(variable) == context.place(version.root(variable));
        let gives_up_count = context.root(variable) == variable
            && context.hold_of(variable) == Hold::Owned
            && version.root(variable) == variable
            && version.hold_of(variable) != Hold::Owned;
        has_values && has_form && has_constant && has_alias && !gives_up_count
    })
}

proptest! {
    #![proptest_config(crate::seeded(5000))]

    #[test]
    fn a_context_enters_its_own_version_at_no_cost(context in contexts(), standings in standings()) {
        let wanted = canonical(&context, &standings);
        prop_assert_eq!(distance(&context, &wanted, &wanted, &standings), Some(0));
        prop_assert!(is_sound(&context, &wanted));
    }

    #[test]
    fn the_last_version_accepts_every_context(context in contexts(), standings in standings()) {
        let wanted = canonical(&context, &standings);
        prop_assert!(distance(&context, &wanted, &generic(&context), &standings).is_some());
    }

    #[test]
    fn widening_keeps_a_context_acceptable(context in contexts(), standings in standings()) {
        let wanted = canonical(&context, &standings);
        let wider = widened(&wanted, &standings);
        prop_assert!(distance(&context, &wanted, &wider, &standings).is_some());
        prop_assert!(is_sound(&context, &wider));
    }

    #[test]
    fn no_version_is_entered_that_claims_too_much(
        context in contexts(),
        others in vec(contexts(), 1..6),
        standings in standings(),
    ) {
        let wanted = canonical(&context, &standings);
        let mut versions: Vec<Context> = others.iter().map(|other| canonical(other, &standings)).collect();
        versions.push(common_to(&widened(&wanted, &standings), &versions));
        versions.extend(versions.clone().iter().map(|version| widened(version, &standings)));
        for version in &versions {
            if distance(&context, &wanted, version, &standings).is_some() {
                prop_assert!(is_sound(&context, version), "{version:?}");
            }
        }
    }

    #[test]
    fn forgetting_a_type_costs_only_if_it_matters(context in contexts(), standings in standings()) {
        let wanted = canonical(&context, &standings);
        let cost = distance(&context, &wanted, &generic(&context), &standings).unwrap();
        let forgotten = context.variables().filter(|&variable| {
            standings[variable].matters && standings[variable].is_live && wanted.ty(variable) != Type::Unknown
        });
        prop_assert!(cost as usize >= 2 * forgotten.count());
        prop_assert!(cost as usize <= 3 * standings.iter().filter(|standing| standing.matters).count());
    }
}
