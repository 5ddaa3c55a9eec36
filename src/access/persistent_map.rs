//! A map whose copies share their entries, so that a change to a large one costs little.

pub(super) type PersistentMap<K, V> =
    imbl::GenericHashMap<K, V, foldhash::fast::RandomState, imbl::shared_ptr::DefaultSharedPtr>;
