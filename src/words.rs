//! Small helpers for the sentences that railcap writes.

use std::fmt::Display;

/// `1 train`, `2 trains`.
pub fn count(number: impl TryInto<i64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(i64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `a, b and c`. A long list is cut short and says by how much.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 8;
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(SHOWN).map(|item| item.to_string()).collect();
    match items.count() {
        0 => {}
        more => shown.push(format!("{more} more")),
    }
    match shown.split_last() {
        None => "nothing".into(),
        Some((last, [])) => last.clone(),
        Some((last, rest)) => format!("{} and {last}", rest.join(", ")),
    }
}

/// A number with at most `places` decimals and no trailing zeros.
pub fn decimal(value: f64, places: usize) -> String {
    let text = format!("{value:.places$}");
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".into() } else { text.into() }
}

pub fn percent(share: f64) -> String {
    format!("{} %", decimal(share * 100.0, 1))
}

/// The same text as the start of a sentence.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The candidate that the user most likely meant.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = excerpt(typed).to_lowercase();
    let likeness = |candidate: &str| strsim::jaro_winkler(&typed, &excerpt(candidate).to_lowercase());
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    scored.filter(|(score, _)| *score > 0.7).min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, candidate)| candidate)
}

/// Help for a name that is not known: the nearest one, else the choices.
pub fn suggestion<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str> + Clone) -> String {
    match nearest(typed, candidates.clone()) {
        Some(candidate) => format!("did you mean {candidate}?"),
        None if candidates.clone().into_iter().next().is_none() => "there are none yet".into(),
        None => format!("the choices are {}", list(candidates)),
    }
}

/// The start of a text that may be too long to quote.
pub fn excerpt(text: &str) -> String {
    excerpt_of(text, 60)
}

pub fn excerpt_of(text: &str, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// Cuts the middle out of a long text, because names often differ only at their ends.
pub fn shortened(text: &str, longest: usize) -> String {
    let letters: Vec<char> = text.chars().collect();
    match text.split_once(['→', '↔']) {
        _ if letters.len() <= longest || longest < 7 => text.into(),
        Some((from, to)) if !to.contains(['→', '↔']) && longest > 12 => {
            let arrow = &text[from.len()..text.len() - to.len()];
            // A last word that both names have, such as "Station", tells nothing.
            if let Some(((from, _), (to, _))) =
                from.rsplit_once(' ').zip(to.rsplit_once(' ')).filter(|(a, b)| a.1 == b.1)
            {
                return shortened(&format!("{from}{arrow}{to}"), longest);
            }
            let first = shortened(from, longest / 2 - 1);
            format!("{first}{arrow}{}", shortened(to, longest - first.chars().count() - 1))
        }
        _ => letters[..longest / 2].iter().chain(&['…']).chain(&letters[letters.len() - (longest - 1) / 2..]).collect(),
    }
}

/// One word of a shell's command line, whatever is in it.
pub fn shell_word(text: &str) -> String {
    let is_plain =
        !text.is_empty() && !text.starts_with('=') && text.chars().all(|c| c.is_alphanumeric() || "_-./=:".contains(c));
    if is_plain { text.into() } else { shlex::try_quote(&text.replace('\0', "")).unwrap_or_default().into_owned() }
}

/// Drops case, spacing and punctuation.
pub fn plain(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Drops the accents of Latin letters too.
pub fn folded(text: &str) -> String {
    without_accents(&plain(text))
}

/// In lower case.
pub fn without_accents(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut letters = String::new();
    for letter in text.to_lowercase().chars() {
        match deunicode::deunicode_char(letter)
            .filter(|_| matches!(letter, '\u{c0}'..='\u{24f}' | '\u{1e00}'..='\u{1eff}'))
        {
            Some(bare) => letters.push_str(bare),
            None => letters.push(letter),
        }
    }
    letters
}

/// One spelling for names that look alike: composed accents, and plain spaces.
pub fn normalised(text: &str) -> std::borrow::Cow<'_, str> {
    use unicode_normalization::UnicodeNormalization;
    if text.is_ascii() {
        return text.into();
    }
    let visible = text.nfc().filter(|letter| !matches!(letter, '\u{200b}' | '\u{feff}'));
    visible
        .map(|letter| if matches!(letter, '\u{a0}' | '\u{202f}') { ' ' } else { letter })
        .collect::<String>()
        .trim()
        .to_owned()
        .into()
}

/// Replaces what a terminal would obey, what would reorder a line, or what XML forbids, by a visible mark.
pub fn printable(text: &str) -> String {
    let hidden = |c: char| {
        c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars()
        .map(|c| {
            if c == '\n' || c == '\t' {
                ' '
            } else if hidden(c) {
                '\u{fffd}'
            } else {
                c
            }
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_read_as_prose() {
        assert_eq!(list(["3"]), "3");
        assert_eq!(list(["3", "5", "14"]), "3, 5 and 14");
        assert_eq!(list(1..=10), "1, 2, 3, 4, 5, 6, 7, 8 and 2 more");
    }

    #[test]
    fn a_long_section_name_loses_its_shared_last_word_first() {
        assert_eq!(shortened("Mt View Caltrain→Sunnyvale Caltrain", 24), "Mt View→Sunnyvale");
    }

    #[test]
    fn escape_sequences_are_defused() {
        assert_eq!(printable("a\u{1b}[2Jb\n"), "a\u{fffd}[2Jb ");
    }
}
