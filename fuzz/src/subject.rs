//! A type whose ways of decoding are held against each other.

use serial::schema::Graph;
use serial::value::Value;
use serial::{Decoder, DeserializeOwned, Encoder, ErrorKind, Result, Serialize};
use serial_tests::random::{self, Rng};

use crate::oracle::{self, Fit, LIMITS, ROOMY, limited};

pub const DECODER: Decoder<'static> = Decoder::new().limits(LIMITS);

pub fn encode<T: Serialize>(value: &T) -> Vec<u8> {
    serial::to_vec(value).expect("a decoded value encodes")
}

/// Decodes `bytes` within the limits, and encodes the value again.
pub fn recode<T: Serialize + DeserializeOwned>(bytes: &[u8]) -> Result<Vec<u8>> {
    let value = limited(bytes, || DECODER.from_bytes::<T>(bytes))?;
    Ok(Encoder::new().limits(LIMITS).to_vec(&value).expect("what the limits let in, they let out"))
}

/// The type is erased, so that the checks are compiled once.
pub struct Subject {
    pub graph: Graph,
    pub fit: Fit,
    pub recode: fn(&[u8]) -> Result<Vec<u8>>,
    take: fn(&[u8]) -> Result<Taken>,
    overwrite: fn(&[u8], &[u8]) -> Option<Overwritten>,
}

/// The encoding of a value from the front of the input, and the number of bytes after it.
type Taken = (Vec<u8>, usize);

/// What decoding in place gave, and the encoding of the value that it left.
type Overwritten = (Result<()>, Result<Vec<u8>>);

impl Subject {
    pub fn of<T: Serialize + DeserializeOwned>(fit: Fit) -> Self {
        Self {
            graph: Graph::of::<T>(),
            fit,
            recode: recode::<T>,
            take: |bytes| {
                let (value, rest) = limited(bytes, || DECODER.take_from_bytes::<T>(bytes))?;
                Ok((encode(&value), rest.len()))
            },
            overwrite: |old, bytes| {
                let mut value = DECODER.from_bytes::<T>(old).ok()?;
                let outcome = limited(bytes, || DECODER.from_bytes_into(&mut value, bytes));
                Some((outcome, serial::to_vec(&value)))
            },
        }
    }

    /// A random message that the type accepts.
    pub fn sample(&self, rng: &mut Rng) -> Vec<u8> {
        if let Some(deepest) = self.deepest().filter(|_| rng.one_in(2)) {
            return deepest;
        }
        // A run takes time in proportion to its input, so most are as short as the type allows.
        let first_try = if rng.one_in(8) { 1400 } else { 30 };
        (first_try..10_000)
            .map(|tried| (tried.min(1500), random::message(self.graph.root(), rng)))
            .find(|(longest, bytes)| bytes.len() < *longest && (self.recode)(bytes).is_ok())
            .map(|(_, bytes)| bytes)
            .unwrap_or_else(|| panic!("no random message suits {}", self.graph))
    }

    /// A message at the limit of nesting, if each level of the type can be one byte. Random ones
    /// are shallow, and coverage gives the fuzzer little reason to deepen them.
    fn deepest(&self) -> Option<Vec<u8>> {
        let limit = LIMITS.nesting() as usize;
        [(1, limit), (1, limit - 1), (2, limit)]
            .map(|(level, depth)| [vec![level; depth], vec![0]].concat())
            .into_iter()
            .find(|bytes| (self.recode)(bytes).is_ok())
    }

    /// Decodes `bytes` afresh, from the front, and over the value of `old`.
    pub fn check(&self, bytes: &[u8], old: &[u8]) {
        let fresh = (self.recode)(bytes);
        oracle::agree_with_value(&self.graph, self.fit, bytes, &fresh);

        match ((self.take)(bytes), &fresh) {
            (Ok((taken, 0)), Ok(fresh)) => oracle::assert_same(&self.graph, &taken, fresh),
            (Ok((_, 1..)), Err(error)) => assert_eq!(error.kind(), ErrorKind::TrailingBytes),
            (Err(taken), Err(error)) => assert_eq!(taken.to_string(), error.to_string()),
            (taken, _) => panic!("the front gives {taken:?}, and the whole {fresh:?}"),
        }

        match (self.overwrite)(old, bytes) {
            None => {}
            Some((Ok(()), left)) if self.fit == Fit::Loose => {
                assert!(left.is_ok() && fresh.is_ok())
            }
            Some((Ok(()), left)) => {
                oracle::assert_same(&self.graph, &left.unwrap(), &fresh.expect("taken in place"));
            }
            Some((Err(error), left)) => {
                assert!(fresh.is_err(), "refused only in place: {error}");
                match left {
                    Ok(left) => {
                        let root = self.graph.root();
                        let value = Value::from_bytes(root, &left, &ROOMY).expect("a valid value");
                        oracle::check_value(root, &value, &left);
                    }
                    // A `finite` collection may keep the float that was refused.
                    Err(error) => assert!(self.fit != Fit::Exact, "{error}"),
                }
            }
        }
    }
}
