//! The node classes and their fields.

macro_rules! nodes {
    ($($base:ident { $($name:ident $($fields:literal)?),+ $(,)? })+) => {
        /// A class of `_ast`, under its Python name. A base comes before its subclasses.
        #[derive(Clone, Copy, PartialEq, Eq)]
        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "these are Python's names")]
        pub enum Node { AST, $($($name,)+)+ }

        /// Each class with its base, name and fields, in the order of [`Node`].
        static CLASSES: &[(Node, Node, &str, &str)] = &[
            (Node::AST, Node::AST, "AST", ""),
            $($((Node::$name, Node::$base, stringify!($name), concat!($($fields)?)),)+)+
        ];
    };
}

// A field is `name:type`; `?` makes it optional and `*` a list.
nodes! {
    AST {
        r#mod, stmt, expr, expr_context, boolop, operator, unaryop, cmpop, excepthandler, pattern, type_ignore,
        type_param,
        comprehension "target:expr iter:expr ifs:expr* is_async:int",
        arguments "posonlyargs:arg* args:arg* vararg:arg? kwonlyargs:arg* kw_defaults:expr* kwarg:arg? defaults:expr*",
        arg "arg:str annotation:expr? type_comment:str?",
        keyword "arg:str? value:expr",
        alias "name:str asname:str?",
        withitem "context_expr:expr optional_vars:expr?",
        match_case "pattern:pattern guard:expr? body:stmt*",
    }
    r#mod {
        Module "body:stmt* type_ignores:type_ignore*",
        Interactive "body:stmt*",
        Expression "body:expr",
        FunctionType "argtypes:expr* returns:expr",
    }
    stmt {
        FunctionDef
            "name:str args:arguments body:stmt* decorator_list:expr* returns:expr? type_comment:str? \
             type_params:type_param*",
        AsyncFunctionDef
            "name:str args:arguments body:stmt* decorator_list:expr* returns:expr? type_comment:str? \
             type_params:type_param*",
        ClassDef "name:str bases:expr* keywords:keyword* body:stmt* decorator_list:expr* type_params:type_param*",
        Return "value:expr?",
        Delete "targets:expr*",
        Assign "targets:expr* value:expr type_comment:str?",
        TypeAlias "name:expr type_params:type_param* value:expr",
        AugAssign "target:expr op:operator value:expr",
        AnnAssign "target:expr annotation:expr value:expr? simple:int",
        For "target:expr iter:expr body:stmt* orelse:stmt* type_comment:str?",
        AsyncFor "target:expr iter:expr body:stmt* orelse:stmt* type_comment:str?",
        While "test:expr body:stmt* orelse:stmt*",
        If "test:expr body:stmt* orelse:stmt*",
        With "items:withitem* body:stmt* type_comment:str?",
        AsyncWith "items:withitem* body:stmt* type_comment:str?",
        Match "subject:expr cases:match_case*",
        Raise "exc:expr? cause:expr?",
        Try "body:stmt* handlers:excepthandler* orelse:stmt* finalbody:stmt*",
        TryStar "body:stmt* handlers:excepthandler* orelse:stmt* finalbody:stmt*",
        Assert "test:expr msg:expr?",
        Import "names:alias*",
        ImportFrom "module:str? names:alias* level:int?",
        Global "names:str*",
        Nonlocal "names:str*",
        Expr "value:expr",
        Pass, Break, Continue,
    }
    expr {
        BoolOp "op:boolop values:expr*",
        NamedExpr "target:expr value:expr",
        BinOp "left:expr op:operator right:expr",
        UnaryOp "op:unaryop operand:expr",
        Lambda "args:arguments body:expr",
        IfExp "test:expr body:expr orelse:expr",
        Dict "keys:expr* values:expr*",
        Set "elts:expr*",
        ListComp "elt:expr generators:comprehension*",
        SetComp "elt:expr generators:comprehension*",
        DictComp "key:expr value:expr generators:comprehension*",
        GeneratorExp "elt:expr generators:comprehension*",
        Await "value:expr",
        Yield "value:expr?",
        YieldFrom "value:expr",
        Compare "left:expr ops:cmpop* comparators:expr*",
        Call "func:expr args:expr* keywords:keyword*",
        FormattedValue "value:expr conversion:int format_spec:expr?",
        Interpolation "value:expr str:object conversion:int format_spec:expr?",
        JoinedStr "values:expr*",
        TemplateStr "values:expr*",
        Constant "value:object kind:str?",
        Attribute "value:expr attr:str ctx:expr_context",
        Subscript "value:expr slice:expr ctx:expr_context",
        Starred "value:expr ctx:expr_context",
        Name "id:str ctx:expr_context",
        List "elts:expr* ctx:expr_context",
        Tuple "elts:expr* ctx:expr_context",
        Slice "lower:expr? upper:expr? step:expr?",
    }
    expr_context { Load, Store, Del }
    boolop { And, Or }
    operator { Add, Sub, Mult, MatMult, Div, Mod, Pow, LShift, RShift, BitOr, BitXor, BitAnd, FloorDiv }
    unaryop { Invert, Not, UAdd, USub }
    cmpop { Eq, NotEq, Lt, LtE, Gt, GtE, Is, IsNot, In, NotIn }
    excepthandler { ExceptHandler "type:expr? name:str? body:stmt*" }
    pattern {
        MatchValue "value:expr",
        MatchSingleton "value:object",
        MatchSequence "patterns:pattern*",
        MatchMapping "keys:expr* patterns:pattern* rest:str?",
        MatchClass "cls:expr patterns:pattern* kwd_attrs:str* kwd_patterns:pattern*",
        MatchStar "name:str?",
        MatchAs "pattern:pattern? name:str?",
        MatchOr "patterns:pattern*",
    }
    type_ignore { TypeIgnore "lineno:int tag:str" }
    type_param {
        TypeVar "name:str bound:expr? default_value:expr?",
        ParamSpec "name:str default_value:expr?",
        TypeVarTuple "name:str default_value:expr?",
    }
}

