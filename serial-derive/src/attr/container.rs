use proc_macro2::TokenStream;
use syn::punctuated::Punctuated;
use syn::{Attribute, LitStr, Path, Token, WherePredicate};

use super::advice::Bearer;
use super::field::Encoding;
use super::migration::{Migration, Move, Upgrade};
use super::parse::{Given, each_item};
use crate::errors::Errors;

#[derive(Default)]
pub struct ContainerAttrs {
    pub crate_path: Option<Given<Path>>,
    pub bound: Option<Given<Punctuated<WherePredicate, Token![,]>>>,
    pub plain: Option<Given>,
    pub bit_packed: Option<Given>,
    pub validate: Option<Given<TokenStream>>,
    pub removed: Vec<LitStr>,
    pub moved: Vec<Move>,
    pub migrations: Vec<Migration>,
    pub upgrades: Vec<Upgrade>,
    /// `with` or `serde`, which takes the place of the fields.
    pub encoding: Option<Given<Encoding>>,
    pub remote: Option<Given<Path>>,
}

impl ContainerAttrs {
    pub fn parse(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let mut this = Self::default();
        each_item(attrs, Bearer::Type, errors, |item| {
            match item.key.to_string().as_str() {
                "crate" => item.set(&mut this.crate_path, item.parsed("engine::serial")?)?,
                "bound" => {
                    let text = item.string("\"T: Serialize + Deserialize<'de>\"")?;
                    item.set(&mut this.bound, text.parse_with(Punctuated::parse_terminated)?)?;
                }
                "plain" => item.set(&mut this.plain, ())?,
                "bit_packed" => item.set(&mut this.bit_packed, ())?,
                "validate" => item.set(&mut this.validate, item.code("Self::check")?)?,
                "removed" => this.removed.extend(item.names()?),
                "moved" => this.moved.push(Move::parse(item)?),
                "migrate" => this.migrations.push(Migration::parse(item, Bearer::Type)?),
                "upgrade" => this.upgrades.push(Upgrade::parse(item)?),
                "with" => item.set(&mut this.encoding, Encoding::with(item)?)?,
                "serde" => item.set(&mut this.encoding, Encoding::serde(item)?)?,
                "remote" => item.set(&mut this.remote, item.parsed("other::Type")?)?,
                _ => return Ok(false),
            }
            Ok(true)
        });
        this
    }
}
