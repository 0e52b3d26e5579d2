//! `impl Deserialize`.
//!
//! A struct is decoded into the place where it will stay, which is sound because `__place` fills
//! every field. Variants and unaligned fields have no such places, and are decoded by value, then placed.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::serialize::checked_plain;
use super::{Derive, bounds, tags, trace};
use crate::model::{Body, Container, Field, Fields, Tag, Variant};
use crate::tokens;

pub fn expand(container: &Container<'_>) -> TokenStream {
    let decoder = Decoder { container, validated: container.attrs.validate.is_some() };
    let (decoding, methods) = match &container.body {
        Body::Struct(fields) if container.is_unaligned() => decoder.of_unaligned(fields),
        Body::Struct(fields) => decoder.of_struct(fields),
        Body::Enum(variants) => decoder.of_enum(variants),
    };
    let (decoding, plain) = checked_plain(container, &decoding, Derive::Deserialize);
    let (helpers, header) = (decoder.helpers(), bounds::header(container, Derive::Deserialize));
    quote! {
        #helpers
        #plain
        #header {
            const __DECODING: __private::Decoding<Self> = #decoding;
            const __MAY_REFUSE: __private::bool = false;
            #methods
        }
    }
}

struct Decoder<'a> {
    container: &'a Container<'a>,
    /// A validated type is neither copied nor decoded in place, so no invalid value is ever seen.
    validated: bool,
}

fn reader() -> TokenStream {
    quote!(__reader: &mut __serial::Reader<'__de, '_>)
}

