//! The vocabulary: a few plain words, and a long tail of made-up ones.

use crate::Rng;

const PLAIN: &str = "the of and with for old new small large red green blue brass oak linen glass \
    stone paper river garden window lantern kettle ladder basket mirror carpet engine compass \
    harbour meadow winter summer morning evening quiet bright heavy narrow polished folded woven \
    painted carved mended boxed spare rare plain sturdy";
const SYLLABLES: [&str; 16] = [
    "ba", "cen", "di", "fol", "gu", "hin", "ka", "lom", "me", "nur", "pi", "ras", "so", "tev",
    "vu", "zar",
];
const VOCABULARY: usize = 20_000;

static WORDS: std::sync::LazyLock<Vec<String>> = std::sync::LazyLock::new(|| {
    let mut words: Vec<String> = PLAIN.split(' ').map(String::from).collect();
    words.extend((words.len()..VOCABULARY).map(made_up));
    // Text searches need a real word that is neither common nor rare.
    words[1_000] = "gold".into();
    words
});

/// A different pronounceable word for each number.
fn made_up(mut number: usize) -> String {
    let mut word = String::new();
    loop {
        word.push_str(SYLLABLES[number % SYLLABLES.len()]);
        number /= SYLLABLES.len();
        if number == 0 {
            return word;
        }
    }
}

/// One word; common words come up more often.
pub fn word(rng: &mut Rng) -> &'static str {
    &WORDS[rng.skewed(VOCABULARY)]
}

/// Between `least` and `most` words.
pub fn phrase(rng: &mut Rng, least: usize, most: usize) -> String {
    let count = rng.between(least, most);
    (0..count).map(|_| word(rng)).collect::<Vec<_>>().join(" ")
}
