//! The adapters for `range`, `quantize` and `max_len`, which take numbers.
//!
//! Those are const arguments where Rust allows it. Numbers that depend on the type's parameters go
//! in an impl of `Numbers` instead.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use crate::attr::Encoding;
use crate::model::{Container, Field};

impl Field<'_> {
    /// The type that stands for it in `Numbers<..>`.
    fn marker(&self) -> Ident {
        format_ident!("__Field{}", self.number)
    }

    pub(super) fn range(&self, [min, max]: [&TokenStream; 2], span: Span) -> TokenStream {
        if self.has_generic_encoding {
            let marker = self.marker();
            return quote_spanned!(span=> __private::RangeOf<Self, #marker>);
        }
        let [min, max] = [min, max].map(integer).map(|end| quote!({ #end }));
        quote_spanned!(span=> __serial::with::Range<#min, #max>)
    }

    pub(super) fn quantize(&self, [min, max, bits]: [&TokenStream; 3], span: Span) -> TokenStream {
        if self.has_generic_encoding {
            let marker = self.marker();
            return quote_spanned!(span=> __private::QuantizeOf<Self, #marker>);
        }
        let [min, max] = [min, max].map(float).map(|end| quote!({ __private::f64::to_bits(#end) }));
        let bits = quote!({ #bits });
        quote_spanned!(span=> __serial::with::Quantize<#min, #max, #bits>)
    }

    pub(super) fn max_len(
        &self,
        max: &TokenStream,
        inner: Option<TokenStream>,
        span: Span,
    ) -> TokenStream {
        if self.has_generic_max_len {
            let marker = self.marker();
            return quote_spanned!(span=> __private::MaxLenOf<Self, #marker, #inner>);
        }
        let max = quote!({ #max });
        quote_spanned!(span=> __serial::with::MaxLen<#max, #inner>)
    }
}

fn integer(end: &TokenStream) -> TokenStream {
    quote!(0i128 + (#end) as __private::i128)
}

fn float(end: &TokenStream) -> TokenStream {
    quote!((#end) as __private::f64)
}

/// The impls of `Numbers`.
pub fn impls(container: &Container<'_>) -> TokenStream {
    let of_field = |field: &Field<'_>| {
        let encoding = field.attrs.encoding.as_ref().filter(|_| field.has_generic_encoding);
        let encoding = encoding.map(|encoding| match &encoding.value {
            Encoding::Range { min, max } => {
                let [min, max] = [min, max].map(integer);
                quote!(const RANGE: [__private::i128; 2] = [#min, #max];)
            }
            Encoding::Quantize { min, max, bits } => {
                let [min, max] = [min, max].map(float);
                quote!(const QUANTIZE: (__private::f64, __private::f64, __private::u8) = (#min, #max, #bits);)
            }
            _ => TokenStream::new(),
        });
        let max_len = (field.attrs.max_len.iter().filter(|_| field.has_generic_max_len))
            .map(|max| &max.value);
        let marker = field.marker();
        let header = super::bounds::header_of(container, &quote!(__private::Numbers<#marker>), &[]);
        quote! {
            pub struct #marker;
            #header { #encoding #(const MAX_LEN: __private::usize = #max_len;)* }
        }
    };
    (container.fields().filter(|field| field.has_generic_encoding || field.has_generic_max_len))
        .map(of_field)
        .collect()
}