/// The library calls each decoder from one place, and decides there whether to inline it.
fn inline() -> TokenStream {
    quote!(#[cfg_attr(not(debug_assertions), inline(always))])
}

/// `fn __place` with this body, and the `fn deserialize` that calls it.
fn placing(body: &TokenStream) -> TokenStream {
    let (reader, inline) = (reader(), inline());
    quote! {
        #inline
        fn deserialize(#reader) -> __private::Result<Self> {
            __private::on_stack(__reader)
        }

        #inline
        unsafe fn __place(__out: *mut Self, #reader) -> __private::Result<()> { #body }
    }
}

/// An associated item of `Take` for the field.
fn take(field: &Field<'_>, item: &TokenStream) -> TokenStream {
    let wire = field.wire_type();
    quote!(<#wire as __private::Take<'__de>>::#item)
}

/// The helper that holds the `default = ..` of a skipped field.
fn filler(field: &Field<'_>) -> Option<Ident> {
    let has_value = field.attrs.default.as_ref().is_some_and(|default| default.value.is_some());
    (field.is_skipped() && has_value).then(|| format_ident!("__serial_skipped{}", field.number))
}

fn skipped_value(field: &Field<'_>) -> TokenStream {
    filler(field).map_or_else(|| field.default_value(), |filler| quote!(Self::#filler()))
}

/// Decodes the fields and binds `path { .. }` to `__value`.
fn by_value(path: &TokenStream, fields: &Fields<'_>) -> TokenStream {
    fields.build(path, |field| take(field, &quote!(take(__reader))), skipped_value)
}

/// Decodes over the fields, which are bound by mutable reference.
fn in_place(fields: &Fields<'_>) -> TokenStream {
    let steps = fields.all.iter().map(|field| {
        let binding = field.binding();
        if field.is_skipped() {
            let value = skipped_value(field);
            return quote!(*#binding = #value;);
        }
        let target = field.adapt("from_mut", binding);
        trace::or_blame(field, &quote!(()), &take(field, &quote!(take_into(#target, __reader))))
    });
    quote!(#(#steps)* __private::Ok(()))
}

/// Places the fields in `__out`. A failure drops those that were placed before it.
fn placed(fields: &Fields<'_>) -> TokenStream {
    // A guard is most of a field's code in a debug build, so there is none where it would be idle.
    let is_guarded = |field: &&Field<'_>| {
        let is_last = fields.all.last().is_some_and(|last| last.number == field.number);
        field.is_skipped() || !is_last && !tokens::has_no_drop(field.ty)
    };
    let steps = fields.all.iter().map(|field| {
        let (binding, member) = (field.binding(), &field.member);
        let out = quote!(&raw mut (*__out).#member);
        if field.is_skipped() {
            let value = skipped_value(field);
            return quote! {
                let __value = #value;
                let #binding = unsafe { __private::Placed::write(#out, __value) };
            };
        }
        let out = field.adapt("__from_ptr", out);
        let (pattern, call) = match is_guarded(&field) {
            true => (quote!(#binding), quote!(place(#out, __reader))),
            false => (quote!(()), quote!(fill(#out, __reader))),
        };
        let call = take(field, &call);
        trace::or_blame(field, &pattern, &quote!(unsafe { #call }))
    });
    let guards: Vec<_> = fields.all.iter().filter(is_guarded).map(Field::binding).collect();
    let forget = (!guards.is_empty()).then(|| quote!(__private::forget((#(#guards,)*));));
    quote!(#(#steps)* #forget)
}

impl Decoder<'_> {
    fn traced(&self, steps: &TokenStream) -> TokenStream {
        trace::traced(self.container, &quote!(__reader), steps)
    }

    fn helpers(&self) -> Option<TokenStream> {
        let mut helpers: TokenStream = (self.container.fields())
            .filter_map(|field| {
                let (filler, ty, value) = (filler(field)?, field.ty, field.default_value());
                Some(quote!(#[inline] fn #filler() -> #ty { #value }))
            })
            .collect();
        if let Some(check) = &self.container.attrs.validate {
            let (site, function) = (trace::site(self.container), &check.value);
            let arguments = quote!(self, #function, __start, #site, __reader);
            let call = quote_spanned!(check.span=> __private::validate_read(#arguments));
            helpers.extend(quote! {
                #[inline]
                fn __serial_validate_read(
                    &self,
                    __start: __private::usize,
                    __reader: &mut __serial::Reader<'_, '_>,
                ) -> __private::Result<()> {
                    #call
                }
            });
        }
        let header = bounds::inherent_header(self.container);
        (!helpers.is_empty()).then(|| quote!(#header { #helpers }))
    }

    /// `fn deserialize`, from steps that give the value.
    fn deserialize(&self, steps: &TokenStream) -> TokenStream {
        let body = self.traced(&match self.validated {
            false => steps.clone(),
            true => quote! {
                let __start = __reader.position();
                let __value: __private::Result<Self> = { #steps };
                let __value = __value?;
                __value.__serial_validate_read(__start, __reader)?;
                __private::Ok(__value)
            },
        });
        let (reader, inline) = (reader(), inline());
        quote!(#inline fn deserialize(#reader) -> __private::Result<Self> { #body })
    }

    fn deserialize_into(&self, steps: &TokenStream) -> Option<TokenStream> {
        let (reader, inline, body) = (reader(), inline(), self.traced(steps));
        (!self.validated).then(|| {
            quote!(#inline fn deserialize_into(&mut self, #reader) -> __private::Result<()> { #body })
        })
    }

    /// The `Decoding` of a struct, to stand in an unsafe block.
    fn struct_decoding(&self, fields: &Fields<'_>) -> Option<TokenStream> {
        let pieces = fields.all.iter().map(|field| take(field, &quote!(PIECE)));
        let members = fields.all.iter().map(|field| &field.member);
        (!self.validated && !fields.all.iter().any(Field::is_skipped)).then(|| {
            quote!(__private::Decoding::of_struct(&[#(#pieces.at(__private::offset_of!(Self, #members))),*]))
        })
    }

    fn of_unaligned(&self, fields: &Fields<'_>) -> (TokenStream, TokenStream) {
        let reads = by_value(&quote!(Self), fields);
        // The pattern proves that no later macro has made it a union, which must not be copied.
        let steps = quote!(#reads let Self { .. } = __value; __private::Ok(__value));
        (or_opaque(self.struct_decoding(fields)), self.deserialize(&steps))
    }

    fn of_struct(&self, fields: &Fields<'_>) -> (TokenStream, TokenStream) {
        let (reader, braced, placed) = (reader(), fields.braced(), placed(fields));
        let expect = quote!(__reader.__expect(<Self as __private::Take<'__de>>::SHAPE)?;);
        let place = self.traced(&match self.validated {
            false => quote!(#expect #placed __private::Ok(())),
            // The pattern proves that no later macro has added a field, as `deserialize_into` does.
            true => quote! {
                let __start = __reader.position();
                #placed
                let (__whole, __value) = unsafe { (__private::Placed::new(__out), &*__out) };
                let Self #braced = __value;
                __value.__serial_validate_read(__start, __reader)?;
                __private::forget(__whole);
                __private::Ok(())
            },
        });
        let updates = in_place(fields);
        let into = self.deserialize_into(&quote!(#expect let Self #braced = self; #updates));
        let decoding = self.struct_decoding(fields);
        let skip_same = decoding.as_ref().map(|_| {
            let same = fields.all.iter().map(|field| {
                let value = field.adapt("from_ref", field.binding());
                take(field, &quote!(skip_same(#value, __reader)))
            });
            quote! {
                #[inline]
                fn __skip_same(&self, #reader) -> __private::bool {
                    let Self #braced = self;
                    true #(&& #same)*
                }
            }
        });
        let decoding = decoding.unwrap_or(quote!(__private::Decoding::OPAQUE));
        let place = placing(&place);
        (quote!(unsafe { #decoding.placed() }), quote!(#place #into #skip_same))
    }

    fn of_enum(&self, variants: &[Variant<'_>]) -> (TokenStream, TokenStream) {
        let tags = tags::expressions(variants);
        let values = tags::with_values(variants);
        // Returned from one `match`, the variants would be merged byte by byte.
        let is_placed = values.is_none() && !self.validated;
        let finish = match is_placed {
            true => quote!(unsafe { __out.write(__value) }; __private::Ok(())),
            false => quote!(__private::Ok(__value)),
        };
        let arms = variants.iter().map(|variant| {
            let ident = variant.ident;
            by_value(&quote!(Self::#ident), &variant.fields)
        });
        let site = trace::site(self.container);
        let is_short = variants.iter().all(|variant| matches!(variant.tag, Tag::Known(0..0x80)));
        let read_tag = if is_short { quote!(__read_short_tag) } else { quote!(__read_tag) };
        let steps = quote! {
            let __input = __reader.remaining();
            match __reader.#read_tag()? {
                #(#tags => { #arms #finish })*
                _ => __private::Err(__reader.__unknown_variant(__input, #site)),
            }
        };
        let mut methods =
            if is_placed { placing(&self.traced(&steps)) } else { self.deserialize(&steps) };
        if values.is_none() {
            let arms = (variants.iter().zip(&tags))
                .filter(|(variant, _)| !variant.fields.all.is_empty())
                .map(|(variant, tag)| {
                    let (ident, braced) = (variant.ident, variant.fields.braced());
                    let updates = in_place(&variant.fields);
                    quote! {
                        Self::#ident #braced
                            if __private::needs_drop::<Self>() && __reader.__skip_tag(#tag) => { #updates }
                    }
                });
            methods.extend(self.deserialize_into(&quote! {
                match self {
                    #(#arms)*
                    _ => {
                        *self = __reader.read()?;
                        __private::Ok(())
                    }
                }
            }));
        }
        let decoding = (values.filter(|_| !self.validated))
            .map(|values| quote!(__private::Decoding::of_tags(#values)))
            .or_else(|| is_placed.then(|| quote!(__private::Decoding::OPAQUE.placed())));
        let (decoding, is_short) = (or_opaque(decoding), self.is_short(variants));
        (quote!((#decoding).short_if(#is_short && !__private::needs_drop::<Self>())), methods)
    }

    /// An enum with no fields is a range check or a table, however many variants it has.
    fn is_short(&self, variants: &[Variant<'_>]) -> bool {
        let fields = self.container.fields().count();
        !self.validated && (fields == 0 || fields + variants.len() <= 12)
    }
}

fn or_opaque(decoding: Option<TokenStream>) -> TokenStream {
    decoding.map_or(quote!(__private::Decoding::OPAQUE), |decoding| quote!(unsafe { #decoding }))
}
