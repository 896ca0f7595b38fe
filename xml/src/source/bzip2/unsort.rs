//! The inverse of the Burrows-Wheeler transform.
//!
//! Each byte tells where the next lies, so a plain walk waits for memory at every step. Here the
//! chain is cut at many places, and several pieces are walked at once.

/// How many pieces are walked at once.
const LANES: usize = 12;
/// The chain is cut at each multiple of this.
const SPACING: usize = 2048;
/// An entry is its byte, the next entry's index times 256, and this if a piece starts there.
const CUT: u32 = 1 << 31;

#[derive(Clone, Default)]
struct Piece {
    lane: usize,
    steps: std::ops::Range<usize>,
    /// The entry at which the next piece starts.
    next: usize,
}

/// Its memory is kept from block to block.
#[derive(Default)]
pub struct Unsorter {
    entries: Vec<u32>,
    /// The bytes that each lane has met, one for each step.
    lanes: [Vec<u8>; LANES],
}

impl Unsorter {
    /// Replaces the last column of the sorted rotations with the one in row `origin`.
    pub fn unsort(&mut self, bytes: &mut Vec<u8>, origin: usize) {
        let len = bytes.len();
        self.link(bytes);
        let mut starts: Vec<_> = (0..len).step_by(SPACING).collect();
        starts.extend((!origin.is_multiple_of(SPACING)).then_some(origin));
        let pieces = self.walk(&starts);
        let piece_at = |at: usize| match at.is_multiple_of(SPACING) {
            true => &pieces[at / SPACING],
            false => &pieces[starts.len() - 1],
        };
        // The chain of a text that repeats itself is a shorter circle, which is gone round again.
        bytes.clear();
        let mut at = origin;
        while bytes.len() < len {
            let Piece { lane, steps, next } = piece_at(at);
            bytes.extend_from_slice(&self.lanes[*lane][steps.clone()]);
            at = *next;
        }
        bytes.truncate(len);
    }

    /// Gives each row of the first column the index of the same byte in the last, and that byte.
    fn link(&mut self, bytes: &[u8]) {
        // Runs are common, and counting one byte again must wait for its last count. So the parts
        // of the column are taken in turns.
        const PARTS: usize = 4;
        let size = bytes.len() / PARTS;
        let parts: [_; PARTS] = std::array::from_fn(|part| &bytes[part * size..][..size]);
        let mut places = [[0u32; 256]; PARTS];
        for at in 0..size {
            (0..PARTS).for_each(|part| places[part][usize::from(parts[part][at])] += 1);
        }
        let rest = PARTS * size..bytes.len();
        bytes[rest.clone()].iter().for_each(|&byte| places[PARTS - 1][usize::from(byte)] += 1);
        let mut before = 0;
        for byte in 0..256 {
            places.iter_mut().for_each(|own| before += std::mem::replace(&mut own[byte], before));
        }
        self.entries.resize(bytes.len(), 0);
        let entries = &mut self.entries[..];
        let mut put = |part: usize, at: usize, byte: u8| {
            let place = &mut places[part][usize::from(byte)];
            entries[*place as usize] = (at as u32) << 8 | u32::from(byte);
            *place += 1;
        };
        for at in 0..size {
            parts.iter().enumerate().for_each(|(part, own)| put(part, part * size + at, own[at]));
        }
        rest.for_each(|at| put(PARTS - 1, at, bytes[at]));
    }

    /// The piece that begins at each of `starts`.
    fn walk(&mut self, starts: &[usize]) -> Vec<Piece> {
        let Self { entries, lanes } = self;
        starts.iter().for_each(|&start| entries[start] |= CUT);
        let (entries, mut pieces) = (&entries[..], vec![Piece::default(); starts.len()]);
        let mut waiting = starts.iter().enumerate().map(|(piece, &at)| (piece, entries[at] & !CUT));
        // Each lane's piece, the step at which that began, and its next entry.
        let mut walks: Vec<_> = waiting.by_ref().take(LANES).map(|(a, b)| (a, 0, b)).collect();
        lanes.iter_mut().for_each(Vec::clear);
        let mut step = |lane: usize, walk: &mut (usize, usize, u32)| {
            let (piece, began, entry) = *walk;
            let (bytes, next) = (&mut lanes[lane], (entry >> 8) as usize);
            bytes.push(entry as u8);
            walk.2 = entries[next];
            if walk.2 & CUT == 0 {
                return true;
            }
            pieces[piece] = Piece { lane, steps: began..bytes.len(), next };
            waiting.next().map(|(piece, entry)| *walk = (piece, bytes.len(), entry)).is_some()
        };
        let mut is_busy = vec![true; walks.len()];
        while is_busy.contains(&true) {
            for _ in 0..64 {
                for (lane, (walk, is_busy)) in walks.iter_mut().zip(&mut is_busy).enumerate() {
                    *is_busy = *is_busy && step(lane, walk);
                }
            }
        }
        pieces
    }
}
