//! The memory that holds a unit's encoded instructions. Code never moves, and is freed with its unit.

const FIRST_CHUNK: usize = 1 << 10;
const LARGEST_CHUNK: usize = 32 << 10;

#[derive(Default)]
pub struct CodeMemory {
    /// Each is used up to its length, and never grows past its capacity.
    chunks: Vec<Vec<u8>>,
}

impl CodeMemory {
    pub fn bytes(&self) -> usize {
        self.chunks.iter().map(Vec::len).sum()
    }

    /// Appends `code`, over the old code from `overwrite` on if that is given and there is room. Returns where it is.
    pub fn append(&mut self, code: &[u8], overwrite: Option<*mut u8>) -> *mut u8 {
        let kept = |chunk: &Vec<u8>| overwrite.map_or(chunk.len(), |start| start as usize - chunk.as_ptr() as usize);
        match self.chunks.last_mut().filter(|chunk| kept(chunk) + code.len() <= chunk.capacity()) {
            Some(chunk) => chunk.truncate(kept(chunk)),
            None => {
                let size = (FIRST_CHUNK << self.chunks.len().min(8)).min(LARGEST_CHUNK);
                self.chunks.push(Vec::with_capacity(size.max(code.len())));
            }
        }
        let chunk = self.chunks.last_mut().expect("there is a chunk with room");
        let start = chunk.as_mut_ptr().wrapping_add(chunk.len());
        chunk.extend_from_slice(code);
        start
    }
}
