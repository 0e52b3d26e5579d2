//! The tags of variants: literals where they are known, else constants that check themselves.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use crate::model::{Body, Container, Tag, TagBase, Variant};
use crate::tokens;

/// Each variant's tag as a `u32` expression.
pub fn expressions(variants: &[Variant<'_>]) -> Vec<TokenStream> {
    let expression = |(position, variant): (usize, &Variant<'_>)| match variant.tag {
        Tag::Known(tag) => Literal::u32_suffixed(tag as u32).into_token_stream(),
        Tag::Computed { .. } => format_ident!("__TAG{position}").into_token_stream(),
    };
    variants.iter().enumerate().map(expression).collect()
}

/// `&[(tag, value), ..]`, for an enum with no fields and no skipped variant.
pub fn with_values(container: &Container<'_>, variants: &[Variant<'_>]) -> Option<TokenStream> {
    let tags = expressions(variants);
    let idents = variants.iter().map(|variant| variant.ident);
    (container.fields().next().is_none() && container.skipped_variants.is_empty())
        .then(|| quote!(&[#((#tags, __private::ManuallyDrop::new(Self::#idents {}))),*]))
}

fn known(variant: &Variant<'_>) -> Option<i128> {
    if let Tag::Known(tag) = variant.tag { Some(tag) } else { None }
}

/// Each variant's index in `__RANKS`. Known tags come first, so a repeat is blamed on a computed one.
fn rank_indices(variants: &[Variant<'_>]) -> Vec<usize> {
    let (mut of_known, mut of_computed) = (0.., variants.iter().filter_map(known).count()..);
    let next =
        |variant| if known(variant).is_some() { of_known.next() } else { of_computed.next() };
    variants.iter().filter_map(next).collect()
}

pub fn constants(container: &Container<'_>) -> TokenStream {
    let Body::Enum(variants) = &container.body else { return TokenStream::new() };
    let (mut constants, mut computed, mut last_base) = (TokenStream::new(), Vec::new(), None);
    for ((variant, tag), index) in
        variants.iter().zip(expressions(variants)).zip(rank_indices(variants))
    {
        let Tag::Computed { base, steps } = &variant.tag else { continue };
        let name = format_ident!("__BASE{}", base.position);
        if last_base.replace(base.position) != Some(base.position) {
            let value = value_of(container, base);
            constants.extend(quote!(const #name: __private::i128 = #value;));
        }
        let complaint = format!(
            "the tag of `{}` repeats another or does not fit `u32`; set one with `#[serial(tag = N)]`",
            variant.ident
        );
        let arguments = quote!(#name + #steps, __RANKS[#index], #complaint);
        let checked = quote_spanned!(variant.tag_span=> __private::tags::checked(#arguments));
        constants.extend(quote!(const #tag: __private::u32 = #checked;));
        computed.push(quote!(#name + #steps));
    }
    if !computed.is_empty() {
        let known = variants.iter().filter_map(known);
        let ranks = quote!(__private::tags::ranks([#(#known,)* #(#computed),*]));
        constants.extend(quote!(const __RANKS: &[__private::usize] = &#ranks;));
    }
    constants
}

fn value_of(container: &Container<'_>, base: &TagBase) -> TokenStream {
    let repr = container.discriminant_type().map_or(quote!(isize), ToTokens::to_token_stream);
    let ty = base.is_discriminant.then(|| quote!(: __private::primitive::#repr));
    let value = tokens::without_self(base.value.clone(), container.ident);
    quote!({ let __value #ty = #value; __value as __private::i128 })
}

/// Each variant's position in order of the tags, and the constants that those need.
pub fn positions(variants: &[Variant<'_>]) -> (TokenStream, Vec<TokenStream>) {
    if let Some(tags) = variants.iter().map(known).collect::<Option<Vec<_>>>() {
        let mut sorted = tags.clone();
        sorted.sort_unstable();
        let position = |tag| Literal::usize_unsuffixed(sorted.partition_point(|other| other < tag));
        return (
            TokenStream::new(),
            tags.iter().map(|tag| position(tag).into_token_stream()).collect(),
        );
    }
    let names: Vec<_> =
        (0..variants.len()).map(|at| format_ident!("__POSITION{at}").into_token_stream()).collect();
    let indices = rank_indices(variants);
    (quote!(#(const #names: __private::usize = __RANKS[#indices];)*), names)
}
