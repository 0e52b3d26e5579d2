//! The impls that make a mirror the adapter of another crate's struct or enum.
//!
//! The mirror has the schema and is what is decoded. Encoding borrows the other type's fields.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Path, PathArguments, Type, parse_quote};

use super::trace::Tracer;
use super::{Derive, bounds, tags, trace};
use crate::model::{Body, Container, Fields};

pub fn expand(container: &Container<'_>, remote: &Path, derive: Derive) -> TokenStream {
    let mut name = remote.clone();
    let given = name.segments.last_mut().map(|last| std::mem::take(&mut last.arguments));
    let arguments =
        matches!(given, Some(PathArguments::None)).then(|| container.generics.split_for_impl().1);
    let ty: Type = parse_quote!(#remote #arguments);
    let header = bounds::adapter_header(container, derive, &ty);
    match derive {
        Derive::Schema => {
            let elementwise =
                bounds::header_of(container, &quote!(__serial::with::Elementwise), &[]);
            quote! {
                #elementwise {}
                #header {
                    type Wire = Self;
                    const __SHOWS_IN_WIRE: __private::bool = true;
                }
            }
        }
        Derive::Serialize => {
            let (schema, steps) =
                (expand(container, remote, Derive::Schema), write(container, &name));
            quote! {
                #schema
                #header {
                    const __MAKEUP: __private::Makeup = <Self as __serial::Serialize>::__MAKEUP;

                    #[inline]
                    fn serialize(__value: &#ty, __writer: &mut __serial::Writer<'_>) -> __private::Result<()> {
                        #steps
                    }
                }
            }
        }
        Derive::Deserialize => {
            let arms = cases(container).into_iter().map(|(variant, fields, _)| {
                let braced = fields.braced();
                quote!(Self #variant #braced => __private::Ok(#name #variant #braced),)
            });
            let skipped = &container.skipped_variants;
            quote! {
                #header {
                    #[inline]
                    fn deserialize(__reader: &mut __serial::Reader<'__de, '_>) -> __private::Result<#ty> {
                        match __serial::Reader::read::<Self>(__reader)? {
                            #(#arms)*
                            #(Self::#skipped { .. } => __private::Err(__private::MISMATCH),)*
                        }
                    }
                }
            }
        }
        Derive::Delta => TokenStream::new(),
    }
}

/// For the struct or each variant: what follows the type in a pattern, the fields, and the tag.
fn cases<'a>(
    container: &'a Container<'a>,
) -> Vec<(TokenStream, &'a Fields<'a>, Option<TokenStream>)> {
    match &container.body {
        Body::Struct(fields) => vec![(TokenStream::new(), fields, None)],
        Body::Enum(variants) => (variants.iter().zip(tags::expressions(variants)))
            .map(|(variant, tag)| {
                let ident = variant.ident;
                (quote!(::#ident), &variant.fields, Some(tag))
            })
            .collect(),
    }
}

/// The patterns name every field and variant, so one that the mirror lacks does not compile.
fn write(container: &Container<'_>, name: &Path) -> TokenStream {
    let arms = cases(container).into_iter().map(|(variant, fields, tag)| {
        let (braced, tag) = (fields.braced(), tag.into_iter());
        let writes = fields.stored().map(|field| {
            let (wire, value) = (field.wire_type(), field.adapt("from_ref", field.binding()));
            let write = quote!(__serial::Writer::write::<#wire>(__writer, #value));
            trace::or_blame(field, &quote!(()), &write)
        });
        quote!(#name #variant #braced => {
            #(__serial::Writer::write_varint(__writer, #tag as _);)*
            #(#writes)*
            __private::Ok(())
        })
    });
    let (site, skipped) = (trace::site(), container.skipped_variants.iter());
    let refusals = skipped.map(|ident| {
        let complaint = format!("the variant `{ident}` has `skip`, so it cannot be encoded");
        quote!(#name::#ident { .. } => __private::Err(__private::skipped_variant(#complaint, #site, __writer)),)
    });
    trace::traced(container, Tracer::Writer, &quote!(match __value { #(#arms)* #(#refusals)* }))
}
