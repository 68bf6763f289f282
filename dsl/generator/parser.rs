//! Reads definition files. The grammar is in `docs/dsl.md`.

use super::model::{
    Attributes, Cache, Error, Family, Fusion, Instruction, InstructionSet, Kind, LocalEffect, Location, Name, Piece,
    Stage, TypeOperation, TypeSource, Variable,
};

pub fn parse(file: &str, text: &str, set: &mut InstructionSet) -> Result<(), Error> {
    let mut parser =
        Parser { rest: text, at: Location { file: file.to_string(), line: 1, column: 1 }, doc: Vec::new() };
    loop {
        parser.skip_blanks();
        if parser.rest.is_empty() {
            return Ok(());
        }
        let keyword = parser.name()?;
        match keyword.text.as_str() {
            "inst" => set.instructions.push(parser.instruction(Kind::Plain)?),
            "macro_inst" => set.instructions.push(parser.instruction(Kind::Macro)?),
            "u_inst" => set.instructions.push(parser.instruction(Kind::Micro)?),
            "family" => set.families.push(parser.family()?),
            "fused" => set.fusions.push(parser.fusion()?),
            other => {
                let expected = "`inst`, `macro_inst`, `u_inst`, `family` or `fused`";
                return keyword.location.refuse(format!("expected {expected}, found `{other}`"));
            }
        }
        parser.doc.clear();
    }
}

struct Parser<'a> {
    rest: &'a str,
    at: Location,
    /// The `///` lines since the last item.
    doc: Vec<String>,
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

