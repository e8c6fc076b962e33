//! Reads the letters, numbers and flags of path data.

#[derive(Clone)]
pub struct Scanner<'a> {
    data: &'a str,
    offset: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(data: &'a str) -> Self {
        Self { data, offset: 0 }
    }

    /// The data that has not been read yet.
    pub fn rest(&self) -> &'a str {
        &self.data[self.offset..]
    }

    fn skip(&mut self, matches: impl Fn(&u8) -> bool, most: usize) -> usize {
        let count = self.data.as_bytes()[self.offset..]
            .iter()
            .take(most)
            .take_while(|byte| matches(byte))
            .count();
        self.offset += count;
        count
    }

    pub fn peek(&mut self) -> Option<u8> {
        self.skip(u8::is_ascii_whitespace, usize::MAX);
        self.data.as_bytes().get(self.offset).copied()
    }

    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.offset += usize::from(found);
        found
    }

    pub fn number(&mut self) -> Option<f32> {
        let is_sign = |byte: &u8| matches!(byte, b'+' | b'-');
        self.peek()?;
        let start = self.offset;
        self.skip(is_sign, 1);
        self.skip(u8::is_ascii_digit, usize::MAX);
        self.skip(|&byte| byte == b'.', 1);
        self.skip(u8::is_ascii_digit, usize::MAX);
        if self.skip(|byte| matches!(byte, b'e' | b'E'), 1) > 0 {
            self.skip(is_sign, 1);
            self.skip(u8::is_ascii_digit, usize::MAX);
        }
        let number =
            self.data[start..self.offset].parse().ok().filter(|number: &f32| number.is_finite());
        self.eat(b',');
        number
    }

    pub fn numbers<const N: usize>(&mut self) -> Option<[f32; N]> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = self.number()?;
        }
        Some(numbers)
    }

    pub fn flag(&mut self) -> Option<bool> {
        let flag = self.eat(b'1').then_some(true).or_else(|| self.eat(b'0').then_some(false));
        self.eat(b',');
        flag
    }

    /// The arguments of the command `letter`, if it comes next.
    pub fn command<const N: usize>(&mut self, letter: u8) -> Option<[f32; N]> {
        self.eat(letter).then(|| self.numbers())?
    }
}
