//! The errors of codecs: `UnicodeEncodeError`, `UnicodeDecodeError` and `UnicodeTranslateError`.

use super::{Exception, Member, base, join, member};
use crate::builtins::buffer;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Encode,
    Decode,
    Translate,
}

natives!(
    pub static ENCODE_METHODS: Methods;

    #[name("__init__")]
    fn init_encode(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        init(vm, this, args, Action::Encode)
    }

    #[name("__str__")]
    fn encode_text(vm: &Vm, this: &Value) -> PyResult {
        str(vm, this, Action::Encode)
    }
);

natives!(
    pub static DECODE_METHODS: Methods;

    #[name("__init__")]
    fn init_decode(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        init(vm, this, args, Action::Decode)
    }

    #[name("__str__")]
    fn decode_text(vm: &Vm, this: &Value) -> PyResult {
        str(vm, this, Action::Decode)
    }
);

natives!(
    pub static TRANSLATE_METHODS: Methods;

    #[name("__init__")]
    fn init_translate(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        init(vm, this, args, Action::Translate)
    }

    #[name("__str__")]
    fn translate_text(vm: &Vm, this: &Value) -> PyResult {
        str(vm, this, Action::Translate)
    }
);

pub const PROPERTIES: &[Property] = &[
    member!("encoding", Encoding),
    member!("object", Object),
    member!("reason", Reason),
    Property::writable(
        "start",
        |_, this| Ok(bound(this, Member::Start).into()),
        |vm, this, value| set_bound(vm, this, Member::Start, value),
    ),
    Property::writable(
        "end",
        |_, this| Ok(bound(this, Member::End).into()),
        |vm, this, value| set_bound(vm, this, Member::End, value),
    ),
];

fn bound(this: &Value, member: Member) -> i64 {
    Exception::of(this).stored(member).map_or(0, |bound| {
        let big = || bound.exact::<BigInt>().and_then(|big| i64::try_from(&***big).ok());
        bound.as_small_int().or_else(big).unwrap_or(0)
    })
}

fn set_bound(vm: &Vm, this: &Value, member: Member, value: Option<&Value>) -> PyResult<()> {
    let Some(value) = value else { raise!(TypeError, "can't delete numeric/char attribute") };
    if !value.is_int_like() {
        raise!(TypeError, "an integer is required");
    }
    Exception::of(this).set_member(member, Some(&vm.to_isize(value)?.into()));
    Ok(())
}

fn init(vm: &Vm, this: &Value, args: Args<'_>, action: Action) -> PyResult<()> {
    let (exception, arguments) = (base::init(vm, this, args)?, args.values);
    let all = [Member::Encoding, Member::Object, Member::Start, Member::End, Member::Reason];
    let members = &all[usize::from(action == Action::Translate)..];
    if arguments.len() != members.len() {
        raise!(TypeError, "function takes exactly {} arguments ({} given)", members.len(), arguments.len());
    }
    let convert = |(index, (member, argument)): (usize, (&Member, &Value))| match member {
        Member::Start | Member::End => Ok(vm.to_isize(argument)?.into()),
        Member::Object if action == Action::Decode && argument.get::<Bytes>().is_none() => {
            Ok(buffer::to_bytes(vm, argument)?.into())
        }
        Member::Object if action == Action::Decode => Ok(argument.clone()),
        _ if argument.get::<Str>().is_some() => Ok(argument.clone()),
        _ => raise!(TypeError, "argument {} must be str, not {}", index + 1, vm.class_of(argument)),
    };
    let values = members.iter().zip(arguments).enumerate().map(convert).collect::<PyResult<Vec<Value>>>()?;
    exception.set_members(members, &values);
    Ok(())
}

fn str(vm: &Vm, this: &Value, action: Action) -> PyResult {
    let exception = Exception::of(this);
    if exception.stored(Member::Object).is_none() {
        return Ok("".into());
    }
    let reason = vm.str(&exception.member(Member::Reason))?;
    let encoding = vm.str(&exception.member(Member::Encoding))?;
    let Some(object) = exception.stored(Member::Object) else {
        raise!(TypeError, "UnicodeError 'object' attribute is not set");
    };
    let (start, end) = (bound(this, Member::Start), bound(this, Member::End));
    let only = usize::try_from(start).ok().filter(|_| start.checked_add(1) == Some(end));
    let (unit, culprit) = match (action, object.get::<Bytes>(), object.get::<Str>()) {
        (Action::Decode, Some(bytes), _) => ("byte", only.and_then(|at| bytes.get(at)).map(|it| format!("{it:#04x}"))),
        (Action::Decode, None, _) => raise!(TypeError, "UnicodeError 'object' attribute must be a bytes"),
        (_, _, Some(text)) => ("character", only.and_then(|at| text.code_point(at)).map(escape)),
        (_, _, None) => raise!(TypeError, "UnicodeError 'object' attribute must be a string"),
    };
    let place = match culprit {
        Some(culprit) => format!("{unit} {culprit} in position {start}: "),
        None => format!("{unit}s in position {start}-{}: ", end.wrapping_sub(1)),
    };
    Ok(match action {
        Action::Encode => join(&[&"'", &encoding, &"' codec can't encode ", &place, &reason]),
        Action::Decode => join(&[&"'", &encoding, &"' codec can't decode ", &place, &reason]),
        Action::Translate => join(&[&"can't translate ", &place, &reason]),
    })
}

fn escape(character: CodePoint) -> String {
    match character.to_u32() {
        code @ ..=0xff => format!("'\\x{code:02x}'"),
        code @ ..=0xffff => format!("'\\u{code:04x}'"),
        code => format!("'\\U{code:08x}'"),
    }
}
