//! How the user has answered an overlay.

pub enum Outcome<M> {
    Closed,
    Chosen(M),
    /// Typed text. Its popup stays open until the text is taken.
    Submitted(M),
    /// A choice that was made by typing, and the text for the popup that it opens.
    TypedAhead(M, String),
}
