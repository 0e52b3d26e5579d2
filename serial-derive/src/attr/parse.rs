//! The pieces that attributes are made of.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Attribute, Ident, LitStr, ReturnType, Token, parenthesized};

use super::advice::{self, Bearer};
use crate::errors::Errors;

/// A value from an attribute, and where its key stands.
pub struct Given<T = ()> {
    pub value: T,
    pub span: Span,
}

/// One `key`, `key = value` or `key(..)`, with the input standing after the key.
pub struct Item<'a> {
    pub key: Ident,
    pub input: ParseStream<'a>,
}

/// Calls `parse` for each item of each `#[serial(..)]`. It returns whether it knows the key.
pub fn each_item(
    attrs: &[Attribute],
    bearer: Bearer,
    errors: &mut Errors,
    mut parse: impl FnMut(&Item<'_>) -> syn::Result<bool>,
) {
    for attr in attrs.iter().filter(|attr| attr.path().is_ident("serial")) {
        let outcome = attr.parse_args_with(|input: ParseStream<'_>| {
            while !input.is_empty() {
                let item = Item { key: Ident::parse_any(input)?, input };
                let after_key = input.cursor();
                let outcome = match parse(&item) {
                    Ok(true) if at_item_end(input) => Ok(()),
                    Ok(true) if input.cursor() == after_key && input.peek(Token![=]) => {
                        Err(item.error(format!("`{}` takes no value; write it alone", item.key)))
                    }
                    Ok(true) => Err(input.error(format!("expected `,` after `{}`", item.key))),
                    Ok(false) => Err(item.error(advice::unknown(&item.key.to_string(), bearer))),
                    Err(error) => Err(error),
                };
                if let Err(error) = outcome {
                    errors.push(error);
                    tokens_to_comma(input)?;
                }
                input.parse::<Option<Token![,]>>()?;
            }
            Ok(())
        });
        if let Err(error) = outcome {
            errors.push(error);
        }
    }
}

fn at_item_end(input: ParseStream<'_>) -> bool {
    input.is_empty() || input.peek(Token![,])
}

/// An expression is kept as tokens: parsing all of Rust would double the build time of `syn`.
fn tokens_to_comma(input: ParseStream<'_>) -> syn::Result<TokenStream> {
    let mut tokens = closure_head(input)?;
    let (mut open_generics, mut previous) = (0usize, None);
    while !(input.is_empty() || open_generics == 0 && input.peek(Token![,])) {
        let token: TokenTree = input.parse()?;
        let mark = if let TokenTree::Punct(punct) = &token { Some(punct.as_char()) } else { None };
        match mark {
            Some('<') if open_generics > 0 || previous == Some(':') || tokens.is_empty() => {
                open_generics += 1;
            }
            Some('>') if previous != Some('-') => open_generics = open_generics.saturating_sub(1),
            _ => {}
        }
        previous = mark;
        tokens.push(token);
    }
    Ok(tokens.into_iter().collect())
}

/// `|parameters| -> Type`, if that comes next. Its commas do not end the item.
fn closure_head(input: ParseStream<'_>) -> syn::Result<Vec<TokenTree>> {
    let mut tokens = Vec::new();
    let mut bars_left = if input.peek(Token![|]) { 2 } else { 0 };
    while bars_left > 0 {
        bars_left -= usize::from(input.peek(Token![|]));
        tokens.push(input.parse()?);
    }
    if input.peek(Token![->]) {
        tokens.extend(input.parse::<ReturnType>()?.into_token_stream());
    }
    Ok(tokens)
}

