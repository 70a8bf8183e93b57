//! A line for the status bar.

use eigenpatch_runtime::files::plain_text;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    pub text: String,
    pub is_warning: bool,
}

impl Notice {
    pub fn info(text: impl AsRef<str>) -> Self {
        Self { text: plain_text(text.as_ref()), is_warning: false }
    }

    pub fn warning(text: impl AsRef<str>) -> Self {
        Self { is_warning: true, ..Self::info(text) }
    }
}

/// Why something that the user asked for was not done.
pub type Refusal = String;
