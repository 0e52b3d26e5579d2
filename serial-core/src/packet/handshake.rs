//! The first packet of a connection, which lets all later ones go without a schema.

use byteorder::{ByteOrder, LE};

use crate::error::{Cause, Error, ErrorKind, Failed, Result};
use crate::{Schema, Serialize, Writer, fingerprint};

/// Starts with an overlong varint, so no enum, string or collection encodes to it.
const MAGIC: [u8; 3] = [0x80, 0x00, b'S'];

/// The version of the packet formats.
const FORMAT: u8 = 1;

/// What two builds must agree on before they exchange messages: the game's protocol version and
/// the [`fingerprint`] of the message types.
///
/// ```
/// use serial::ErrorKind;
/// use serial::packet::Handshake;
///
/// let ours = Handshake::new::<(u32, [f32; 3])>(7);
/// ours.check(&ours.to_bytes())?;
///
/// let older = Handshake::new::<(u16, [f32; 3])>(7);
/// assert_eq!(ours.check(&older.to_bytes()).unwrap_err().kind(), ErrorKind::Incompatible);
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handshake {
    version: u32,
    fingerprint: u64,
}

impl Handshake {
    /// The bytes that every handshake takes.
    pub const LEN: usize = 16;

    /// The handshake for messages of type `T` in this `version` of your protocol.
    ///
    /// Name several types as a tuple, in the same order at both ends. It walks the schema, so make
    /// it once and keep it.
    pub fn new<T: Schema + ?Sized>(version: u32) -> Self {
        Self { version, fingerprint: fingerprint::<T>() }
    }

    /// The game's protocol version.
    pub const fn version(&self) -> u32 {
        self.version
    }

    /// The fingerprint of the message types.
    pub const fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// The bytes to send. [`Serialize`] gives the same ones.
    pub fn to_bytes(&self) -> [u8; Self::LEN] {
        let mut bytes = [FORMAT; Self::LEN];
        bytes[..3].copy_from_slice(&MAGIC);
        LE::write_u32(&mut bytes[4..], self.version);
        LE::write_u64(&mut bytes[8..], self.fingerprint);
        bytes
    }

    /// Whether `packet` has the form of a handshake, from whichever build.
    ///
    /// It tells handshakes from datagrams on one socket. A datagram whose first message is an enum
    /// is never taken for one.
    pub fn is_handshake(packet: &[u8]) -> bool {
        packet.len() == Self::LEN && packet.starts_with(&MAGIC)
    }

    /// Reads a peer's handshake without judging it, to learn its [`version`](Self::version).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        if !bytes.iter().zip(MAGIC).all(|(byte, magic)| *byte == magic) {
            return Err(Error::from(Cause::Invalid("the peer sent no handshake")).at(0));
        }
        match bytes.get(MAGIC.len()) {
            None | Some(&FORMAT) => {}
            Some(0) => return Err(Error::from(Cause::Invalid("unknown packet format 0")).at(3)),
            Some(format) => {
                let message = format_args!(
                    "the peer uses packet format {format}, not {FORMAT}; update this build"
                );
                return Err(Error::new(ErrorKind::TooNew, message));
            }
        }
        let Some((bytes, extra)) = bytes.split_first_chunk::<{ Self::LEN }>() else {
            return Err(Error::from(Cause::Truncated).at(bytes.len()));
        };
        if !extra.is_empty() {
            let (len, given) = (Self::LEN, Self::LEN + extra.len());
            let message =
                format_args!("a handshake is {len} bytes, not {given}; pass only its own bytes");
            return Err(Error::new(ErrorKind::TrailingBytes, message));
        }
        Ok(Self { version: LE::read_u32(&bytes[4..]), fingerprint: LE::read_u64(&bytes[8..]) })
    }

    /// Checks the bytes that a peer sent against this handshake.
    ///
    /// Another version or other message types give [`Incompatible`](ErrorKind::Incompatible).
    pub fn check(&self, bytes: &[u8]) -> Result<()> {
        let theirs = Self::from_bytes(bytes)?;
        if theirs.version != self.version {
            let older = if theirs.version < self.version { "the peer" } else { "this build" };
            let message = format_args!(
                "the peer has protocol version {}, not {}; update {older}",
                theirs.version, self.version
            );
            return Err(Error::new(ErrorKind::Incompatible, message));
        }
        if theirs.fingerprint != self.fingerprint {
            let message = format_args!(
                "the peer has other message types in protocol version {}: fingerprint {:016x}, \
                 not {:016x}; build both ends from the same definitions",
                self.version, theirs.fingerprint, self.fingerprint
            );
            return Err(Error::new(ErrorKind::Incompatible, message));
        }
        Ok(())
    }
}

impl Schema for Handshake {
    type Wire = [u8; Self::LEN];
}

impl Serialize for Handshake {
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(&self.to_bytes())
    }
}
