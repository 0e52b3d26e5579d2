//! Variants that have no bytes: skipped ones, and those that cannot exist.

use std::convert::Infallible;

use serial::packet::Patch;
use serial::{Delta, Deserialize, ErrorKind, Serialize, fingerprint};
use serial_tests::codec::golden;

#[derive(PartialEq, Debug)]
struct Socket;

#[derive(Serialize, Deserialize, Delta, PartialEq, Debug)]
enum Link<T> {
    Closed,
    #[serial(skip)]
    Open(T),
    Retrying(u8),
}

#[test]
fn a_skipped_variant_fails_to_encode_and_keeps_its_tag() {
    golden([Link::<Socket>::Closed, Link::Retrying(3)], "00 02 03");
    let error = serial::to_vec(&vec![Link::Open(Socket)]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidValue);
    assert_eq!(error.to_string(), "[0]: the variant `Open` has `skip`, so it cannot be encoded");
    assert!(serial::from_bytes::<Link<Socket>>(&[1]).is_err());

    let mut link = Link::Open(Socket);
    serial::from_bytes_into(&mut link, &[2, 3]).unwrap();
    assert_eq!(link, Link::Retrying(3));
    assert!(Patch::new(&link, &Link::Open(Socket), &mut [0; 16]).is_err());
    assert!(Patch::new(&Link::Open(Socket), &link, &mut [0; 16]).is_err());
}

#[test]
fn a_skipped_variant_is_not_copied_or_packed_with_the_others() {
    const FIRST: isize = 0;
    #[derive(Serialize, Deserialize, Clone, Copy, PartialEq, Debug)]
    enum Tool {
        #[serial(skip)]
        Debug = FIRST,
        Axe,
        Saw,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bit_packed)]
    struct Hands(Tool, Tool);
    #[derive(Serialize, Deserialize, Delta)]
    enum Nothing {
        #[serial(skip)]
        Only,
    }

    golden(vec![Tool::Axe, Tool::Saw], "02 01 02");
    golden(Hands(Tool::Axe, Tool::Saw), "02");
    assert!(serial::to_vec(&vec![Tool::Axe, Tool::Debug]).is_err());
    assert!(serial::to_slice(&Tool::Debug, &mut [0; 64]).is_err());
    assert!(serial::to_vec(&Hands(Tool::Axe, Tool::Debug)).is_err());
    assert!(serial::from_bytes::<Vec<Tool>>(&[1, 0]).is_err());
    assert!(serial::to_vec(&Nothing::Only).is_err());
}

#[test]
fn infallible_is_an_enum_with_no_variants() {
    #[derive(Serialize, Deserialize)]
    enum Never {}
    #[derive(Serialize, Deserialize, Delta, PartialEq, Debug)]
    enum Reply {
        Done(Result<u8, Infallible>),
        Failed(Infallible, String),
    }

    golden(Reply::Done(Ok(7)), "00 00 07");
    assert_eq!(fingerprint::<Infallible>(), fingerprint::<Never>());
    assert_eq!(serial::max_len::<Infallible>(), serial::max_len::<Never>());
    for bytes in [&[0, 1, 0][..], &[1, 0, 0]] {
        assert_eq!(serial::from_bytes::<Reply>(bytes).unwrap_err().kind(), ErrorKind::InvalidValue);
    }
    let save = serial::save::to_vec(&Reply::Done(Ok(7))).unwrap();
    assert_eq!(serial::save::from_bytes::<Reply>(&save).unwrap(), Reply::Done(Ok(7)));
}