impl Node {
    pub fn all() -> impl Iterator<Item = Node> {
        CLASSES.iter().map(|class| class.0)
    }

    pub fn base(self) -> Node {
        CLASSES[self as usize].1
    }

    pub fn name(self) -> &'static str {
        CLASSES[self as usize].2.trim_start_matches("r#")
    }

    /// The name and the type of each field.
    pub fn fields(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        CLASSES[self as usize].3.split(' ').filter_map(|field| field.split_once(':'))
    }

    /// Its line in the abstract grammar.
    pub fn signature(self) -> String {
        let variants: Vec<_> = Node::all().filter(|node| node.base() == self).map(Node::signature).collect();
        if !variants.is_empty() {
            let is_simple = variants.iter().all(|variant| !variant.contains('('));
            let bar = if is_simple { " | ".to_owned() } else { format!("\n{} | ", " ".repeat(self.name().len())) };
            return format!("{} = {}", self.name(), variants.join(&bar));
        }
        let describe = |(name, kind): (&str, &str)| {
            let (item, quantity) = kind.split_at(kind.find(['?', '*']).unwrap_or(kind.len()));
            let item = match (item, self, name) {
                (_, Node::Dict, "keys") | (.., "kw_defaults") => "expr?",
                (.., "type_comment" | "kind" | "tag") => "string",
                ("str", ..) => "identifier",
                ("object", ..) => "constant",
                _ => item,
            };
            format!("{item}{quantity} {name}")
        };
        let fields: Vec<_> = self.fields().map(describe).collect();
        if fields.is_empty() { self.name().to_owned() } else { format!("{}({})", self.name(), fields.join(", ")) }
    }

    /// Whether it, rather than its base, brings in the attributes that give a position in the source.
    pub fn adds_position(self) -> bool {
        use Node::{alias, arg, excepthandler, expr, keyword, pattern, stmt, type_param};
        matches!(self, stmt | expr | excepthandler | pattern | type_param | arg | keyword | alias)
    }

    pub fn ends_in_block(self) -> bool {
        use Node::{AsyncFor, AsyncFunctionDef, AsyncWith, ClassDef, ExceptHandler, For, FunctionDef, If, Match};
        use Node::{Try, TryStar, While, With};
        matches!(self, FunctionDef | AsyncFunctionDef | ClassDef | For | AsyncFor | While | If | With | AsyncWith)
            || matches!(self, Match | Try | TryStar | ExceptHandler)
    }

    /// An operator or a context, of which a tree shares one instance.
    pub fn is_marker(self) -> bool {
        matches!(self.base(), Node::expr_context | Node::boolop | Node::operator | Node::unaryop | Node::cmpop)
    }
}

/// One of the parser's enums, whose variants have the names of node classes.
pub trait Marker: Copy + PartialEq + 'static {
    const BASE: Node;
    const VARIANTS: &'static [(Self, Node)];
}

macro_rules! markers {
    ($($type:ident: $base:ident { $($variant:ident)+ })+) => {$(
        impl Marker for ruff_python_ast::$type {
            const BASE: Node = Node::$base;
            const VARIANTS: &'static [(Self, Node)] = &[$((Self::$variant, Node::$variant)),+];
        }
    )+};
}

markers! {
    ExprContext: expr_context { Load Store Del }
    BoolOp: boolop { And Or }
    Operator: operator { Add Sub Mult MatMult Div Mod Pow LShift RShift BitOr BitXor BitAnd FloorDiv }
    UnaryOp: unaryop { Invert Not UAdd USub }
    CmpOp: cmpop { Eq NotEq Lt LtE Gt GtE Is IsNot In NotIn }
}
