//! Sizes in bytes, as people write them.

/// `250`, `1.5 MB`, `64k` or `2GiB`
pub(crate) fn size(text: &str) -> Result<u64, &'static str> {
    let lower = text.to_ascii_lowercase();
    let number = lower.trim_end_matches(char::is_alphabetic);
    let unit = lower[number.len()..].strip_suffix('b').unwrap_or(&lower[number.len()..]);
    let (prefix, base) = match unit.strip_suffix('i').filter(|prefix| !prefix.is_empty()) {
        Some(prefix) => (prefix, 1024f64),
        None => (unit, 1000.0),
    };
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix);
    let bytes = power.zip(number.trim().parse::<f64>().ok());
    let bytes = bytes.map(|(power, number)| number * base.powi(power as i32));
    bytes
        .filter(|bytes| *bytes >= 1.0)
        .map(|bytes| bytes as u64)
        .ok_or("expected a size, such as 50MB")
}

#[cfg(test)]
mod tests {
    use super::size;

    #[test]
    fn units_are_decimal_unless_they_say_otherwise() {
        let sizes = ["250", "1.5 MB", "64k", "2GiB", "7B"].map(size);
        assert_eq!(sizes, [250, 1_500_000, 64_000, 2 << 30, 7].map(Ok));
        assert!(
            ["", "0", "-1", "MB", "1 XB", "1i", "nan", "inf"].iter().all(|it| size(it).is_err())
        );
    }
}
