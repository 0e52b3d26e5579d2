//! `migrate` on a type, a variant and the root.

use std::collections::BTreeMap;

use serial::{ErrorKind, save};

use super::support::{becomes, load_across, misfit, obstacle, report, stored, too_new};

types! {
    struct Degrees(f32);
    #[serial(migrate(from = Degrees, with = |it: Degrees| Radians(it.0 / 2.0)))]
    struct Radians(f32);
    struct Was<T> { value: T }
}

#[test]
fn a_type_is_converted_wherever_it_stands() {
    macro_rules! inside {
        ($($angle:ident => $value:expr),* $(,)?) => {$({
            let new = || { let $angle = |number: f32| Radians(number); $value };
            becomes({ let $angle = |number: f32| Degrees(2.0 * number); $value }, new());
            becomes((1u8, new()), (1u16, new()));
        })*};
    }
    inside! {
        angle => angle(1.0),
        angle => Was { value: Box::new(angle(1.0)) },
        angle => vec![Some(angle(1.0)), None, Some(angle(2.0))],
        angle => BTreeMap::from([(1u8, [angle(1.0), angle(2.0)])]),
        angle => Ok::<_, u8>((true, angle(1.0))),
    }
    becomes(Was { value: Degrees(2.0) }, Was { value: Some(Radians(1.0)) });
    becomes(Was { value: Radians(1.0) }, Was { value: Some(Radians(1.0)) });
    too_new::<Vec<Degrees>>(vec![Radians(1.0)]);
}

#[test]
fn a_value_that_had_the_new_type_already_is_left_alone() {
    mod first {
        types! { pub struct Radians(pub f32); }
    }
    becomes((Degrees(2.0), first::Radians(2.0)), (Radians(1.0), Radians(2.0)));
    assert!(obstacle::<(Degrees, f32), (Radians, Radians)>().contains("more than one way"));
}

#[test]
fn an_attribute_can_move_from_a_field_to_its_type() {
    mod second {
        types! {
            pub struct Radians(pub f32);
            pub struct Unit {
                #[serial(migrate(from = super::Degrees, with = |it: super::Degrees| Radians(it.0 / 2.0)))]
                pub value: Radians,
            }
        }
    }
    let unit = second::Unit { value: second::Radians(1.0) };
    becomes(unit.clone(), Was { value: Radians(1.0) });
    becomes(unit.clone(), Was { value: Some(Radians(1.0)) });
    becomes(Was { value: Radians(1.0) }, unit);
}

#[test]
fn conversions_of_types_chain() {
    types! {
        #[serial(migrate(from = Radians, with = |it: Radians| Turns(it.0 / 5.0)))]
        struct Turns(f32);
    }
    becomes(vec![Degrees(10.0)], vec![Turns(1.0)]);
    becomes(vec![10f32], vec![Turns(1.0)]);
    becomes(vec![Radians(5.0)], vec![Turns(1.0)]);
    becomes((1u8, Turns(1.0)), (1u16, Turns(1.0)));
    too_new::<Vec<Radians>>(vec![Turns(1.0)]);
}

#[test]
fn the_root_becomes_another_kind_of_type() {
    types! {
        #[serial(migrate(from = Vec<String>, with = |names| World { names, turn: 1 }))]
        struct World { names: Vec<String>, turn: u8 }
        #[serial(migrate(from = u8))]
        enum Mode { Calm, Wild(u8) }
    }
    impl TryFrom<u8> for Mode {
        type Error = &'static str;

        fn try_from(level: u8) -> Result<Self, Self::Error> {
            [Self::Calm, Self::Wild(1)].into_iter().nth(level.into()).ok_or("no such mode")
        }
    }
    becomes(vec!["a".to_owned()], World { names: vec!["a".into()], turn: 1 });
    becomes(1u8, Mode::Wild(1));
    assert_eq!(misfit::<Mode, _>(2u8), "no such mode at byte 0");
    assert_eq!(report::<Vec<String>, World>(), ["Converted World: converted from `Vec<String>`"]);
}

#[test]
fn a_type_converts_from_itself_once_at_each_level() {
    mod old {
        types! { pub struct Node<T> { pub depth: u8, pub tag: T, pub kids: Vec<Node<T>> } }
    }
    types! {
        #[serial(migrate(from = Self, before = 5, with = |it: Self| Node { depth: it.depth * 10, ..it }))]
        struct Node<T> { depth: u32, tag: T, kids: Vec<Node<T>> }
    }
    let old = old::Node {
        depth: 1,
        tag: 'a',
        kids: vec![old::Node { depth: 2, tag: 'b', kids: vec![] }],
    };
    let depths = |version| {
        let node: Node<char> = load_across(version, &old, 5).unwrap();
        [node.depth, node.kids[0].depth]
    };
    assert_eq!([depths(4), depths(5)], [[10, 20], [1, 2]]);
}