impl<'a> Parser<'a> {
    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        for character in taken.chars() {
            (self.at.line, self.at.column) =
                if character == '\n' { (self.at.line + 1, 1) } else { (self.at.line, self.at.column + 1) };
        }
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|character| !accept(character)).unwrap_or(self.rest.len()))
    }

    fn skip_blanks(&mut self) {
        self.take_while(char::is_whitespace);
        while self.rest.starts_with("//") {
            let comment = self.take_while(|character| character != '\n');
            self.doc.extend(comment.strip_prefix("///").map(|line| line.trim().to_string()));
            self.take_while(char::is_whitespace);
        }
    }

    fn sees(&mut self, token: &str) -> bool {
        self.skip_blanks();
        self.rest.starts_with(token)
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.sees(token);
        self.advance(if found { token.len() } else { 0 });
        found
    }

    fn expect(&mut self, token: &str) -> Result<(), Error> {
        if self.eat(token) { Ok(()) } else { self.at.refuse(format!("expected `{token}`")) }
    }

    fn name(&mut self) -> Result<Name, Error> {
        self.skip_blanks();
        let location = self.at.clone();
        if !self.rest.starts_with(|character: char| character.is_ascii_alphabetic() || character == '_') {
            return location.refuse("expected a name");
        }
        Ok(Name { text: self.take_while(is_word_character).to_string(), location })
    }

    fn number(&mut self) -> Result<u32, Error> {
        self.skip_blanks();
        let location = self.at.clone();
        let number = self.take_while(|character| character.is_ascii_digit()).parse::<u16>();
        number.map(u32::from).or_else(|_| location.refuse("expected a number"))
    }

    /// Items between commas, up to and including `end`.
    fn list<T>(&mut self, end: &str, mut item: impl FnMut(&mut Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        let mut items = Vec::new();
        while !self.eat(end) {
            items.push(item(self)?);
            if !self.sees(end) && !self.eat(",") {
                return self.at.refuse(format!("expected `,` or `{end}`"));
            }
        }
        Ok(items)
    }

    /// The rest of `[expression]`, whose only variable is `oparg`.
    fn expression(&mut self) -> Result<String, Error> {
        let location = self.at.clone();
        let text = self.take_while(|character| character != ']' && character != '\n').trim();
        self.expect("]")?;
        let mut words = text.split(|character| !is_word_character(character)).filter(|word| !word.is_empty());
        match words.find(|word| *word != "oparg" && !word.starts_with(|first: char| first.is_ascii_digit())) {
            Some(word) => location.refuse(format!("`{word}` is not `oparg`, the only variable allowed here")),
            None if text.is_empty() => location.refuse("expected an expression"),
            None => Ok(text.to_string()),
        }
    }

    fn instruction(&mut self, kind: Kind) -> Result<Instruction, Error> {
        let doc = std::mem::take(&mut self.doc);
        self.expect("(")?;
        let name = self.name()?;
        self.expect(",")?;
        self.expect("(")?;
        let (mut caches, mut inputs) = (Vec::new(), Vec::new());
        self.list("--", |parser| {
            let variable = parser.variable()?;
            if !parser.eat("/") {
                inputs.push(variable);
            } else if variable.is_decorated() {
                return variable.name.location.refuse("a cache entry has only a name and a size");
            } else if inputs.is_empty() {
                caches.push(Cache { name: variable.name, units: parser.number()? as usize });
            } else {
                return variable.name.location.refuse("cache entries come before stack inputs");
            }
            Ok(())
        })?;
        let outputs = self.list(")", Self::variable)?;
        let local_effect = if self.eat(",") { Some(self.local_effect()?) } else { None };
        self.expect(")")?;
        let attributes = self.attributes()?;
        Ok(Instruction { name, kind, doc, caches, inputs, outputs, local_effect, attributes, body: self.body()? })
    }

    fn variable(&mut self) -> Result<Variable, Error> {
        let (own, peeked) = (self.eat("own "), self.eat("&"));
        let name = self.name()?;
        let size = if self.eat("[") { Some(self.expression()?) } else { None };
        let conditional = self.eat("?");
        let annotation = match self.eat(":") {
            false => Vec::new(),
            true if self.eat("{") => self.list("}", Self::type_operation)?,
            true => vec![self.type_operation()?],
        };
        Ok(Variable { name, size, annotation, own, peeked, conditional, kept: false })
    }

    fn type_operation(&mut self) -> Result<TypeOperation, Error> {
        Ok(TypeOperation { sets: self.eat("<<="), source: self.type_source()? })
    }

    fn type_source(&mut self) -> Result<TypeSource, Error> {
        if self.eat("*") {
            return Ok(TypeSource::Input(self.name()?));
        }
        let name = self.name()?;
        match name.text.as_str() {
            "locals" => self.expect("[").and_then(|()| self.expression()).map(TypeSource::Local),
            "consts" => self.expect("[").and_then(|()| self.expression()).map(TypeSource::Constant),
            _ => Ok(TypeSource::Literal(name)),
        }
    }

    fn local_effect(&mut self) -> Result<LocalEffect, Error> {
        self.expect("locals")?;
        self.expect("[")?;
        let index = self.expression()?;
        self.expect("=")?;
        self.skip_blanks();
        let location = self.at.clone();
        match self.type_source()? {
            source @ (TypeSource::Literal(_) | TypeSource::Input(_)) => Ok(LocalEffect { index, source }),
            _ => location.refuse("a local effect takes a type or a stack input"),
        }
    }

    fn attributes(&mut self) -> Result<Attributes, Error> {
        let mut attributes = Attributes::default();
        while !self.sees("{") {
            let word = self.name()?;
            match word.text.as_str() {
                "pure" => attributes.pure = true,
                "virtual" => (attributes.pure, attributes.is_virtual) = (true, true),
                "hot" => (attributes.pure, attributes.hot) = (true, true),
                "loops" => attributes.loops = true,
                "control" => attributes.control = true,
                "releases" => attributes.releases = true,
                "inline" => attributes.inline = true,
                "predicted" => attributes.predicted = true,
                "tier1_only" => attributes.tier1_only = true,
                "immediate" => attributes.immediates = self.expect("(").and_then(|()| self.list(")", Self::name))?,
                "checks" => {
                    self.expect("(")?;
                    attributes.checks = self.number()? as usize;
                    self.expect(")")?;
                }
                "replicate" => {
                    self.expect("(")?;
                    let start = self.number()?;
                    self.expect("..")?;
                    let range = start..self.number()?;
                    // A handler's key has eight bits for it.
                    if range.is_empty() || range.end > 256 {
                        return word.location.refuse("`replicate` takes a range that is not empty, within 0..256");
                    }
                    attributes.replicate = Some(range);
                    self.expect(")")?;
                }
                other => return word.location.refuse(format!("unknown attribute `{other}`")),
            }
        }
        Ok(attributes)
    }

    /// Rust between braces. Only enough of it is understood to find its end and its identifiers.
    fn body(&mut self) -> Result<Vec<Piece>, Error> {
        let start = self.at.clone();
        self.expect("{")?;
        let (mut pieces, mut depth) = (Vec::new(), 0);
        while let Some(first) = self.rest.chars().next() {
            let location = self.at.clone();
            let text = match first {
                '}' if depth == 0 => {
                    self.advance(1);
                    return Ok(pieces);
                }
                '?' => {
                    pieces.push(Piece::Word(Name { text: self.advance(1).to_string(), location }));
                    continue;
                }
                'a'..='z' if is_after_dot(&pieces) => self.take_while(is_word_character),
                'a'..='z' | 'A'..='Z' | '_' => {
                    let word = self.name()?;
                    pieces.push(if word.text == "U_INST" { self.micro_use()? } else { Piece::Word(word) });
                    continue;
                }
                '/' if self.rest.starts_with("//") => self.take_while(|character| character != '\n'),
                '/' if self.rest.starts_with("/*") => {
                    self.advance(self.rest.find("*/").map_or(self.rest.len(), |end| end + 2))
                }
                '"' => self.advance(string_length(self.rest)),
                '\'' if self.rest.get(1..2) == Some("\\") && self.rest.get(3..4) == Some("'") => self.advance(4),
                '\'' if self.rest.get(2..3) == Some("'") => self.advance(3),
                _ => {
                    depth += i32::from(first == '{') - i32::from(first == '}');
                    self.advance(first.len_utf8())
                }
            };
            match pieces.last_mut() {
                Some(Piece::Text(last)) => last.push_str(text),
                _ => pieces.push(Piece::Text(text.to_string())),
            }
        }
        start.refuse("this body is never closed")
    }

    fn micro_use(&mut self) -> Result<Piece, Error> {
        self.expect("(")?;
        let name = self.name()?;
        self.expect(",")?;
        self.expect("(")?;
        let (inputs, outputs) = (self.list("--", Self::name)?, self.list(")", Self::name)?);
        self.expect(")")?;
        Ok(Piece::Micro { name, inputs, outputs })
    }

    fn family(&mut self) -> Result<Family, Error> {
        self.expect("(")?;
        let head = self.name()?;
        [")", "=", "{"].into_iter().try_for_each(|token| self.expect(token))?;
        let members = self.list("}", Self::name)?;
        self.expect(";")?;
        Ok(Family { head, members })
    }

    fn fusion(&mut self) -> Result<Fusion, Error> {
        self.expect("(")?;
        let (mut stages, mut chained) = (Vec::new(), false);
        loop {
            let choices = if self.eat("{") { self.list("}", Self::name)? } else { vec![self.name()?] };
            stages.push(Stage { chained, choices });
            chained = self.eat("+");
            if !chained && !self.eat("&") {
                self.expect(")")?;
                self.expect(";")?;
                return Ok(Fusion { stages });
            }
        }
    }
}

/// Whether the next identifier names a field or a method, rather than a variable.
fn is_after_dot(pieces: &[Piece]) -> bool {
    matches!(pieces.last(), Some(Piece::Text(text)) if text.ends_with('.') && !text.ends_with(".."))
}

/// The length of the string literal that `text` starts with, or of all of `text` if it is never closed.
fn string_length(text: &str) -> usize {
    let mut escaped = false;
    for (offset, character) in text.char_indices().skip(1) {
        if character == '"' && !escaped {
            return offset + 1;
        }
        escaped = character == '\\' && !escaped;
    }
    text.len()
}
