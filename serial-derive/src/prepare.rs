//! Makes the user's tokens safe to copy, so that they mean in an impl what they mean in the type.

use std::collections::HashSet;

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Attribute, Data, DeriveInput, Field, Type, Variant};

use crate::tokens;

/// Parses the input of a derive.
pub fn parse(input: TokenStream) -> syn::Result<DeriveInput> {
    let input = with_visible_groups(input);
    let parsed = syn::parse2(input.clone())?;
    no_parameter_hides_the_library(&parsed)?;
    if !has_deprecated_part(&parsed) {
        return Ok(parsed);
    }
    syn::parse2(as_generated(input, &own_names(&parsed)))
}

/// The paths in the impls start with these names, and their unsafe code trusts where those lead.
fn no_parameter_hides_the_library(input: &DeriveInput) -> syn::Result<()> {
    let mut names =
        (input.generics.type_params().map(|parameter| &parameter.ident)).chain([&input.ident]);
    match names.find(|name| ["__private", "__serial"].iter().any(|ours| name.unraw() == ours)) {
        Some(name) => {
            Err(syn::Error::new(name.span(), "the derives use this name; choose another"))
        }
        None => Ok(()),
    }
}

/// Puts brackets around each expression that a `macro_rules!` has passed in.
///
/// Such a fragment arrives in a group with no delimiters, which the compiler ignores in a derive's
/// output. So `-$half` with `A + B` would be read as `-A + B`.
fn with_visible_groups(input: TokenStream) -> TokenStream {
    let tokens: Vec<_> = input.into_iter().collect();
    let mut output = Vec::with_capacity(tokens.len());
    for (at, token) in tokens.iter().enumerate() {
        let TokenTree::Group(group) = token else {
            output.push(token.clone());
            continue;
        };
        let content = with_visible_groups(group.stream());
        // One that stands alone may be for a macro such as `stringify!`, which must get it as it is.
        let has_neighbours = tokens.len() > 1;
        let delimiter = match group.delimiter() {
            Delimiter::None if has_neighbours && can_come_apart(&content, tokens.get(at + 1)) => {
                Delimiter::Parenthesis
            }
            delimiter => delimiter,
        };
        let mut visible = Group::new(delimiter, content);
        // Brackets that count as generated draw no warning where they are not needed.
        let is_new = delimiter != group.delimiter();
        visible.set_span(if is_new { generated(group.span()) } else { group.span() });
        output.push(visible.into());
    }
    output.into_iter().collect()
}

fn mark(token: Option<&TokenTree>) -> Option<char> {
    if let Some(TokenTree::Punct(punct)) = token { Some(punct.as_char()) } else { None }
}

/// Whether `fragment` is an expression or a type that its neighbours could take a part of.
fn can_come_apart(fragment: &TokenStream, after: Option<&TokenTree>) -> bool {
    let parts: Vec<_> = fragment.clone().into_iter().collect();
    let has_suffix = matches!(mark(after), Some('.' | '?'))
        || matches!(after, Some(TokenTree::Group(next)) if next.delimiter() != Delimiter::Brace);
    let is_word = |token: &TokenTree, words: &str| matches!(token, TokenTree::Ident(word) if words.split(' ').any(|known| word == known));
    match &parts[..] {
        [] | [_] => false,
        // A negative literal may be the end of a range in a pattern, which takes no brackets.
        [_, TokenTree::Literal(_)] if mark(parts.first()) == Some('-') => {
            matches!(after, Some(TokenTree::Punct(dot))
                if dot.as_char() == '.' && dot.spacing() == Spacing::Alone)
        }
        [first, ..] if is_word(first, "if match loop while for unsafe") => {
            syn::parse2::<Type>(fragment.clone()).is_err()
        }
        // A statement, an item or an attribute.
        [first, ..]
            if is_word(first, "let pub use static const type struct enum impl trait mod") =>
        {
            false
        }
        [TokenTree::Ident(_), TokenTree::Punct(equals), ..]
            if equals.as_char() == '=' && equals.spacing() == Spacing::Alone =>
        {
            false
        }
        _ => match syn::parse2::<Type>(fragment.clone()) {
            // `A + B` reads as a list of traits.
            Ok(Type::TraitObject(object)) => object.bounds.len() > 1,
            Ok(Type::Reference(_)) => has_suffix,
            Ok(_) => false,
            Err(_) => {
                let is_operator =
                    |token| mark(Some(token)).is_some_and(|c| "+-*/%^&|<>!=.".contains(c));
                let is_item = is_word(&parts[0], "fn") || mark(parts.first()) == Some('#');
                !is_item && parts.iter().any(|token| is_operator(token) || is_word(token, "as"))
            }
        },
    }
}

/// The same place, as a part of the derive's output.
fn generated(span: Span) -> Span {
    span.resolved_at(Span::call_site())
}

fn variants_and_fields(input: &DeriveInput) -> (Vec<&Variant>, Vec<&Field>) {
    match &input.data {
        Data::Struct(data) => (Vec::new(), data.fields.iter().collect()),
        Data::Enum(data) => {
            let fields = data.variants.iter().flat_map(|variant| &variant.fields);
            (data.variants.iter().collect(), fields.collect())
        }
        Data::Union(_) => Default::default(),
    }
}

/// The attributes of the type, its variants and its fields.
fn all_attributes(input: &DeriveInput) -> impl Iterator<Item = &Attribute> {
    let (variants, fields) = variants_and_fields(input);
    (input.attrs.iter())
        .chain(variants.into_iter().flat_map(|variant| &variant.attrs))
        .chain(fields.into_iter().flat_map(|field| &field.attrs))
}

pub fn has_deprecated_part(input: &DeriveInput) -> bool {
    all_attributes(input).any(|attr| attr.path().is_ident("deprecated"))
}

/// The names of the type, its variants and its fields.
fn own_names(input: &DeriveInput) -> HashSet<&Ident> {
    let (variants, fields) = variants_and_fields(input);
    (variants.into_iter().map(|variant| &variant.ident))
        .chain(fields.into_iter().filter_map(|field| field.ident.as_ref()))
        .chain([&input.ident])
        .collect()
}

/// Has `names` count as generated, so that using them draws no warning. An `allow` would be an
/// error under `#![forbid(deprecated)]`.
fn as_generated(input: TokenStream, names: &HashSet<&Ident>) -> TokenStream {
    tokens::replace(input, &|ident, _| {
        names.contains(ident).then(|| {
            let mut ident = ident.clone();
            ident.set_span(generated(ident.span()));
            ident.into_token_stream()
        })
    })
}

/// The lints that the user has silenced on the type or in it, and that its tokens would set off
/// again in an impl. No others may be named, since the user may have forbidden them.
pub fn silenced_lints(input: &DeriveInput) -> Vec<Ident> {
    const REPEATED: [&str; 8] = [
        "deprecated",
        "elided_lifetimes_in_paths",
        "non_camel_case_types",
        "non_upper_case_globals",
        "overflowing_literals",
        "unused_parens",
        "unused_qualifications",
        "warnings",
    ];
    let attrs: Vec<_> = all_attributes(input)
        .filter(|attr| attr.path().is_ident("allow") || attr.path().is_ident("expect"))
        .collect();
    (REPEATED.iter())
        .filter(|lint| attrs.iter().any(|attr| tokens::mentions(attr, |name| name == lint)))
        .map(|lint| Ident::new(lint, Span::call_site()))
        .collect()
}
