//! The manual. These modules hold only text.
//!
//! Start with the [`guide`], or with [`from_bincode`] or [`bevy`] if that is where you come from.

/// A module for each page. The tests compile the pages' examples, as some need other crates.
macro_rules! pages {
    ($($name:ident: $path:literal, $summary:literal;)+) => {$(
        #[doc = $summary]
        #[doc = ""]
        #[cfg_attr(all(doc, not(doctest), feature = "derive"), doc = game_serial_derive::__page!($path))]
        pub mod $name {}
    )+};
}

pages! {
    adapters: "adapters.md", "Storing a type in another way, and writing the impls by hand.";
    attributes: "attributes.md", "Every attribute, with an example.";
    bevy: "bevy.md", "The plugin, from nothing to a save menu.";
    bevy_loading: "bevy-loading.md", "What the plugin's load does with hooks, observers and references.";
    bevy_recipes: "bevy-recipes.md", "Assets, states, reflection, kinds of save and undo in Bevy.";
    bevy_releases: "bevy-releases.md", "Changing a Bevy game's components between releases.";
    command: "command.md", "Inspecting, comparing and editing saves.";
    features: "features.md", "The features of this crate.";
    from_bincode: "from-bincode.md", "Two calls to switch, and players' old saves.";
    guide: "guide.md", "A small game, from its first save to its first networked tick.";
    integrations: "integrations.md", "glam, smallvec and other crates' types.";
    limits: "limits.md", "What a decode may cost, and how errors read.";
    memory: "memory.md", "Borrowing, arenas and decoding in place.";
    migration: "migration.md", "Changing your types between releases.";
    packets: "packets.md", "Replication, lockstep, datagrams, streams and deltas.";
    packing: "packing.md", "Ranges, quantization and bit packing.";
    performance: "performance.md", "Every figure, with its method.";
    records: "records.md", "Rows for a database, and worlds larger than memory.";
    replays: "replays.md", "Recording, seeking and surviving a crash.";
    safety: "safety.md", "What hostile input can and cannot do.";
    saves: "saves.md", "Files, backups, slots and metadata.";
    serde: "serde.md", "Storing and changing any serde type.";
    storage: "storage.md", "Where saves go: the player's folder, the browser, or any key-value store.";
    types: "types.md", "What can be derived.";
}

/// The bytes, for readers and writers in other languages.
pub mod formats {
    pages! {
        change: "formats/change.md", "Deltas with no check, whose numbers go as differences.";
        columns: "formats/columns.md", "Payloads that are compressed field by field.";
        described: "formats/described.md", "serde values that describe themselves.";
        digest: "formats/digest.md", "The hash that `digest` gives.";
        packet: "formats/packet.md", "Handshakes, datagrams, frames and patches.";
        packing: "formats/packing.md", "Ranges, quantized numbers and bit-packed types.";
        records: "formats/records.md", "Rows, and the schemas that they name.";
        replay: "formats/replay.md", "Replay files.";
        replication: "formats/replication.md", "Replicated entities and their acknowledgements.";
        save: "formats/save.md", "Save files and their folders.";
        schema: "formats/schema.md", "Stored schemas.";
        storage: "formats/storage.md", "Saves in a key-value store, and in the browser.";
        values: "formats/values.md", "Values, which the other formats build on.";
    }
}
