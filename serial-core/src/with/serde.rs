//! The adapters for serde types. Their impls are with their formats.

/// `#[serial(serde)]`: stores a value through its serde impls, as a length and then CBOR.
///
/// The content describes itself, so `flatten`, `untagged`, `default` and `alias` work, and they
/// take the place of migration inside the field. It is far slower and larger than a derived type.
///
/// The type must implement both of serde's traits, and own its data: before a save is written, the
/// field is decoded once to prove that it will load.
///
/// ```
/// use std::collections::BTreeMap;
///
/// #[derive(serial::Serialize, serial::Deserialize)]
/// struct Mod {
///     #[serial(serde)]
///     settings: BTreeMap<String, u8>,
/// }
///
/// let settings = BTreeMap::from([("a".into(), 7)]);
/// assert_eq!(serial::to_vec(&Mod { settings })?, [4, 0xa1, 0x61, b'a', 7]);
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Serde;

/// `#[serial(serde(typed))]`: stores a value through its serde impls, in the bytes and under the
/// schema that a derived type of its shape would have. See [`Typed`](crate::Typed).
#[cfg(feature = "std")]
#[derive(Debug)]
#[non_exhaustive]
pub struct SerdeTyped;

/// `#[serial(serde(described))]`: stores a value through its serde impls, with a description of
/// what those wrote. See [`Described`](crate::Described).
#[cfg(feature = "std")]
#[derive(Debug)]
#[non_exhaustive]
pub struct SerdeDescribed;
