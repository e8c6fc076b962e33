//! Sets of positions between tokens.

const BITS: usize = u64::BITS as usize;

/// A bit set that stores only the words from its least member to its greatest.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Positions {
    first_word: usize,
    /// Neither the first nor the last is zero, so equal sets are stored alike.
    words: Vec<u64>,
}

impl Positions {
    pub fn only(position: usize) -> Self {
        Self { first_word: position / BITS, words: vec![1 << (position % BITS)] }
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The cost of storing or merging the set.
    pub fn word_count(&self) -> usize {
        self.words.len()
    }

    pub fn contains(&self, position: usize) -> bool {
        self.word(position / BITS) >> (position % BITS) & 1 == 1
    }

    pub fn last(&self) -> Option<usize> {
        let top = self.words.last()?.ilog2() as usize;
        Some((self.first_word + self.words.len() - 1) * BITS + top)
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.words.iter().zip(self.first_word..).flat_map(|(&word, index)| {
            let remaining =
                std::iter::successors(Some(word), |word| Some(word & word.wrapping_sub(1)));
            let remaining = remaining.take_while(|&word| word != 0);
            remaining.map(move |word| index * BITS + word.trailing_zeros() as usize)
        })
    }

    pub fn insert(&mut self, position: usize) {
        self.merge(position / BITS, &[1 << (position % BITS)]);
    }

    pub fn add(&mut self, other: &Self) {
        self.merge(other.first_word, &other.words);
    }

    pub fn remove(&mut self, other: &Self) {
        for (word, index) in self.words.iter_mut().zip(self.first_word..) {
            *word &= !other.word(index);
        }
        while self.words.pop_if(|word| *word == 0).is_some() {}
        let leading = self.words.iter().take_while(|&&word| word == 0).count();
        self.words.drain(..leading);
        self.first_word = if self.is_empty() { 0 } else { self.first_word + leading };
    }

    fn word(&self, index: usize) -> u64 {
        index.checked_sub(self.first_word).and_then(|at| self.words.get(at)).map_or(0, |&word| word)
    }

    fn merge(&mut self, first_word: usize, words: &[u64]) {
        if words.is_empty() {
            return;
        }
        if self.is_empty() {
            self.first_word = first_word;
        } else if first_word < self.first_word {
            self.words.splice(..0, std::iter::repeat_n(0, self.first_word - first_word));
            self.first_word = first_word;
        }
        let start = first_word - self.first_word;
        self.words.resize(self.words.len().max(start + words.len()), 0);
        self.words[start..].iter_mut().zip(words).for_each(|(word, added)| *word |= added);
    }
}

impl FromIterator<usize> for Positions {
    fn from_iter<T: IntoIterator<Item = usize>>(positions: T) -> Self {
        let mut set = Self::default();
        positions.into_iter().for_each(|position| set.insert(position));
        set
    }
}
