//! Finds HE-AAC that does not declare itself. Symphonia would play its lower half and drop the rest.

/// Whether a packet's last element is a fill element that holds spectral band replication.
///
/// Parsing up to it from the front would take a whole decoder, so it is looked for from the back. About one plain
/// packet in sixty matches by chance, so test several.
pub fn ends_with_band_replication(packet: &[u8]) -> bool {
    const FILL: usize = 6;
    let bit = |at: usize| usize::from(packet[at / 8] >> (7 - at % 8) & 1);
    let bits = |at: usize, count: usize| (at..at + count).fold(0, |value, at| value << 1 | bit(at));
    // A packet ends with the element id 111, then zeros up to a whole byte.
    let Some(end) = (0..packet.len() * 8).rfind(|&at| bit(at) == 1).and_then(|last| last.checked_sub(2)) else {
        return false;
    };
    let has_fill_element_of = |payload_bytes: usize| {
        let (header, header_bits) = match payload_bytes {
            ..15 => (FILL << 4 | payload_bytes, 7),
            _ => (FILL << 12 | 15 << 8 | (payload_bytes - 14), 15),
        };
        let start = end.checked_sub(8 * payload_bytes + header_bits);
        start.is_some_and(|start| {
            bits(start, header_bits) == header && matches!(bits(start + header_bits, 4), 0xd | 0xe)
        })
    };
    bits(end, 3) == 7 && (1..270).any(has_fill_element_of)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packed(bits: &str) -> Vec<u8> {
        let bits = bits.replace(' ', "");
        bits.as_bytes()
            .chunks(8)
            .map(|byte| u8::from_str_radix(&format!("{:0<8}", str::from_utf8(byte).unwrap()), 2).unwrap())
            .collect()
    }

    #[test]
    fn replication_is_told_from_plain_filling() {
        assert!(ends_with_band_replication(&packed("00010 110 0010 1101 0000 00000000 111")));
        assert!(!ends_with_band_replication(&packed("00010 110 0010 0001 0000 10100101 111")));
        assert!(!ends_with_band_replication(&[]));
    }
}
