//! F-strings and t-strings.

use ruff_python_ast::{self as ast, ConversionFlag, InterpolatedElement};

use super::Generator;
use crate::compile::literal::{self, Piece};
use crate::compile::{CompileResult, Constant, op, with_stack_room};

/// The argument of `CONVERT_VALUE` and `BUILD_INTERPOLATION`.
fn conversion_code(field: &InterpolatedElement) -> u32 {
    match literal::conversion(field) {
        ConversionFlag::None => 0,
        ConversionFlag::Str => 1,
        ConversionFlag::Repr => 2,
        ConversionFlag::Ascii => 3,
    }
}

impl<'a> Generator<'a> {
    pub(super) fn joined_string(&mut self, pieces: Vec<Piece<'a>>) -> CompileResult {
        let count = pieces.len();
        for piece in pieces {
            match piece {
                Piece::Text(text, _) => self.load_constant(Constant::Str(text)),
                Piece::Field(field) => self.within(field, |this| this.formatted_value(field))?,
            }
        }
        match count {
            0 => self.load_text(""),
            1 => {}
            _ => self.emit_counted(op!(BUILD_STRING), count),
        }
        Ok(())
    }

    fn formatted_value(&mut self, field: &'a InterpolatedElement) -> CompileResult {
        self.expression(&field.expression)?;
        if let conversion @ 1.. = conversion_code(field) {
            self.emit(op!(CONVERT_VALUE), conversion);
        }
        if field.format_spec.is_some() {
            self.format_specification(field)?;
            self.emit(op!(FORMAT_WITH_SPEC), 0);
        } else {
            self.emit(op!(FORMAT_SIMPLE), 0);
        }
        Ok(())
    }

    fn format_specification(&mut self, field: &'a InterpolatedElement) -> CompileResult {
        let elements = field.format_spec.iter().flat_map(|specification| &specification.elements);
        with_stack_room(|| self.joined_string(literal::pieces(elements, self.source)))
    }

    pub(super) fn template(&mut self, template: &'a ast::ExprTString) -> CompileResult {
        // There is a string, if only an empty one, on both sides of every field.
        let (mut strings, mut fields) = (vec![Constant::text("")], Vec::new());
        for piece in literal::pieces(template.value.elements(), self.source) {
            match piece {
                Piece::Text(text, _) => strings[fields.len()] = Constant::Str(text),
                Piece::Field(field) => {
                    fields.push(field);
                    strings.push(Constant::text(""));
                }
            }
        }
        self.load_constant(Constant::Tuple(strings));
        for &field in &fields {
            self.at(field).expression(&field.expression)?;
            self.load_text(&literal::field_source(field, self.source));
            self.format_specification(field)?;
            self.emit(op!(BUILD_INTERPOLATION), conversion_code(field));
        }
        self.at(template).emit_counted(op!(BUILD_TUPLE), fields.len());
        self.emit(op!(BUILD_TEMPLATE), 0);
        Ok(())
    }
}
