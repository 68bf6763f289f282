//! `tell` and `seek` on text, whose positions must also restore the decoder's state.

use super::TextIO;
use super::read::{Input, Snapshot, call_read};
use crate::modules::io::unsupported;
use crate::prelude::*;

/// A position in the text. It is just the offset in the buffer whenever the decoder has no state there.
#[derive(Default)]
struct Cookie {
    /// An offset in the buffer at which the decoder holds no bytes back.
    start: u64,
    flags: u64,
    /// Decode this many bytes from there, as the last if `is_last`, and skip this many bytes of the text.
    feed: usize,
    skip: usize,
    is_last: bool,
}

impl Cookie {
    fn pack(&self) -> Value {
        let words = [u64::from(self.is_last), self.skip as u64, self.feed as u64, self.flags, self.start];
        words.into_iter().fold(IBig::ZERO, |packed, word| (packed << 64) + IBig::from(word)).into()
    }

    fn unpack(packed: &IBig) -> Cookie {
        let word = |index: usize| u64::try_from((packed >> (64 * index)) & IBig::from(u64::MAX)).unwrap_or(0);
        Cookie { start: word(0), flags: word(1), feed: word(2) as usize, skip: word(3) as usize, is_last: word(4) != 0 }
    }
}

impl TextIO {
    fn seekable_buffer(&self, vm: &Vm) -> PyResult {
        let buffer = self.open_buffer(vm)?;
        if self.seeks.get() { Ok(buffer) } else { unsupported(vm, "underlying stream is not seekable") }
    }

    fn restore_decoder(&self, vm: &Vm, input: &mut Input, state: Snapshot, at_start: bool) -> PyResult<()> {
        input.universal.holds_cr = state.flags & 1 != 0;
        let is_initial = at_start && state.flags == 0;
        self.codec.set_decoder_state(vm, (!is_initial).then_some((state.bytes, state.flags >> 1)))
    }

    fn rewind_decoder(&self, vm: &Vm, input: &mut Input, cookie: &Cookie) -> PyResult<()> {
        self.restore_decoder(vm, input, Snapshot { flags: cookie.flags, bytes: Vec::new() }, cookie.start == 0)
    }

    pub(super) fn tell(&self, vm: &Vm, stream: &Value) -> PyResult {
        let buffer = self.seekable_buffer(vm)?;
        if !self.is_telling.get() {
            raise!(OSError, "telling position disabled by next() call");
        }
        vm.call_method(stream, name!("flush"), &[])?;
        let position = vm.call_method(&buffer, name!("tell"), &[])?;
        let mut input = self.input()?;
        let Some(snapshot) = &input.snapshot else { return Ok(position) };
        let start = (vm.to_i64(&position)? as u64).saturating_sub(snapshot.bytes.len() as u64);
        let used = &input.text.as_bytes()[..input.used];
        let is_verbatim = !self.codec.has_state() && snapshot.flags == 0 && snapshot.bytes.starts_with(used);
        let splits_ending = snapshot.bytes.get(input.used.wrapping_sub(1)) == Some(&b'\r');
        if used.is_empty() || is_verbatim && !splits_ending {
            return Ok(Cookie { start: start + used.len() as u64, flags: snapshot.flags, ..Cookie::default() }.pack());
        }
        let (cookie, bytes) =
            (Cookie { start, flags: snapshot.flags, skip: input.used, ..Cookie::default() }, snapshot.bytes.clone());
        let saved = self.decoder_state(vm, &input)?;
        let cookie = self.replay(vm, &mut input, cookie, &bytes);
        self.restore_decoder(vm, &mut input, saved, false)?;
        Ok(cookie?.pack())
    }

