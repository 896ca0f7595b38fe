//! The coded part of a block: Huffman codes, runs, and move-to-front.

use super::bits::Bits;

/// The most bytes that a block has before its runs of four are expanded.
pub const MOST_BYTES: usize = 900_000;
const LONGEST_CODE: usize = 20;
/// Codes up to this long are found in one lookup.
const QUICK: u32 = 10;
/// So many symbols in a row use one code.
const GROUP: usize = 50;

struct Code {
    /// A symbol times 32, plus its length; 0 for the start of a longer code.
    quick: [u16; 1 << QUICK],
    /// For each length, where its codes end if they are padded to the longest, and what leads from
    /// one of them to its place in `symbols`.
    ends: [(u32, u32); LONGEST_CODE + 1],
    symbols: Vec<u16>,
}

impl Code {
    fn read(bits: &mut Bits<'_>, alphabet: usize) -> Option<Self> {
        let (mut length, mut by_length) = (bits.take(5), Vec::with_capacity(alphabet));
        for symbol in 0..alphabet as u16 {
            while (1..=LONGEST_CODE as u32).contains(&length).then(|| bits.take(1))? == 1 {
                length = length + 1 - 2 * bits.take(1);
            }
            by_length.push((length, symbol));
        }
        by_length.sort_unstable();
        let symbols = by_length.iter().map(|pair| pair.1).collect();
        let mut code = Self { quick: [0; _], ends: [(0, 0); _], symbols };
        let (mut next, mut place) = (0u32, 0u32);
        for length in 1..=LONGEST_CODE as u32 {
            let shift = LONGEST_CODE as u32 - length;
            let to_place = place.wrapping_sub(next >> shift);
            let rest = by_length[place as usize..].iter();
            for &(_, symbol) in rest.take_while(|pair| pair.0 == length) {
                let [from, to] = [next, next + (1 << shift)]
                    .map(|end| (end >> (LONGEST_CODE as u32 - QUICK)).min(1 << QUICK) as usize);
                if length <= QUICK {
                    code.quick[from..to].fill(symbol << 5 | length as u16);
                }
                (next, place) = (next + (1 << shift), place + 1);
            }
            code.ends[length as usize] = (next, to_place);
        }
        Some(code)
    }

    #[inline(always)]
    fn next(&self, bits: &mut Bits<'_>) -> Option<usize> {
        bits.refill();
        let quick = self.quick[bits.peek(QUICK) as usize];
        if quick != 0 {
            bits.skip(u32::from(quick & 31));
            return Some(usize::from(quick >> 5));
        }
        let padded = bits.peek(LONGEST_CODE as u32);
        let length = (QUICK as usize + 1..=LONGEST_CODE).find(|&at| padded < self.ends[at].0)?;
        bits.skip(length as u32);
        let place = (padded >> (LONGEST_CODE - length)).wrapping_add(self.ends[length].1);
        self.symbols.get(place as usize).map(|&symbol| symbol.into())
    }
}

/// Which code each group of symbols uses.
fn selectors(bits: &mut Bits<'_>, codes: usize) -> Option<Vec<u8>> {
    let mut recent = [0, 1, 2, 3, 4, 5];
    let count = bits.take(15);
    let selector = |_| {
        let at = (0..codes).find(|_| bits.take(1) == 0)?;
        recent[..=at].rotate_right(1);
        Some(recent[0])
    };
    (0..count).map(selector).collect()
}

#[inline(always)]
fn move_to_front(recent: &mut [u8; 256], at: usize) -> u8 {
    let byte = recent[at];
    match recent.first_chunk_mut() {
        Some(front) if at < 8 => {
            let (old, moved) = (u64::from_le_bytes(*front), u64::MAX >> (56 - 8 * at));
            *front = ((old << 8 | u64::from(byte)) & moved | old & !moved).to_le_bytes();
        }
        _ => {
            recent.copy_within(..at, 1);
            recent[0] = byte;
        }
    }
    byte
}

/// Decodes into `out` the last column of the block's sorted rotations. `None` if it is damaged.
pub fn decode(bits: &mut Bits<'_>, out: &mut Vec<u8>) -> Option<()> {
    let (mut recent, mut used) = ([0; 256], 0);
    let is_set = |word: u32| (0..16).filter(move |bit| word >> (15 - bit) & 1 == 1);
    for high in is_set(bits.take(16)) {
        for low in is_set(bits.take(16)) {
            recent[used] = 16 * high + low;
            used += 1;
        }
    }
    let count = Some(bits.take(3) as usize).filter(|count| used > 0 && (2..=6).contains(count))?;
    let selectors = selectors(bits, count)?;
    let codes: Vec<_> = (0..count).map(|_| Code::read(bits, used + 2)).collect::<Option<_>>()?;

    let groups = selectors.iter().map(|&selector| &codes[usize::from(selector)]);
    // Copies stay in registers.
    let (mut own, mut bytes) = (*bits, std::mem::take(out));
    bytes.clear();
    let outcome = decode_groups(&mut own, groups, (recent, used), &mut bytes);
    (*bits, *out) = (own, bytes);
    outcome
}

/// The first `used` of `recent` are the bytes that the block has.
#[inline(always)]
fn decode_groups<'c>(
    bits: &mut Bits<'_>,
    groups: impl Iterator<Item = &'c Code>,
    (mut recent, used): ([u8; 256], usize),
    out: &mut Vec<u8>,
) -> Option<()> {
    let (mut run, mut weight) = (0, 1);
    for code in groups {
        for _ in 0..GROUP {
            let symbol = code.next(bits)?;
            // The symbols 0 and 1 are the digits 1 and 2 of a run's length, in base two.
            if symbol < 2 {
                (run, weight) = (run + (weight << symbol), 2 * weight);
                if run > MOST_BYTES {
                    return None;
                }
                continue;
            }
            let end = out.len() + run;
            if run <= 16 {
                out.extend_from_slice(&[recent[0]; 16]);
                out.truncate(end);
            } else {
                out.resize(end, recent[0]);
            }
            (run, weight) = (0, 1);
            if symbol > used || end >= MOST_BYTES {
                return (symbol > used && end <= MOST_BYTES).then_some(());
            }
            out.push(move_to_front(&mut recent, symbol - 1));
        }
    }
    None
}
