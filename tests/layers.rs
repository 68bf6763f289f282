//! Imports point down. This reads the source, and fails on any path into a higher layer that does not pass through
//! `src/upward.rs`, and on any inherent `impl` outside its type's layer.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// Lowest first. Layers of one rank do not know of each other.
const LAYERS: &[(&str, u8)] = &[
    ("object", 0),
    ("compile", 0),
    ("runtime", 1),
    // The prelude is held to the rank of its lowest user, so nothing higher can come in through it.
    ("prelude", 1),
    ("builtins", 2),
    ("interpreter", 3),
    ("tier2", 4),
    ("inspect", 5),
    ("modules", 6),
    ("api", 7),
    ("cli", 8),
    ("upward", 9),
    ("lib", 9),
    ("main", 9),
];

fn rank(layer: &str) -> Option<u8> {
    LAYERS.iter().find(|(name, _)| *name == layer).map(|&(_, rank)| rank)
}

fn may_name(user: &str, used: &str) -> bool {
    let stands_alone = rank(user) == Some(0);
    match used {
        _ if user == used => true,
        "upward" | "prelude" => !stands_alone && user != "prelude",
        "runtime" if user == "prelude" => true,
        // What is not a layer is a name that `lib.rs` exports, which may be from any.
        _ => rank(used).unwrap_or(7) < rank(user).unwrap_or_else(|| panic!("{user} is not in LAYERS")),
    }
}

/// What one file names and declares.
#[derive(Default, Debug)]
struct Contents {
    layers_named: Vec<String>,
    types: Vec<String>,
    inherent_impls: Vec<String>,
}

fn is_word(token: Option<&TokenTree>, word: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(ident)) if ident == word)
}

fn is_mark(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}

/// The first segment of a path, or of each path in braces.
fn first_segments(path: &TokenTree) -> Vec<String> {
    let TokenTree::Group(group) = path else { return vec![path.to_string()] };
    let tokens: Vec<TokenTree> = group.stream().into_iter().collect();
    tokens.split(|token| is_mark(Some(token), ',')).filter_map(<[_]>::first).flat_map(first_segments).collect()
}

/// The type of an `impl` item whose header starts with these tokens, unless it is of a trait.
fn inherent_type(header: &[TokenTree]) -> Option<String> {
    let (mut nesting, mut name) = (0, None);
    for (index, token) in header.iter().enumerate() {
        match token {
            TokenTree::Punct(punct) if punct.as_char() == '<' => nesting += 1,
            TokenTree::Punct(punct) if punct.as_char() == '>' && !is_mark(header.get(index - 1), '-') => nesting -= 1,
            _ if nesting > 0 => {}
            TokenTree::Ident(ident) if ident == "for" => return None,
            TokenTree::Ident(ident) if ident == "where" => break,
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => break,
            TokenTree::Ident(ident) => name = Some(ident.to_string()).filter(|_| !is_mark(header.get(index - 1), '$')),
            _ => {}
        }
    }
    name
}

impl Contents {
    /// `depth` is how many times `super` leads from the file to the crate's root.
    fn of(source: &str, depth: usize) -> Contents {
        let mut contents = Contents::default();
        contents.scan(source.parse().expect("the source is Rust"), depth);
        contents
    }

    fn scan(&mut self, stream: TokenStream, depth: usize) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        for (index, token) in tokens.iter().enumerate() {
            let (rest, back) = (&tokens[index..], |steps: usize| tokens.get(index.wrapping_sub(steps)));
            let is_step = |word: &str, at: usize| is_word(rest.get(at), word) && is_mark(rest.get(at + 1), ':');
            let steps_up = (0..).take_while(|step| is_step("super", 3 * step)).count();
            let starts_item = !matches!(back(1), Some(TokenTree::Punct(punct)) if punct.as_char() != ';');
            match token {
                TokenTree::Group(group) => self.scan(group.stream(), depth + usize::from(is_word(back(2), "mod"))),
                _ if is_step("crate", 0) => self.layers_named.extend(first_segments(&rest[3])),
                _ if steps_up >= depth.max(1) => self.layers_named.extend(first_segments(&rest[3 * steps_up])),
                TokenTree::Ident(name) if is_word(back(1), "struct") || is_word(back(1), "enum") => {
                    self.types.push(name.to_string());
                }
                TokenTree::Ident(word) if word == "impl" && starts_item && !is_word(back(1), "mut") => {
                    let has_body = |token: &TokenTree| matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
                    self.inherent_impls
                        .extend(inherent_type(rest).filter(|name| name != "impl" && rest.iter().any(has_body)));
                }
                _ => {}
            }
        }
    }
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// Each Rust file under `src`, with its layer.
fn sources() -> Vec<(PathBuf, String, Contents)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = files_under(&root).into_iter().filter(|path| path.extension().is_some_and(|end| end == "rs"));
    let read = |path: PathBuf| {
        let module = path.strip_prefix(&root).unwrap().with_extension("");
        let layer = module.iter().next().unwrap().to_string_lossy().into_owned();
        let depth = module.iter().filter(|part| *part != "mod").count();
        let contents = Contents::of(&fs::read_to_string(&path).unwrap(), depth);
        (module, layer, contents)
    };
    files.map(read).collect()
}

#[test]
fn imports_point_down() {
    let mut faults = Vec::new();
    for (file, layer, contents) in sources() {
        let above = contents.layers_named.iter().filter(|used| !may_name(&layer, used));
        faults.extend(above.map(|used| format!("{} names {used}", file.display())));
    }
    faults.dedup();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn methods_stand_in_the_layer_of_their_type() {
    let sources = sources();
    let mut homes: HashMap<&str, Vec<&str>> = HashMap::new();
    for (_, layer, contents) in &sources {
        contents.types.iter().for_each(|name| homes.entry(name).or_default().push(layer));
    }
    let mut faults = Vec::new();
    for (file, layer, contents) in &sources {
        let is_foreign =
            |name: &&String| homes.get(name.as_str()).is_some_and(|homes| !homes.contains(&layer.as_str()));
        let foreign = contents.inherent_impls.iter().filter(is_foreign);
        faults.extend(foreign.map(|name| format!("{} has an impl of {name}", file.display())));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn every_way_of_naming_a_layer_is_seen() {
    let source = "
        use crate::{api::Error, tier2::{self, Site}};
        use super::sibling;
        use super::super::modules;
        // crate::cli
        macro_rules! m { () => { $crate::inspect::show(\"crate::cli\") } }
        struct Own;
        impl<F: Fn() -> u8> crate::runtime::Foreign<F> { fn f(_: impl Sized) -> impl Sized { 0 } }
        impl Clone for Own {}
    ";
    let contents = Contents::of(source, 2);
    assert_eq!(contents.layers_named, ["api", "tier2", "modules", "inspect", "runtime"]);
    assert_eq!(contents.types, ["Own"]);
    assert_eq!(contents.inherent_impls, ["Foreign"]);
    assert!(may_name("tier2", "runtime") && may_name("runtime", "upward"));
    assert!(!may_name("runtime", "builtins") && !may_name("object", "compile") && !may_name("object", "upward"));
    assert!(!may_name("prelude", "builtins") && !may_name("prelude", "upward") && !may_name("runtime", "Interpreter"));
}
