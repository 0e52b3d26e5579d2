//! The first line of each impl, with the bounds that its fields need.

mod anatomy;
mod given;
mod inferred;
mod recursion;

use std::collections::HashSet;

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{Generics, Type, parse_quote};

use super::Derive;
use super::field::adapter_without_numbers;
use crate::model::{Container, Field};
use crate::tokens::{self, is_generic};

impl Derive {
    fn trait_path(self) -> TokenStream {
        match self {
            Self::Schema => quote!(__serial::Schema),
            Self::Serialize => quote!(__serial::Serialize),
            Self::Deserialize => quote!(__serial::Deserialize<'__de>),
            Self::Delta => quote!(__serial::Delta),
        }
    }

    /// The trait as a bound.
    fn bound_path(self) -> TokenStream {
        match self {
            Self::Deserialize => quote!(__private::bounds::Decodes<'__de>),
            _ => self.trait_path(),
        }
    }

    /// The trait as a type, for `__private::bounds::check`.
    fn purpose(self) -> TokenStream {
        match self {
            Self::Schema => quote!(__private::bounds::ToDescribe),
            Self::Serialize | Self::Delta => quote!(__private::bounds::ToEncode),
            Self::Deserialize => quote!(__private::bounds::ToDecode<'__de>),
        }
    }

    fn adapter_path(self, ty: &Type) -> TokenStream {
        match self {
            Self::Schema => quote!(__serial::with::Adapter<#ty>),
            Self::Serialize => quote!(__serial::with::SerializeWith<#ty>),
            Self::Deserialize => quote!(__serial::with::DeserializeWith<'__de, #ty>),
            Self::Delta => quote!(__private::delta::Codec<#ty>),
        }
    }
}

/// `impl<..> Trait for Type<..> where ..`
pub fn header(container: &Container<'_>, derive: Derive) -> TokenStream {
    header_with(container, derive, &predicates(container, derive))
}

/// The same for the trait that makes the type an adapter for `remote`.
pub fn adapter_header(container: &Container<'_>, derive: Derive, remote: &Type) -> TokenStream {
    let (generics, own) = (generics_of(container, derive), derive.trait_path());
    let predicates = match derive {
        _ if container.generics.params.is_empty() => Vec::new(),
        Derive::Serialize => [predicates(container, derive), vec![quote!(Self: #own)]].concat(),
        _ => vec![quote!(Self: #own)],
    };
    header_over(container, &generics, &derive.adapter_path(remote), &predicates)
}

/// [`inherent_header`] with the bounds of [`header`].
pub fn bounded_inherent_header(container: &Container<'_>, derive: Derive) -> TokenStream {
    inherent_header_with(container, &predicates(container, derive))
}

fn predicates(container: &Container<'_>, derive: Derive) -> Vec<TokenStream> {
    let mut predicates = match (&container.attrs.bound, &container.attrs.encoding) {
        (Some(_), _) => given::predicates(container, derive),
        (None, Some(_)) if container.generics.params.is_empty() => Vec::new(),
        (None, Some(encoding)) => {
            let attrs = &container.attrs;
            let writes = derive == Derive::Schema
                && !(attrs.migrations.is_empty() && attrs.upgrades.is_empty());
            let path =
                if writes { Derive::Serialize } else { derive }.adapter_path(&parse_quote!(Self));
            let adapter = adapter_without_numbers(encoding);
            vec![quote!(#adapter: #path)]
        }
        (None, None) => (container.fields())
            .flat_map(|field| inferred::predicates(container, field, derive))
            .collect(),
    };
    if derive == Derive::Schema && container.attrs.bound.is_none() {
        predicates
            .extend(container.migrations().flat_map(|it| inferred::read(container, &it.from)));
    }
    if derive != Derive::Schema && container.generics.type_params().next().is_some() {
        predicates.push(quote!(Self: __serial::Schema));
    }
    if container.attrs.bit_packed.is_some() {
        predicates.extend(bit_forms(container));
    }
    if derive == Derive::Delta && container.generics.type_params().next().is_some() {
        let clone = container.attrs.validate.as_ref().map(|_| quote!(__private::Clone));
        predicates.push(quote!(Self: __serial::Serialize + __serial::DeserializeOwned + #clone));
    }
    // The compiler tries each bound at each use of a field.
    let mut seen = HashSet::new();
    predicates.retain(|predicate| seen.insert(predicate.to_string()));
    predicates
}

/// What the bounds of a generic type rest on, and the checks that they are enough.
pub fn support(container: &Container<'_>, derive: Derive) -> TokenStream {
    let derives = match derive {
        Derive::Schema => &[Derive::Schema][..],
        Derive::Serialize => &[Derive::Schema, Derive::Serialize],
        Derive::Deserialize => &[Derive::Deserialize],
        Derive::Delta => &[],
    };
    let constants = recursion::constants(container).filter(|_| derives.contains(&Derive::Schema));
    let checks = derives.iter().filter(|_| container.attrs.bound.is_none()).filter_map(|&derive| {
        let (checks, purpose) = (inferred::checks(container, derive), derive.purpose());
        checks.first()?;
        let (generics, path) =
            (generics_of(container, derive), quote!(__private::bounds::Checks<#purpose>));
        let header = header_over(container, &generics, &path, &predicates(container, derive));
        Some(quote!(#header { fn check() { #(#checks)* } }))
    });
    let import = (container.generics.type_params().next()).map(|_| {
        quote!(
            use __private::bounds::Unknown as _;
        )
    });
    quote!(#import #constants #(#checks)*)
}

/// `impl<..> Bits for Type<..> where ..`
pub fn bits_header(container: &Container<'_>) -> TokenStream {
    header_of(container, &quote!(__private::Bits), &bit_forms(container))
}

/// What `impl Bits` needs. A type with a bit form is not recursive, so the bounds can be exact.
fn bit_forms(container: &Container<'_>) -> Vec<TokenStream> {
    let mut predicates = Vec::new();
    for field in container.fields().filter(|field| is_generic(container.generics, field.ty)) {
        let (ty, wire) = (field.ty, field.wire_type());
        if !field.is_skipped() {
            predicates.push(quote!(#wire: __private::Bits));
            predicates.extend(container.is_unaligned().then(|| quote!(#ty: __private::Copy)));
        } else if field.attrs.default.as_ref().is_none_or(|default| default.value.is_none()) {
            predicates.push(quote!(#ty: __private::Default));
        }
    }
    predicates.extend(given::predicates(container, Derive::Schema));
    predicates
}

/// The first line of an impl of a trait with no parameters.
pub fn header_of(
    container: &Container<'_>,
    path: &TokenStream,
    predicates: &[TokenStream],
) -> TokenStream {
    header_over(container, container.generics, path, predicates)
}

pub fn unbounded_header(container: &Container<'_>, derive: Derive) -> TokenStream {
    header_with(container, derive, &[])
}

/// `impl<..> Type<..> where ..`, for helpers that hold the user's expressions. Those must not stand
/// in the unsafe functions, where they could do anything.
pub fn inherent_header(container: &Container<'_>) -> TokenStream {
    inherent_header_with(container, &[])
}

fn inherent_header_with(container: &Container<'_>, predicates: &[TokenStream]) -> TokenStream {
    let ident = container.ident;
    let (parameters, arguments, clause) = container.generics.split_for_impl();
    let declared = clause.into_iter().flat_map(|clause| &clause.predicates);
    // A second use keeps the lint `single_use_lifetimes` quiet.
    let lifetimes = container.generics.lifetimes().map(|parameter| &parameter.lifetime);
    quote!(impl #parameters #ident #arguments where #(#lifetimes: #lifetimes,)* #(#declared,)* #(#predicates,)*)
}

fn header_with(
    container: &Container<'_>,
    derive: Derive,
    predicates: &[TokenStream],
) -> TokenStream {
    header_over(container, &generics_of(container, derive), &derive.trait_path(), predicates)
}

/// The parameters of an impl: the type's own, and for decoding the lifetime of the input.
fn generics_of(container: &Container<'_>, derive: Derive) -> Generics {
    let mut generics = container.generics.clone();
    if derive == Derive::Deserialize {
        let borrowed =
            container.generics.lifetimes().map(|param| &param.lifetime).filter(|lifetime| {
                let mut stored = container.fields().filter(|field| !field.is_skipped());
                stored.any(|field| {
                    tokens::mentions_lifetime(field.ty, |it| *it == lifetime.ident.unraw())
                })
            });
        let forever = container.fields().any(Field::borrows_for_ever).then(|| quote!('static+));
        generics.params.insert(0, parse_quote!('__de: #forever #(#borrowed)+*));
    }
    generics
}

fn header_over(
    container: &Container<'_>,
    generics: &Generics,
    path: &TokenStream,
    predicates: &[TokenStream],
) -> TokenStream {
    let ident = container.ident;
    let (parameters, _, _) = generics.split_for_impl();
    let (_, arguments, clause) = container.generics.split_for_impl();
    let declared = clause.into_iter().flat_map(|clause| &clause.predicates);
    quote! {
        #[automatically_derived]
        impl #parameters #path for #ident #arguments where #(#declared,)* #(#predicates,)*
    }
}
