//! How a handle to an asset is stored.

use std::any::type_name;
use std::path::PathBuf;

use bevy_asset::uuid::Uuid;
use bevy_asset::{Asset, AssetPath, AssetServer, Handle};
use serial::with::{Adapter, DeserializeWith, Elementwise, SerializeWith};
use serial::{Failed, Reader, Writer};

use crate::context;

/// Stores a `Handle` as its asset's path or UUID. A load asks the `AssetServer` for the path again.
///
/// An asset that was made at run time has neither. Its handle loads as `Handle::default()`, for
/// [`Rebuild`](crate::Rebuild) to replace, and the save logs a warning once.
///
/// ```
/// use bevy::prelude::*;
/// use serial_bevy::AssetRef;
/// # use bevy_asset::Handle;
/// # type Image = ();
///
/// #[derive(Component, serial::Serialize, serial::Deserialize)]
/// struct Portraits(#[serial(with = AssetRef)] Vec<Handle<Image>>);
///
/// #[derive(Component, serde::Serialize, serde::Deserialize)]
/// struct Banner(#[serde(with = "AssetRef")] Handle<Image>);
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct AssetRef;

#[derive(serial::Serialize, serial::Deserialize, serde::Serialize, serde::Deserialize)]
pub enum StoredHandle {
    Default,
    /// In pieces, as a file's name may hold the signs that would part them.
    Path {
        source: Option<String>,
        path: String,
        label: Option<String>,
    },
    Uuid([u8; 16]),
}

impl StoredHandle {
    fn of(path: Option<&AssetPath<'_>>, uuid: Option<Uuid>, asset: &str) -> Self {
        static WARNING: std::sync::Once = std::sync::Once::new();

        let text = |path: &AssetPath<'_>| {
            Some(path.path().to_str()?.replace(std::path::MAIN_SEPARATOR, "/"))
        };
        match (path.zip(path.and_then(text)), uuid) {
            (Some((whole, path)), _) => Self::Path {
                source: whole.source().as_str().map(String::from),
                path,
                label: whole.label().map(String::from),
            },
            (None, Some(bevy_asset::AssetId::<()>::DEFAULT_UUID)) => Self::Default,
            (None, Some(uuid)) => Self::Uuid(uuid.into_bytes()),
            (None, None) => {
                WARNING.call_once(|| {
                    log::warn!(
                        "a `{asset}` has no path or UUID, so it loads as the default handle"
                    );
                });
                Self::Default
            }
        }
    }

    fn of_typed<A: Asset>(handle: &Handle<A>) -> Self {
        let uuid = if let Handle::Uuid(uuid, _) = handle { Some(*uuid) } else { None };
        Self::of(handle.path(), uuid, type_name::<A>())
    }

    /// Makes a handle with one of the two functions.
    fn resolve<H>(
        self,
        server: Option<AssetServer>,
        load: impl FnOnce(AssetServer, AssetPath<'static>) -> H,
        from_uuid: impl FnOnce(Uuid) -> H,
    ) -> Result<H, &'static str> {
        Ok(match self {
            Self::Default => from_uuid(bevy_asset::AssetId::<()>::DEFAULT_UUID),
            Self::Uuid(bytes) => from_uuid(Uuid::from_bytes(bytes)),
            Self::Path { source, path, label } => {
                let mut path = AssetPath::from_path_buf(PathBuf::from(path));
                if let Some(source) = source {
                    path = path.with_source(source);
                }
                if let Some(label) = label {
                    path = path.with_label(label);
                }
                let server = server.or_else(context::current);
                load(server.ok_or("an asset's path needs the `AssetServer` to load")?, path)
            }
        })
    }

    fn into_typed<A: Asset>(self, server: Option<AssetServer>) -> Result<Handle<A>, &'static str> {
        self.resolve(server, |server, path| server.load(path), Handle::from)
    }
}

impl AssetRef {
    /// For `#[serde(with = "AssetRef")]`.
    pub fn serialize<A: Asset, S: serde::Serializer>(
        handle: &Handle<A>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serde::Serialize::serialize(&StoredHandle::of_typed(handle), serializer)
    }

    /// For `#[serde(with = "AssetRef")]`. It finds the `AssetServer` only in the plugin's loads.
    pub fn deserialize<'de, A: Asset, D: serde::Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Handle<A>, D::Error> {
        let stored: StoredHandle = serde::Deserialize::deserialize(deserializer)?;
        stored.into_typed(None).map_err(serde::de::Error::custom)
    }
}

impl Elementwise for AssetRef {}

impl<A: Asset> Adapter<Handle<A>> for AssetRef {
    type Wire = StoredHandle;
}

impl<A: Asset> SerializeWith<Handle<A>> for AssetRef {
    fn serialize(handle: &Handle<A>, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(&StoredHandle::of_typed(handle))
    }
}

impl<'de, A: Asset> DeserializeWith<'de, Handle<A>> for AssetRef {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Handle<A>, Failed> {
        let stored: StoredHandle = reader.read()?;
        stored.into_typed(reader.try_context().cloned()).map_err(|why| reader.invalid(why))
    }
}

/// The same form for the handles in reflected types.
#[cfg(feature = "reflect")]
pub(crate) mod reflected {
    use bevy_asset::{ReflectHandle, UntypedHandle};
    use bevy_reflect::{PartialReflect, TypeRegistration, TypeRegistry};

    use super::StoredHandle;

    const UNREGISTERED: &str = "a reflected handle needs `register_asset_reflect` for its asset";

    pub(crate) fn is_handle(own: &TypeRegistration) -> bool {
        let path = own.type_info().type_path_table();
        (path.crate_name(), path.ident()) == (Some("bevy_asset"), Some("Handle"))
    }

    /// It is `None` for a value that is no handle.
    pub(crate) fn store(
        value: &dyn PartialReflect,
        types: &TypeRegistry,
    ) -> Option<Result<StoredHandle, &'static str>> {
        let value = value.try_as_reflect()?.as_any();
        let own = types.get(value.type_id()).filter(|own| is_handle(own))?;
        let handle = own.data().and_then(|it: &ReflectHandle| it.downcast_handle_untyped(value));
        Some(handle.ok_or(UNREGISTERED).map(|handle| {
            let uuid =
                if let UntypedHandle::Uuid { uuid, .. } = handle { Some(uuid) } else { None };
            StoredHandle::of(handle.path(), uuid, own.type_info().type_path())
        }))
    }

    pub(crate) fn load(
        stored: StoredHandle,
        own: &TypeRegistration,
    ) -> Result<Box<dyn PartialReflect>, &'static str> {
        let handles: &ReflectHandle = own.data().ok_or(UNREGISTERED)?;
        let type_id = handles.asset_type_id();
        let handle = stored.resolve(
            None,
            |server, path| server.load_builder().load_erased(type_id, path),
            |uuid| UntypedHandle::Uuid { type_id, uuid },
        );
        Ok(handles.typed(handle?).into_partial_reflect())
    }
}
