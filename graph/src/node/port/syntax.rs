//! Rules for a text setting, such as a formula's.

use crate::unwind::catch;

#[derive(Clone, Copy, Debug)]
pub struct Syntax {
    pub default: &'static str,
    /// What the text must be, to complete "write …".
    pub rule: &'static str,
    pub check: fn(&str) -> Result<(), Mistake>,
}

impl Syntax {
    pub fn mistake_in(&self, text: &str) -> Option<Mistake> {
        catch(|| (self.check)(text)).unwrap_or_else(|panic| Err(Mistake { column: 1, cause: panic.0 })).err()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at column {column}, {cause}")]
pub struct Mistake {
    /// In characters, from 1.
    pub column: usize,
    pub cause: String,
}
