//! Where decoded references point: into the input, or into an arena.

use std::borrow::Cow;
use std::cell::Cell;
use std::mem::MaybeUninit;

use serial::mem::{Arena, FixedArena, Region};
use serial::{Decoder, Deserialize, ErrorKind, Limits, Serialize};

#[cfg(target_endian = "little")]
use super::level::Vertex;
use super::level::{Level, LevelView, OrderView};
use super::{encode, points_into, shifted};

#[cfg(target_endian = "little")]
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Mesh<'a> {
    name: &'a str,
    vertices: &'a [Vertex],
    indices: &'a [u32],
}

#[cfg(target_endian = "little")]
const MESH: Mesh<'static> = Mesh {
    name: "tri",
    vertices: &[Vertex { position: [1.0, 2.0, 3.0], color: 4 }; 3],
    indices: &[0, 1, 2],
};

#[test]
#[cfg(target_endian = "little")]
fn a_mesh_points_into_the_input() {
    let (bytes, arena) = (encode(&MESH), Arena::new());
    for mesh in [serial::from_bytes::<Mesh>(&bytes), serial::from_bytes_in(&bytes, &arena)] {
        let mesh = mesh.unwrap();
        assert_eq!(mesh, MESH);
        // The name and a count are padded to 16. Then come 48 bytes, and a count padded to 4.
        assert_eq!(mesh.name.as_ptr(), bytes[1..].as_ptr());
        assert_eq!(mesh.vertices.as_ptr().cast(), bytes[16..].as_ptr());
        assert_eq!(mesh.indices.as_ptr().cast(), bytes[68..].as_ptr());
    }
    assert_eq!(arena.reserved(), 0);
}

#[test]
#[cfg(target_endian = "little")]
fn misaligned_input_is_copied_to_the_arena_or_refused() {
    for offset in 0..16 {
        let (bytes, arena) = (shifted(&encode(&MESH), offset), Arena::new());
        let bytes = &bytes[offset..];
        let is_aligned = offset % 4 == 0;

        let mesh: Mesh = serial::from_bytes_in(bytes, &arena).unwrap();
        assert_eq!(mesh, MESH);
        assert!(points_into(mesh.name, bytes));
        assert_eq!(points_into(mesh.vertices, bytes), is_aligned);
        assert_eq!(arena.used(), if is_aligned { 0 } else { 48 + 12 });

        let failure = serial::from_bytes::<Mesh>(bytes).err().map(|error| error.kind());
        assert_eq!(failure, (!is_aligned).then_some(ErrorKind::Misaligned));
    }
}

#[test]
#[cfg(target_endian = "little")]
fn an_included_asset_is_borrowed() {
    // The count 2, three bytes of padding, and two `u32`s.
    static ASSET: &[u8] = serial::include_aligned!("asset.bin");
    let numbers: &'static [u32] = serial::from_bytes(ASSET).unwrap();
    assert_eq!(numbers, [7, 0x0102_0304]);
    assert!(points_into(numbers, ASSET) && ASSET.as_ptr().addr().is_multiple_of(16));
}

#[test]
fn bools_and_simple_enums_are_checked_and_borrowed() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    enum Tile {
        Floor,
        Wall,
    }

    type Map<'a> = (&'a [bool], &'a [Tile]);
    let bytes = [2, 1, 0, 2, 1, 0];
    let (flags, tiles): Map = serial::from_bytes(&bytes).unwrap();
    assert_eq!((flags, tiles), (&[true, false][..], &[Tile::Wall, Tile::Floor][..]));
    assert!(points_into(flags, &bytes) && points_into(tiles, &bytes));

    for (bytes, offset) in [([2, 1, 2, 2, 1, 0], 2), ([2, 1, 0, 2, 1, 2], 5)] {
        let error = serial::from_bytes::<Map>(&bytes).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::InvalidValue, Some(offset)));
    }
}

