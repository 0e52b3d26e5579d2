//! Decoding that borrows or uses an arena. The settings place the message and size a fixed arena.

use std::sync::LazyLock;

use serial::mem::{Arena, FixedArena};
use serial::{Decoder, ErrorKind, Result};
use serial_tests::random::Rng;

use crate::input;
use crate::oracle::{self, Fit, LIMITS, is_limit, limited};
use crate::subject::{DECODER, Subject, encode};
use crate::types::views::*;

struct View {
    owned: Subject,
    needs_arena: bool,
    recode: for<'a> fn(Decoder<'a>, &'a [u8]) -> Result<Vec<u8>>,
}

macro_rules! view {
    ($view:ty, $owned:ty, needs_arena: $needs_arena:expr) => {
        View {
            owned: Subject::of::<$owned>(Fit::Exact),
            needs_arena: $needs_arena,
            recode: |decoder, bytes| decoder.from_bytes::<$view>(bytes).map(|view| encode(&view)),
        }
    };
}

static VIEWS: LazyLock<[View; 5]> = LazyLock::new(|| {
    [
        view!(MeshView, Mesh, needs_arena: false),
        view!(MeshCow, Mesh, needs_arena: false),
        view!(ChatView, Chat, needs_arena: false),
        view!(SceneView, Scene, needs_arena: true),
        view!(ShapeView, Shape, needs_arena: true),
    ]
});

pub fn run(input: &[u8]) {
    let Some((selector, settings, [message])) = input::split(input) else { return };
    let View { owned, needs_arena, recode } = input::pick(&*VIEWS, selector);
    let shift = usize::from(settings % 16);
    let block = [&[0; 16][..shift], &message].concat();
    let bytes = &block[shift..];

    let arena = Arena::new();
    let in_arena = recode(DECODER.arena(&arena), bytes);
    oracle::agree_with_value(&owned.graph, Fit::Exact, bytes, &in_arena);
    assert!(arena.used() <= LIMITS.memory_for(bytes.len()), "{} bytes of arena", arena.used());

    // The forms take different amounts of memory, so a limit may stop one and not another.
    let agree = |other: Result<Vec<u8>>, excuses: &[ErrorKind]| match (&in_arena, &other) {
        (_, Err(error)) if is_limit(error) || excuses.contains(&error.kind()) => {}
        (Err(error), _) if is_limit(error) => {}
        (Err(left), Err(right)) => {
            assert_eq!((left.kind(), left.offset()), (right.kind(), right.offset()))
        }
        _ => oracle::assert_same_outcome(&owned.graph, &in_arena, &other),
    };
    agree((owned.recode)(bytes), &[]);

    let excuses: &[_] = match (needs_arena, bytes.as_ptr().addr() % 16) {
        (true, _) => &[ErrorKind::Misaligned, ErrorKind::NeedsArena],
        (false, 0) => &[],
        (false, _) => &[ErrorKind::Misaligned],
    };
    agree(limited(bytes, || recode(DECODER, bytes)), excuses);

    let mut storage = Box::new_uninit_slice(usize::from(settings / 16) * 61);
    agree(recode(DECODER.arena(&FixedArena::new(&mut storage)), bytes), &[ErrorKind::OutOfMemory]);
}

pub fn seed(selector: u8, rng: &mut Rng) -> Vec<u8> {
    let message = input::pick(&*VIEWS, selector).owned.sample(rng);
    input::join(selector, rng.bits() as u8 & rng.pick(&[0xf0, 0xff]), &[&message])
}
