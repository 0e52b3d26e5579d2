//! The bounds that a field needs when there is no `bound`.
//!
//! A bound on the field's whole type is exact, but the compiler cannot prove it for a recursive
//! type. So it is used where `recursion` rules that out. Elsewhere the bounds go on the type
//! parameters that the field holds.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Type;
use syn::spanned::Spanned;

use super::anatomy::Anatomy;
use super::recursion;
use crate::attr::Migration;
use crate::expand::Derive;
use crate::model::{Container, Field};
use crate::tokens::{self, is_generic};

pub fn predicates(
    container: &Container<'_>,
    field: &Field<'_>,
    derive: Derive,
) -> Vec<TokenStream> {
    let (ty, attrs) = (field.ty, &field.attrs);
    let mut predicates = Vec::new();
    if !is_generic(container.generics, ty) {
        return predicates;
    }
    let fills_default = match derive {
        Derive::Schema => !field.is_skipped() && attrs.default.is_some(),
        Derive::Serialize | Derive::Delta => false,
        Derive::Deserialize => field.is_skipped(),
    };
    let has_default_value = attrs.default.as_ref().is_some_and(|default| default.value.is_some());
    if fills_default && !has_default_value {
        predicates.push(quote!(#ty: __private::Default));
    }
    if field.is_skipped() {
        return predicates;
    }
    // The schema's rules write this field when they migrate it.
    let is_converted = attrs.migrations.iter().chain(container.migrations()).next().is_some();
    let is_rewritten =
        attrs.merge.is_some() || !attrs.upgrades.is_empty() || !container.attrs.upgrades.is_empty();
    let writes = derive == Derive::Schema && (fills_default || is_converted || is_rewritten);
    let needed = if writes { Derive::Serialize } else { derive };
    match field.encoder().filter(|_| !container.is_held_by(field)) {
        Some(adapter) => {
            let path = needed.adapter_path(ty);
            predicates.push(quote!(#adapter: #path));
            predicates.extend(field.needs_schema().then(|| quote!(#ty: __serial::Schema)));
        }
        None => predicates.extend(of_native(container, field, needed)),
    }
    if writes {
        let names_self = |it: &Migration| tokens::names_type(&it.from, container.ident);
        let is_read = is_rewritten || container.migrations().any(names_self);
        let former = attrs.migrations.iter().map(|migration| &migration.from);
        predicates.extend(former.chain(is_read.then_some(ty)).flat_map(|ty| read(container, ty)));
    }
    predicates.extend(attrs.max_len.as_ref().map(|_| quote!(#ty: __serial::with::Length)));
    predicates.extend(container.is_unaligned().then(|| quote!(#ty: __private::Copy)));
    predicates
}

/// What the schema's rules need in order to read a `ty`.
pub fn read(container: &Container<'_>, ty: &Type) -> Vec<TokenStream> {
    let Anatomy { parameters, key_bounds, .. } = Anatomy::of(container, ty);
    let owned = parameters.iter().map(|used| quote!(#used: __serial::DeserializeOwned));
    owned.chain(key_bounds).collect()
}

/// The bounds of a field that goes through its type's own impls.
fn of_native(container: &Container<'_>, field: &Field<'_>, derive: Derive) -> Vec<TokenStream> {
    let (ty, path) = (field.ty, derive.bound_path());
    let Anatomy { parameters, key_bounds, others } = Anatomy::of(container, ty);
    let may_be_exact = !container.is_held_by(field) && has_sure_lifetimes(container, field);
    let all_end = recursion::all_end(container, field, &others).filter(|_| may_be_exact);
    let exact_or = |all_end, other| quote!(<__private::bounds::If<#all_end> as __private::bounds::Pick<#ty, #other>>::Picked);
    let mut predicates: Vec<_> = match (derive, all_end.as_ref().filter(|_| !others.is_empty())) {
        (Derive::Deserialize, _) if may_be_exact && others.is_empty() && !parameters.is_empty() => {
            return vec![quote!(#ty: #path)];
        }
        // A field that lacks `Delta` is sent whole, so the bytes depend on the parameters' bounds.
        (Derive::Delta, Some(all_end)) => {
            let whole = exact_or(all_end, quote!(()));
            (parameters.iter().map(|parameter| quote!(#parameter: #path)))
                .chain([quote!(#whole: __serial::Serialize + __serial::DeserializeOwned)])
                .collect()
        }
        (_, Some(all_end)) => (parameters.iter())
            .map(|parameter| exact_or(all_end, quote!(#parameter)))
            .map(|bounded| quote!(#bounded: #path))
            .collect(),
        (_, None) => parameters.iter().map(|parameter| quote!(#parameter: #path)).collect(),
    };
    if matches!(derive, Derive::Deserialize | Derive::Delta) {
        predicates.extend(key_bounds);
    }
    predicates
}

/// The compiler cannot choose between two bounds that differ only in their lifetimes.
fn has_sure_lifetimes(container: &Container<'_>, field: &Field<'_>) -> bool {
    let names_static = |field: &Field<'_>| tokens::mentions_lifetime(field.ty, |it| it == "static");
    !tokens::mentions_lifetime(field.ty, |_| true)
        || container.generics.lifetimes().count() == 1 && !container.fields().any(names_static)
}

/// Calls that fail, with advice to use `bound`, for each field whose bounds may be too weak.
pub fn checks(container: &Container<'_>, derive: Derive) -> Vec<TokenStream> {
    let purpose = derive.purpose();
    (container.fields())
        .filter(|field| field.is_native() && field.encoder().is_none())
        .filter(|field| !Anatomy::of(container, field.ty).others.is_empty())
        .map(|Field { ty, .. }| quote_spanned!(ty.span()=> __private::bounds::check::<#purpose, #ty>();))
        .collect()
}
