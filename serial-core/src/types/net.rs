//! Network addresses. An IP address is its octets, in the order that they are written.

use core::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};

use super::macros::{record_schema, serialize_via, variants_schema};
use crate::traits::Makeup;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

macro_rules! octets {
    ($($address:ty = $len:literal),+) => {$(
        impl Schema for $address {
            type Wire = [u8; $len];
        }

        impl Serialize for $address {
            serialize_via!(|address| -> [u8; $len] { &address.octets() });
        }

        impl<'de> Deserialize<'de> for $address {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                reader.read_array::<$len>().map(Self::from)
            }
        }
    )+};
}

octets!(Ipv4Addr = 4, Ipv6Addr = 16);

macro_rules! sockets {
    ($($address:ty = $name:literal { $($field:ident: $ty:ty),+ })+) => {$(
        impl Schema for $address {
            record_schema!($name { $($field: $ty),+ });
        }

        impl Serialize for $address {
            const __MAKEUP: Makeup = Makeup::EXACT;

            #[inline]
            fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                $(writer.write::<$ty>(&self.$field())?;)+
                Ok(())
            }
        }

        impl<'de> Deserialize<'de> for $address {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                Ok(Self::new($(reader.read::<$ty>()?),+))
            }
        }
    )+};
}

sockets! {
    SocketAddrV4 = "SocketAddrV4" { ip: Ipv4Addr, port: u16 }
    SocketAddrV6 = "SocketAddrV6" { ip: Ipv6Addr, port: u16, flowinfo: u32, scope_id: u32 }
}

macro_rules! either_version {
    ($($address:ty = $name:literal { $v4:ty, $v6:ty })+) => {$(
        impl Schema for $address {
            variants_schema!($name { V4($v4) = 0, V6($v6) = 1 });
        }

        impl Serialize for $address {
            const __MAKEUP: Makeup = Makeup::EXACT;

            #[inline]
            fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                match *self {
                    Self::V4(address) => writer.write(&(0u8, address)),
                    Self::V6(address) => writer.write(&(1u8, address)),
                }
            }
        }

        impl<'de> Deserialize<'de> for $address {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                match reader.read_varint()? {
                    0 => reader.read().map(Self::V4),
                    1 => reader.read().map(Self::V6),
                    tag => Err(reader.unknown_tag(tag)),
                }
            }
        }
    )+};
}

either_version! {
    IpAddr = "IpAddr" { Ipv4Addr, Ipv6Addr }
    SocketAddr = "SocketAddr" { SocketAddrV4, SocketAddrV6 }
}
