//! Links each name to the scope that binds it, and threads captured variables through the scopes between.

use super::{
    Binding, CLASS_CELL, CLASS_DICT_CELL, CONDITIONAL_ANNOTATIONS, MODULE, ScopeId, ScopeKind, Scopes, Symbol, usage,
};
use crate::compile::{CompileResult, SourceMap};

pub fn resolve(scopes: &mut Scopes, source: &SourceMap) -> CompileResult {
    // Outer scopes come first, so a variable is marked as local before anything captures it.
    for id in 0..scopes.scopes.len() {
        if scopes[id].is_unevaluated {
            continue;
        }
        for index in 0..scopes[id].symbols.len() {
            let (&name, &symbol) = scopes[id].symbols.get_index(index).expect("the index is in range");
            let binding = scopes.find_binding(id, name, symbol).map_err(|why| source.error(symbol.declaration, why))?;
            scopes[id].symbols[index].binding = binding;
            if let Binding::Outer(owner) = binding {
                scopes.capture(id, owner, name);
            }
        }
    }
    for scope in &mut scopes.scopes {
        scope.free.sort_unstable_keys();
    }
    Ok(())
}

impl<'a> Scopes<'a> {
    fn find_binding(&self, id: ScopeId, name: &str, symbol: Symbol) -> Result<Binding, String> {
        match (symbol.usage & usage::GLOBAL != 0, symbol.usage & usage::NONLOCAL != 0) {
            (true, true) => return Err(format!("name '{name}' is nonlocal and global")),
            (true, false) => return Ok(Binding::DeclaredGlobal),
            (false, true) => return self.find_nonlocal(id, name).map(Binding::Outer),
            (false, false) if symbol.is_own() => return Ok(Binding::Local),
            (false, false) => {}
        }
        let in_class = self[id].visible_class.and_then(|class| self[class].symbols.get(name));
        Ok(match in_class.filter(|_| name != CLASS_DICT_CELL && name != CONDITIONAL_ANNOTATIONS) {
            Some(symbol) if symbol.usage & usage::GLOBAL != 0 => Binding::DeclaredGlobal,
            Some(symbol) if symbol.is_own() => Binding::Global,
            _ => self.find_owner(id, name).map_or(Binding::Global, Binding::Outer),
        })
    }

    fn find_nonlocal(&self, id: ScopeId, name: &str) -> Result<ScopeId, String> {
        if id == MODULE {
            return Err("nonlocal declaration not allowed at module level".to_owned());
        }
        let owner = self.find_owner(id, name).ok_or_else(|| format!("no binding for nonlocal '{name}' found"))?;
        if matches!(self[owner].kind, ScopeKind::Annotation(_)) {
            return Err(format!("nonlocal binding not allowed for type parameter '{name}'"));
        }
        Ok(owner)
    }

    /// The nearest scope around `user` whose variable `name` it can see.
    fn find_owner(&self, user: ScopeId, name: &str) -> Option<ScopeId> {
        let mut id = self[user].parent;
        while id != MODULE {
            if self[id].kind == ScopeKind::Class {
                if self[user].host != id && [CLASS_CELL, CLASS_DICT_CELL, CONDITIONAL_ANNOTATIONS].contains(&name) {
                    return Some(id);
                }
            } else if let Some(symbol) = self[id].symbols.get(name) {
                if symbol.usage & usage::GLOBAL != 0 {
                    return None;
                } else if symbol.is_own() {
                    return Some(id);
                }
            }
            id = self[id].parent;
        }
        None
    }

    fn capture(&mut self, user: ScopeId, owner: ScopeId, name: &'a str) {
        let mut frame = self[user].host;
        if frame == self[owner].host {
            return;
        }
        while frame != self[owner].host && self[frame].free.insert(name, owner).is_none() {
            frame = self[self[frame].parent].host;
        }
        if self[owner].kind == ScopeKind::Class {
            self[owner].implicit_cells.insert(name);
        } else {
            self[owner].symbols[name].binding = Binding::Cell;
        }
    }
}
