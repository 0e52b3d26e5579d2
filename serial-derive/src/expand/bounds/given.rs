//! The predicates of `bound = ".."`, in which `'de` is the lifetime of the input.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{BoundLifetimes, PredicateType, TypeParamBound, WherePredicate};

use crate::expand::Derive;
use crate::model::Container;
use crate::tokens::{self, Role};

pub fn predicates(container: &Container<'_>, derive: Derive) -> Vec<TokenStream> {
    let of_predicate = |predicate: &WherePredicate| match predicate {
        WherePredicate::Type(predicate) if names_input(predicate) => {
            predicate.bounds.iter().map(|bound| one_bound(predicate, bound, derive)).collect()
        }
        _ if !names_input(predicate) => vec![predicate.to_token_stream()],
        _ if derive == Derive::Deserialize => vec![with_input(predicate.to_token_stream())],
        _ => Vec::new(),
    };
    container.attrs.bound.iter().flat_map(|bound| &bound.value).flat_map(of_predicate).collect()
}

fn one_bound(predicate: &PredicateType, bound: &TypeParamBound, derive: Derive) -> TokenStream {
    let (ty, mut bound) = (&predicate.bounded_ty, bound.clone());
    let inner =
        if let TypeParamBound::Trait(bound) = &mut bound { bound.lifetimes.take() } else { None };
    let binders = [&predicate.lifetimes, &inner].into_iter().flatten();
    let declared: Vec<_> = binders.flat_map(|binder: &BoundLifetimes| &binder.lifetimes).collect();
    let whole = quote!(for<#(#declared),*> #ty: #bound);
    match derive {
        _ if !names_input(&whole) || declared.iter().any(names_input) => whole,
        Derive::Deserialize => with_input(whole),
        Derive::Delta => quote!(for<'de, #(#declared),*> #ty: #bound),
        _ if names_input(ty) => quote!('static: 'static),
        // What can be decoded has a schema.
        _ => quote!(for<#(#declared),*> #ty: __serial::Schema),
    }
}

fn names_input(tokens: &impl ToTokens) -> bool {
    tokens::mentions_lifetime(tokens, |lifetime| lifetime == "de")
}

fn with_input(predicate: TokenStream) -> TokenStream {
    let rename = |word: &_, role| (role == Role::Lifetime && *word == "de").then(|| quote!(__de));
    tokens::replace(predicate, &rename)
}
