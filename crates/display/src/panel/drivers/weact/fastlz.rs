//! Writes level-1 FastLZ blocks.

const SHORTEST_COPY: usize = 3;
const LONGEST_COPY: usize = 264;
const FARTHEST_COPY: usize = 8192;
const LONGEST_LITERALS: usize = 32;
/// The reference compressor ends every block on literals, and a decoder may count on that.
const LAST_LITERALS: usize = 3;
const HASH_BITS: u32 = 11;
/// How many earlier places with the same hash are tried.
const TRIES: usize = 16;

pub fn compress(input: &[u8]) -> Vec<u8> {
    let body = &input[..input.len().saturating_sub(LAST_LITERALS)];
    let mut latest = vec![None; 1 << HASH_BITS];
    let earlier: Vec<Option<usize>> = body
        .windows(SHORTEST_COPY)
        .enumerate()
        .map(|(at, key)| latest[hash(key)].replace(at))
        .collect();

    let mut block = Vec::new();
    let mut written = 0;
    let mut at = 0;
    while let Some(&nearest) = earlier.get(at) {
        let ahead = &body[at..body.len().min(at + LONGEST_COPY)];
        let mut best = (0, 0);
        for from in std::iter::successors(nearest, |&from| earlier[from]).take(TRIES) {
            let length = ahead.iter().zip(&body[from..]).take_while(|(a, b)| a == b).count();
            if length > best.0 && at - from <= FARTHEST_COPY {
                best = (length, at - from);
            }
            if length == ahead.len() {
                break;
            }
        }
        if best.0 < SHORTEST_COPY {
            at += 1;
            continue;
        }
        literals(&input[written..at], &mut block);
        copy(best.0, best.1, &mut block);
        at += best.0;
        written = at;
    }
    literals(&input[written..], &mut block);
    block
}

fn hash(key: &[u8]) -> usize {
    (u32::from_le_bytes([key[0], key[1], key[2], 0]).wrapping_mul(0x9e37_79b1) >> (32 - HASH_BITS))
        as usize
}

fn literals(bytes: &[u8], block: &mut Vec<u8>) {
    for run in bytes.chunks(LONGEST_LITERALS) {
        block.push(run.len() as u8 - 1);
        block.extend_from_slice(run);
    }
}

fn copy(length: usize, distance: usize, block: &mut Vec<u8>) {
    let [high, low] = (distance as u16 - 1).to_be_bytes();
    match length.checked_sub(9) {
        Some(more) => block.extend([7 << 5 | high, more as u8, low]),
        None => block.extend([(length as u8 - 2) << 5 | high, low]),
    }
}
