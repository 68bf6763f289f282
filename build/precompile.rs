//! Compiles the embedded library, so that importing it parses nothing. `src/compile/packed.rs` gives the format.

use std::fs;
use std::path::Path;

use indexmap::IndexSet;

use crate::compile::packed::tag;
use crate::compile::unit::MAX_INTERNED_LENGTH;
use crate::compile::{self, CodeUnit, Constant, Op};
use crate::generator::model::InstructionSet;

/// Large packages that few programs import. They are compiled when one does.
const SKIPPED: &[&str] =
    &["_pyrepl/", "curses/", "dbm/", "email/", "multiprocessing/", "pydoc_data/", "wsgiref/", "xml/", "xmlrpc/"];

/// What most programs import. These lie together, since the kernel maps the binary in large pieces.
#[rustfmt::skip]
const COMMON: &[&str] = &[
    "__future__", "_collections_abc", "abc", "bisect", "collections", "functools", "genericpath", "heapq", "keyword",
    "operator", "os", "posixpath", "random", "reprlib", "stat", "types",
];

/// Writes `precompiled.bin`, every module end to end, and `precompiled.rs`, its index.
pub fn precompile(out_dir: &Path, instructions: InstructionSet) {
    println!("cargo::rustc-cfg=precompiled");
    // The compiler is part of this program, so the output is good while the program and the sources are unchanged.
    let modified = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    let index_file = out_dir.join("precompiled.rs");
    let is_older = |path: &Path| modified(path) < modified(&index_file);
    if std::env::current_exe().is_ok_and(|program| is_older(&program)) && is_older(&out_dir.join("library.txt")) {
        return;
    }
    Op::define_all(instructions);
    let (mut packer, mut packed) = (Packer::default(), Vec::new());
    let mut sources: Vec<_> = crate::library::sources().into_iter().enumerate().collect();
    let mut bounds = vec![[0, 0]; sources.len()];
    sources.sort_by_key(|(_, (path, _))| !COMMON.contains(&path.split(['/', '.']).next().unwrap_or_default()));
    for (index, (path, source)) in sources {
        // A module that does not compile is left for its importer to be told so.
        if !SKIPPED.iter().any(|package| path.starts_with(package))
            && let Ok(unit) = compile::compile(&source, compile::Options::default(), &mut Vec::new())
        {
            let module = packer.module(&unit);
            bounds[index] = [packed.len(), packed.len() + module.len()];
            packed.extend(module);
        }
    }
    let opcodes: Vec<_> = packer.opcodes.iter().map(|op| format!("Op::{}", op.0)).collect();
    let index =
        format!("static BOUNDS: &[[u32; 2]] = &{bounds:?};\nstatic OPCODES: &[Op] = &[{}];\n", opcodes.join(", "));
    fs::write(out_dir.join("precompiled.bin"), packed).expect("OUT_DIR is writable");
    fs::write(index_file, index).expect("OUT_DIR is writable");
}

#[derive(Default)]
struct Packer {
    output: Vec<u8>,
    /// Of the current module.
    names: IndexSet<Vec<u8>>,
    /// Of all modules. An instruction holds an index into these, whatever numbers the real opcodes have.
    opcodes: IndexSet<Op>,
}

impl Packer {
    fn module(&mut self, unit: &CodeUnit) -> Vec<u8> {
        self.code(unit);
        let (code, names) = (std::mem::take(&mut self.output), Vec::from_iter(self.names.drain(..)));
        self.list(&names, |this, name| this.bytes(name));
        [std::mem::take(&mut self.output), code].concat()
    }

    fn number(&mut self, number: impl Into<u64>) {
        let mut rest = number.into();
        while rest >= 0x80 {
            self.output.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.output.push(rest as u8);
    }

    fn signed(&mut self, number: i64) {
        self.number((number << 1 ^ number >> 63) as u64);
    }

    fn list<T>(&mut self, items: &[T], mut pack: impl FnMut(&mut Self, &T)) {
        self.number(items.len() as u64);
        items.iter().for_each(|item| pack(self, item));
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.output.extend_from_slice(bytes);
    }

    fn name(&mut self, name: impl AsRef<[u8]>) {
        let (number, _) = self.names.insert_full(name.as_ref().to_vec());
        self.number(number as u64);
    }

    fn tagged(&mut self, tag: u8) -> &mut Self {
        self.output.push(tag);
        self
    }

    fn code(&mut self, unit: &CodeUnit) {
        self.name(&unit.name);
        self.name(&unit.qualname);
        for number in [unit.first_line, unit.flags, unit.arg_count, unit.positional_only_count, unit.keyword_only_count]
        {
            self.number(number);
        }
        self.list(&unit.locals, |this, local| this.name(&local.name));
        self.list(&unit.locals, |this, local| this.output.push(local.kind));
        self.list(&unit.names, |this, name| this.name(name));
        self.list(&unit.constants, Self::constant);
        self.list(&unit.instructions, |this, &(op, arg)| {
            let (number, _) = this.opcodes.insert_full(op);
            this.number(number as u64);
            this.number(arg);
        });
        let mut line = unit.first_line;
        self.list(&unit.positions, |this, at| {
            this.signed(i64::from(at.line) - i64::from(std::mem::replace(&mut line, at.line)));
            [at.end_line - at.line, at.column, at.end_column].into_iter().for_each(|number| this.number(number));
        });
        self.list(&unit.exception_table, |this, entry| {
            [entry.start, entry.end, entry.target, entry.depth].into_iter().for_each(|number| this.number(number));
        });
        self.number(unit.max_stack_depth);
    }

    fn constant(&mut self, constant: &Constant) {
        match constant {
            Constant::None => self.output.push(tag::NONE),
            Constant::Bool(truth) => self.output.push(if *truth { tag::TRUE } else { tag::FALSE }),
            Constant::Ellipsis => self.output.push(tag::ELLIPSIS),
            Constant::Int(number) => self.tagged(tag::INT).signed(*number),
            Constant::BigInt(number) => self.tagged(tag::BIG_INT).bytes(&number.to_le_bytes()),
            Constant::Float(number) => self.tagged(tag::FLOAT).number(number.to_bits()),
            Constant::Complex(real, imaginary) => {
                self.tagged(tag::COMPLEX).number(real.to_bits());
                self.number(imaginary.to_bits());
            }
            Constant::Str(text) if text.len() <= MAX_INTERNED_LENGTH => self.tagged(tag::NAME).name(text.as_bytes()),
            Constant::Str(text) => self.tagged(tag::STR).bytes(text.as_bytes()),
            Constant::Bytes(bytes) => self.tagged(tag::BYTES).bytes(bytes),
            Constant::Tuple(items) => self.tagged(tag::TUPLE).list(items, Self::constant),
            Constant::FrozenSet(items) => self.tagged(tag::FROZEN_SET).list(items, Self::constant),
            Constant::Slice(parts) => {
                self.tagged(tag::SLICE);
                parts.iter().for_each(|part| self.constant(part));
            }
            Constant::Code(unit) => self.tagged(tag::CODE).code(unit),
        }
    }
}
