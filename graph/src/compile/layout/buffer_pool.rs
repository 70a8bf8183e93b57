//! Hands out rows of the arena, the most recently freed first, since those are still in the cache.

use crate::buffer::Buffer;
use std::collections::BTreeMap;

pub(super) struct BufferPool {
    pub end: usize,
    free_by_size: BTreeMap<usize, Vec<usize>>,
}

impl BufferPool {
    pub fn new(reserved: usize) -> Self {
        Self { end: reserved, free_by_size: BTreeMap::new() }
    }

    pub fn take(&mut self, lanes: usize) -> Buffer {
        let rows = Buffer::rows_for(lanes);
        let reused = self.free_by_size.get_mut(&rows).and_then(Vec::pop);
        let end = self.end;
        Buffer { first_row: reused.unwrap_or_else(|| std::mem::replace(&mut self.end, end + rows)), lanes }
    }

    pub fn release(&mut self, buffer: Buffer) {
        self.free_by_size.entry(Buffer::rows_for(buffer.lanes)).or_default().push(buffer.first_row);
    }
}