impl Item<'_> {
    pub fn error(&self, message: impl std::fmt::Display) -> syn::Error {
        syn::Error::new(self.key.span(), message)
    }

    pub fn given<T>(&self, value: T) -> Given<T> {
        Given { value, span: self.key.span() }
    }

    /// Stores the value of a key that may be given once.
    pub fn set<T>(&self, slot: &mut Option<Given<T>>, value: T) -> syn::Result<()> {
        match slot.replace(self.given(value)) {
            None => Ok(()),
            Some(_) => Err(self.error(format!("`{}` is given twice; remove one", self.key))),
        }
    }

    pub fn has_value(&self) -> bool {
        !at_item_end(self.input)
    }

    /// The text of `= "text"`, if that is all of the value. It is left unread.
    pub fn quoted(&self) -> Option<LitStr> {
        let ahead = self.input.fork();
        ahead.parse::<Token![=]>().ok()?;
        ahead.parse().ok().filter(|_| at_item_end(&ahead))
    }

    fn expected(&self, form: &str) -> syn::Error {
        self.error(format!("write this as `{}{form}`", self.key))
    }

    /// Reads the `=`. `example` stands for the value in an error.
    fn equals(&self, example: &str) -> syn::Result<()> {
        match self.input.parse::<Option<Token![=]>>()? {
            Some(_) if self.has_value() => Ok(()),
            _ => Err(self.expected(&format!(" = {example}"))),
        }
    }

    /// `= ` and then code, which serde would have in a string.
    fn before_code(&self, example: &str) -> syn::Result<()> {
        self.equals(example)?;
        match self.input.parse::<Option<LitStr>>()? {
            None => Ok(()),
            Some(quoted) => {
                let message =
                    format!("write this without quotes: `{} = {}`", self.key, quoted.value());
                Err(syn::Error::new(quoted.span(), message))
            }
        }
    }

    /// `= value`, for a type or a path.
    pub fn parsed<T: syn::parse::Parse>(&self, example: &str) -> syn::Result<T> {
        self.before_code(example)?;
        self.input.parse()
    }

    /// `= value`, for a number or a function.
    pub fn code(&self, example: &str) -> syn::Result<TokenStream> {
        self.before_code(example)?;
        tokens_to_comma(self.input)
    }

    /// `= value`, for any expression.
    pub fn expression(&self) -> syn::Result<TokenStream> {
        self.equals("value")?;
        tokens_to_comma(self.input)
    }

    /// `= "text"`.
    pub fn string(&self, example: &str) -> syn::Result<LitStr> {
        self.equals(example)?;
        self.input.parse().map_err(|_| self.expected(&format!(" = {example}")))
    }

    /// `= "name"`.
    pub fn name(&self) -> syn::Result<LitStr> {
        checked_name(self.string("\"name\"")?)
    }

    /// `("name", ..)`.
    pub fn names(&self) -> syn::Result<Vec<LitStr>> {
        let example = "(\"old_field\")";
        self.in_parentheses(example, |content| {
            let names = Punctuated::<LitStr, Token![,]>::parse_terminated(content);
            names.map_err(|_| self.expected(example))?.into_iter().map(checked_name).collect()
        })
    }

    /// `(key = value, ..)`. `parse` returns whether it knows a key.
    pub fn nested(
        &self,
        example: &str,
        mut parse: impl FnMut(&Item<'_>) -> syn::Result<bool>,
    ) -> syn::Result<()> {
        self.in_parentheses(example, |input| {
            while !input.is_empty() {
                let item = Item {
                    key: Ident::parse_any(input).map_err(|_| self.expected(example))?,
                    input,
                };
                if !parse(&item)? {
                    return Err(item.error(format!("write this as `{}{example}`", self.key)));
                }
                input.parse::<Option<Token![,]>>()?;
            }
            Ok(())
        })
    }

    /// A value of [`nested`](Self::nested) that must be there.
    pub fn required<T>(&self, slot: Option<Given<T>>, example: &str) -> syn::Result<T> {
        slot.map(|given| given.value).ok_or_else(|| self.expected(example))
    }

    fn in_parentheses<T>(
        &self,
        example: &str,
        parse: impl FnOnce(ParseStream<'_>) -> syn::Result<T>,
    ) -> syn::Result<T> {
        if !self.input.peek(syn::token::Paren) {
            return Err(self.expected(example));
        }
        let content;
        parenthesized!(content in self.input);
        let outcome = parse(&content);
        // Tokens left unread would be a second error.
        content.parse::<TokenStream>()?;
        outcome
    }
}

fn checked_name(name: LitStr) -> syn::Result<LitStr> {
    if name.value().is_empty() || name.value().contains(char::is_control) {
        return Err(syn::Error::new(name.span(), "a name must be printable text, and not empty"));
    }
    Ok(name)
}
