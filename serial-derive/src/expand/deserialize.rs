//! `impl Deserialize`.
//!
//! A struct is decoded into the memory where it will stay, which is sound because `__emplace` fills
//! every field. A variant's fields are emplaced in a tuple first. Unaligned fields are decoded by value.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Member;

use super::arms::{self, Match, inline};
use super::field::no_union;
use super::serialize::checked_plain;
use super::trace::Tracer;
use super::{Derive, bounds, tags, trace};
use crate::model::{Body, Container, Field, Fields, Tag, Variant};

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

/// `fn __emplace` with this body, and the `fn deserialize` that calls it.
///
/// The library calls each decoder from one place, and decides there whether to inline it.
fn emplacing(body: &TokenStream) -> TokenStream {
    let (reader, inline) = (reader(), inline());
    quote! {
        #inline
        fn deserialize(#reader) -> __private::Result<Self> {
            __private::on_stack(__reader)
        }

        #inline
        unsafe fn __emplace(__out: *mut Self, #reader) -> __private::Result<()> { #body }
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

/// Emplaces each field in its member of `*__out`. A failure drops those that were emplaced before it.
fn emplaced<'a>(fields: impl Iterator<Item = (&'a Field<'a>, Member)>) -> TokenStream {
    let (mut fields, mut steps, mut guards) = (fields.peekable(), Vec::new(), Vec::new());
    while let Some((field, member)) = fields.next() {
        let (binding, out) = (field.binding(), quote!(&raw mut (*__out).#member));
        if field.is_skipped() {
            let value = skipped_value(field);
            steps.push(quote! {
                let __value = #value;
                let #binding = unsafe { __private::Emplaced::write(#out, __value) };
            });
            guards.push(binding);
            continue;
        }
        let out = field.adapt("__from_ptr", out);
        let (pattern, call) = match fields.peek() {
            Some(_) => (quote!(#binding), quote!(emplace(#out, __reader))),
            None => (quote!(()), quote!(emplace_last(#out, __reader))),
        };
        guards.extend(fields.peek().map(|_| binding));
        let call = take(field, &call);
        steps.push(trace::or_blame(field, &pattern, &quote!(unsafe { #call })));
    }
    let forget = (!guards.is_empty()).then(|| quote!(__private::forget((#(#guards,)*));));
    quote!(#(#steps)* #forget)
}

/// An expression that emplaces the variant in `__out`, with the library's function `assemble`.
fn emplaced_variant(variant: &Variant<'_>, assemble: &TokenStream) -> TokenStream {
    let (ident, fields, inline) = (variant.ident, &variant.fields, inline());
    let emplaced = emplaced(fields.stored().zip((0..).map(Member::from)));
    let fill = trace::traced_fields(fields, Tracer::Reader, &quote!(#emplaced __private::Ok(())));
    let (types, bindings) =
        (fields.stored().map(|field| field.ty), fields.stored().map(Field::binding));
    let members = fields.all.iter().map(|field| &field.member);
    let values = (fields.all.iter()).map(|field| {
        if field.is_skipped() { skipped_value(field) } else { field.binding().into_token_stream() }
    });
    quote! {
        unsafe {
            __private::#assemble::<Self, (#(#types,)*)>(
                __out,
                __reader,
                #inline |__slot, __reader| {
                    let __out = __private::MaybeUninit::as_mut_ptr(__slot);
                    #fill
                },
                #inline |(#(#bindings,)*)| Self::#ident { #(#members: #values),* },
            )
        }
    }
}

impl Decoder<'_> {
    fn traced(&self, steps: &TokenStream) -> TokenStream {
        trace::traced(self.container, Tracer::Reader, steps)
    }

    fn helpers(&self) -> Option<TokenStream> {
        let mut helpers: TokenStream = (self.container.fields())
            .filter_map(|field| {
                let (filler, ty, value) = (filler(field)?, field.ty, field.default_value());
                Some(quote!(#[inline] fn #filler() -> #ty { #value }))
            })
            .collect();
        if let Some(check) = &self.container.attrs.validate {
            let (site, function) = (trace::site(), &check.value);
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
                let __start = __serial::Reader::position(__reader);
                let __value: __private::Result<Self> = { #steps };
                let __value = __value?;
                Self::__serial_validate_read(&__value, __start, __reader)?;
                __private::Ok(__value)
            },
        });
        let (reader, inline) = (reader(), inline());
        quote!(#inline fn deserialize(#reader) -> __private::Result<Self> { #body })
    }

    fn deserialize_into(&self, body: &TokenStream) -> Option<TokenStream> {
        let (reader, inline) = (reader(), inline());
        (!self.validated).then(|| {
            quote!(#inline fn deserialize_into(&mut self, #reader) -> __private::Result<()> { #body })
        })
    }

    /// The `Decoding` of a struct, to stand in an unsafe block.
    fn struct_decoding(&self, fields: &Fields<'_>) -> Option<TokenStream> {
        let parts = fields.all.iter().map(|field| take(field, &quote!(PART)));
        let offsets = fields.all.iter().map(|field| field.offset(self.container));
        let parts = quote!(#(__private::DecodedPart::at(#parts, #offsets)),*);
        (!self.validated && !fields.all.iter().any(Field::is_skipped))
            .then(|| quote!(__private::Decoding::of_struct(&[#parts])))
    }

    fn of_unaligned(&self, fields: &Fields<'_>) -> (TokenStream, TokenStream) {
        let reads = fields.build(
            &quote!(Self),
            |field| take(field, &quote!(take(__reader))),
            skipped_value,
        );
        let no_union = no_union(&quote!(__value));
        let steps = quote!(#reads #no_union __private::Ok(__value));
        (or_opaque(self.struct_decoding(fields)), self.deserialize(&steps))
    }

    fn of_struct(&self, fields: &Fields<'_>) -> (TokenStream, TokenStream) {
        let (reader, braced) = (reader(), fields.braced());
        let emplaced = emplaced(fields.all.iter().map(|field| (field, field.member.clone())));
        let no_union = no_union(&quote!(__value));
        let wire_size = quote!(<Self as __private::Take<'__de>>::WIRE_SIZE);
        let expect = quote!(__serial::Reader::__expect(__reader, #wire_size)?;);
        let emplace = self.traced(&match self.validated {
            false => quote!(#expect #emplaced __private::Ok(())),
            // The pattern proves that no later macro has added a field, as `deserialize_into` does.
            true => quote! {
                let __start = __serial::Reader::position(__reader);
                #emplaced
                let (__whole, __value) = unsafe { (__private::Emplaced::new(__out), &*__out) };
                #no_union
                let Self #braced = __value;
                Self::__serial_validate_read(__value, __start, __reader)?;
                __private::forget(__whole);
                __private::Ok(())
            },
        });
        let updates = in_place(fields);
        let into = self.deserialize_into(&self.traced(
            &quote!(#expect let __value = self; #no_union let Self #braced = __value; #updates),
        ));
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
        let emplace = emplacing(&emplace);
        (
            quote!(unsafe { __private::Decoding::emplaced(#decoding) }),
            quote!(#emplace #into #skip_same),
        )
    }

    fn of_enum(&self, variants: &[Variant<'_>]) -> (TokenStream, TokenStream) {
        let (decoding, methods) = match tags::with_values(self.container, variants) {
            Some(values) => {
                let arms = variants
                    .iter()
                    .map(|Variant { ident, .. }| quote!(__private::Ok(Self::#ident {})));
                let decoding =
                    (!self.validated).then(|| quote!(__private::Decoding::of_tags(#values)));
                (decoding, self.deserialize(&by_tag(variants, arms)))
            }
            None => {
                let (emplace, into) = (self.emplace_enum(variants), self.update_enum(variants));
                let decoding = quote!(__private::Decoding::emplaced(__private::Decoding::OPAQUE));
                (Some(decoding), quote!(#emplace #into))
            }
        };
        let (decoding, is_short) = (or_opaque(decoding), self.is_short(variants));
        let is_short = quote!(#is_short && !__private::needs_drop::<Self>());
        (quote!(__private::Decoding::short_if(#decoding, #is_short)), methods)
    }

    /// Each arm writes its own variant. Returned from one `match`, they would be merged byte by byte.
    fn emplace_enum(&self, variants: &[Variant<'_>]) -> TokenStream {
        let assemble =
            if arms::is_wide(self.container) { quote!(assemble_apart) } else { quote!(assemble) };
        let steps =
            by_tag(variants, variants.iter().map(|variant| emplaced_variant(variant, &assemble)));
        emplacing(&match self.validated {
            false => steps,
            true => quote! {
                let __start = __serial::Reader::position(__reader);
                let __outcome: __private::Result<()> = { #steps };
                __outcome?;
                let (__whole, __value) = unsafe { (__private::Emplaced::new(__out), &*__out) };
                Self::__serial_validate_read(__value, __start, __reader)?;
                __private::forget(__whole);
                __private::Ok(())
            },
        })
    }

    fn update_enum(&self, variants: &[Variant<'_>]) -> Option<TokenStream> {
        let variables = [quote!(__self), quote!(__reader), quote!(())];
        let mut arms = Match::new(self.container, variables, Some(Tracer::Reader));
        for (variant, tag) in variants.iter().zip(tags::expressions(variants)) {
            if !variant.fields.all.is_empty() {
                let is_next = quote!(__serial::Reader::__skip_tag(__reader, #tag));
                let guard = quote!(if const { __private::needs_drop::<Self>() } && #is_next);
                arms.guarded_arm(
                    variant,
                    &variant.fields.braced(),
                    &guard,
                    &in_place(&variant.fields),
                );
            }
        }
        let body = arms.finish(&quote!(_ => __private::replace(__self, __reader)));
        self.deserialize_into(&quote!(let __self = self; #body))
    }

    /// An enum with no fields is a range check or a table, however many variants it has.
    fn is_short(&self, variants: &[Variant<'_>]) -> bool {
        let fields = self.container.fields().count();
        !self.validated && (fields == 0 || fields + variants.len() <= 12)
    }
}

/// Reads a tag and gives the value of its arm.
fn by_tag(variants: &[Variant<'_>], arms: impl Iterator<Item = TokenStream>) -> TokenStream {
    let (tags, site) = (tags::expressions(variants), trace::site());
    let is_short = variants.iter().all(|variant| matches!(variant.tag, Tag::Known(0..0x80)));
    let read_tag = if is_short { quote!(__read_short_tag) } else { quote!(__read_tag) };
    quote! {
        let __input = __serial::Reader::remaining(__reader);
        match __serial::Reader::#read_tag(__reader)? {
            #(#tags => #arms,)*
            _ => __private::Err(__serial::Reader::__unknown_variant(__reader, __input, #site)),
        }
    }
}

fn or_opaque(decoding: Option<TokenStream>) -> TokenStream {
    decoding.map_or(quote!(__private::Decoding::OPAQUE), |decoding| quote!(unsafe { #decoding }))
}
