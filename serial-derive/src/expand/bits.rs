//! `#[serial(bit_packed)]`, and the bit form that an enum with no fields has without it.
//!
//! `impl Bits` goes with `impl Schema`, and holds both directions. The other impls only call it.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::trace::Tracer;
use super::{Derive, arms, bounds, makeup, tags, trace};
use crate::attr::Encoding;
use crate::model::{Body, Container, Field, Fields, Variant};
use crate::tokens;

/// `impl Bits`, if the type has a bit form.
pub fn expand(container: &Container<'_>) -> Option<TokenStream> {
    let is_packed = container.attrs.bit_packed.is_some();
    let form = match &container.body {
        Body::Struct(fields) if is_packed => of_struct(container, fields),
        Body::Enum(variants) if is_packed || container.fields().next().is_none() => {
            of_enum(container, variants)
        }
        _ => return None,
    };
    let Form { constants, mut bit_size, mut put, mut take } = form;
    if is_packed {
        bit_size = quote!(__private::BitSize::packed(#bit_size));
    }
    if let Some(check) = &container.attrs.validate {
        let (site, check) = (trace::site(), &check.value);
        let writer = writer();
        put = quote!(__private::validate_put(self, #check, #site, #writer)?; #put);
        take = quote! {
            let __start = __private::BitReader::__position(__bits);
            let __value: __private::Result<Self> = { #take };
            let __value = __value?;
            __private::validate_taken(&__value, #check, __start, #site, __bits)?;
            __private::Ok(__value)
        };
    }
    let put = trace::traced(container, Tracer::BitWriter, &put);
    let take = trace::traced(container, Tracer::BitReader, &take);
    let header = bounds::bits_header(container);
    Some(quote! {
        #constants
        #header {
            const BIT_SIZE: __private::BitSize = #bit_size;

            #[inline(always)]
            fn put_bits(&self, __bits: &mut __private::BitWriter<'_, '_>) -> __private::Result<()> { #put }

            #[inline(always)]
            fn take_bits(__bits: &mut __private::BitReader<'_, '_, '_>) -> __private::Result<Self> { #take }
        }
    })
}

/// An `impl Bits` for the users of a type whose real one cannot be written.
pub fn stub(container: &Container<'_>) -> TokenStream {
    let header = bounds::header_of(container, &quote!(__private::Bits), &[]);
    quote! {
        #header {
            const BIT_SIZE: __private::BitSize = __private::BitSize::of_members(&[]);
            fn put_bits(&self, _: &mut __private::BitWriter<'_, '_>) -> __private::Result<()> { loop {} }
            fn take_bits(_: &mut __private::BitReader<'_, '_, '_>) -> __private::Result<Self> { loop {} }
        }
    }
}

/// The constants and the `__type` of a packed type's schema, from the `__type` of its member.
pub fn schema(member: &TokenStream) -> (TokenStream, TokenStream) {
    let bit_size = quote!(<Self as __private::Bits>::BIT_SIZE);
    let constants = quote! {
        const __WIRE_SIZE: __private::WireSize = __private::BitSize::wire_size(#bit_size);
        const __MAX_LEN: __private::Option<__private::usize> =
            __private::Some(__private::BitSize::max_bytes(#bit_size));
        const __SIZE_BY_LEN: __private::Option<__private::SizeByLen> = __private::None;
    };
    let ty = quote! {
        __private::Type::new::<__private::Packed<Self>>(const {
            &__private::Definition::new(
                "",
                __serial::schema::Kind::Packed,
                const { &[__private::Entry::new("", || #member)] },
            )
        })
    };
    (constants, ty)
}

pub fn serialize(container: &Container<'_>) -> TokenStream {
    let (header, makeup) = (bounds::header(container, Derive::Serialize), makeup::items(container));
    quote! {
        #header {
            #makeup
            const __LEAVES: __private::Leaves =
                __private::BitSize::leaves(<Self as __private::Bits>::BIT_SIZE);

            #[inline]
            fn serialize(&self, __writer: &mut __serial::Writer<'_>) -> __private::Result<()> {
                __private::put_packed(self, __writer)
            }
        }
    }
}

pub fn deserialize(container: &Container<'_>) -> TokenStream {
    let header = bounds::header(container, Derive::Deserialize);
    quote! {
        #header {
            const __MAY_REFUSE: __private::bool = false;

            #[inline]
            fn deserialize(__reader: &mut __serial::Reader<'__de, '_>) -> __private::Result<Self> {
                __private::take_packed(__reader)
            }
        }
    }
}

/// Constants that have the compiler check ranges and sizes at once. In a generic type it can only
/// do so at each use.
pub fn checks(container: &Container<'_>) -> TokenStream {
    if !container.generics.params.is_empty() {
        return TokenStream::new();
    }
    let has_parameters = |field: &&Field<'_>| match field.attrs.encoding.as_ref() {
        Some(encoding) => match &encoding.value {
            Encoding::With(adapter) => tokens::has_word(adapter, &|word, _| word == "Rotation"),
            other => matches!(other, Encoding::Range { .. } | Encoding::Quantize { .. }),
        },
        None => false,
    };
    let ident = container.ident;
    let whole = container.attrs.bit_packed.as_ref().map(|packed| (packed.span, quote!(#ident)));
    let fields = (container.fields().filter(has_parameters))
        .map(|field| (field.ty.span(), tokens::without_self(field.wire_type(), ident)));
    // The second constant reaches inside a collection.
    let pair =
        quote!((__private::Option<__private::usize>, __private::Option<__private::SizeByLen>));
    let check = |(span, ty)| {
        quote_spanned! {span=>
            const _: #pair = (<#ty as __serial::Schema>::__MAX_LEN, <#ty as __serial::Schema>::__SIZE_BY_LEN);
        }
    };
    fields.chain(whole).map(check).collect()
}

/// The `Writer` under the bits.
fn writer() -> TokenStream {
    quote!(__private::BitWriter::__writer(__bits))
}

/// The parts of `impl Bits`.
struct Form {
    constants: TokenStream,
    bit_size: TokenStream,
    put: TokenStream,
    take: TokenStream,
}

/// An associated item of `Bits` for the field.
fn item(field: &Field<'_>, item: &TokenStream) -> TokenStream {
    let wire = field.wire_type();
    quote!(<#wire as __private::Bits>::#item)
}

fn bit_size(fields: &Fields<'_>) -> TokenStream {
    let bit_size = |field| item(field, &quote!(BIT_SIZE));
    let members = fields.stored().map(bit_size);
    fields.newtype().map_or(quote!(__private::BitSize::of_members(&[#(#members),*])), bit_size)
}

/// Puts the fields, which are bound by reference.
fn put(fields: &Fields<'_>) -> TokenStream {
    let puts = fields.stored().map(|field| {
        let value = field.adapt("from_ref", field.binding());
        trace::or_blame(field, &quote!(()), &item(field, &quote!(put_bits(#value, __bits))))
    });
    quote!(#(#puts)* __private::Ok(()))
}

/// Takes the fields and gives `Ok(path { .. })`.
fn take(path: &TokenStream, fields: &Fields<'_>) -> TokenStream {
    let reads = fields.build(
        path,
        |field| item(field, &quote!(take_bits(__bits))),
        |field| field.default_value(),
    );
    quote!(#reads __private::Ok(__value))
}

fn of_struct(container: &Container<'_>, fields: &Fields<'_>) -> Form {
    let (bind, puts) = (fields.bind_self(container.is_unaligned()), put(fields));
    Form {
        constants: TokenStream::new(),
        bit_size: bit_size(fields),
        put: quote!(#bind #puts),
        take: take(&quote!(Self), fields),
    }
}

fn of_enum(container: &Container<'_>, variants: &[Variant<'_>]) -> Form {
    let (count, site) = (variants.len(), trace::site());
    let (constants, positions) = tags::positions(variants);
    let refusals = arms::refusals(container, &writer());
    let idents = variants.iter().map(|variant| variant.ident);
    let (bit_size, put) = if variants.is_empty() {
        (quote!(of_variants(&[])), quote!(match *self { #refusals }))
    } else if container.fields().next().is_none() {
        let position = quote!(match self { #(Self::#idents {} => #positions,)* #refusals });
        (
            quote!(of_tags(#count)),
            quote! {
                let __position = #position;
                __private::BitWriter::__put_variant(__bits, __position, #count);
                __private::Ok(())
            },
        )
    } else {
        let extents = variants.iter().map(|variant| bit_size(&variant.fields));
        let arms = variants.iter().zip(&positions).map(|(variant, position)| {
            let (braced, puts) = (variant.fields.braced(), put(&variant.fields));
            quote!(#braced => { __private::BitWriter::__put_variant(__bits, #position, #count); #puts })
        });
        (
            quote!(of_variants(&[#(#extents),*])),
            quote!(match self { #(Self::#idents #arms)* #refusals }),
        )
    };
    let arms =
        variants.iter().map(|Variant { ident, fields, .. }| take(&quote!(Self::#ident), fields));
    let take = quote! {
        match __private::BitReader::__take_variant(__bits, #count) {
            #(__private::Ok(#positions) => { #arms })*
            _ => __private::Err(__private::BitReader::__trace(__bits, #site, __private::Site::WHOLE)),
        }
    };
    Form { constants, bit_size: quote!(__private::BitSize::#bit_size), put, take }
}
