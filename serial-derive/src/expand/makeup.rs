//! The constants of `impl Serialize` from which a save tells whether a value is sure to load.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use crate::attr::Encoding;
use crate::model::{Container, Field};
use crate::tokens;

pub fn items(container: &Container<'_>) -> TokenStream {
    let stored = container.fields().filter(|field| !field.is_skipped());
    let parts = stored.map(|field| part(container, field));
    of_parts(container, parts, container.fields().any(Field::is_skipped))
}

/// The same for a type that is stored as the type `wire`.
pub fn adapted_items(container: &Container<'_>, wire: &TokenStream) -> TokenStream {
    of_parts(container, [adapted_part(container, wire)].into_iter(), false)
}

fn of_parts(
    container: &Container<'_>,
    parts: impl Iterator<Item = TokenStream>,
    skips: bool,
) -> TokenStream {
    let has_parameters =
        container.generics.type_params().count() + container.generics.lifetimes().count() > 0;
    let can_probe = !has_parameters && !container.fields().any(Field::borrows_for_ever);
    let (rehearsal, by_hand) = match can_probe {
        true => (
            probe(&quote!(Self), "__SERIAL_REHEARSAL"),
            probe(&quote!(Self), "__SERIAL_MAY_REFUSE"),
        ),
        false => (quote!(__private::None), quote!(false)),
    };
    let mut makeup = quote!(__private::Makeup::derived::<Self>(&[#(#parts),*], #skips, #by_hand));
    if container.attrs.validate.is_some() {
        let own = quote!(<Self as __serial::Serialize>::__REHEARSAL);
        makeup = quote!(__private::Makeup::validated(#makeup, #own));
    }
    quote! {
        const __MAKEUP: __private::Makeup = {
            use __private::Lacking as _;
            #makeup
        };
        const __REHEARSAL: __private::Option<__private::Rehearsal> = {
            use __private::Lacking as _;
            #rehearsal
        };
    }
}

fn part(container: &Container<'_>, field: &Field<'_>) -> TokenStream {
    let wire = field.wire_type();
    if container.attrs.bit_packed.is_some() {
        return probe(&wire, "__serial_makeup");
    }
    match field.attrs.encoding.as_ref().map(|encoding| &encoding.value) {
        Some(Encoding::With(_)) => adapted_part(container, &wire),
        _ => quote!(<#wire as __private::Put>::makeup),
    }
}

fn adapted_part(container: &Container<'_>, wire: &TokenStream) -> TokenStream {
    let makeup = quote!(<#wire as __private::Put>::makeup);
    if !is_concrete(container, wire) {
        return makeup;
    }
    let (rehearsal, may_refuse) =
        (probe(wire, "__SERIAL_REHEARSAL"), probe(wire, "__SERIAL_MAY_REFUSE"));
    quote!(|| __private::Makeup::in_field::<#wire>(#makeup(), #rehearsal, #may_refuse))
}

/// A probe picks an impl with no regard to lifetimes, and fails to compile if they then do not fit.
fn is_concrete(container: &Container<'_>, ty: &impl ToTokens) -> bool {
    let generics = container.generics;
    !tokens::has_word(ty, &|ident, _| {
        ident == "static"
            || ident == "Self"
            || tokens::is_parameter(generics, ident)
            || generics.lifetimes().any(|parameter| parameter.lifetime.ident == *ident)
    })
}

fn probe(ty: &TokenStream, item: &str) -> TokenStream {
    let item = quote::format_ident!("{item}");
    quote!(__private::ImplsOf::<#ty>::#item)
}
