//! The tags of variants: literals where they are known, else constants that check themselves.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use crate::model::{Body, Container, Tag, Variant};
use crate::tokens;

/// Each variant's tag as a `u32` expression.
pub fn expressions(variants: &[Variant<'_>]) -> Vec<TokenStream> {
    let expression = |(position, variant): (usize, &Variant<'_>)| match variant.tag {
        Tag::Known(tag) => Literal::u32_suffixed(tag as u32).into_token_stream(),
        _ => format_ident!("__TAG{position}").into_token_stream(),
    };
    variants.iter().enumerate().map(expression).collect()
}

/// `&[(tag, value), ..]`, for an enum with no fields.
pub fn with_values(variants: &[Variant<'_>]) -> Option<TokenStream> {
    let tags = expressions(variants);
    let idents = variants.iter().map(|variant| variant.ident);
    (variants.iter().all(|variant| variant.fields.all.is_empty()))
        .then(|| quote!(&[#((#tags, __private::ManuallyDrop::new(Self::#idents {}))),*]))
}

pub fn constants(container: &Container<'_>) -> TokenStream {
    let Body::Enum(variants) = &container.body else { return TokenStream::new() };
    let tags = expressions(variants);
    let repr = container.discriminant_type().map_or(quote!(isize), ToTokens::to_token_stream);
    let is_known = |variant: &Variant<'_>| matches!(variant.tag, Tag::Known(_));
    let mut constants = TokenStream::new();
    for (position, (variant, tag)) in variants.iter().zip(&tags).enumerate() {
        let value = match &variant.tag {
            Tag::Known(_) => continue,
            Tag::Attribute(value) => quote!(let __value = #value;),
            Tag::Discriminant(value) => quote!(let __value: ::core::primitive::#repr = #value;),
            Tag::Next => {
                let previous = &tags[position - 1];
                quote!(let __value = #previous as __private::i128 + 1;)
            }
        };
        let value = tokens::rename(value, "Self", container.ident);
        let rivals = (variants.iter().zip(&tags).enumerate())
            .filter(|(other, (variant, _))| *other < position || is_known(variant))
            .map(|(_, (_, tag))| tag);
        let complaint = format!(
            "the tag of `{}` repeats another or does not fit `u32`; set one with `#[serial(tag = N)]`",
            variant.ident
        );
        let arguments = quote!(__value as __private::i128, &[#(#rivals),*], #complaint);
        let checked = quote_spanned!(variant.tag_span=> __private::checked_tag(#arguments));
        constants.extend(quote!(const #tag: __private::u32 = { #value #checked };));
    }
    constants
}
