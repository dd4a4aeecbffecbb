//! Mapping over two values.

/// `array::map` is often left as a call, which costs a lookup a third of its time.
pub(crate) trait MapPair<T> {
    fn map_pair<U>(self, f: impl FnMut(T) -> U) -> [U; 2];
}

impl<T> MapPair<T> for [T; 2] {
    #[inline(always)]
    fn map_pair<U>(self, mut f: impl FnMut(T) -> U) -> [U; 2] {
        let [a, b] = self;
        [f(a), f(b)]
    }
}
