//! What the schema records for migration: names, and the user's functions.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::LitStr;

use crate::attr::{Migration, Move};
use crate::model::{Container, Field, Variant};

/// The rules of one member.
#[derive(Default)]
struct Rules<'a> {
    aliases: &'a [LitStr],
    default: Option<TokenStream>,
    conversions: Vec<TokenStream>,
    other: bool,
    merge: Option<TokenStream>,
}

/// `.ruled(..)` for a field, if migration has anything to go by.
pub fn of_field(field: &Field<'_>) -> Option<TokenStream> {
    Rules::of_field(field).call()
}

/// The same for a variant. Its one unnamed field has no entry of its own.
pub fn of_variant(variant: &Variant<'_>) -> Option<TokenStream> {
    let mut rules = variant.fields.newtype().map(Rules::of_field).unwrap_or_default();
    let whole = quote!(__private::Some(<Self as __serial::Schema>::__type));
    let own = variant.attrs.migrations.iter();
    rules.conversions.extend(own.map(|each| conversion_to_self(each, &quote!(Variant), &whole)));
    Rules { aliases: &variant.attrs.aliases, other: variant.attrs.other.is_some(), ..rules }.call()
}

/// Puts around `ty` the wrappers that tell migration of a newtype, of `validate`, and of `migrate`
/// on the type.
pub fn wrapped(
    container: &Container<'_>,
    newtype: Option<&Field<'_>>,
    mut ty: TokenStream,
) -> TokenStream {
    let name = container.name();
    let wrap = |role: TokenStream, inner: TokenStream, rules: Option<TokenStream>| {
        quote!(__private::Type::wrapper::<Self>(const {
            &__private::Definition::wrapping(
                #name,
                &__private::Wrapper { role: __private::Role::#role, type_name: __private::None },
                const { &[__private::Entry::new("", || #inner) #rules] },
            )
        }))
    };
    if container.attrs.validate.is_some() {
        ty = wrap(quote!(Validated), ty, None);
    }
    let own = container.attrs.migrations.iter();
    let conversions = own
        .map(|each| conversion_to_self(each, &quote!(Value), &quote!(__private::None)))
        .collect();
    let rules = Rules { conversions, merge: newtype.and_then(merge), ..Rules::default() }.call();
    if newtype.is_some() || container.attrs.encoding.is_some() || rules.is_some() {
        wrap(quote!(Named), ty, rules)
    } else {
        ty
    }
}

/// `.removing(..).moving(..)` for a struct or variant, as far as it needs them.
pub fn of_record(removed: &[LitStr], moved: &[Move]) -> TokenStream {
    let removing = (!removed.is_empty()).then(|| quote!(.removing(&[#(#removed),*])));
    let moves = moved.iter().map(|Move { from, to }| quote!((#from, #to)));
    let moving = (!moved.is_empty()).then(|| quote!(.moving(&[#(#moves),*])));
    quote!(#removing #moving)
}

impl<'a> Rules<'a> {
    fn of_field(field: &'a Field<'_>) -> Self {
        let default = field.attrs.default.as_ref().map(|_| {
            let write = write(field, &field.default_value());
            quote!(|__writer| { #write })
        });
        let ty = field.ty;
        let conversions = field.attrs.migrations.iter().map(|migration| {
            let scope = if migration.takes_fields { quote!(Fields) } else { quote!(Value) };
            let write = write(field, &converted(migration, &quote!(#ty)));
            conversion(migration, &write, &scope, &quote!(__private::None))
        });
        let (aliases, conversions) = (&field.attrs.aliases[..], conversions.collect());
        Self { aliases, default, conversions, other: false, merge: merge(field) }
    }

    fn call(self) -> Option<TokenStream> {
        let Self { aliases, default, conversions, other, merge } = self;
        let has_code = default.is_some() || merge.is_some() || !conversions.is_empty();
        (has_code || other || !aliases.is_empty()).then(|| {
            let (default, merge) = (optional(default), optional(merge));
            quote!(.ruled(const {
                &__private::Rules {
                    aliases: &[#(#aliases),*],
                    conversions: const { &[#(#conversions),*] },
                    other: #other,
                    default: #default,
                    merge: #merge,
                    ..__private::Rules::NONE
                }
            }))
        })
    }
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    value.map_or(quote!(__private::None), |value| quote!(__private::Some(#value)))
}

fn merge(field: &Field<'_>) -> Option<TokenStream> {
    let (given, ty) = (field.attrs.merge.as_ref()?, field.ty);
    let (function, merge) = (&given.value, quote_spanned!(given.span=> __private::merge));
    Some(quote!(|__reader, __writer| __writer.write(&#merge::<#ty, _, _>(__reader, #function)?)))
}

/// Reads the former type and gives a `ty`.
fn converted(Migration { from, with, span, .. }: &Migration, ty: &TokenStream) -> TokenStream {
    let with = with.clone().unwrap_or_else(|| quote!(<#ty as __private::TryFrom<#from>>::try_from));
    let convert = quote_spanned!(*span=> __private::convert);
    quote!(#convert::<#from, #ty, _, _>(__reader, #with)?)
}

fn conversion_to_self(
    migration: &Migration,
    scope: &TokenStream,
    whole: &TokenStream,
) -> TokenStream {
    let value = converted(migration, &quote!(Self));
    conversion(migration, &quote!(__writer.write(&#value)), scope, whole)
}

fn conversion(
    Migration { from, with, before, .. }: &Migration,
    write: &TokenStream,
    scope: &TokenStream,
    whole: &TokenStream,
) -> TokenStream {
    let (before, is_try_from) = (optional(before.clone()), with.is_none());
    quote! {
        __private::Conversion {
            from: <#from as __serial::Schema>::__type,
            convert: |__reader, __writer| { #write },
            scope: __private::Scope::#scope,
            whole: #whole,
            before: #before,
            is_try_from: #is_try_from,
        }
    }
}

fn write(field: &Field<'_>, value: &TokenStream) -> TokenStream {
    let (ty, adapted) = (field.ty, field.adapt("from_ref", quote!(&__value)));
    quote! {
        let __value: #ty = #value;
        __writer.write(#adapted)
    }
}
