//! The files that were worked out from `docs/formats/replication.md`. They never change.

use serial::packet::is_replication;

use super::{NET, Pair};
use crate::delta::changes::{MOVED, SHIP, Ship};

#[test]
fn a_connection_whose_numbers_wrap() {
    let docked = Ship { position: [0, 0], health: 1, docked: true };
    let mut pair = Pair::new(NET, 0xffff_fffe, [(7, SHIP), (9, docked)]);
    let first = pair.send();
    assert_eq!(first, [include_bytes!("../../golden/packets/replication-1.bin")]);
    assert_eq!(pair.deliver(&first), "+7 +9");
    assert_eq!(
        &pair.client.acknowledgement(),
        include_bytes!("../../golden/packets/acknowledgement.bin")
    );
    assert!(is_replication(&first[0]) && is_replication(&pair.client.acknowledgement()));
    assert!(!is_replication(&[0x81, 1]));
    pair.acknowledge();

    pair.world = [(7, MOVED)].into();
    let second = pair.send();
    assert_eq!(second, [include_bytes!("../../golden/packets/replication-2.bin")]);
    assert_eq!(pair.deliver(&second), "~7 -9");
    assert_eq!((pair.client.tick(), pair.client.get(&7)), (Some(11), Some(&MOVED)));

    pair.world = [(7, SHIP)].into();
    let third = pair.send();
    assert_eq!(third, [include_bytes!("../../golden/packets/replication-3.bin")]);
    assert_eq!(pair.deliver(&third), "~7");
    assert_eq!(pair.client.iter().collect::<Vec<_>>(), [(&7, &SHIP)]);
    assert_eq!(pair.step(), "");
}
