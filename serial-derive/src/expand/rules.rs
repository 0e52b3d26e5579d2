//! What the schema records for migration: names, and the user's functions.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::LitStr;

use crate::attr::{Migration, Move, Upgrade};
use crate::model::{Container, Field, Variant};

/// The rules of one member.
#[derive(Default)]
struct Rules<'a> {
    aliases: &'a [LitStr],
    default: Option<TokenStream>,
    conversions: Vec<TokenStream>,
    upgrades: Vec<TokenStream>,
    other: bool,
    merge: Option<TokenStream>,
}

/// The `entry` of a field, with whatever migration has to go by.
pub fn of_field(field: &Field<'_>, entry: TokenStream) -> TokenStream {
    ruled(entry, Rules::of_field(field).constant())
}

/// The same for a variant. Its one unnamed field has no entry of its own.
pub fn of_variant(variant: &Variant<'_>, entry: TokenStream) -> TokenStream {
    let mut rules = variant.fields.newtype().map(Rules::of_field).unwrap_or_default();
    let whole = quote!(__private::Some(<Self as __serial::Schema>::__type));
    let own = variant.attrs.migrations.iter();
    rules.conversions.extend(own.map(|each| conversion_to_self(each, &quote!(Variant), &whole)));
    let (aliases, other) = (&variant.attrs.aliases, variant.attrs.other.is_some());
    ruled(entry, Rules { aliases, other, ..rules }.constant())
}

fn ruled(entry: TokenStream, rules: Option<TokenStream>) -> TokenStream {
    match rules {
        Some(rules) => quote!(__private::Entry::ruled(#entry, #rules)),
        None => entry,
    }
}

/// Puts around `ty` the wrappers that tell migration of a newtype, of `validate`, and of `migrate`
/// and `upgrade` on the type.
pub fn wrapped(
    container: &Container<'_>,
    newtype: Option<&Field<'_>>,
    mut ty: TokenStream,
) -> TokenStream {
    let name = container.name();
    let wrap = |role: TokenStream, inner: TokenStream, rules: Option<TokenStream>| {
        let entry = ruled(quote!(__private::Entry::new("", || #inner)), rules);
        quote!(__private::Type::wrapper::<Self>(const {
            &__private::Definition::wrapping(
                #name,
                &__private::Wrapper { role: __private::Role::#role, type_name: __private::None },
                const { &[#entry] },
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
    let of_type = container.attrs.upgrades.iter().map(|each| {
        let value = upgraded(each, &quote!(Self));
        upgrade(each, &quote!(__serial::Writer::write(__writer, &#value)))
    });
    let upgrades = newtype.into_iter().flat_map(upgrades_of).chain(of_type).collect();
    let merge = newtype.and_then(merge);
    let rules = Rules { conversions, upgrades, merge, ..Rules::default() }.constant();
    if newtype.is_some() || container.attrs.encoding.is_some() || rules.is_some() {
        wrap(quote!(Named), ty, rules)
    } else {
        ty
    }
}

/// The `definition` of a struct or variant, with the fields that it has lost or moved.
pub fn of_record(mut definition: TokenStream, removed: &[LitStr], moved: &[Move]) -> TokenStream {
    if !removed.is_empty() {
        definition = quote!(__private::Definition::removing(#definition, &[#(#removed),*]));
    }
    if !moved.is_empty() {
        let moves = moved.iter().map(|Move { from, to }| quote!((#from, #to)));
        definition = quote!(__private::Definition::moving(#definition, &[#(#moves),*]));
    }
    definition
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
        Self {
            aliases,
            default,
            conversions,
            upgrades: upgrades_of(field),
            other: false,
            merge: merge(field),
        }
    }

    fn constant(self) -> Option<TokenStream> {
        let Self { aliases, default, conversions, upgrades, other, merge } = self;
        let has_code =
            default.is_some() || merge.is_some() || !conversions.is_empty() || !upgrades.is_empty();
        (has_code || other || !aliases.is_empty()).then(|| {
            let (default, merge) = (optional(default), optional(merge));
            quote!(const {
                &__private::Rules {
                    aliases: &[#(#aliases),*],
                    conversions: const { &[#(#conversions),*] },
                    upgrades: const { &[#(#upgrades),*] },
                    other: #other,
                    default: #default,
                    merge: #merge,
                    ..__private::Rules::NONE
                }
            })
        })
    }
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    value.map_or(quote!(__private::None), |value| quote!(__private::Some(#value)))
}

fn merge(field: &Field<'_>) -> Option<TokenStream> {
    let (given, ty) = (field.attrs.merge.as_ref()?, field.ty);
    let (function, merge) = (&given.value, quote_spanned!(given.span=> __private::merge));
    let merged = quote!(#merge::<#ty, _, _>(__reader, #function)?);
    Some(quote!(|__reader, __writer| __serial::Writer::write(__writer, &#merged)))
}

fn upgrades_of(field: &Field<'_>) -> Vec<TokenStream> {
    let each = field.attrs.upgrades.iter().map(|each| {
        let (ty, wire, with) = (field.ty, field.wire_type(), &each.with);
        let (taken, call) = (
            field.adapt("into_inner", quote!(__stored)),
            quote_spanned!(each.span=> __private::upgrade),
        );
        upgrade(
            each,
            &write(field, &quote!(#call::<#wire, #ty, _, _>(__reader, |__stored| #taken, #with)?)),
        )
    });
    each.collect()
}

fn upgraded(Upgrade { with, span, .. }: &Upgrade, ty: &TokenStream) -> TokenStream {
    let convert = quote_spanned!(*span=> __private::convert);
    quote!(#convert::<#ty, #ty, _, _>(__reader, #with)?)
}

fn upgrade(Upgrade { before, .. }: &Upgrade, write: &TokenStream) -> TokenStream {
    quote!(__private::Upgrade { before: #before, convert: |__reader, __writer| { #write } })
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
    conversion(migration, &quote!(__serial::Writer::write(__writer, &#value)), scope, whole)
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
        __serial::Writer::write(__writer, #adapted)
    }
}
