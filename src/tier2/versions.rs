//! Block versions: the canonical form of a context at a join, and how far one context is from another.

use smallvec::SmallVec;

use super::State;
use super::block::{BlockId, Event, Origin, UnitId};
use super::context::{Activation, Context, Source, Variable};
use super::fact::{Fact, Hold, Place, Type};
use crate::prelude::*;
use crate::runtime::Frame;

/// The position that a list of versions belongs to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct VersionKey {
    pub activations: SmallVec<[Activation; 1]>,
    variables: usize,
    has_object: bool,
}

/// How a variable counts at a join.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Standing {
    pub is_live: bool,
    /// Knowing less about it is a cost, which a new version may avoid.
    pub matters: bool,
    /// It may stay a constant, or in another variable's slot.
    pub may_stay: bool,
}

impl State {
    fn standings(&mut self, context: &Context) -> Vec<Standing> {
        let mut standings = Vec::with_capacity(context.len());
        for (depth, activation) in context.activations.iter().enumerate() {
            let graph = self.graph(activation.scope);
            let (matters, is_inlined) = (graph.matters_at(activation.pc), depth > 0);
            standings.push(Standing { is_live: true, matters: activation.pc == 0, may_stay: is_inlined });
            for local in 0..activation.scope.code().local_names.len() {
                standings.push(Standing {
                    is_live: graph.is_live(activation.pc, local),
                    matters: matters(local),
                    may_stay: is_inlined,
                });
            }
            let end = context.activations.get(depth + 1).map_or(context.len(), |inner| inner.base);
            standings.resize(end, Standing { is_live: true, matters: true, may_stay: true });
        }
        // What a join merges is usually on top of the stack.
        let innermost = context.innermost();
        if context.len() > innermost.first_stack_variable() && self.graph(innermost.scope).is_join(innermost.pc) {
            standings[context.len() - 1].may_stay = false;
        }
        standings
    }

    /// The version that an edge with `context` leads to, which is made if need be.
    pub(super) fn version_for(&mut self, vm: &Vm, unit: UnitId, context: &Context, parent: BlockId) -> BlockId {
        let standings = self.standings(context);
        let innermost = context.innermost();
        let is_loop = self.graph(innermost.scope).is_loop_header(innermost.pc);
        let cap = if is_loop && vm.options.without.peeling { 1 } else { vm.options.max_versions.max(1) as usize };
        let key = VersionKey {
            activations: context.activations.clone(),
            variables: context.len(),
            has_object: context.has_object,
        };
        let versions = self.units[unit].versions.get(&key).cloned().unwrap_or_default();

        let mut wanted = canonical(context, &standings);
        let others: Vec<Context> = versions.iter().map(|&id| self.blocks[id].context.copy()).collect();
        let distances = others
            .iter()
            .zip(&versions)
            .filter_map(|(other, &id)| Some((distance(context, &wanted, other, &standings)?, id)));
        let (is_last, is_crowded) = (versions.len() + 1 >= cap, versions.len() >= cap / 2);
        match distances.min_by_key(|&(distance, _)| distance) {
            Some((distance, nearest)) if distance == 0 || is_last || is_crowded && !is_loop => return nearest,
            _ if is_last => wanted = generic(context),
            _ if versions.len() + 3 >= cap && is_crowded => {
                let common = common_to(&widened(&wanted, &standings), &others);
                wanted =
                    if distance(context, &wanted, &common, &standings).is_some() { common } else { generic(context) };
            }
            _ if is_crowded => wanted = widened(&wanted, &standings),
            _ => {}
        }
        if let Some(same) = others.iter().position(|other| *other == wanted) {
            return versions[same];
        }
        self.adopt(unit, &wanted);
        let id = self.new_block(unit, Origin::Version, &wanted, Some(parent));
        self.units[unit].versions.entry(key).or_default().push(id);
        if is_last {
            self.record(vm, Event::VersionsCapped(id));
        }
        id
    }

    /// Makes `unit` watch everything that a context mentions, since it may have come from a caller's unit.
    pub(super) fn adopt(&mut self, unit: UnitId, context: &Context) {
        for word in context.activations.iter().flat_map(|activation| activation.scope.words()) {
            // SAFETY: the unit that made the context watches the object, so it is alive.
            self.watch(unit, &*unsafe { Value::view(word) });
        }
        for variable in context.roots() {
            let class = context.fact(variable).shape().map(|shape| shape.class().clone());
            class.into_iter().chain(context.known_value(variable)).for_each(|object| self.watch(unit, &object));
        }
    }
}

/// The earlier variable that shares this one's slot.
pub fn alias_of(context: &Context, variable: Variable) -> Option<Variable> {
    Some(context.root(variable)).filter(|&root| root != variable && context.slot(variable).is_some())
}

/// What a variable would hold in a slot of its own: only the first of a tree inherits its count.
fn separate_hold(context: &Context, variable: Variable) -> Hold {
    match context.hold_of(variable) {
        Hold::Owned if alias_of(context, variable).is_some() => Hold::Peeked,
        hold => hold,
    }
}

