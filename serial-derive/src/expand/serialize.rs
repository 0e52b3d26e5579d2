//! `impl Serialize`.
//!
//! The unsafe code is sound because `__ENCODING` and `__encode` come from the same list of fields,
//! and `__encode` does not compile if a later macro has given one of them another type.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::arms::{self, Match};
use super::trace::Tracer;
use super::{Derive, bounds, makeup, tags, trace};
use crate::model::{Body, Container, Field, Fields, Variant};

pub fn expand(container: &Container<'_>) -> TokenStream {
    let (mut encoding, body) = match &container.body {
        Body::Struct(fields) => of_struct(container, fields),
        Body::Enum(variants) => of_enum(container, variants),
    };
    let (mut helper, mut validate) = (None, None);
    if let Some(check) = &container.attrs.validate {
        let (header, site) = (bounds::inherent_header(container), trace::site());
        let function = &check.value;
        // The user's expression must not see the writer: a write would leave the cursor dangling.
        let writer = Ident::new("__writer", Span::mixed_site());
        let arguments = quote!(self, #function, #site, #writer);
        let call = quote_spanned!(check.span=> __private::validate_written(#arguments));
        encoding = quote!(__private::Encoding::without_copy(#encoding));
        validate = Some(quote! {
            if __serial::Writer::__is_auditing(__writer) {
                Self::__serial_validate_written(self, __writer)?;
                __private::validate_reloaded(self, __writer)?;
            }
        });
        helper = Some(quote! {
            #header {
                #[inline]
                fn __serial_validate_written(&self, #writer: &mut __serial::Writer<'_>) -> __private::Result<()> {
                    #call
                }
            }
        });
    }
    let (encoding, plain) =
        checked_plain(container, &quote!(unsafe { #encoding }), Derive::Serialize);
    let (header, makeup) = (bounds::header(container, Derive::Serialize), makeup::items(container));
    quote! {
        #helper
        #plain
        #header {
            #[inline]
            fn serialize(&self, __writer: &mut __serial::Writer<'_>) -> __private::Result<()> {
                __serial::Writer::write(__writer, self)
            }

            const __ENCODING: __private::Encoding<Self> = #encoding;
            #makeup

            #[inline]
            unsafe fn __encode<const __DIGEST: __private::bool>(
                &self,
                __at: __private::Cursor,
                __writer: &mut __serial::Writer<'_>,
            ) -> __private::Result<__private::Cursor> {
                #validate
                #body
            }
        }
    }
}

/// Applies `#[serial(plain)]` to the value of `__ENCODING` or `__DECODING`. The second part makes
/// the check run at once, which for a generic type it can only at each use.
pub fn checked_plain(
    container: &Container<'_>,
    proof: &TokenStream,
    derive: Derive,
) -> (TokenStream, Option<TokenStream>) {
    let Some(plain) = &container.attrs.plain else { return (proof.clone(), None) };
    let ident = container.ident;
    let complaint = format!(
        "`{ident}` is not plain: it needs `#[repr(C)]`, no padding, \
         and only fields that are integers, floats or plain types, with no `skip` or adapter"
    );
    let (ty, constant) = match derive {
        Derive::Deserialize => (quote!(Decoding), quote!(Deserialize > ::__DECODING)),
        _ => (quote!(Encoding), quote!(Serialize > ::__ENCODING)),
    };
    let is_plain = quote!(__private::WireSize::is_plain(<Self as __serial::Schema>::__WIRE_SIZE));
    let arguments = quote!(__private::#ty::copies(&__proof) && #is_plain, #complaint);
    let require = quote_spanned!(plain.span=> __private::require_plain(#arguments));
    let at_once = (container.generics.params.is_empty())
        .then(|| quote!(const _: __private::#ty<#ident> = <#ident as __serial::#constant;));
    (quote!({ let __proof: __private::#ty<Self> = #proof; #require; __proof }), at_once)
}

fn bind_split() -> TokenStream {
    let encoding = quote!(<Self as __serial::Serialize>::__ENCODING);
    quote!(let __split = const { __private::Encoding::is_split(&#encoding) };)
}

fn part(field: &Field<'_>) -> TokenStream {
    let wire = field.wire_type();
    quote!(<#wire as __private::Put>::PART)
}

/// Puts the fields, which are bound by reference.
fn put_fields(fields: &Fields<'_>) -> TokenStream {
    let puts = fields.stored().map(|field| {
        let (wire, value) = (field.wire_type(), field.adapt("from_ref", field.binding()));
        let put =
            quote!(unsafe { <#wire as __private::Put>::put::<__DIGEST>(#value, __at, __writer, __split) });
        trace::or_blame(field, &quote!(__at), &put)
    });
    quote!(#(#puts)* __private::Ok(__at))
}

fn of_struct(container: &Container<'_>, fields: &Fields<'_>) -> (TokenStream, TokenStream) {
    let (parts, offsets) =
        (fields.stored().map(part), fields.stored().map(|field| field.offset(container)));
    let parts = quote!(#(__private::EncodedPart::at(#parts, #offsets)),*);
    let encoding = quote!(__private::Encoding::of_struct(&[#parts]));
    let (bind, puts) = (fields.bind_self(container.is_unaligned()), put_fields(fields));
    let split = bind_split();
    (encoding, trace::traced(container, Tracer::Writer, &quote!(#split #bind #puts)))
}

fn of_enum(container: &Container<'_>, variants: &[Variant<'_>]) -> (TokenStream, TokenStream) {
    let tags = tags::expressions(variants);
    let idents = variants.iter().map(|variant| variant.ident);
    let split = bind_split();
    let put_tag =
        |tag: &TokenStream| quote!(unsafe { __private::put_tag(#tag, __at, __writer, __split) });
    if let Some(values) = tags::with_values(container, variants) {
        let put = put_tag(&quote!(__tag));
        let steps = match variants {
            [] => quote!(match *self {}),
            _ => {
                quote!(#split let __tag = match self { #(Self::#idents {} => #tags,)* }; __private::Ok(#put))
            }
        };
        return (quote!(__private::Encoding::of_tags(#values)), steps);
    }
    let parts = variants.iter().map(|variant| {
        let parts = variant.fields.stored().map(part);
        quote!(&[#(#parts),*])
    });
    let variables = [quote!(__self), quote!(__at), quote!(__writer)];
    let mut arms = Match::new(container, variables, Some(Tracer::Writer));
    // A closure that captured it would take room in the frame.
    let (outer, inner) =
        if arms::is_wide(container) { (None, Some(split)) } else { (Some(split), None) };
    for (variant, tag) in variants.iter().zip(&tags) {
        let (tag, puts) = (put_tag(tag), put_fields(&variant.fields));
        arms.arm(variant, &variant.fields.braced(), &quote!(#inner let __at = #tag; #puts));
    }
    let body = arms.finish(&arms::refusals(container, &quote!(__writer)));
    (
        quote!(__private::Encoding::of_enum(&[#((#tags, #parts)),*])),
        quote!(#outer let __self = self; #body),
    )
}
