use proc_macro2::TokenStream;
use syn::{Attribute, LitStr};

use super::advice::Bearer;
use super::migration::{Migration, Move};
use super::parse::{Given, each_item};
use crate::errors::Errors;

#[derive(Default)]
pub struct VariantAttrs {
    pub skip: Option<Given>,
    pub tag: Option<Given<TokenStream>>,
    pub rename: Option<Given<LitStr>>,
    pub aliases: Vec<LitStr>,
    pub other: Option<Given>,
    pub removed: Vec<LitStr>,
    pub moved: Vec<Move>,
    pub migrations: Vec<Migration>,
    /// Whether it has any of these.
    pub is_given: bool,
}

impl VariantAttrs {
    pub fn parse(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let mut this = Self::default();
        each_item(attrs, Bearer::Variant, errors, |item| {
            match item.key.to_string().as_str() {
                "skip" => item.set(&mut this.skip, ())?,
                "tag" => item.set(&mut this.tag, item.code("7")?)?,
                "rename" => item.set(&mut this.rename, item.name()?)?,
                "alias" => this.aliases.push(item.name()?),
                "other" => item.set(&mut this.other, ())?,
                "removed" => this.removed.extend(item.names()?),
                "moved" => this.moved.push(Move::parse(item)?),
                "migrate" => this.migrations.push(Migration::parse(item, Bearer::Variant)?),
                _ => return Ok(false),
            }
            this.is_given = true;
            Ok(true)
        });
        this
    }
}