#[test]
fn a_generic_type_converts_for_each_argument() {
    types! {
        #[serial(migrate(from = Option<T>, with = |it| Many { items: Vec::from_iter(it) }))]
        struct Many<T> { items: Vec<T> }
    }
    becomes(
        (Some(1u8), None::<bool>),
        (Many { items: vec![1u16] }, Many::<bool> { items: vec![] }),
    );
}

#[test]
fn a_variant_changes_its_form_or_becomes_another() {
    types! {
        enum Old { Potion(u8), Bomb { radius: u8 }, Key, Rope(u8, u8) }
        struct OldBomb { radius: u8 }
        enum Item {
            #[serial(migrate(from = (u8, u8), with = |(knots, length)| Item::Rope(knots * length)))]
            Rope(u8),
            #[serial(tag = 300, migrate(from = u8, with = |heal| if heal == 0 { Item::Key(0) } else { Item::Potion { heal } }))]
            #[serial(alias = "Bomb", migrate(from = OldBomb, with = |it: OldBomb| Item::Rope(it.radius)))]
            Potion { heal: u8 },
            #[serial(migrate(from = (), with = |()| Item::Key(7)))]
            Key(u8),
        }
    }
    let items =
        vec![Item::Potion { heal: 2 }, Item::Key(0), Item::Rope(3), Item::Key(7), Item::Rope(20)];
    let old =
        vec![Old::Potion(2), Old::Potion(0), Old::Bomb { radius: 3 }, Old::Key, Old::Rope(4, 5)];
    becomes(old, items.clone());
    becomes((1u8, items.clone()), (1u16, items));
    too_new::<Old>(Item::Key(1));
}

#[test]
fn a_variant_changes_its_meaning_by_version() {
    types! {
        enum Old { Heal(u8) }
        enum New { #[serial(migrate(from = u8, before = 2, with = |it| New::Heal(it * 10)))] Heal(u8) }
    }
    let loaded = [1, 2].map(|version| load_across::<New>(version, &Old::Heal(3), 2).unwrap());
    assert_eq!(loaded, [New::Heal(30), New::Heal(3)]);
}

#[test]
fn types_and_variants_convert_among_bits() {
    types! {
        #[serial(bit_packed)]
        enum OldStance { Stand, Lean(bool) }
        #[serial(bit_packed)]
        struct Old { stance: OldStance, gear: u8, side: bool }
        #[serial(bit_packed)]
        enum Stance { #[serial(migrate(from = bool, with = |left| Stance::Lean { by: if left { -1 } else { 1 } }))] Lean { by: i8 }, Stand }
        #[serial(bit_packed, migrate(from = u8, with = |it| Gear { number: it + 1 }))]
        struct Gear { number: u8 }
        #[serial(migrate(from = bool, with = |left| if left { Side::Left } else { Side::Right }))]
        enum Side { Left, Right }
        #[serial(bit_packed)]
        struct New { stance: Stance, gear: Gear, side: Side }
        struct Loose { stance: Stance, gear: Gear, side: Side }
    }
    let (stance, gear, side) = (Stance::Lean { by: -1 }, Gear { number: 3 }, Side::Right);
    let new = New { stance: stance.clone(), gear: gear.clone(), side: side.clone() };
    becomes(Old { stance: OldStance::Lean(true), gear: 2, side: false }, new.clone());
    becomes(new, Loose { stance, gear, side });
    becomes(OldStance::Stand, Stance::Stand);
}

#[test]
fn the_text_of_a_schema_has_the_attributes_of_its_types() {
    assert_eq!(
        stored::<Was<Radians>>().to_string(),
        "struct Was {\n    value: f32,\n}\n\n#[serial(migrate(from = f32))]\ntype Radians = f32;\n"
    );
}

#[test]
fn a_save_of_another_type_is_named() {
    types! {
        struct Settings { volume: u8 }
        struct World { turn: u8 }
    }
    let file = save::to_vec(&Settings { volume: 1 }).unwrap();
    for error in [
        save::from_bytes::<World>(&file).unwrap_err(),
        save::from_bytes::<Vec<u8>>(&file).unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::Incompatible);
        assert!(
            error.to_string().contains("the save holds a `Settings`, and is being loaded as a `"),
            "{error}"
        );
    }
}
