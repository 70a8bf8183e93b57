//! RON cut into its smallest pieces, for the quick looks that come before parsing. It never fails.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    /// With its quotes.
    Text,
    Comment,
    /// A name or a number.
    Word,
    Sign(char),
}

pub(super) const CURLY_QUOTES: [char; 6] = ['“', '”', '„', '‟', '«', '»'];

/// Each with its offset and its text. Together they are all of `text`.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = (usize, Token, &str)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let rest = &text[offset..];
        let (token, length) = first_token(rest, rest.chars().next()?);
        offset += length;
        Some((offset - length, token, &rest[..length]))
    })
}

fn first_token(text: &str, first: char) -> (Token, usize) {
    let is_in_word = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '.');
    let or_all = |end: Option<usize>| end.unwrap_or(text.len());
    match first {
        '/' if text.starts_with("//") => (Token::Comment, or_all(text.find('\n'))),
        '/' if text.starts_with("/*") => (Token::Comment, or_all(comment_end(text))),
        '"' => (Token::Text, or_all(text_end(text, |letter, _| letter == '"'))),
        // Prose inside may have curly quotes of its own, so only one that a sign of RON follows ends it.
        _ if CURLY_QUOTES.contains(&first) => {
            let is_end = |letter, rest: &str| {
                (letter == '"' || CURLY_QUOTES.contains(&letter))
                    && rest.trim_start().chars().next().is_none_or(|next| ",:)]}/".contains(next))
            };
            (Token::Text, or_all(text_end(text, is_end)))
        }
        'r' if text[1..].trim_start_matches('#').starts_with('"') => {
            let start = or_all(text.find('"')) + 1;
            let closing = format!("\"{}", &text[1..start - 1]);
            (Token::Text, or_all(text[start..].find(&closing).map(|end| start + end + closing.len())))
        }
        _ if is_in_word(first) => (Token::Word, or_all(text.find(|letter| !is_in_word(letter)))),
        _ => (Token::Sign(first), first.len_utf8()),
    }
}

fn text_end(text: &str, is_end: impl Fn(char, &str) -> bool) -> Option<usize> {
    let mut letters = text.char_indices().skip(1);
    while let Some((offset, letter)) = letters.next() {
        let end = offset + letter.len_utf8();
        if letter == '\\' {
            letters.next();
        } else if is_end(letter, &text[end..]) {
            return Some(end);
        }
    }
    None
}

/// Block comments nest.
fn comment_end(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut offset = 0;
    let mut depth = 0usize;
    while let Some(pair) = bytes.get(offset..offset + 2) {
        depth = depth + usize::from(pair == b"/*") - usize::from(pair == b"*/");
        offset += if pair == b"/*" || pair == b"*/" { 2 } else { 1 };
        if depth == 0 {
            return Some(offset);
        }
    }
    None
}

/// Whether a person has written anything in the text that saving would not write again.
pub fn has_comments(text: &str) -> bool {
    text.contains("```") || tokens(text).any(|(_, token, _)| token == Token::Comment)
}
