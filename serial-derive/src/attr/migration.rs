//! `migrate(..)`, `upgrade(..)` and `moved(..)`, which go in several places.

use proc_macro2::{Span, TokenStream};
use syn::{LitStr, Type};

use super::advice::Bearer;
use super::parse::Item;

pub struct Migration {
    pub from: Type,
    /// `from` is a struct of some of the owner's stored fields, and was given as `fields`.
    pub takes_fields: bool,
    /// With none, `TryFrom`.
    pub with: Option<TokenStream>,
    pub before: Option<TokenStream>,
    pub span: Span,
}

pub struct Upgrade {
    pub with: TokenStream,
    pub before: TokenStream,
    pub span: Span,
}

pub struct Move {
    pub from: LitStr,
    pub to: LitStr,
}

impl Migration {
    pub(super) fn parse(item: &Item<'_>, bearer: Bearer) -> syn::Result<Self> {
        let example = "(from = OldType, with = convert)";
        let (mut from, mut fields, mut with, mut before) = (None, None, None, None);
        item.nested(example, |inner| {
            match inner.key.to_string().as_str() {
                "from" => inner.set(&mut from, inner.parsed("OldType")?)?,
                "fields" if bearer != Bearer::Field => {
                    return Err(inner.error("`fields` makes one field from others; put it there"));
                }
                "fields" => inner.set(&mut fields, inner.parsed("OldFields")?)?,
                "with" => inner.set(&mut with, inner.code("convert")?)?,
                "before" => inner.set(&mut before, inner.code("5")?)?,
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        if from.is_some() && fields.is_some() {
            return Err(item.error("`migrate` takes `from` or `fields`; write one for each"));
        }
        let [with, before] = [with, before].map(|given| given.map(|given| given.value));
        let (takes_fields, span) = (fields.is_some(), item.key.span());
        Ok(Self {
            from: item.required(from.or(fields), example)?,
            takes_fields,
            with,
            before,
            span,
        })
    }
}

impl Upgrade {
    pub(super) fn parse(item: &Item<'_>) -> syn::Result<Self> {
        let example = "(before = 2, with = convert)";
        let (mut with, mut before) = (None, None);
        item.nested(example, |inner| match inner.key.to_string().as_str() {
            "with" => inner.set(&mut with, inner.code("convert")?).map(|()| true),
            "before" => inner.set(&mut before, inner.code("2")?).map(|()| true),
            "from" | "fields" => {
                Err(inner.error("`upgrade` takes today's type; for another, use `migrate`"))
            }
            _ => Ok(false),
        })?;
        let (before, with) = (item.required(before, example)?, item.required(with, example)?);
        Ok(Self { with, before, span: item.key.span() })
    }
}

impl Move {
    pub(super) fn parse(item: &Item<'_>) -> syn::Result<Self> {
        let example = "(from = \"hp\", to = \"stats.hp\")";
        let (mut from, mut to) = (None, None);
        item.nested(example, |inner| match inner.key.to_string().as_str() {
            "from" => inner.set(&mut from, inner.name()?).map(|()| true),
            "to" => inner.set(&mut to, inner.name()?).map(|()| true),
            _ => Ok(false),
        })?;
        Ok(Self { from: item.required(from, example)?, to: item.required(to, example)? })
    }
}