fn holds_nested_references(region: &impl Region) {
    let bytes = encode(&Level::of_size(12));
    let level: LevelView = serial::from_bytes_in(&bytes, region).unwrap();
    let mount = level.actors[11].mount.unwrap();
    assert_eq!(mount.tags, ["tag 0 of 5"]);
    assert_eq!(mount.mount.unwrap().order, OrderView::Patrol { route: &[&[2, 2, 2], &[], &[1]] });
    assert!(points_into(mount.tags[0], &bytes) && !points_into(mount.tags, &bytes));
}

#[test]
fn references_nest_in_every_kind_of_arena() {
    holds_nested_references(&Arena::new());
    holds_nested_references(&FixedArena::new(&mut [MaybeUninit::uninit(); 4096]));
    FixedArena::scope(&mut [0; 4096], |arena| holds_nested_references(arena));

    let bump = bumpalo::Bump::new();
    holds_nested_references(&bump);
    assert!(bump.allocated_bytes() > 0);
}

#[test]
fn any_type_can_be_behind_a_reference() {
    type Odd<'a> = (&'a &'a &'a u64, &'a [Option<char>], &'a (bool, &'a str), &'a [()], &'a ());
    let value: Odd = (&&&7, &[Some('é'), None], &(true, "x"), &[(); 3], &());
    assert_eq!(serial::from_bytes_in::<Odd>(&encode(&value), &Arena::new()).unwrap(), value);
}

#[test]
fn a_type_aligned_beyond_the_buffer_is_placed_aligned() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[repr(align(64))]
    struct Line([u32; 16]);

    let value = [Line([1; 16]), Line([2; 16])];
    for offset in [0, 16, 32, 48] {
        let (bytes, arena) = (shifted(&encode(&&value[..]), offset), Arena::new());
        let lines: &[Line] = serial::from_bytes_in(&bytes[offset..], &arena).unwrap();
        assert!(lines.as_ptr().is_aligned() && lines == value);
    }
}

#[test]
fn cells_never_alias_the_input() {
    let (bytes, arena) = (encode(&vec![1u8, 2]), Arena::new());
    let cells: &[Cell<u8>] = serial::from_bytes_in(&bytes, &arena).unwrap();
    cells[0].set(9);
    assert_eq!(*bytes, [2, 1, 2]);
}

#[test]
fn without_an_arena_the_error_asks_for_one() {
    let error = serial::from_bytes::<LevelView>(&encode(&Level::of_size(2))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NeedsArena);
    assert!(error.path().starts_with("LevelView."), "{error}");
    let advice = "; pass an arena with `from_bytes_in` or `arena`";
    assert!(error.to_string().ends_with(advice), "{error}");
}

#[test]
fn a_cow_borrows_where_it_can_and_owns_otherwise() {
    type Cows<'a> = (Cow<'a, str>, Cow<'a, [u32]>, Cow<'a, [String]>);
    let value: Cows = ("name".into(), vec![1, 2].into(), vec!["owned".into()].into());
    for offset in [0, 1] {
        let bytes = shifted(&encode(&value), offset);
        let cows: Cows = serial::from_bytes(&bytes[offset..]).unwrap();
        assert_eq!(cows, value);
        assert!(matches!(cows, (Cow::Borrowed(_), _, Cow::Owned(_))));
        let can_borrow = offset == 0 && cfg!(target_endian = "little");
        assert_eq!(matches!(cows.1, Cow::Borrowed(_)), can_borrow);
    }
}

#[test]
fn the_memory_limit_covers_the_arena() {
    let (bytes, arena) = (encode(&vec![""; 1000]), Arena::new());
    let decoder = Decoder::new().limits(Limits::default().with_memory(1000, 0)).arena(&arena);
    let error = decoder.from_bytes::<&[&str]>(&bytes).unwrap_err();
    assert_eq!((error.kind(), arena.used()), (ErrorKind::LimitExceeded, 0));
}

#[test]
fn an_endless_chain_of_references_meets_the_nesting_limit() {
    #[derive(Debug, Serialize, Deserialize)]
    struct Link<'a> {
        next: Option<&'a Link<'a>>,
    }

    let error = serial::from_bytes_in::<Link>(&[1; 100_000], &Arena::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
}
