use serial::ErrorKind;
use serial::packet::Handshake;

use super::Message;

#[test]
fn has_the_specified_bytes() {
    let handshake = Handshake::new::<Message>(0x0102);
    let mut expected = vec![0x80, 0x00, 0x53, 0x01, 0x02, 0x01, 0x00, 0x00];
    expected.extend(serial::fingerprint::<Message>().to_le_bytes());
    assert_eq!(handshake.to_bytes()[..], expected);
    assert_eq!(serial::to_vec(&handshake).unwrap(), expected);
    assert_eq!(Handshake::from_bytes(&expected).unwrap(), handshake);
    assert!(Handshake::is_handshake(&expected));
    assert!(serial::take_from_bytes::<Message>(&expected).is_err());
}

#[test]
fn another_version_names_both_and_who_is_behind() {
    let (old, new) = (Handshake::new::<Message>(3), Handshake::new::<Message>(4));
    let error = new.check(&old.to_bytes()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Incompatible);
    assert_eq!(error.to_string(), "the peer has protocol version 3, not 4; update the peer");
    assert!(old.check(&new.to_bytes()).unwrap_err().to_string().ends_with("update this build"));
}

#[test]
fn other_types_in_the_same_version_are_refused() {
    let theirs = Handshake::new::<(Message, u8)>(3).to_bytes();
    let error = Handshake::new::<Message>(3).check(&theirs).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Incompatible);
    assert!(error.to_string().contains("other message types"), "{error}");
}

#[test]
fn each_kind_of_damage_has_its_error() {
    let ours = Handshake::new::<Message>(3);
    let bytes = ours.to_bytes();
    let kind = |bytes: &[u8]| ours.check(bytes).unwrap_err().kind();
    for len in 0..bytes.len() {
        assert_eq!(kind(&bytes[..len]), ErrorKind::Truncated);
        assert!(!Handshake::is_handshake(&bytes[..len]));
    }
    assert_eq!(kind(&[&bytes[..], &[0]].concat()), ErrorKind::TrailingBytes);
    assert_eq!(kind(b"GET / HTTP/1.1\r\n"), ErrorKind::InvalidValue);
    assert_eq!(kind(&[0x80, 0x00, 0x53, 0x02]), ErrorKind::TooNew);
    for bit in 0..128 {
        let flipped = (u128::from_le_bytes(bytes) ^ (1 << bit)).to_le_bytes();
        assert!(ours.check(&flipped).is_err());
    }
}

#[test]
fn a_whole_receive_buffer_is_refused_with_the_fix() {
    let (ours, mut buffer) = (Handshake::new::<Message>(3), [0; 1200]);
    buffer[..Handshake::LEN].copy_from_slice(&ours.to_bytes());
    assert_eq!(
        ours.check(&buffer).unwrap_err().to_string(),
        "a handshake is 16 bytes, not 1200; pass only its own bytes"
    );
}
