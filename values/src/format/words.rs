//! Numbers in English words, Roman numerals and letters, all in lower case.

const SMALL: [&str; 20] = [
    "zero",
    "one",
    "two",
    "three",
    "four",
    "five",
    "six",
    "seven",
    "eight",
    "nine",
    "ten",
    "eleven",
    "twelve",
    "thirteen",
    "fourteen",
    "fifteen",
    "sixteen",
    "seventeen",
    "eighteen",
    "nineteen",
];
const TENS: [&str; 8] =
    ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"];
const THOUSANDS: [&str; 12] = [
    "thousand",
    "million",
    "billion",
    "trillion",
    "quadrillion",
    "quintillion",
    "sextillion",
    "septillion",
    "octillion",
    "nonillion",
    "decillion",
    "undecillion",
];

pub fn cardinal(number: u128) -> String {
    let (unit, name) = match number {
        0..20 => return SMALL[number as usize].to_owned(),
        20..100 => {
            let (tens, ones) = (TENS[number as usize / 10 - 2], number as usize % 10);
            return if ones == 0 { tens.to_owned() } else { format!("{tens}-{}", SMALL[ones]) };
        }
        100..1000 => (100, "hundred"),
        _ => (1000u128.pow(number.ilog(1000)), THOUSANDS[number.ilog(1000) as usize - 1]),
    };
    let head = format!("{} {name}", cardinal(number / unit));
    match number % unit {
        0 => head,
        rest @ 1..100 => format!("{head} and {}", cardinal(rest)),
        rest => format!("{head} {}", cardinal(rest)),
    }
}

pub fn ordinal(number: u128) -> String {
    const ENDINGS: [(&str, &str); 7] = [
        ("one", "first"),
        ("two", "second"),
        ("three", "third"),
        ("ve", "fth"),
        ("eight", "eighth"),
        ("nine", "ninth"),
        ("y", "ieth"),
    ];
    let words = cardinal(number);
    let irregular = |(from, to): &(&str, &str)| Some(format!("{}{to}", words.strip_suffix(from)?));
    ENDINGS.iter().find_map(irregular).unwrap_or_else(|| format!("{words}th"))
}

/// What follows the digits of an ordinal.
pub fn ordinal_suffix(number: u128) -> &'static str {
    match (number / 10 % 10, number % 10) {
        (1, _) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
        _ => "th",
    }
}

pub fn roman(number: u128) -> Option<String> {
    const PLACES: [[&str; 10]; 3] = [
        ["", "c", "cc", "ccc", "cd", "d", "dc", "dcc", "dccc", "cm"],
        ["", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx", "xc"],
        ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"],
    ];
    let number = usize::try_from(number).ok().filter(|number| (1..10_000).contains(number))?;
    let places = PLACES.iter().zip([100, 10, 1]).map(|(place, unit)| place[number / unit % 10]);
    Some(std::iter::repeat_n("m", number / 1000).chain(places).collect())
}

/// `a` to `z`, then `aa`, `ab` and so on.
pub fn alphabetic(number: u128) -> Option<String> {
    let before = number.checked_sub(1)?;
    let mut letters = alphabetic(before / 26).unwrap_or_default();
    letters.push(char::from(b'a' + (before % 26) as u8));
    Some(letters)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Lower,
    Upper,
    Title,
}

impl Case {
    pub fn write(self, words: &str, out: &mut String) {
        for word in words.split_inclusive([' ', '-']) {
            let capitals = match self {
                Self::Upper => word.len(),
                Self::Title if word != "and " => 1,
                Self::Title | Self::Lower => 0,
            };
            out.extend(word.chars().enumerate().map(|(index, letter)| match index < capitals {
                true => letter.to_ascii_uppercase(),
                false => letter.to_ascii_lowercase(),
            }));
        }
    }
}
