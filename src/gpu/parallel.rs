//! Work that is spread over threads where the build has them.

#[cfg(feature = "bake")]
pub(super) use rayon::join;

#[cfg(not(feature = "bake"))]
pub(super) fn join<A, B>(first: impl FnOnce() -> A, second: impl FnOnce() -> B) -> (A, B) {
    (first(), second())
}

/// The results are in the order of the items.
pub(super) fn map<T: Send, U: Send>(items: Vec<T>, each: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    #[cfg(feature = "bake")]
    use rayon::prelude::*;
    #[cfg(feature = "bake")]
    let items = items.into_par_iter();
    #[cfg(not(feature = "bake"))]
    let items = items.into_iter();
    items.map(each).collect()
}
