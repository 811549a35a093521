//! What an EPSG code says about units and distances. The table lists only the codes that differ
//! from metres on a projection that keeps distances, as `property numbers… : codes…`.

const TABLE: &str = include_str!("epsg.txt");

/// The `N` numbers of `property`, if `code` has it.
pub fn find<const N: usize>(property: &str, code: u16) -> Option<[f64; N]> {
    let has_code = |run: &str| {
        let (first, last) = run.split_once('-').unwrap_or((run, run));
        first.parse().is_ok_and(|first: u16| first <= code)
            && last.parse().is_ok_and(|last: u16| code <= last)
    };
    TABLE.lines().find_map(|line| {
        let (numbers, codes) = line.strip_prefix(property)?.strip_prefix(' ')?.split_once(':')?;
        codes.split_whitespace().any(has_code).then_some(())?;
        numbers.split_whitespace().flat_map(str::parse).collect::<Vec<_>>().try_into().ok()
    })
}

pub fn number(property: &str, code: u16) -> Option<f64> {
    find(property, code).map(|[number]| number)
}

pub fn has(property: &str, code: u16) -> bool {
    find::<0>(property, code).is_some()
}
