//! A table of a fixed size that forgets what was used longest ago.

const WAYS: usize = 16;

/// A key picks one of `SETS` short lists, in which the latest entry comes first.
#[derive(Clone)]
pub(crate) struct Recent<V, const SETS: usize>([[Option<(u64, V)>; WAYS]; SETS]);

impl<V: Copy, const SETS: usize> Recent<V, SETS> {
    pub(crate) const EMPTY: Self = Self([[None; WAYS]; SETS]);

    fn set(key: u64) -> usize {
        (key % SETS as u64) as usize
    }

    pub(crate) fn get(&self, key: u64) -> Option<V> {
        self.0[Self::set(key)].iter().flatten().find(|(own, _)| *own == key).map(|entry| entry.1)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &V> {
        self.0.iter().flat_map(|set| set.iter().flatten()).map(|(_, value)| value)
    }

    /// Gives the key that had to make room, if any: the oldest that `is_spare`, or else the oldest.
    pub(crate) fn insert(&mut self, key: u64, value: V, is_spare: fn(&V) -> bool) -> Option<u64> {
        let set = &mut self.0[Self::set(key)];
        let place = (set.iter().position(|entry| entry.is_some_and(|(own, _)| own == key)))
            .or_else(|| set.iter().position(Option::is_none))
            .or_else(|| set.iter().rposition(|entry| entry.is_some_and(|it| is_spare(&it.1))))
            .unwrap_or(WAYS - 1);
        let old = set[place].replace((key, value));
        set[..=place].rotate_right(1);
        old.map(|(own, _)| own).filter(|&own| own != key)
    }

    pub(crate) fn remove(&mut self, goes: impl Fn(u64, &V) -> bool) {
        for entry in self.0.as_flattened_mut() {
            entry.take_if(|(key, value)| goes(*key, value));
        }
    }
}
