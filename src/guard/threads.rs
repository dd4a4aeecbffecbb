//! Threads with stacks deep enough for any input within the limits.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// Drawings nest deeply, and both their parser and their evaluation recurse. Only the pages that
/// are touched take memory.
const STACK_BYTES: usize = 64 << 20;

thread_local! {
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

/// 0 threads means one for each core.
pub(crate) fn deep_pool(threads: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    // WebAssembly has one thread, whose stack is sized when it is linked.
    if cfg!(target_family = "wasm") {
        return ThreadPoolBuilder::new().num_threads(1).use_current_thread().build();
    }
    let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
    builder.start_handler(|_| IS_DEEP.set(true)).build()
}

/// Runs `work`, and all that it spreads over threads, on deep stacks. It takes as many threads as
/// the caller's rayon pool has. Where none can be started, it runs on the caller's own.
pub(crate) fn on_deep_stacks<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static POOLS: Mutex<BTreeMap<usize, Option<Arc<ThreadPool>>>> = Mutex::new(BTreeMap::new());
    if IS_DEEP.get() {
        return work();
    }
    // To ask rayon is to have it start threads.
    let threads = if cfg!(target_family = "wasm") { 1 } else { rayon::current_num_threads() };
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    let pool =
        pools.entry(threads).or_insert_with(|| deep_pool(threads).ok().map(Arc::new)).clone();
    drop(pools);
    match pool {
        Some(pool) => pool.install(work),
        None => work(),
    }
}
