//! `impl Schema`.

use proc_macro2::TokenStream;
use quote::quote;

use super::arms::Match;
use super::{Derive, bits, bounds, rules, tags};
use crate::model::{Body, Container, Field, Fields, Variant};

pub fn expand(container: &Container<'_>, derive: Derive) -> TokenStream {
    let through_put = derive == Derive::Serialize && container.generics.params.is_empty();
    let schema = Schema { container, through_put };
    let (constants, ty, all_finite) = match &container.body {
        Body::Struct(fields) => schema.of_struct(fields),
        Body::Enum(variants) => schema.of_enum(variants),
    };
    let (constants, ty) =
        if container.attrs.bit_packed.is_some() { bits::schema(&ty) } else { (constants, ty) };
    let newtype = if let Body::Struct(fields) = &container.body { fields.newtype() } else { None };
    let ty = rules::wrapped(container, newtype, ty);
    let (bits, checks) = (bits::expand(container), bits::checks(container));
    let header = bounds::header(container, Derive::Schema);
    quote! {
        #bits
        #checks
        #header {
            type Wire = Self;
            #constants

            #[inline]
            fn __type() -> __private::Type { #ty }

            #[inline]
            fn all_finite(&self) -> __private::bool { #all_finite }
        }
    }
}

struct Schema<'a> {
    container: &'a Container<'a>,
    /// Whether to reach fields' schemas as `impl Serialize` does, so a missing impl is one error.
    through_put: bool,
}

/// The constants, and the bodies of `__type` and `all_finite`.
type Items = (TokenStream, TokenStream, TokenStream);

impl Schema<'_> {
    fn of_struct(&self, fields: &Fields<'_>) -> Items {
        let shapes = fields.stored().map(|field| self.item(field, &quote!(__WIRE_SIZE)));
        let bounds = self.max_lens(fields);
        let mut constants = quote! {
            const __WIRE_SIZE: __private::WireSize = __private::WireSize::of_members(&[#(#shapes),*]);
            const __MAX_LEN: __private::Option<__private::usize> = __private::max_of_members(#bounds);
        };
        let ty = if let Some(inner) = fields.newtype() {
            self.item(inner, &quote!(__type()))
        } else {
            let attrs = &self.container.attrs;
            let record = self.record(&self.container.name(), fields);
            own_type(&rules::of_record(record, &attrs.removed, &attrs.moved))
        };
        let size_by_len = (fields.newtype().filter(|inner| !self.container.is_held_by(inner)))
            .map(Field::wire_type)
            .map_or(quote!(__private::None), |inner| quote!(__private::size_by_len::<#inner>()));
        constants.extend(
            quote!(const __SIZE_BY_LEN: __private::Option<__private::SizeByLen> = #size_by_len;),
        );
        let (bind, finite) = (fields.bind_self(self.container.is_unaligned()), self.finite(fields));
        (constants, ty, quote!(#bind #finite))
    }

    fn of_enum(&self, variants: &[Variant<'_>]) -> Items {
        let tags = tags::expressions(variants);
        let wire_size = match self.container.fields().all(Field::is_skipped) {
            true => quote!(__private::WireSize::of_tags(&[#(#tags),*])),
            false => quote!(__private::WireSize::VARIABLE),
        };
        let bounds = variants.iter().map(|variant| self.max_lens(&variant.fields));
        let constants = quote! {
            const __WIRE_SIZE: __private::WireSize = #wire_size;
            const __MAX_LEN: __private::Option<__private::usize> =
                __private::max_of_variants(&[#((#tags, #bounds)),*]);
            const __SIZE_BY_LEN: __private::Option<__private::SizeByLen> = __private::None;
        };
        let entries = variants.iter().zip(&tags).map(|(variant, tag)| self.variant(variant, tag));
        let ty = own_type(&definition(&self.container.name(), &quote!(Enum), entries));
        let mut finite = Match::new(self.container, [quote!(__self), quote!(()), quote!(())], None);
        for variant in variants.iter().filter(|variant| !variant.fields.all.is_empty()) {
            finite.arm(variant, &variant.fields.braced(), &self.finite(&variant.fields));
        }
        let finite = finite.finish(&quote!(_ => true));
        (constants, ty, quote!(let __self = self; #finite))
    }

    /// An associated item of the `Schema` of the field's wire type.
    fn item(&self, field: &Field<'_>, item: &TokenStream) -> TokenStream {
        let wire = field.wire_type();
        match self.through_put {
            true => quote!(<#wire as __private::Put>::#item),
            false => quote!(<#wire as __serial::Schema>::#item),
        }
    }

    fn max_lens(&self, fields: &Fields<'_>) -> TokenStream {
        // `max_len` looks inside its collection, which for a recursive type would be a cycle.
        let bounds = fields.stored().map(|field| match field.attrs.max_len {
            Some(_) if self.container.is_held_by(field) => quote!(__private::None),
            _ => self.item(field, &quote!(__MAX_LEN)),
        });
        quote!(&[#(#bounds),*])
    }

    fn finite(&self, fields: &Fields<'_>) -> TokenStream {
        let checks = fields.stored().map(|field| {
            let (binding, ty) = (field.binding(), field.ty);
            match field.adapter() {
                None => self.item(field, &quote!(all_finite(#binding))),
                Some(_) => quote!({
                    use __private::Lacking as _;
                    __private::ImplsOf::<#ty>::__serial_all_finite(#binding)
                }),
            }
        });
        quote!(true #(&& #checks)*)
    }

    fn record(&self, name: &str, fields: &Fields<'_>) -> TokenStream {
        let entries = fields.stored().map(|field| {
            let name = field.name().map(|name| name.value()).unwrap_or_default();
            let ty = self.item(field, &quote!(__type));
            rules::of_field(field, quote!(__private::Entry::new(#name, #ty)))
        });
        let kind = if fields.named { quote!(Struct) } else { quote!(Tuple) };
        definition(name, &kind, entries)
    }

    fn variant(&self, variant: &Variant<'_>, tag: &TokenStream) -> TokenStream {
        let (name, inner) = (variant.name(), variant.fields.newtype());
        let entry = match inner {
            Some(inner) => {
                let ty = self.item(inner, &quote!(__type));
                quote!(new(#name, #ty))
            }
            None if variant.fields.all.is_empty()
                && !variant.fields.named
                && variant.attrs.removed.is_empty() =>
            {
                quote!(new(#name, <() as __serial::Schema>::__type))
            }
            None => {
                let record = self.record("", &variant.fields);
                let fields = rules::of_record(record, &variant.attrs.removed, &variant.attrs.moved);
                quote!(payload(#name, const { &#fields }))
            }
        };
        rules::of_variant(variant, quote!(__private::Entry::tagged(__private::Entry::#entry, #tag)))
    }
}

fn own_type(definition: &TokenStream) -> TokenStream {
    quote!(__private::Type::new::<Self>(const { &#definition }))
}

fn definition(
    name: &str,
    kind: &TokenStream,
    entries: impl Iterator<Item = TokenStream>,
) -> TokenStream {
    quote!(__private::Definition::new(#name, __serial::schema::Kind::#kind, const { &[#(#entries),*] }))
}
