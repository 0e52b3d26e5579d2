//! The impls. They list the fields and call the library, which holds the logic.
//!
//! Generated names start with two underscores, and paths start at `__serial` or `__private`, so
//! that nothing in the user's scope can change their meaning. Calls go by their full path too: with
//! method syntax, a trait of the user's can win over the library's own method. `tests` checks both.

mod adapted;
mod arms;
mod bits;
mod bounds;
mod delta;
mod deserialize;
mod field;
mod makeup;
mod numbers;
mod remote;
mod rules;
mod schema;
mod serialize;
mod tags;
#[cfg(test)]
mod tests;
mod trace;

use proc_macro2::TokenStream;
use quote::quote;

use crate::model::Container;

#[derive(Clone, Copy, PartialEq)]
pub enum Derive {
    Schema,
    Serialize,
    Deserialize,
    Delta,
}

pub fn impls(derive: Derive, container: &Container<'_>) -> TokenStream {
    let site = trace::site_constant(container);
    if let Some(encoding) = &container.attrs.encoding {
        let impls = adapted::expand(container, encoding, derive);
        return scoped(container, &quote!(#site #impls));
    }
    let tags = tags::constants(container);
    let is_packed = container.attrs.bit_packed.is_some();
    let impls = match derive {
        Derive::Schema => schema::expand(container, derive),
        Derive::Serialize if is_packed => {
            [schema::expand(container, derive), bits::serialize(container)].into_iter().collect()
        }
        Derive::Deserialize if is_packed => bits::deserialize(container),
        Derive::Serialize => {
            [schema::expand(container, derive), serialize::expand(container)].into_iter().collect()
        }
        Derive::Deserialize => deserialize::expand(container),
        Derive::Delta => delta::expand(container),
    };
    let numbers = numbers::impls(container);
    let adapter =
        container.attrs.remote.as_ref().map(|it| remote::expand(container, &it.value, derive));
    let support = bounds::support(container, derive);
    scoped(container, &quote!(#site #tags #numbers #support #impls #adapter))
}

/// Impls that satisfy the type's users when the real ones cannot be written.
pub fn stubs(derive: Derive, container: &Container<'_>) -> TokenStream {
    let header = |of| bounds::unbounded_header(container, of);
    let (schema, this) = (header(Derive::Schema), header(derive));
    let bits = bits::stub(container);
    let schema = quote!(#schema { type Wire = (); } #bits);
    let impls = match derive {
        Derive::Schema => schema,
        Derive::Delta => delta::stub(container),
        Derive::Serialize => quote! {
            #schema
            #this {
                fn serialize(&self, _: &mut __serial::Writer<'_>) -> __private::Result<()> { loop {} }
            }
        },
        Derive::Deserialize => quote! {
            #this {
                fn deserialize(_: &mut __serial::Reader<'__de, '_>) -> __private::Result<Self> { loop {} }
            }
        },
    };
    // The stub of `Delta` has the real bounds.
    let support = (derive == Derive::Delta)
        .then(|| [numbers::impls(container), bounds::support(container, derive)]);
    let support = support.into_iter().flatten();
    scoped(container, &quote!(#(#support)* #impls))
}

fn scoped(container: &Container<'_>, items: &TokenStream) -> TokenStream {
    let library = match &container.attrs.crate_path {
        Some(path) => &path.value,
        None => &syn::parse_quote!(::serial),
    };
    let silenced = &container.silenced_lints;
    quote! {
        #(#[allow(#silenced)])*
        const _: () = {
            use #library as __serial;
            use __serial::__private;
            #items
        };
    }
}
