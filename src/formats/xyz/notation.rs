//! Numbers as spreadsheets write them: with a decimal point or a decimal comma, and perhaps with their thousands marked off.

/// No height in metres or feet has as many thousands.
const MOST_THOUSANDS: u32 = 30;

/// Which mark is the decimal one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Notation {
    Point,
    Comma,
}

impl Notation {
    /// The only notation in which `word` is a number. `None` for `12`, and for `1,234` and `1.234`.
    pub fn shown_by(word: &str, is_height: bool) -> Option<Self> {
        let last = word.rfind(['.', ','])?;
        let (before, mark, after) = (&word[..last], &word[last..=last], &word[last + 1..]);
        let [own, other] = if mark == "." { [Self::Point, Self::Comma] } else { [Self::Comma, Self::Point] };
        if before.contains(mark) {
            return Some(other);
        }
        let most = if is_height { MOST_THOUSANDS } else { 1000 };
        let before = before.trim_start_matches(['-', '+']);
        let may_be_thousands = after.len() == 3
            && !before.starts_with('0')
            && before.parse().is_ok_and(|thousands: u32| thousands < most)
            && after.bytes().all(|byte| byte.is_ascii_digit());
        (!may_be_thousands).then_some(own)
    }

    /// A word that is a number in only one notation is read in that.
    pub fn number(self, word: &str) -> Option<f64> {
        if self == Self::Point
            && let Ok(number) = word.parse()
        {
            return Some(number);
        }
        let [decimal, thousands] = match Self::shown_by(word, false).unwrap_or(self) {
            Self::Point => ['.', ','],
            Self::Comma => [',', '.'],
        };
        let whole = word.split(decimal).next()?;
        let is_grouped = whole.split(thousands).skip(1).all(|group| group.len() == 3);
        word.replace(thousands, "").replace(decimal, ".").parse().ok().filter(|_| is_grouped)
    }
}

#[cfg(test)]
mod tests {
    use super::Notation::{Comma, Point};
    use super::*;

    #[test]
    fn a_number_is_read_in_the_notation_that_it_shows_or_else_in_its_file_s() {
        for (word, shown, values) in [
            ("12", None, [12.0; 2]),
            ("-1,490", None, [-1490.0, -1.49]),
            ("1.490", None, [1.49, 1490.0]),
            ("0,490", Some(Comma), [0.49; 2]),
            ("1490,125", Some(Comma), [1490.125; 2]),
            ("990.25", Some(Point), [990.25; 2]),
            ("5,100,190", Some(Point), [5_100_190.0; 2]),
            ("5.100.190,125", Some(Comma), [5_100_190.125; 2]),
            ("1.2e3", Some(Point), [1200.0; 2]),
        ] {
            assert_eq!(Notation::shown_by(word, true), shown, "{word}");
            assert_eq!([Point, Comma].map(|own| own.number(word)), values.map(Some), "{word}");
        }
        assert_eq!(
            [true, false].map(|is_height| Notation::shown_by("512,345", is_height)),
            [Some(Comma), None]
        );
        assert_eq!(["1.2.2024", "1,2,3", "a,b", ""].map(|word| Point.number(word)), [None; 4]);
    }
}
