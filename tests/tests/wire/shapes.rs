//! Collections that are long enough for their own fast paths, against bytes put together by hand.

use std::collections::{BTreeMap, BTreeSet, LinkedList, VecDeque};
use std::num::NonZeroU16;

use serial::ErrorKind;
use serial_tests::codec::{decodes_from, encodes_to, refusal_of};
use serial_tests::random::Rng;

fn varint(value: usize) -> Vec<u8> {
    if value < 0x80 { vec![value as u8] } else { vec![value as u8 | 0x80, (value >> 7) as u8] }
}

fn counted(items: impl ExactSizeIterator<Item = Vec<u8>>) -> Vec<u8> {
    varint(items.len()).into_iter().chain(items.flatten()).collect()
}

fn prefixed(bytes: &[u8]) -> Vec<u8> {
    [&varint(bytes.len()), bytes].concat()
}

#[test]
fn strings_and_blobs_of_any_length_end_where_the_message_does() {
    let rng = &mut Rng::new(1);
    for (count, longest, empty_tail) in
        [(64, 8, 0), (65, 8, 63), (66, 70, 64), (200, 24, 0), (200, 140, 3), (130, 5, 65)]
    {
        let mut text =
            |_| (0..rng.below(longest + 1)).map(|_| rng.pick(&['a', 'z', '7'])).collect();
        let mut names: Vec<String> = (0..count).map(&mut text).collect();
        names[count - empty_tail..].fill(String::new());
        let bytes = counted(names.iter().map(|name| prefixed(name.as_bytes())));

        encodes_to(&names, &bytes);
        decodes_from(&names, &bytes);
        encodes_to(&VecDeque::from(names.clone()), &bytes);
        encodes_to(&LinkedList::from_iter(names.clone()), &bytes);
        encodes_to(&Vec::from_iter(names.iter().map(String::as_bytes)), &bytes);
        encodes_to(&[&names, &names][..], &[&[2], &bytes[..], &bytes].concat());
    }
}

#[test]
fn short_lists_of_words_keep_their_padding() {
    let rng = &mut Rng::new(2);
    let mut path = |_| Vec::from_iter((0..rng.below(19)).map(|step| step as u32 * 0x0101_0101));
    let paths: Vec<_> = (0..120).map(&mut path).collect();
    let mut bytes = vec![120];
    for path in &paths {
        bytes.push(path.len() as u8);
        if !path.is_empty() {
            bytes.resize(bytes.len().next_multiple_of(4), 0);
        }
        bytes.extend(path.iter().flat_map(|step| step.to_le_bytes()));
    }
    encodes_to(&paths, &bytes);
    decodes_from(&paths, &bytes);
}

#[test]
fn a_tree_takes_its_keys_in_any_order_and_none_twice() {
    let sorted = Vec::from_iter(0..60u8);
    let entries = |keys: &[u8]| counted(keys.iter().map(|&key| vec![key, !key]));
    let map = BTreeMap::from_iter(sorted.iter().map(|&key| (key, !key)));
    encodes_to(&map, &entries(&sorted));
    for place in [0, 1, 30, 58] {
        let mut keys = sorted.clone();
        keys.swap(place, 59);
        decodes_from(&map, &entries(&keys));
        decodes_from(&BTreeSet::from_iter(0..60u8), &prefixed(&keys));

        let mut keys = sorted.clone();
        keys[place + 1] = keys[place / 2];
        let error = refusal_of(&mut BTreeMap::<u8, u8>::new(), &entries(&keys));
        assert_eq!((error.kind(), error.offset()), (ErrorKind::InvalidValue, Some(3 + 2 * place)));
        assert_eq!(
            refusal_of(&mut BTreeSet::<u8>::new(), &prefixed(&keys)).offset(),
            Some(2 + place)
        );
    }
}

#[test]
fn one_bad_char_number_or_result_is_found_anywhere() {
    let chars =
        Vec::from_iter(['a', '\u{d7ff}', '\u{e000}', char::MAX].into_iter().cycle().take(41));
    let char_bytes = counted(chars.iter().map(|&char| u32::from(char).to_le_bytes().into()));
    let handles = Vec::from_iter((1..=41).map(|id| NonZeroU16::new(id << (id % 2 * 8)).unwrap()));
    let handle_bytes = serial::to_vec(&Vec::from_iter(handles.iter().map(|id| id.get()))).unwrap();
    let results =
        Vec::from_iter((0..41u8).map(|n| if n % 3 == 0 { Err(n) } else { Ok(u16::from(n)) }));
    let result =
        |result: &Result<u16, u8>| result.map_or_else(|n| vec![1, n], |n| vec![0, n as u8, 0]);
    let result_bytes = counted(results.iter().map(result));
    decodes_from(&chars, &char_bytes);
    decodes_from(&handles, &handle_bytes);
    encodes_to(&results, &result_bytes);
    decodes_from(&results, &result_bytes);

    let damaged = |bytes: &[u8], offset: usize, with: &[u8]| {
        [&bytes[..offset], with, &bytes[offset + with.len()..]].concat()
    };
    for place in 0..41 {
        for code in [0xd800u32, 0xdfff, 0x11_0000] {
            let bytes = damaged(&char_bytes, 1 + 4 * place, &code.to_le_bytes());
            assert_eq!(refusal_of(&mut chars.clone(), &bytes).offset(), Some(1 + 4 * place));
        }
        let bytes = damaged(&handle_bytes, 2 + 2 * place, &[0, 0]);
        assert_eq!(refusal_of(&mut handles.clone(), &bytes).offset(), Some(2 + 2 * place));
        let offset = 1 + results[..place].iter().flat_map(result).count();
        let bytes = damaged(&result_bytes, offset, &[2]);
        assert_eq!(refusal_of(&mut results.clone(), &bytes).offset(), Some(offset));
    }
}
