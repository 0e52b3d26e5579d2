//! The first line of each impl, with the bounds that its fields need.
//!
//! Bounds go on the type parameters that the fields use. Bounds on the fields' whole types would
//! be exact, but the compiler cannot prove those for recursive types.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Generics, Type, WherePredicate, parse_quote};

use super::Derive;
use crate::model::{Container, Field};
use crate::tokens::{self, is_parameter, used_parameters};

impl Derive {
    fn trait_path(self) -> TokenStream {
        match self {
            Self::Schema => quote!(__serial::Schema),
            Self::Serialize => quote!(__serial::Serialize),
            Self::Deserialize => quote!(__serial::Deserialize<'__de>),
            Self::Delta => quote!(__serial::Delta),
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

/// [`inherent_header`] with the bounds of [`header`].
pub fn bounded_inherent_header(container: &Container<'_>, derive: Derive) -> TokenStream {
    let (ident, predicates) = (container.ident, predicates(container, derive));
    let (parameters, arguments, clause) = container.generics.split_for_impl();
    let declared = clause.into_iter().flat_map(|clause| &clause.predicates);
    quote!(impl #parameters #ident #arguments where #(#declared,)* #(#predicates,)*)
}

fn predicates(container: &Container<'_>, derive: Derive) -> Vec<TokenStream> {
    let mut predicates = match &container.attrs.bound {
        Some(bound) => bound.value.iter().map(|predicate| given(predicate, derive)).collect(),
        None => container.fields().flat_map(|field| inferred(container, field, derive)).collect(),
    };
    if derive != Derive::Schema && container.generics.type_params().next().is_some() {
        Vec::push(&mut predicates, quote!(Self: __serial::Schema));
    }
    if container.attrs.bit_packed.is_some() {
        predicates.extend(bit_forms(container));
    }
    if derive == Derive::Delta && container.generics.type_params().next().is_some() {
        let clone = container.attrs.validate.as_ref().map(|_| quote!(__private::Clone));
        predicates.push(quote!(Self: __serial::Serialize + __serial::DeserializeOwned + #clone));
    }
    predicates
}

/// `impl<..> Bits for Type<..> where ..`
pub fn bits_header(container: &Container<'_>) -> TokenStream {
    header_of(container, &quote!(__private::Bits), &bit_forms(container))
}

/// What `impl Bits` needs. A type with a bit form is not recursive, so the bounds can be exact.
fn bit_forms(container: &Container<'_>) -> Vec<TokenStream> {
    let is_generic = |ty| tokens::mentions(ty, |ident| is_parameter(container.generics, ident));
    let mut predicates = Vec::new();
    for field in container.fields().filter(|field| is_generic(field.ty)) {
        let (ty, wire) = (field.ty, field.wire_type());
        if !field.is_skipped() {
            predicates.push(quote!(#wire: __private::Bits));
            predicates.extend(container.is_unaligned().then(|| quote!(#ty: __private::Copy)));
        } else if field.attrs.default.as_ref().is_none_or(|default| default.value.is_none()) {
            predicates.push(quote!(#ty: __private::Default));
        }
    }
    let given = container.attrs.bound.iter().flat_map(|bound| &bound.value);
    predicates.extend(given.map(|predicate| self::given(predicate, Derive::Schema)));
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
    let ident = container.ident;
    let (parameters, arguments, clause) = container.generics.split_for_impl();
    quote!(impl #parameters #ident #arguments #clause)
}

fn header_with(
    container: &Container<'_>,
    derive: Derive,
    predicates: &[TokenStream],
) -> TokenStream {
    let mut generics = container.generics.clone();
    if derive == Derive::Deserialize {
        let borrowed =
            container.generics.lifetimes().map(|param| &param.lifetime).filter(|lifetime| {
                let mut stored = container.fields().filter(|field| !field.is_skipped());
                stored.any(|field| tokens::mentions(field.ty, |ident| *ident == lifetime.ident))
            });
        let forever = container.fields().any(Field::borrows_for_ever).then(|| quote!('static+));
        generics.params.insert(0, parse_quote!('__de: #forever #(#borrowed)+*));
    }
    header_over(container, &generics, &derive.trait_path(), predicates)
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

/// A predicate of `bound = ".."`, in which `'de` is the lifetime of the input.
fn given(predicate: &WherePredicate, derive: Derive) -> TokenStream {
    let needs_input = |bound: &TokenStream| {
        tokens::mentions(bound, |ident| ident == "de")
            && !tokens::mentions(bound, |ident| ident == "for")
    };
    let whole = predicate.to_token_stream();
    match predicate {
        _ if !needs_input(&whole) => whole,
        _ if derive == Derive::Deserialize => {
            tokens::rename(whole, "de", &Ident::new("__de", Span::call_site()))
        }
        _ if derive == Derive::Delta => quote!(for<'de> #whole),
        WherePredicate::Type(predicate) => {
            let ty = &predicate.bounded_ty;
            let bounds = predicate.bounds.iter().map(ToTokens::to_token_stream);
            let kept = bounds.filter(|bound| !needs_input(bound));
            quote!(#ty: __serial::Schema #(+ #kept)*)
        }
        _ => quote!('static: 'static),
    }
}

fn inferred(container: &Container<'_>, field: &Field<'_>, derive: Derive) -> Vec<TokenStream> {
    let (ty, attrs) = (field.ty, &field.attrs);
    let mut predicates = Vec::new();
    if !tokens::mentions(ty, |ident| is_parameter(container.generics, ident)) {
        return predicates;
    }
    let fills_default = match derive {
        Derive::Schema => !field.is_skipped() && attrs.default.is_some(),
        Derive::Serialize | Derive::Delta => false,
        Derive::Deserialize => field.is_skipped(),
    };
    if fills_default && attrs.default.as_ref().is_none_or(|default| default.value.is_none()) {
        predicates.push(quote!(#ty: __private::Default));
    }
    if field.is_skipped() {
        return predicates;
    }
    // The schema's rules write this field when they migrate it.
    let writes = derive == Derive::Schema && (fills_default || !attrs.migrations.is_empty());
    let needed = if writes { Derive::Serialize } else { derive };
    match field.encoder().filter(|_| !container.is_held_by(field)) {
        Some(adapter) => {
            let path = needed.adapter_path(ty);
            predicates.push(quote!(#adapter: #path));
            predicates.extend(field.needs_schema().then(|| quote!(#ty: __serial::Schema)));
        }
        None => {
            let path = needed.trait_path();
            let used = used_parameters(container.generics, ty);
            predicates.extend(used.iter().map(|parameter| quote!(#parameter: #path)));
        }
    }
    if writes {
        let former = attrs.migrations.iter().map(|migration| &migration.from);
        let used = former.flat_map(|from| used_parameters(container.generics, from));
        predicates.extend(used.map(|parameter| quote!(#parameter: __serial::DeserializeOwned)));
    }
    predicates.extend(attrs.max_len.as_ref().map(|_| quote!(#ty: __serial::with::Length)));
    predicates.extend(container.is_unaligned().then(|| quote!(#ty: __private::Copy)));
    predicates
}
