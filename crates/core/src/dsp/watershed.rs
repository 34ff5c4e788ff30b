//! Divides a picture into hills, by flooding it from the top down.

/// The hill of a cell that is too low to be in any.
pub const NO_HILL: u32 = u32::MAX;

/// For each cell of `values`, the index of the peak of its hill. The picture has rows of `width` cells.
///
/// Only cells over `lowest`, which must be positive, are in a hill. A peak that stands less than `min_prominence` over
/// the saddle to a higher hill is part of that one.
pub fn hills(values: &[f32], width: usize, lowest: f32, min_prominence: f32) -> Vec<u32> {
    // Positive floats sort as their bits do.
    let key = |(cell, value): (u64, &f32)| (*value > lowest).then(|| u64::from(!value.to_bits()) << 32 | cell);
    let mut keys: Vec<u64> = (0..).zip(values).filter_map(key).collect();
    keys.sort_unstable();
    let mut parents = vec![NO_HILL; values.len()];
    for cell in keys.iter().map(|&key| key as u32 as usize) {
        let beside = [
            cell.checked_sub(width),
            Some(cell + width).filter(|&next| next < values.len()),
            (cell % width > 0).then(|| cell - 1),
            Some(cell + 1).filter(|next| next % width > 0),
        ];
        let flooded = beside.map(|other| other.filter(|&other| parents[other] != NO_HILL));
        let uphill = flooded.into_iter().flatten().max_by(|&a, &b| values[a].total_cmp(&values[b]));
        parents[cell] = uphill.unwrap_or(cell) as u32;
        for other in flooded.into_iter().flatten() {
            let [own, other] = [cell, other].map(|cell| root_of(&mut parents, cell));
            let [lower, higher] = if values[own] < values[other] { [own, other] } else { [other, own] };
            if values[lower] - values[cell] < min_prominence {
                parents[lower] = higher as u32;
            }
        }
    }
    for cell in keys.iter().map(|&key| key as u32 as usize) {
        parents[cell] = root_of(&mut parents, cell) as u32;
    }
    parents
}

/// The root of `item` in a union-find forest, where a root is its own parent. It shortens the path on the way.
pub fn root_of(parents: &mut [u32], mut item: usize) -> usize {
    while parents[item] as usize != item {
        parents[item] = parents[parents[item] as usize];
        item = parents[item] as usize;
    }
    item
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shallow_saddle_joins_two_peaks_and_a_deep_one_parts_them() {
        let values = [0.0, 9.0, 7.0, 8.0, 2.0, 6.0, 3.0, 0.0];
        assert_eq!(hills(&values, 1, 1.0, 2.0), [NO_HILL, 1, 1, 1, 1, 5, 5, NO_HILL]);
        // The end of one row does not touch the start of the next.
        assert_eq!(hills(&[0.0, 5.0, 4.0, 0.0], 2, 1.0, 9.0), [NO_HILL, 1, 2, NO_HILL]);
    }
}
