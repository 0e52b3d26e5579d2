//! Values, messages and buffers that lie against pages which are not mapped.
//!
//! A processor lets a masked load reach into such a page, and an emulator may not. So `.ci/run`
//! also runs these under qemu.

use std::fmt::Debug;
use std::ptr;

use serial::{DeserializeOwned, Serialize};

const LONGEST: usize = 130;

/// A page of `a`s between two that fault.
#[expect(unsafe_code)]
fn guarded_page() -> &'static mut [u8] {
    // SAFETY: the mapping is new and is never unmapped, and the slice is its writable part.
    let page = unsafe {
        let len = libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let private = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        let start = libc::mmap(ptr::null_mut(), 3 * len, libc::PROT_NONE, private, -1, 0);
        assert_ne!(start, libc::MAP_FAILED);
        let page = start.byte_add(len);
        assert_eq!(libc::mprotect(page, len, libc::PROT_READ | libc::PROT_WRITE), 0);
        std::slice::from_raw_parts_mut(page.cast::<u8>(), len)
    };
    page.fill(b'a');
    page
}

/// Each short run of `items` that starts at their start or ends near their end.
fn at_the_edges<T>(items: &[T]) -> impl Iterator<Item = &[T]> {
    (0..=LONGEST / size_of::<T>()).flat_map(move |len| {
        let last = items.len() - len;
        [0, last, last - 1, last - 7].map(|start| &items[start..][..len])
    })
}

/// Masks are used only where enough values follow.
fn encodes_as_a_copy_does<T: Serialize + ToOwned<Owned: Serialize> + ?Sized>(item: &T) {
    let copies = Vec::from_iter((0..100).map(|_| item.to_owned()));
    assert_eq!(serial::to_vec(&vec![item; 100]).unwrap(), serial::to_vec(&copies).unwrap());
}

#[test]
fn text_is_read_from_its_own_pages_alone() {
    for bytes in at_the_edges(guarded_page()) {
        encodes_as_a_copy_does(str::from_utf8(bytes).unwrap());
    }
    encodes_as_a_copy_does("");
}

#[test]
#[expect(unsafe_code)]
fn so_is_a_run_of_strings() {
    let page = guarded_page();
    let (start, end) = (page.as_mut_ptr(), page.len());
    for (len, gap) in
        [1, 2, 8, 16, 23, 32, 60, 130, 255].into_iter().flat_map(|it| [(it, 0), (it, 5)])
    {
        // SAFETY: each is initialised text. None is changed, grown or dropped.
        let string = |at: usize| unsafe { String::from_raw_parts(start.add(at), len, len) };
        let strings = (0..100).map(|index| string(index % 2 * (end - len - gap)));
        let strings: Vec<_> = strings.collect();
        let [in_place, of_copy] = [&strings, &strings.clone()].map(serial::to_vec);
        strings.into_iter().for_each(std::mem::forget);
        assert_eq!(in_place.unwrap(), of_copy.unwrap());
    }
}

#[test]
#[expect(unsafe_code)]
fn so_are_short_lists_of_numbers() {
    let page = &*guarded_page();
    // SAFETY: any bytes are valid integers.
    let (halves, words) = unsafe { (page.align_to::<u16>().1, page.align_to::<u32>().1) };
    at_the_edges(page).for_each(encodes_as_a_copy_does);
    at_the_edges(halves).for_each(encodes_as_a_copy_does);
    at_the_edges(words).for_each(encodes_as_a_copy_does);
    at_the_edges(words.as_chunks::<3>().0).for_each(encodes_as_a_copy_does);
    encodes_as_a_copy_does::<[u32]>(&[]);
}

#[test]
fn a_message_is_written_and_read_in_its_own_pages_alone() {
    fn round_trips<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T, page: &mut [u8]) {
        let len = serial::to_vec(&value).unwrap().len();
        for start in [0, page.len() - len] {
            let message = serial::to_slice(&value, &mut page[start..][..len]).unwrap();
            assert_eq!(serial::from_bytes::<T>(message).unwrap(), value);
        }
    }

    let page = guarded_page();
    for len in 0..=LONGEST {
        let mut words = vec![String::from("word"); 100];
        words.push("a".repeat(len));
        round_trips(words, page);
        round_trips("é".repeat(len), page);
        round_trips(vec![true; len], page);
        round_trips(vec![vec![7u32; len % 9]; 70], page);
    }
}