    /// Decodes `bytes` again from `cookie`, moving its start as close to the position as the decoder allows.
    fn replay(&self, vm: &Vm, input: &mut Input, mut cookie: Cookie, bytes: &[u8]) -> PyResult<Cookie> {
        // Leap to a guess, backing off until it is neither too far nor inside a character.
        let (mut leap, mut retreat) = (bytes.len() * cookie.skip / input.text.len(), 1);
        loop {
            self.rewind_decoder(vm, input, &cookie)?;
            if leap == 0 {
                break;
            }
            let length = self.decode(vm, input, bytes[..leap].to_vec(), false)?.len();
            let state = self.decoder_state(vm, input)?;
            if length > cookie.skip {
                (leap, retreat) = (leap.saturating_sub(retreat), retreat * 2);
            } else if !state.bytes.is_empty() {
                (leap, retreat) = (leap.saturating_sub(state.bytes.len()), 1);
            } else {
                (cookie.start, cookie.flags, cookie.skip) =
                    (cookie.start + leap as u64, state.flags, cookie.skip - length);
                break;
            }
        }
        let (mut decoded, mut rest) = (0, bytes[leap..].iter());
        while decoded < cookie.skip {
            let Some(&byte) = rest.next() else {
                cookie.is_last = true;
                if decoded + self.decode(vm, input, Vec::new(), true)?.len() < cookie.skip {
                    raise!(OSError, "can't reconstruct logical file position");
                }
                break;
            };
            decoded += self.decode(vm, input, vec![byte], false)?.len();
            cookie.feed += 1;
            let state = self.decoder_state(vm, input)?;
            if state.bytes.is_empty() && decoded <= cookie.skip {
                let start = cookie.start + cookie.feed as u64;
                cookie = Cookie { start, flags: state.flags, skip: cookie.skip - decoded, ..Cookie::default() };
                decoded = 0;
            }
        }
        Ok(cookie)
    }

    pub(super) fn seek(&self, vm: &Vm, stream: &Value, target: &Value, whence: i32) -> PyResult {
        let buffer = self.seekable_buffer(vm)?;
        let target = match whence {
            0 => target.clone(),
            1 | 2 if !vm.same(target, &0.into())? => {
                return unsupported(
                    vm,
                    &format!("can't do nonzero {}-relative seeks", if whence == 1 { "cur" } else { "end" }),
                );
            }
            1 => vm.call_method(stream, name!("tell"), &[])?,
            2 => {
                vm.call_method(stream, name!("flush"), &[])?;
                self.restart_reading(vm, &mut *self.input()?)?;
                let end = vm.call_method(&buffer, name!("seek"), &[0.into(), 2.into()])?;
                return self.codec.restart_encoder(vm, !vm.truth(&end)?).map(|()| end);
            }
            _ => raise!(ValueError, "invalid whence ({whence}, should be 0, 1 or 2)"),
        };
        let packed = vm.to_big_int(&target)?;
        if packed < IBig::ZERO {
            raise!(ValueError, "negative seek position {packed}");
        }
        vm.call_method(stream, name!("flush"), &[])?;
        let cookie = Cookie::unpack(&packed);
        vm.call_method(&buffer, name!("seek"), &[cookie.start.into()])?;
        if self.reads.get() {
            self.resume_reading(vm, &buffer, &cookie)?;
        }
        self.codec.restart_encoder(vm, cookie.start == 0 && cookie.flags == 0)?;
        Ok(target)
    }

    fn resume_reading(&self, vm: &Vm, buffer: &Value, cookie: &Cookie) -> PyResult<()> {
        let mut input = self.input()?;
        input.set_text(Wtf8Buf::new());
        self.rewind_decoder(vm, &mut input, cookie)?;
        let bytes =
            if cookie.skip == 0 { Vec::new() } else { call_read(vm, buffer, name!("read"), Some(cookie.feed))? };
        input.snapshot = Some(Snapshot { flags: cookie.flags, bytes: bytes.clone() });
        if cookie.skip != 0 {
            let text = self.decode(vm, &mut input, bytes, cookie.is_last)?;
            if cookie.skip > text.len() || !text.is_code_point_boundary(cookie.skip) {
                raise!(OSError, "can't restore logical file position");
            }
            (input.text, input.used) = (text, cookie.skip);
        }
        Ok(())
    }
}
