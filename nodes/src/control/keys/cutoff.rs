//! The short fade of the voices that All Sound Off or a reset cuts off.

use eigenpatch_graph::BLOCK;

const FADE_SECONDS: f32 = 0.004;

/// Each set has a bit for each voice.
pub struct Cutoff {
    /// They fade from the next block on, so that no sound goes before its event.
    waiting: u128,
    fading: u128,
    blocks_left: u32,
    blocks: u32,
}

impl Cutoff {
    pub fn new(rate: f32) -> Self {
        Self {
            waiting: 0,
            fading: 0,
            blocks_left: 0,
            blocks: (FADE_SECONDS * rate / BLOCK as f32).ceil() as u32,
        }
    }

    pub fn add(&mut self, voice: usize) {
        self.waiting |= 1 << voice;
    }

    /// The voice has a new note.
    pub fn remove(&mut self, voice: usize) {
        self.waiting &= !(1 << voice);
        self.fading &= !(1 << voice);
    }

    /// After each block's events: the voices that fade in it, with the gain at its start and its end.
    pub fn next_block(&mut self) -> Option<(u128, [f32; 2])> {
        let fade = (self.fading != 0).then(|| {
            self.blocks_left -= 1;
            (
                self.fading,
                [self.blocks_left + 1, self.blocks_left].map(|left| left as f32 / self.blocks as f32),
            )
        });
        if self.fading == 0 || self.blocks_left == 0 {
            self.fading = std::mem::take(&mut self.waiting);
            self.blocks_left = self.blocks;
        }
        fade
    }
}
