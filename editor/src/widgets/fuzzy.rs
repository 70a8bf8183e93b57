//! How well what has been typed fits an entry.

/// Lower case, with no accents and no punctuation, so that "schrodinger" finds "Schrödinger's".
fn plain(text: &str) -> String {
    let unaccented = |letter| match letter {
        'ä' | 'à' | 'á' | 'â' => 'a',
        'è' | 'é' | 'ê' => 'e',
        'ö' | 'ó' | 'ô' => 'o',
        'ü' | 'ú' => 'u',
        letter if letter.is_alphanumeric() => letter,
        _ => ' ',
    };
    text.to_lowercase().replace('ψ', "psi").chars().map(unaccented).collect()
}

/// The rank of a word that is found with no slip and no gap.
const WORST_CLOSE_RANK: usize = 5;

/// Whether the query's words were on average found as they were typed.
pub fn is_close(query: &str, rank: usize) -> bool {
    rank <= WORST_CLOSE_RANK * plain(query).split_whitespace().count()
}

/// Lower is better, and `None` is no fit. The first of `names` counts for most.
pub fn rank(query: &str, names: &[&str], description: &str) -> Option<usize> {
    let query = plain(query);
    let description = plain(description);
    let names: Vec<String> = names.iter().map(|name| plain(name)).collect();
    if query.trim().is_empty() || names.iter().take(2).any(|name| name.trim() == query.trim()) {
        return Some(0);
    }
    let words = || names.iter().flat_map(|name| name.split_whitespace());
    let rank_of = |typed: &str| {
        let is_scattered_in = |name: &String| {
            let mut letters = name.chars();
            name.chars().next() == typed.chars().next()
                && typed.chars().all(|wanted| letters.any(|letter| letter == wanted))
        };
        let is_slip_for =
            |word: &str| typed.len() > 3 && strsim::damerau_levenshtein(typed, word) <= 1 + typed.len() / 8;
        let fits = [
            names.first().is_some_and(|name| name.starts_with(typed)),
            words().any(|word| word == typed),
            words().any(|word| word.starts_with(typed)),
            words().any(|word| word.contains(typed)),
            description.split_whitespace().any(|word| word.starts_with(typed)),
            words().any(is_slip_for),
            names.iter().take(2).any(is_scattered_in),
        ];
        fits.iter().position(|&fits| fits).map(|rank| rank + 1)
    };
    query.split_whitespace().map(rank_of).sum()
}
