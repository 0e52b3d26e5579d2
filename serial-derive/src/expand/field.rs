//! The code for one field, seen through its adapter if it has one.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::trace;
use crate::attr::{Encoding, Given};
use crate::model::{Container, Field, Fields};
use crate::tokens;

impl Field<'_> {
    /// The adapter that chooses its bytes.
    pub fn encoder(&self) -> Option<TokenStream> {
        let Some(encoding) = &self.attrs.encoding else {
            // Left to itself, a `Cow<'static, _>` would ask for a `'static` input.
            let each = |inner, _| quote!(__serial::with::Each<#inner>);
            return tokens::static_cow_depth(self.ty)
                .map(|depth| (0..depth).fold(quote!(__serial::with::Owned), each));
        };
        Some(match &encoding.value {
            Encoding::Range { min, max } => self.range([min, max], encoding.span),
            Encoding::Quantize { min, max, bits } => self.quantize([min, max, bits], encoding.span),
            _ => adapter_without_numbers(encoding),
        })
    }

    /// Its encoder inside the adapters that check it.
    pub fn adapter(&self) -> Option<TokenStream> {
        let mut adapter = self.encoder();
        if let Some(finite) = &self.attrs.finite {
            adapter = Some(quote_spanned!(finite.span=> __serial::with::Finite<#adapter>));
        }
        if let Some(max_len) = &self.attrs.max_len {
            adapter = Some(self.max_len(&max_len.value, adapter, max_len.span));
        }
        adapter
    }

    /// The type whose impls encode and decode it.
    pub fn wire_type(&self) -> TokenStream {
        let ty = self.ty;
        match self.adapter() {
            None => ty.to_token_stream(),
            Some(adapter) => quote_spanned!(ty.span()=> __serial::with::With<#adapter, #ty>),
        }
    }

    /// Turns `value` into the wire type, or back, with the method of `With` called `method`.
    pub fn adapt(&self, method: &str, value: impl ToTokens) -> TokenStream {
        if self.adapter().is_none() {
            return value.to_token_stream();
        }
        let (wire, method) = (self.wire_type(), format_ident!("{method}"));
        quote!(<#wire>::#method(#value))
    }

    /// Its offset in the struct, to stand in an unsafe block.
    pub fn offset(&self, container: &Container<'_>) -> TokenStream {
        let member = &self.member;
        if !container.has_deprecated_part {
            return quote!(__private::offset_of!(Self, #member));
        }
        // Inside that macro the field's name would draw a warning.
        quote!({
            let __whole = __private::MaybeUninit::<Self>::uninit();
            let __start = __private::MaybeUninit::as_ptr(&__whole);
            <*const _>::byte_offset_from_unsigned(&raw const (*__start).#member, __start)
        })
    }

    /// The local variable for it.
    pub fn binding(&self) -> Ident {
        format_ident!("__field{}", self.number)
    }

    /// The value that it takes when it is skipped, or missing from an older save.
    pub fn default_value(&self) -> TokenStream {
        let ty = self.ty;
        match self.attrs.default.as_ref().and_then(|default| default.value.as_ref()) {
            Some(value) => value.clone(),
            None => quote!(<#ty as __private::Default>::default()),
        }
    }
}

pub fn adapter_without_numbers(encoding: &Given<Encoding>) -> TokenStream {
    let span = encoding.span;
    match &encoding.value {
        Encoding::With(adapter) => adapter.to_token_stream(),
        Encoding::Varint => quote_spanned!(span=> __serial::with::Varint),
        Encoding::Sorted => quote_spanned!(span=> __serial::with::Sorted),
        Encoding::Serde => quote_spanned!(span=> __serial::with::Serde),
        Encoding::SerdeDescribed => quote_spanned!(span=> __serial::with::SerdeDescribed),
        Encoding::SerdeTyped => quote_spanned!(span=> __serial::with::SerdeTyped),
        Encoding::Range { .. } | Encoding::Quantize { .. } => TokenStream::new(),
    }
}

/// A statement that does not compile if a later macro has made a union of the struct `value`.
pub fn no_union(value: &TokenStream) -> TokenStream {
    quote!(let Self { .. } = #value;)
}

impl Fields<'_> {
    /// `{ a: __field0, b: __field1 }`, which serves as a pattern and as a literal of any style.
    pub fn braced(&self) -> TokenStream {
        let members = self.all.iter().map(|field| &field.member);
        let bindings = self.all.iter().map(Field::binding);
        quote!({ #(#members: #bindings),* })
    }

    /// Gets each stored field's wire type from `attempt`, and binds `path { .. }` to `__value`.
    pub fn build(
        &self,
        path: &TokenStream,
        attempt: impl Fn(&Field<'_>) -> TokenStream,
        skipped: impl Fn(&Field<'_>) -> TokenStream,
    ) -> TokenStream {
        let reads = (self.stored()).map(|field| {
            trace::or_blame(field, &field.binding().to_token_stream(), &attempt(field))
        });
        let members = self.all.iter().map(|field| &field.member);
        let values = self.all.iter().map(|field| match field.is_skipped() {
            true => skipped(field),
            false => field.adapt("into_inner", field.binding()),
        });
        quote!(#(#reads)* let __value = #path { #(#members: #values),* };)
    }

    /// Statements that bind each field of `self` by reference. Unaligned fields are copied first.
    pub fn bind_self(&self, unaligned: bool) -> TokenStream {
        let (braced, no_union) = (self.braced(), no_union(&quote!(self)));
        if !unaligned {
            return quote!(#no_union let Self #braced = self;);
        }
        let members = self.stored().map(|field| &field.member);
        let bindings = self.stored().map(Field::binding);
        quote!(#no_union #(let #bindings = &{ self.#members };)*)
    }
}
