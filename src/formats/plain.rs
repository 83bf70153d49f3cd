//! Splits plain JSON into the texts of its values, several times as fast as serde_json does.
//!
//! Plain JSON has strings without escapes, whole numbers without a sign, `true`, `false`, `null`,
//! lists of those, and lists of such lists. For any other text, valid or not, these functions return
//! `None`, and the caller asks serde_json. So serde_json alone decides what is an error.

use smallvec::SmallVec;

/// The keys and the values of an object as they are written, in order, repeats included.
pub(super) type Members<'a> = SmallVec<[(&'a str, &'a str); 12]>;

/// The items of a list as they are written.
pub(super) type Items<'a> = SmallVec<[&'a str; 4]>;

/// How deep lists may be nested. No field of a request needs more.
const DEPTH: usize = 2;

/// The members of the object at the start of `text`, and the length of that object.
pub(super) fn object(text: &str) -> Option<(Members<'_>, usize)> {
    let mut members = Members::new();
    let mut scanner = Scanner { text, position: 0 };
    scanner.sequence(b'{', b'}', |scanner| {
        let key = scanner.string()?;
        scanner.skip_spaces();
        scanner.take(b':').then_some(())?;
        scanner.skip_spaces();
        members.push((key, scanner.value(DEPTH)?));
        Some(())
    })?;
    Some((members, scanner.position))
}

/// The items of the list that is the whole of `text`.
pub(super) fn list(text: &str) -> Option<Items<'_>> {
    let mut items = Items::new();
    let mut scanner = Scanner { text, position: 0 };
    scanner.sequence(b'[', b']', |scanner| {
        items.push(scanner.value(DEPTH - 1)?);
        Some(())
    })?;
    (scanner.position == text.len()).then_some(items)
}

/// Whether `byte` can stand in a JSON string as it is.
pub(super) fn needs_no_escape(byte: u8) -> bool {
    byte >= b' ' && byte != b'"' && byte != b'\\'
}

struct Scanner<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Scanner<'a> {
    /// Reads items with commas between them, from an `opening` bracket to a `closing` one.
    fn sequence(
        &mut self,
        opening: u8,
        closing: u8,
        mut item: impl FnMut(&mut Self) -> Option<()>,
    ) -> Option<()> {
        self.take(opening).then_some(())?;
        self.skip_spaces();
        if self.take(closing) {
            return Some(());
        }
        loop {
            item(self)?;
            self.skip_spaces();
            if !self.take(b',') {
                return self.take(closing).then_some(());
            }
            self.skip_spaces();
        }
    }

    /// Reads a value that has at most `depth` levels of lists. Whatever follows a number or a word,
    /// such as the `.5` of `1.5`, is refused by the sequence that the value is in.
    fn value(&mut self, depth: usize) -> Option<&'a str> {
        let start = self.position;
        match self.peek()? {
            b'"' => return self.string(),
            b'[' => {
                let depth = depth.checked_sub(1)?;
                self.sequence(b'[', b']', |scanner| scanner.value(depth).map(drop))?;
            }
            b'0' => self.position += 1,
            b'1'..=b'9' => self.skip_while(|byte| byte.is_ascii_digit()),
            _ => {
                let rest = self.text.get(start..)?;
                let word = ["true", "false", "null"].into_iter().find(|it| rest.starts_with(it))?;
                self.position += word.len();
            }
        }
        self.text.get(start..self.position)
    }

    /// Reads a string, and returns it with its quotes.
    #[inline]
    fn string(&mut self) -> Option<&'a str> {
        let start = self.position;
        self.take(b'"').then_some(())?;
        self.skip_while(needs_no_escape);
        self.take(b'"').then_some(())?;
        self.text.get(start..self.position)
    }

    fn skip_spaces(&mut self) {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
    }

    fn skip_while(&mut self, is_wanted: impl Fn(u8) -> bool) {
        let rest = self.text.as_bytes().get(self.position..).unwrap_or_default();
        self.position += rest.iter().position(|&byte| !is_wanted(byte)).unwrap_or(rest.len());
    }

    /// Passes over `byte`, if it comes next.
    fn take(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.position += usize::from(is_next);
        is_next
    }

    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.position).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::super::{objects, values};

    /// `text`, and every text that differs from it by one character.
    fn variations(text: &str) -> Vec<String> {
        let mut all = vec![text.to_owned()];
        for (index, old) in text.char_indices() {
            let (before, after) = (&text[..index], &text[index + old.len_utf8()..]);
            all.extend([before.to_owned(), format!("{before}{after}")]);
            for new in "\"\\[]{},:01-.en é\t\n\r\u{b}\u{0}\u{7f}\u{a0}".chars() {
                all.push(format!("{before}{new}{after}"));
                all.push(format!("{before}{new}{old}{after}"));
            }
        }
        all
    }

    #[test]
    fn whatever_is_plain_is_split_as_serde_json_splits_it() {
        let list = r#"["é, b" , 0,10,[ ],["x",true],false, null]"#;
        let object = format!(r#"{{ "id" : "a","to":120, "also":{list},"":null}} {{}}"#);
        assert!(super::list(list).is_some() && super::object(&object).is_some());
        for text in variations(list) {
            if let Some(items) = super::list(&text) {
                assert_eq!(Some(items), values::any_list(&text), "{text}");
            }
        }
        for text in variations(&object) {
            if let Some(split) = super::object(&text) {
                assert_eq!(Some(split), objects::any_object(&text).ok(), "{text}");
            }
        }
    }
}