/// The context with each variable in its own slot, and without what would only multiply versions.
pub fn canonical(context: &Context, standings: &[Standing]) -> Context {
    let mut result = context.without_variables();
    for (variable, standing) in standings.iter().enumerate() {
        let mut fact = context.fact(variable);
        fact.ruled_out = 0;
        if fact.ty == Type::Instance || !standing.matters {
            fact = fact.without_contents();
        }
        let known = context.known_value(variable);
        let is_constant = context.slot(variable).is_none();
        // A generator's variables must be in their slots at every yield, so there they had better stay.
        let is_singleton = matches!(fact.ty, Type::None | Type::Unbound)
            && (!context.in_generator || variable >= context.activations[0].first_stack_variable());
        match (known, alias_of(context, variable)) {
            (Some(value), _) if is_constant && (is_singleton || standing.may_stay) => {
                result.push(Source::Root(fact, Place::constant(&value)));
            }
            (_, Some(root)) if standing.may_stay && result.fact(root) == fact && result.slot(root).is_some() => {
                result.push(Source::Node(root));
            }
            (known, _) => {
                if is_constant && known.as_ref().is_some_and(Value::is_inline_float) && standing.is_live {
                    fact.ty = Type::RawFloat;
                }
                if !standing.is_live && fact.ty != Type::RawFloat {
                    fact = if fact.ty.is_uncounted() { Type::Inline } else { Type::Unknown }.into();
                } else if let Some(callable) = known.filter(|value| {
                    variable >= Frame::FIRST_LOCAL && matches!(value.kind(), Kind::NativeFunction | Kind::Class)
                }) {
                    fact = Fact::of_identity(&callable);
                }
                result.push_at_home(fact, separate_hold(context, variable));
            }
        }
    }
    result
}

/// The context that accepts any other at the same position.
pub fn generic(context: &Context) -> Context {
    let mut result = context.without_variables();
    context.variables().for_each(|_| result.push_at_home(Fact::default(), Hold::Owned));
    result
}

/// A canonical context made more accepting, for a position that is running out of versions.
pub fn widened(context: &Context, standings: &[Standing]) -> Context {
    let mut result = context.without_variables();
    for (variable, standing) in standings.iter().enumerate() {
        let fact = context.fact(variable).without_contents();
        match alias_of(context, variable) {
            _ if variable == 0 && context.hold_of(0) == Hold::Lent => result.push_at_home(Fact::default(), Hold::Lent),
            _ if !standing.may_stay && fact.ty != Type::RawFloat && !(standing.matters && standing.is_live) => {
                result.push_at_home(Fact::default(), Hold::Owned);
            }
            _ if context.slot(variable).is_none() => _ = result.push(Source::Root(fact, context.place(variable))),
            Some(root) if result.fact(root) == fact => _ = result.push(Source::Node(root)),
            _ => result.push_at_home(fact, Hold::Owned),
        }
    }
    result
}

/// What a canonical context has in common with most of a position's other versions.
pub fn common_to(context: &Context, others: &[Context]) -> Context {
    let mut result = context.without_variables();
    for variable in context.variables() {
        let (fact, place) = (context.fact(variable), context.place(variable));
        let is_usual = |agrees: &dyn Fn(&Context) -> bool| {
            4 * others.iter().filter(|other| agrees(other)).count() > 3 * others.len()
        };
        if place.as_slot().is_none() && is_usual(&|other| other.place(variable) == place) {
            result.push(Source::Root(fact, place));
        } else {
            let kept = [fact.without_contents(), fact.ty.into()]
                .into_iter()
                .find(|&kept| kept != Type::Object.into() && is_usual(&|other| kept.covers(other.fact(variable))));
            result.push_at_home(kept.unwrap_or_default(), Hold::Owned);
        }
    }
    result
}

/// How much is lost by entering `version` with `context`, whose canonical form is `wanted`. `None` if that is unsound.
pub fn distance(context: &Context, wanted: &Context, version: &Context, standings: &[Standing]) -> Option<u32> {
    let mut lost = 0;
    for (variable, standing) in standings.iter().enumerate() {
        let (fact, promised) = (context.fact(variable), version.fact(variable));
        let known = context.known_value(variable);
        let fits = match (version.place(variable).as_constant(), alias_of(version, variable)) {
            (Some(constant), _) => context.place(variable) == Place::constant(&constant) && promised.covers(fact),
            (None, Some(root)) => context.place(variable) == context.place(root) && promised.covers(fact),
            (None, None) if promised.ty == Type::RawFloat => {
                // Boxing is in place, so the variables of one tree must agree on it.
                let mut tree = context.variables().filter(|&other| context.root(other) == context.root(variable));
                known.as_ref().is_some_and(Value::is_inline_float)
                    || fact.ty == Type::RawFloat && tree.all(|other| version.ty(other) == Type::RawFloat)
            }
            (None, None) => {
                let is_held = match (separate_hold(context, variable), version.hold_of(variable)) {
                    _ if fact.ty == Type::RawFloat => version.hold_of(variable) == Hold::Owned,
                    (_, Hold::Owned)
                    | (Hold::Plain, _)
                    | (Hold::Lent, Hold::Lent | Hold::Peeked)
                    | (Hold::Peeked, Hold::Peeked) => true,
                    _ => false,
                };
                is_held
                    && (promised.covers(fact)
                        || promised.constant().is_some_and(|bits| known.is_some_and(|value| value.bits() == bits)))
            }
        };
        if !fits {
            return None;
        }
        let ideal = wanted.fact(variable);
        let knows_less = promised != ideal
            && (standing.is_live
                || ideal.ty == Type::RawFloat
                || !promised.ty.is_uncounted() && ideal.ty.is_uncounted());
        let counts_more =
            version.hold_of(variable) == Hold::Owned && matches!(wanted.hold_of(variable), Hold::Lent | Hold::Peeked);
        let loses_constant = wanted.slot(variable).is_none() && version.slot(variable).is_some() && standing.may_stay;
        lost += u32::from(standing.matters) * (2 * u32::from(knows_less || loses_constant) + u32::from(counts_more));
    }
    Some(lost)
}
