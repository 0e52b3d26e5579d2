//! Asks the compiler whether a field's type can lead back to the derived type.
//!
//! A derive sees one type, and cannot tell `Layer<T>` from an alias for `Box<Self>`. So each generic
//! type gets constants that say whether all that it holds ends within so many steps. A type that is
//! not derived takes them from `__private::bounds::Unknown`, where they are false.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{GenericParam, Generics, Type, TypeParamBound, WherePredicate};

use super::anatomy::{Anatomy, is_container_name};
use crate::attr::Encoding;
use crate::model::{Container, Field};
use crate::tokens::{self, Role, is_generic};

/// `Unknown` has a constant for each number of steps up to this.
const MOST_STEPS: usize = 4;

/// Traits that `u8` has, so that it can stand in for a parameter which has no other bounds.
const COMMON_TRAITS: &str = "Clone Copy Debug Default Delta Deserialize DeserializeOwned Display \
                             Eq Hash Ord PartialEq PartialOrd Schema Send Serialize Sized Sync Unpin";

fn ends_within(steps: usize) -> Ident {
    format_ident!("__SERIAL_ENDS_WITHIN_{steps}")
}

/// The constants of a generic type.
pub fn constants(container: &Container<'_>) -> Option<TokenStream> {
    let generics = container.generics;
    generics.type_params().next()?;
    let stored = || container.fields().filter(|field| !field.is_skipped());
    let others: Vec<_> =
        stored().flat_map(|field| Anatomy::of(container, field.ty).others).collect();
    let has_generic_adapter = stored().any(|field| {
        let encoding = field.attrs.encoding.as_ref().map(|encoding| &encoding.value);
        matches!(encoding, Some(Encoding::With(adapter)) if is_generic(generics, adapter))
    });
    let constants = (0..=MOST_STEPS).map(|steps| {
        let value = match steps.checked_sub(1).map(ends_within) {
            _ if has_generic_adapter => quote!(false),
            None => others.is_empty().into_token_stream(),
            Some(fewer) => quote!(true #(& <#others>::#fewer)*),
        };
        let name = ends_within(steps);
        quote!(#[doc(hidden)] pub const #name: __private::bool = #value;)
    });
    let header = super::inherent_header(container);
    Some(quote!(#header { #(#constants)* }))
}

/// A constant expression for whether none of the `others` in `field` is recursive.
///
/// It can name no parameter. So there is none if a parameter has no stand-in.
pub fn all_end(
    container: &Container<'_>,
    field: &Field<'_>,
    others: &[&Type],
) -> Option<TokenStream> {
    let generics = container.generics;
    let lacks_stand_in =
        |name: &Ident| tokens::is_parameter(generics, name) && !takes_a_byte(generics, name);
    // Types that hold this one take it for a standard container, and so for one that ends.
    if is_container_name(&container.name()) || tokens::mentions(field.ty, lacks_stand_in) {
        return None;
    }
    let others = others.iter().map(|ty| {
        tokens::replace(ty.to_token_stream(), &|word, role| stand_in(generics, word, role))
    });
    let ends = ends_within(MOST_STEPS);
    Some(quote!({ true #(& <#others>::#ends)* }))
}

fn stand_in(generics: &Generics, word: &Ident, role: Role) -> Option<TokenStream> {
    let is_word = |name: &Ident| name.unraw() == word.unraw();
    generics.params.iter().find_map(|parameter| match (parameter, role) {
        (GenericParam::Lifetime(it), Role::Lifetime) if is_word(&it.lifetime.ident) => {
            Some(quote!(static))
        }
        (GenericParam::Type(it), Role::Name) if is_word(&it.ident) => Some(quote!(__private::u8)),
        (GenericParam::Const(it), Role::Name) if is_word(&it.ident) => {
            let ty = &it.ty;
            Some(match ty.to_token_stream().to_string().as_str() {
                "bool" => quote!(true),
                _ => quote!({ 1u8 as #ty }),
            })
        }
        _ => None,
    })
}

/// Whether `u8` meets all that is declared of the type parameter `name`.
fn takes_a_byte(generics: &Generics, name: &Ident) -> bool {
    let is_common = |bound: &TypeParamBound| match bound {
        TypeParamBound::Trait(bound) => bound.path.segments.last().is_some_and(|last| {
            COMMON_TRAITS.split_whitespace().any(|common| last.ident == common)
                && !is_generic(generics, &last.arguments)
        }),
        _ => true,
    };
    let is_met = |predicate: &WherePredicate| match predicate {
        _ if !tokens::mentions(predicate, |word| word == name) => true,
        WherePredicate::Type(it) => {
            *name == it.bounded_ty.to_token_stream().to_string() && it.bounds.iter().all(is_common)
        }
        _ => false,
    };
    let mut declared = generics.type_params().filter(|it| it.ident.unraw() == *name);
    declared.all(|it| it.bounds.iter().all(is_common))
        && generics.where_clause.iter().flat_map(|clause| &clause.predicates).all(is_met)
}
