use proc_macro2::TokenStream;
use syn::{Attribute, Ident, LitStr, Type};

use super::advice::Bearer;
use super::migration::{Migration, Upgrade};
use super::parse::{Given, Item, each_item};
use super::shape::Shape;
use crate::errors::Errors;

#[derive(Default)]
pub struct FieldAttrs {
    pub skip: Option<Given>,
    /// With no expression, `Default::default()`.
    pub default: Option<Given<Option<TokenStream>>>,
    /// The expression, if it is a string literal, which to serde would name a function.
    pub quoted_default: Option<LitStr>,
    pub rename: Option<Given<LitStr>>,
    pub aliases: Vec<LitStr>,
    pub encoding: Option<Given<Encoding>>,
    pub max_len: Option<Given<TokenStream>>,
    pub finite: Option<Given>,
    pub migrations: Vec<Migration>,
    pub upgrades: Vec<Upgrade>,
    pub merge: Option<Given<TokenStream>>,
    /// Every key that was given, in order.
    pub keys: Vec<Ident>,
}

/// The attributes that choose a field's bytes, of which it can have one.
pub enum Encoding {
    With(Box<Type>),
    Varint,
    Sorted,
    Serde,
    SerdeTyped,
    SerdeDescribed,
    Range { min: TokenStream, max: TokenStream },
    Quantize { min: TokenStream, max: TokenStream, bits: TokenStream },
}

impl Encoding {
    pub(super) fn with(item: &Item<'_>) -> syn::Result<Self> {
        if item.quoted().is_some() {
            return Err(item.error(
                "`with` takes a type that implements `serial::with::Adapter`, \
                 not a module in quotes: `with = Adapter`",
            ));
        }
        let Shape(adapter) = item.parsed("Adapter")?;
        Ok(Self::With(Box::new(adapter)))
    }

    pub(super) fn serde(item: &Item<'_>) -> syn::Result<Self> {
        if !item.input.peek(syn::token::Paren) {
            return Ok(Self::Serde);
        }
        const USAGE: &str = "(typed)` or `serde(described)";

        let mut form = None;
        item.nested(USAGE, |inner| {
            let encoding = match inner.key.to_string().as_str() {
                "typed" => Self::SerdeTyped,
                "described" => Self::SerdeDescribed,
                _ => return Ok(false),
            };
            inner.set(&mut form, encoding).map(|()| true)
        })?;
        item.required(form, USAGE)
    }
}

impl FieldAttrs {
    pub fn parse(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let mut this = Self::default();
        each_item(attrs, Bearer::Field, errors, |item| {
            match item.key.to_string().as_str() {
                "skip" => item.set(&mut this.skip, ())?,
                "default" => {
                    this.quoted_default = item.quoted();
                    let value = item.has_value().then(|| item.expression()).transpose()?;
                    item.set(&mut this.default, value)?;
                }
                "rename" => item.set(&mut this.rename, item.name()?)?,
                "alias" => this.aliases.push(item.name()?),
                "with" => this.encode(item, Encoding::with(item)?)?,
                "varint" => this.encode(item, Encoding::Varint)?,
                "sorted" => this.encode(item, Encoding::Sorted)?,
                "serde" => this.encode(item, Encoding::serde(item)?)?,
                "range" => {
                    let [min, max] = numbers(item, ["min", "max"], "(min = 0, max = 100)")?;
                    this.encode(item, Encoding::Range { min, max })?;
                }
                "quantize" => {
                    let example = "(min = -1.0, max = 1.0, bits = 12)";
                    let [min, max, bits] = numbers(item, ["min", "max", "bits"], example)?;
                    this.encode(item, Encoding::Quantize { min, max, bits })?;
                }
                "max_len" => item.set(&mut this.max_len, item.code("32")?)?,
                "finite" => item.set(&mut this.finite, ())?,
                "migrate" => this.migrations.push(Migration::parse(item, Bearer::Field)?),
                "upgrade" => this.upgrades.push(Upgrade::parse(item)?),
                "merge" => {
                    item.set(&mut this.merge, item.code("|first, second| first + second")?)?
                }
                _ => return Ok(false),
            }
            this.keys.push(item.key.clone());
            Ok(true)
        });
        this
    }

    fn encode(&mut self, item: &Item<'_>, encoding: Encoding) -> syn::Result<()> {
        item.set(&mut self.encoding, encoding).map_err(|_| {
            item.error(format!(
                "this field already has an encoding, so it cannot take `{}` too; keep one",
                item.key
            ))
        })
    }
}

/// `(key = number, ..)` with each of `keys`, in any order.
fn numbers<const N: usize>(
    item: &Item<'_>,
    keys: [&str; N],
    example: &str,
) -> syn::Result<[TokenStream; N]> {
    let mut slots = [const { None }; N];
    item.nested(example, |inner| {
        let Some(position) = keys.iter().position(|key| inner.key == key) else { return Ok(false) };
        inner.set(&mut slots[position], inner.code("1")?).map(|()| true)
    })?;
    let mut values = [(); N].map(|()| TokenStream::new());
    for (value, slot) in values.iter_mut().zip(slots) {
        *value = item.required(slot, example)?;
    }
    Ok(values)
}
