//! Undoes what chats, forums and word processors do to text. Every letter keeps its line and column.

use super::tokens::{CURLY_QUOTES, Token, tokens};

/// Blanks a code fence and all that lies outside it, and the `>` marks of a quotation.
pub fn unfenced(text: &str) -> String {
    let blank =
        |part: &str| part.chars().map(|letter| if letter == '\n' { letter } else { ' ' }).collect::<String>();
    let is_quoted = text.lines().all(|line| line.starts_with('>') || line.trim().is_empty());
    let text: String = text
        .split_inclusive('\n')
        .map(|line| if is_quoted { line.replacen('>', " ", 1) } else { line.to_owned() })
        .collect();
    let fence = ["```", "~~~"]
        .into_iter()
        .find(|fence| text.contains(fence))
        .or(text.trim_start().starts_with('`').then_some("`"));
    let Some((fence, opening)) = fence.and_then(|fence| Some((fence, text.find(fence)?))) else {
        return text;
    };
    let inside = text[opening..].trim_start_matches(['`', '~']);
    // The name of a language may follow the fence.
    let after_word = inside.trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
    let inside = if after_word.starts_with('(') { inside } else { after_word };
    let closing = inside.find(&format!("\n{fence}")).or_else(|| inside.rfind(fence)).unwrap_or(inside.len());
    [&blank(&text[..text.len() - inside.len()]), &inside[..closing], &blank(&inside[closing..])].concat()
}

/// Straight quotes, plain spaces and hyphens.
pub(super) fn retyped(text: &str) -> String {
    let is_odd_space = |letter: char| !letter.is_ascii() && letter.is_whitespace();
    let has_odd_spaces =
        tokens(text).any(|(_, token, _)| matches!(token, Token::Sign(sign) if is_odd_space(sign)));
    let mut plain = String::with_capacity(text.len());
    for (_, token, piece) in tokens(text) {
        match token {
            Token::Sign('−' | '–' | '‑') => plain.push('-'),
            Token::Sign('\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{1a}') => plain.push(' '),
            Token::Sign(sign) if is_odd_space(sign) => plain.push(' '),
            Token::Text => {
                let is_curly = piece.starts_with(CURLY_QUOTES);
                let mut before = ' ';
                for (offset, letter) in piece.char_indices() {
                    let is_at_an_end = offset == 0 || offset + letter.len_utf8() == piece.len();
                    plain.push(match letter {
                        _ if is_curly
                            && CURLY_QUOTES.contains(&letter)
                            && (is_at_an_end || before == '\\') =>
                        {
                            '"'
                        }
                        // If the spaces between words of RON were changed, so were these.
                        '\u{a0}' if has_odd_spaces => ' ',
                        _ => letter,
                    });
                    before = letter;
                }
            }
            _ => plain.push_str(piece),
        }
    }
    plain
}

/// The offsets of commas as in `"attack": 0,5`. In a list such a comma parts two numbers, and is left.
pub(super) fn decimal_commas(text: &str) -> Vec<usize> {
    let is_digits = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let mut commas = Vec::new();
    let mut last = [(0, Token::Comment, ""); 3];
    for token in tokens(text)
        .filter(|(_, token, _)| !matches!(token, Token::Comment | Token::Sign(' ' | '\t' | '\n' | '-')))
    {
        if let [(_, Token::Sign(':'), _), (_, Token::Word, whole), (comma, Token::Sign(','), _)] = last
            && token.0 == comma + 1
            && is_digits(whole)
            && token.2.starts_with(|letter: char| letter.is_ascii_digit())
        {
            commas.push(comma);
        }
        last = [last[1], last[2], token];
    }
    commas
}
