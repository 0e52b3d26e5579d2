//! typetag's three forms.

macro_rules! form {
    ($name:ident: $($options:tt)*) => {
        mod $name {
            use serial::Described;
            use serial::described::__tools::expand_described;
            use serial::migrate::Effect;

            use crate::{FIRST, SECOND};

            mod first {
                #[typetag::serde($($options)*)]
                pub trait Spell {}

                #[derive(serde::Serialize, serde::Deserialize)]
                pub struct Burn { pub hp: u16, pub seconds: u32 }
                #[derive(serde::Serialize, serde::Deserialize)]
                pub struct Chain { pub next: Vec<Box<dyn Spell>> }
                #[derive(serde::Serialize, serde::Deserialize)]
                pub struct Fizzle;

                #[typetag::serde]
                impl Spell for Burn {}
                #[typetag::serde]
                impl Spell for Chain {}
                #[typetag::serde]
                impl Spell for Fizzle {}
            }

            mod second {
                #[typetag::serde($($options)*)]
                pub trait Spell: std::fmt::Debug {}

                #[derive(serde::Serialize, serde::Deserialize, Debug)]
                struct Burn {
                    #[serde(default)]
                    spreads: bool,
                    #[serde(alias = "hp")]
                    damage: u32,
                    #[serde(alias = "seconds", deserialize_with = "crate::milliseconds")]
                    lasts: f64,
                }
                #[derive(serde::Serialize, serde::Deserialize, Debug)]
                struct Chain { next: Vec<Box<dyn Spell>> }
                #[derive(serde::Serialize, serde::Deserialize, Debug)]
                struct Fizzle;

                #[typetag::serde]
                impl Spell for Burn {}
                #[typetag::serde]
                impl Spell for Chain {}
                #[typetag::serde]
                impl Spell for Fizzle {}
            }

            fn save() -> Vec<u8> {
                use first::{Burn, Chain, Fizzle, Spell};
                let chain = Chain { next: vec![Box::new(Burn { hp: 7, seconds: 3 })] };
                let spells: Vec<Box<dyn Spell>> = vec![Box::new(Fizzle), Box::new(chain)];
                FIRST.to_vec(&Described(spells)).unwrap()
            }

            #[test]
            fn objects_load_after_their_types_have_changed() {
                const LOADED: &str =
                    "[Fizzle, Chain { next: [Burn { spreads: false, damage: 7, lasts: 3000.0 }] }]";
                type Spells = Described<Vec<Box<dyn second::Spell>>>;

                let loaded = SECOND.from_bytes::<Spells>(&save()).unwrap();
                assert_eq!(format!("{:?}", loaded.value.0), LOADED);
                assert!(loaded.changes.iter().all(|change| change.effect() == Effect::Unseen));
                let again = SECOND.from_bytes::<Spells>(&SECOND.to_vec(&loaded.value).unwrap()).unwrap();
                assert_eq!((format!("{:?}", again.value.0), again.changes), (LOADED.into(), vec![]));
            }

            /// The command's tests read this file.
            #[test]
            fn the_golden_save_is_what_typetag_writes() {
                let path = concat!("../golden/serde/typetag-", stringify!($name), ".sav");
                let payload = |file: &[u8]| FIRST.open_bytes(file).unwrap().load_untyped().unwrap().1.to_vec();
                assert_eq!(payload(&std::fs::read(path).unwrap()), payload(&save()));
            }

            #[test]
            fn they_are_stored_as_json_has_them_and_a_tool_can_open_them() {
                let Described::<serde_json::Value>(json) = FIRST.from_bytes(&save()).unwrap().value;
                let spells: Vec<Box<dyn first::Spell>> = serde_json::from_value(json.clone()).unwrap();
                assert_eq!(serde_json::to_value(spells).unwrap(), json);

                let (header, payload) = FIRST.open_bytes(&save()).unwrap().load_untyped().unwrap();
                let limits = &serial::Limits::SAVE;
                let opened = expand_described(&header.schema().unwrap(), &payload, None, limits);
                let opened = opened.unwrap().unwrap();
                let value = serial::value::Value::from_bytes(opened.schema.root(), &opened.bytes, limits);
                assert!(format!("{:?}", value.unwrap()).contains("Unsigned(7)"));
            }
        }
    };
}

form!(external:);
form!(internal: tag = "type");
form!(adjacent: tag = "type", content = "value");
